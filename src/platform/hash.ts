import { createHash } from 'node:crypto';

export const sha256 = (content: string | Uint8Array): string => createHash('sha256').update(content).digest('hex');

/** A short file name that stands for `path`. */
export const nameFor = (path: string): string => sha256(path).slice(0, 16);
