// Turns the differences that a command made into a record: what can be put back, what was renamed, and what is beyond undo.
import { basename, dirname } from 'node:path';
import { traitsOf } from '../../../platform/changes/content.ts';
import type { Changes, FileChange, FileVersion, FolderChange, Missed, Move } from '../../records.ts';
import { isUnchanged } from '../versions.ts';
import { carriedOutOfSight } from './carried.ts';
import { hasLeft, identityOf, isFolder, marksOf, type Difference, type Item } from './item.ts';

const MAX_MISSED = 500;
/** The clock that dates files runs up to a tick behind. */
const CLOCK_SLACK_MS = 20;

export interface CommandFacts {
  startedAt: number;
  /** Keeps a copy. Undefined where it cannot. */
  keep: (item: Item) => FileVersion | undefined;
  isSpelledOut: (item: Item) => boolean;
  /** The paths that the words of the command name now. */
  named: () => string[];
}

const isLoss = ({ what }: Missed) => what === 'removed';

/** How something of which there is no copy has changed, if it has. */
function whatBecameOf(before: Item, after: Item | undefined): Missed['what'] | undefined {
  if (!after) return 'removed';
  if (isFolder(before) || isFolder(after)) return identityOf(before) === identityOf(after) ? undefined : 'changed';
  const isSame = after.size === before.size && after.mtimeMs === before.mtimeMs && after.mode === before.mode;
  return isSame ? undefined : 'changed';
}

/** A rename onto a covered file is that file's change, and another name of a hard link was there all along. */
const canHaveArrived = (after: Item, before: Item | undefined): boolean =>
  !before || (before.why !== undefined && before.why !== 'outside' && identityOf(before) !== identityOf(after));

/** What was not covered and is now under another name, by that name. */
function findMoves(differences: readonly Difference[]): Map<string, Difference> {
  const gone = new Map<string, Difference>();
  for (const difference of differences) {
    const { before } = difference;
    if (before?.why && before.why !== 'outside' && before.ino > 0 && hasLeft(difference))
      gone.set(identityOf(before), difference);
  }
  const moves = new Map<string, Difference>();
  for (const { path, before, after } of gone.size > 0 ? differences : []) {
    const source = after && canHaveArrived(after, before) && gone.get(identityOf(after));
    // Without a time of birth, the inode may be a new file's.
    if (!source || (!after.birthtimeMs && after.mtimeMs !== source.before?.mtimeMs)) continue;
    // Undo may write a covered file again only to move it back, and could then be left with it for want of a place.
    if (source.after && after.why !== 'ignored') continue;
    moves.set(path, source);
    gone.delete(identityOf(after));
  }
  return moves;
}

export function changesOf(seen: readonly Difference[], facts: CommandFacts): Changes {
  const all = [...seen, ...carriedOutOfSight(seen, facts.named)];
  const { startedAt, keep, isSpelledOut } = facts;
  const [files, moves, missed, folders]: [FileChange[], Move[], Missed[], FolderChange[]] = [[], [], [], []];
  const sources = findMoves(all);
  const moved = new Set(sources.values());
  // What takes a name that a rename has freed is new, and replaces nothing.
  const differences = all.map((one): Difference => (moved.has(one) ? { path: one.path, after: one.after } : one));
  const covered = new Set(differences.flatMap(({ before }) => (before && !before.why ? identityOf(before) : [])));
  // What is in a folder that has only now come into sight merely looks new.
  const revealed = new Set(
    differences.flatMap(({ path, before, after }) => {
      const old = sources.get(path)?.before ?? before;
      return old?.why && isFolder(old) && after && !after.why && isFolder(after) ? path : [];
    }),
  );
  const isRevealed = (path: string): boolean =>
    revealed.size > 0 && dirname(path) !== path && (revealed.has(dirname(path)) || isRevealed(dirname(path)));
  const miss = (path: string, what: Missed['what'] | undefined, why: Missed['why'], item: Item) => {
    if (!what || basename(path) === '__pycache__') return;
    missed.push({ path, what, why, size: isFolder(item) ? undefined : item.size, bornAt: item.birthtimeMs });
  };

  for (const { path, before, after } of differences) {
    const source = sources.get(path);
    if (!source?.before?.why) continue;
    moves.push({ from: source.path, to: path, ...(after && marksOf(after)) });
    if (before?.why) miss(path, 'removed', before.why, before);
    miss(source.path, whatBecameOf(source.before, after), source.before.why, source.before);
  }
  for (const { path, before, after, isStirred } of differences) {
    if (sources.has(path) || (!before && !after)) continue;
    if (before?.why) {
      miss(path, isStirred ? 'changed' : whatBecameOf(before, after), before.why, before);
    } else if (isRevealed(path)) {
      if (after && !isFolder(after) && after.mtimeMs >= startedAt) miss(path, 'changed', 'ignored', after);
    } else {
      const [old, now] = [before, after].map((item) => (item && !isFolder(item) ? item : undefined));
      if (after && !now && !after.why && (old || !before)) folders.push({ path, what: 'made' });
      if (before && !old && (now || !after)) folders.push({ path, what: 'removed', mode: before.mode & 0o7777 });
      if (after?.why === 'ignored') miss(path, 'made', 'ignored', after);
      if (old && now && old.copy === now.copy && old.mode === now.mode) continue;

      const versionOf = (item: Item) => keep(item) ?? { hash: '', ...traitsOf(item) };
      const change: FileChange = {
        path,
        before: old ? versionOf(old) : null,
        after: now && now.why !== 'ignored' ? versionOf(now) : null,
      };
      // A file that is older than the command, and was not in sight before, came by a rename from somewhere else.
      const isOld = now && now.birthtimeMs > 0 && now.birthtimeMs < startedAt - CLOCK_SLACK_MS && now.nlink === 1;
      // Windows gives a file the age of the one that it replaces.
      if (isOld && !covered.has(identityOf(now)) && now.birthtimeMs !== old?.birthtimeMs)
        change.bornAt = now.birthtimeMs;
      if (now && isSpelledOut(now)) change.isSpelledOut = true;
      if (!isUnchanged(change)) files.push(change);
    }
  }
  missed.sort((a, b) => Number(isLoss(b)) - Number(isLoss(a))).splice(MAX_MISSED);
  const unlessEmpty = <T>(list: T[]) => (list.length > 0 ? list : undefined);
  return {
    files,
    moves: unlessEmpty(moves),
    missed: unlessEmpty(missed),
    folders: unlessEmpty(folders),
    byCommand: true,
  };
}
