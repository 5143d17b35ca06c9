// The one way to change the user's files, for the tools and for undo alike: locked by real path, recorded, then written.
import { mkdirSync, readdirSync, renameSync, rmdirSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { isHeldOpen } from '../atomic-write.ts';
import { codeOf, messageOf } from '../errors.ts';
import { nameFor } from '../hash.ts';
import type { Host } from '../host.ts';
import { waitForLock, type Release } from '../lock.ts';
import { foldPath } from '../path-names.ts';
import { isRespelling, missingFolders, statOf } from './content.ts';
import { assertUnchanged, ChangedMeanwhile, hasLinkAbove, PartlyWritten, put, type Step } from './put.ts';
import { raw } from './raw-names.ts';

export interface FileWrite extends Step {
  /** Makes the change in place of a write to the disk, as an editor does. What it leaves there may differ. */
  delegate?: { write(): Promise<void>; revert(): Promise<void> };
}

/** Notes `writes` so that they can be undone, and only then calls `write`. Throwing before that stops the change. */
export type Recorder = (writes: readonly FileWrite[], write: () => Promise<void>) => Promise<void>;

/** Its message is a clause that says why, such as "it changed meanwhile". */
export class ChangeFailed extends Error {
  constructor(
    readonly path: string,
    override readonly cause: unknown,
    /** The files that are not as they were. */
    readonly leftChanged: string[] = [],
  ) {
    super(reasonFor(path, cause));
  }
}

function reasonFor(path: string, error: unknown): string {
  // Windows says only that the path is not there.
  const isBelowFile = codeOf(error) === 'ENOENT' && statOf(dirname(missingFolders(path)[0] ?? path))?.isFile();
  if (isBelowFile || ['ENOTDIR', 'EEXIST'].includes(codeOf(error) ?? ''))
    return 'one of the folders in its path is a file';
  if (isHeldOpen(error)) return 'another program has it open, or it is protected. Close it there, and try again';
  return messageOf(error);
}

/** Makes all the changes, each to a path of its own, or none. Throws ChangeFailed. */
export function changeFiles(writes: readonly FileWrite[], host: Host, record?: Recorder): Promise<void> {
  const paths = writes.map(({ path }) => path);
  return whileLocked(paths, host, () => {
    for (const write of writes) blame(write.path, () => assertUnchanged(write));
    const writeAll = () => writeOrRevert(writes, host);
    return record ? record(writes, writeAll) : writeAll();
  });
}

/** Gives a file or a folder of any size a name that is free, after `record` has noted it. Throws ChangeFailed. */
export function moveFile(from: string, to: string, host: Host, record: () => void): Promise<void> {
  return whileLocked([from, to], host, () =>
    blame(to, () => {
      const isTaken = statOf(to) && !isRespelling(from, to);
      if (hasLinkAbove(from) || hasLinkAbove(to) || !statOf(from) || isTaken) throw new ChangedMeanwhile();
      record();
      makeFolder(dirname(to));
      renameSync(raw(from), raw(to));
      // Some file systems take a change of letter case for no change, unless it goes by way of another name.
      if (isRespelling(from, to) && !readdirSync(dirname(to)).includes(basename(to))) {
        const between = `${to}.${process.pid}.renaming`;
        renameSync(from, between);
        renameSync(between, to);
      }
    }),
  );
}

function blame(path: string, work: () => void): void {
  try {
    work();
  } catch (error) {
    throw new ChangeFailed(path, error);
  }
}

/** The locks are taken in one order by all, so that no two can wait for each other. */
async function whileLocked(paths: string[], host: Host, work: () => Promise<void> | void): Promise<void> {
  const held: Release[] = [];
  try {
    for (const name of [...new Set(paths.map((path) => nameFor(foldPath(path))))].sort()) {
      await waitForLock(join(host.paths.data, 'locks', `file-${name}`)).then(
        (release) => held.push(release),
        (error: unknown) => {
          // Where no lock can be made, as on a full disk, the check before each write still keeps this process in order.
          if (!codeOf(error)) throw error;
          host.log.warn('A file is changed without its lock', error);
        },
      );
    }
    await work();
  } finally {
    for (const release of held) release();
  }
}

export function makeFolder(folder: string): void {
  mkdirSync(raw(folder), { recursive: true });
}

async function writeOrRevert(writes: readonly FileWrite[], host: Host): Promise<void> {
  const [done, folders]: [FileWrite[], string[]] = [[], []];
  // Removals come last, so that a kill in the middle of a move leaves two copies and not none.
  for (const write of writes.toSorted((a, b) => Number(!a.after) - Number(!b.after))) {
    try {
      const missing = write.after ? missingFolders(write.path) : [];
      folders.push(...missing);
      missing.forEach(makeFolder);
      await (write.delegate ? write.delegate.write() : put(write, host));
      done.push(write);
    } catch (error) {
      const left = error instanceof PartlyWritten ? [write.path] : [];
      for (const { path, before, after, delegate } of done.reverse()) {
        await (delegate?.revert() ?? put({ path, before: after, after: before }, host)).catch(() => left.push(path));
      }
      folders.reverse().forEach(removeIfEmpty);
      throw new ChangeFailed(write.path, error, left);
    }
  }
}

/** Gives whether the folder was removed. */
export function removeIfEmpty(folder: string): boolean {
  try {
    rmdirSync(raw(folder));
    return true;
  } catch {
    return false;
  }
}

/** Removes a folder that holds nothing but folders. */
export function removeEmptyTree(folder: string): void {
  const entries = readdirSync(folder, { withFileTypes: true });
  if (entries.some((entry) => !entry.isDirectory())) return;
  for (const { name } of entries) removeEmptyTree(join(folder, name));
  removeIfEmpty(folder);
}
