// Puts files back as they were at an earlier record. Only files that the session changed are ever touched.
import { chmod, lstat, mkdir, rm, rmdir, symlink, writeFile } from 'node:fs/promises';
import { dirname } from 'node:path';
import { writeAtomic } from '../../platform/atomic-write.ts';
import { messageOf, unlessMissing } from '../../platform/errors.ts';
import { realPathOf } from '../../platform/paths.ts';
import type { FileChange, FileVersion, LogRecord } from '../records.ts';
import type { Session } from '../session.ts';
import { isSameVersion, type Versions } from './versions.ts';

export interface NetChange extends FileChange {
  /** Somebody else changed the file between two of the session's changes. */
  isInterleaved: boolean;
}

export interface Restoration {
  path: string;
  target: FileVersion | null;
  /** Somebody else has changed the file, and restoring it would overwrite that. */
  isConflict: boolean;
}

export interface RestoreOutcome {
  restored: FileChange[];
  failed: { path: string; cause: string }[];
}

/** For each file, its first and last version from the record `from` on. */
export function netChanges(records: readonly LogRecord[], from: number): NetChange[] {
  const net = new Map<string, NetChange>();
  const changes = records.flatMap((record) => (record.type === 'changes' && record.seq >= from ? record.files : []));
  for (const change of changes) {
    const earlier = net.get(change.path);
    const isInterleaved = !!earlier && (earlier.isInterleaved || !isSameVersion(earlier.after, change.before));
    net.set(change.path, { ...change, before: (earlier ?? change).before, isInterleaved });
  }
  return [...net.values()];
}

export async function planRestore(
  versions: Versions,
  history: readonly LogRecord[],
  from: number,
): Promise<Restoration[]> {
  const plan: Restoration[] = [];
  for (const { path, before, after, isInterleaved } of netChanges(history, from)) {
    if (isSameVersion(before, after) && !isInterleaved) continue;
    const current = await versions.keepCurrent(path).catch(() => undefined);
    if (isSameVersion(current, before)) continue;
    // What cannot be copied is never overwritten, so there is nothing to ask.
    const isConflict = current !== undefined && (isInterleaved || !isSameVersion(current, after));
    plan.push({ path, target: before, isConflict });
  }
  return plan;
}

async function write(path: string, { kind }: FileVersion, bytes: Buffer): Promise<void> {
  await mkdir(dirname(path), { recursive: true });
  const old = await unlessMissing(lstat(path));
  if (kind === 'link' || old?.isSymbolicLink()) await rm(path, { force: true });
  if (kind === 'link') return symlink(bytes, path);
  // A rename would part it from its other hard links. A copy of what is overwritten has just been kept.
  await (old?.isFile() && old.nlink > 1 ? writeFile : writeAtomic)(path, bytes);
  const { mode } = await lstat(path);
  if (kind === 'executable' && !(mode & 0o100)) await chmod(path, mode | ((mode & 0o444) >> 2));
  if (kind === 'file' && mode & 0o100) await chmod(path, mode & ~0o111);
}

/** Removes `folder` and those above it, as far as they are empty and were made after `since`. */
async function removeNewFolders(folder: string, since: number): Promise<void> {
  try {
    if ((await lstat(folder)).birthtimeMs < since) return;
    await rmdir(folder);
  } catch {
    return;
  }
  await removeNewFolders(dirname(folder), since);
}

async function restoreOne(versions: Versions, { path, target }: Restoration, since: number): Promise<FileChange> {
  if ((await realPathOf(dirname(path))) !== dirname(path)) throw new Error('its folder is now a link');
  const before = await versions.keepCurrent(path);
  if (before === undefined) throw new Error('it is now a folder or over 10 MB, and no copy of that can be kept');
  if (target) {
    await write(path, target, await versions.read(target));
  } else {
    await rm(path, { force: true });
    await removeNewFolders(dirname(path), since);
  }
  return { path, before, after: target };
}

/** Carries out a plan for going back to the time `at`. What it does is recorded like any change, so it can be undone too. */
export async function restore(
  versions: Versions,
  session: Session,
  at: string,
  plan: readonly Restoration[],
): Promise<RestoreOutcome> {
  const since = Date.parse(at) || Infinity;
  const outcome: RestoreOutcome = { restored: [], failed: [] };
  // Removals go first, since a file may be needed where a folder is now, or the other way round.
  for (const step of plan.toSorted((a, b) => Number(!!a.target) - Number(!!b.target))) {
    try {
      const change = await restoreOne(versions, step, since);
      session.append({ type: 'changes', files: [change] });
      outcome.restored.push(change);
    } catch (error) {
      outcome.failed.push({ path: step.path, cause: messageOf(error) });
    }
  }
  return outcome;
}
