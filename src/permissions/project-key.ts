import { createHash } from 'node:crypto';
import type { Host } from '../platform/host.ts';

/** Names the project in the data folder. */
export const projectKey = ({ cwd }: Host): string => createHash('sha256').update(cwd).digest('hex').slice(0, 16);
