import { randomBytes } from 'node:crypto';
import { mkdir, open, rename, rm, stat, writeFile } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import { unlessMissing } from './errors.ts';
import { PRIVATE_FILE, PRIVATE_FOLDER, realPathOf } from './paths.ts';

/**
 * Replaces the file that `path` leads to, so that a crash or a full disk leaves the old content or the new.
 * An existing file keeps its mode and, where the system allows it, its owner; `mode` is for a new one.
 * `lastCheck` runs when all but the replacing is done, and stops it by throwing.
 */
export async function writeAtomic(
  path: string,
  content: string | Uint8Array | AsyncIterable<string>,
  mode = 0o666,
  lastCheck?: () => Promise<void>,
): Promise<void> {
  const target = await realPathOf(path);
  const old = await unlessMissing(stat(target));
  const temporary = join(dirname(target), `.protoagent-${randomBytes(6).toString('hex')}.tmp`);
  const file = await open(temporary, 'wx', old ? PRIVATE_FILE : mode);
  try {
    try {
      await writeFile(file, content);
      if (old) {
        await file.chown(old.uid, old.gid).catch(() => {});
        await file.chmod(old.mode & 0o7777);
      }
      await file.sync();
    } finally {
      await file.close();
    }
    await lastCheck?.();
    await rename(temporary, target);
  } catch (error) {
    await rm(temporary, { force: true });
    throw error;
  }
}

/** Writes one of the program's own files, and the folders above it, for the user's eyes only. */
export async function writePrivate(path: string, content: string | Uint8Array): Promise<void> {
  await mkdir(dirname(path), { recursive: true, mode: PRIVATE_FOLDER });
  await writeAtomic(path, content, PRIVATE_FILE);
}
