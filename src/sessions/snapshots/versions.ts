// Copies of files as they were, each named by the hash of its bytes. Session logs refer to them.
import { lstat, readdir, readFile, readlink, rm, utimes } from 'node:fs/promises';
import { join } from 'node:path';
import { writePrivate } from '../../platform/atomic-write.ts';
import { unlessMissing } from '../../platform/errors.ts';
import { sha256 } from '../../platform/hash.ts';
import type { Host } from '../../platform/host.ts';
import type { FileVersion } from '../records.ts';

export const MAX_FILE_BYTES = 10 * 1024 * 1024;
const KEEP_MS = 30 * 24 * 60 * 60 * 1000;

export const isSameVersion = (a: FileVersion | null | undefined, b: FileVersion | null | undefined): boolean =>
  a === b || (!!a && !!b && a.hash === b.hash && a.kind === b.kind);

/** Removes the entries of `folder` that have not been used for 30 days. */
export async function removeUnused(folder: string, now: number): Promise<void> {
  for (const name of (await unlessMissing(readdir(folder))) ?? []) {
    const stats = await unlessMissing(lstat(join(folder, name)));
    if (stats && now - stats.mtimeMs > KEEP_MS) await rm(join(folder, name), { recursive: true, force: true });
  }
}

export class Versions {
  private readonly folder: string;

  constructor(private readonly host: Host) {
    this.folder = join(host.paths.data, 'snapshots', 'files');
  }

  async keep(bytes: Buffer, kind: FileVersion['kind']): Promise<FileVersion> {
    const hash = sha256(bytes);
    const [path, now] = [join(this.folder, hash), new Date(this.host.clock.now())];
    await utimes(path, now, now).catch(() => writePrivate(path, bytes));
    return { hash, kind };
  }

  /** Keeps what is at `path` now. Null where there is nothing; undefined where it is too large, or no file. */
  async keepCurrent(path: string): Promise<FileVersion | null | undefined> {
    const stats = await unlessMissing(lstat(path));
    if (!stats) return null;
    if (stats.isSymbolicLink()) return this.keep(await readlink(path, 'buffer'), 'link');
    if (!stats.isFile() || stats.size > MAX_FILE_BYTES) return undefined;
    return this.keep(await readFile(path), stats.mode & 0o100 ? 'executable' : 'file');
  }

  /** Throws where the copy is gone or damaged. */
  async read({ hash }: FileVersion): Promise<Buffer> {
    const bytes = /^[\da-f]{64}$/.test(hash) ? await unlessMissing(readFile(join(this.folder, hash))) : undefined;
    if (!bytes || sha256(bytes) !== hash) throw new Error('its copy is gone; copies are kept for 30 days');
    return bytes;
  }

  prune(): Promise<void> {
    return removeUnused(this.folder, this.host.clock.now());
  }
}
