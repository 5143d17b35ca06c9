// What an undo did, and what it left.
import { MAX_FILE_BYTES, statOf } from '../../../platform/changes/content.ts';
import { foldPath } from '../../../platform/path-names.ts';

import { oneLine } from '../../../platform/text.ts';
import type { Missed } from '../../records.ts';
import { itemAt } from '../scan/named-paths.ts';
import { isSameVersion, versionOf } from '../versions.ts';
import { isAtOrBelow, touches } from './effects.ts';
import { changedSince } from './last-copies.ts';
import { currentContent } from './places.ts';
import type { Plan } from './plan.ts';

export interface Outcome {
  /** By path. `aside` is where the content that was overwritten now is, if it may be the last copy of something. */
  done: Map<string, { what: 'restored' | 'removed' | 'moved back'; aside?: string }>;
  /** Every `aside`, with the path that it was taken from. A path has one entry in `done` at most. */
  asides: Map<string, string>;
  /** What is not as it was, by path, and why. */
  left: Map<string, string>;
  /** What else may not be as it was, and has no path. Each is a phrase. */
  doubts: Set<string>;
  /** Others' saves that the session had overwritten, and where each is now. */
  rescued: { path: string; aside: string }[];
}

export const TOO_LARGE = `over ${MAX_FILE_BYTES / 2 ** 20} MB`;
const WHY: Record<Missed['why'], string> = {
  ignored: 'ignored',
  large: TOO_LARGE,
  unreadable: 'unreadable',
  outside: 'outside the project',
};

/** Adds all else that is not as it was. Goes by the disk and not by what was tried, so that nothing is said to be back that is not. */
export function listTheRest(plan: Plan, outcome: Outcome, writtenInodes: ReadonlySet<number>): void {
  const { changes, moves, events, elsewhere } = plan;
  const { done, left, doubts } = outcome;
  const add = (path: string, cause: string) => left.has(path) || left.set(path, cause);
  const wasMoved = (path: string) => moves.some((move) => touches(move, path));
  // Where letter case does not count, a name that was removed can lead to a file that was restored.
  const restored = new Set(changes.flatMap(({ path, before }) => (before ? foldPath(path) : [])));
  for (const { path, before } of changes) {
    const now = currentContent(path);
    const isBack = now === undefined ? !before && statOf(path)?.isDirectory() : isSameVersion(versionOf(now), before);
    if (!isBack && !wasMoved(path) && (before || !restored.has(foldPath(path))))
      add(path, 'it changed again meanwhile');
  }
  for (const path of elsewhere) add(path, 'it is outside this project; add its folder with --add-dir');

  const firstSeq = new Map(changes.map(({ path, seq }) => [path, seq]));
  const made = new Set<string>();
  const placeNow = (path: string) => {
    const move = moves.find(({ from, to }) => isAtOrBelow(to, path) && done.get(from)?.what === 'moved back');
    return move && !statOf(path) ? move.from + path.slice(move.to.length) : path;
  };
  /** What had the name until `seq` has it again, so whatever was made there since is gone. */
  const isRetaken = (path: string, seq: number) =>
    moves.some((move) => move.seq <= seq && isAtOrBelow(move.from, path) && done.get(move.from)?.what === 'moved back');
  for (const event of events) {
    const isNews = (path: string) => (firstSeq.get(path) ?? Infinity) >= event.seq;
    if (event.type === 'command') {
      if (event.end === undefined) doubts.add('whatever was changed by a command that was cut short or not followed');
      for (const path of event.end === undefined ? changedSince(event.named) : [])
        if (isNews(path)) add(path, 'a command that was not followed may have changed it');
      continue;
    }
    for (const { path: then, what, why, bornAt = 0 } of event.missed) {
      const path = what === 'changed' ? placeNow(then) : then;
      if (what === 'made' || (why === 'outside' && bornAt >= plan.since)) made.add(path);
      const now = itemAt(path);
      const isMended = made.has(path)
        ? currentContent(path) === null || isRetaken(path, event.seq)
        : what !== 'removed' && now && writtenInodes.has(now.ino);
      if (!isNews(path) || isMended) continue;
      add(path, `a command ${what} it, and undo does not cover what is ${WHY[why]}`);
    }
  }
  for (const job of plan.jobs) doubts.add(`whatever was changed later by the job ${oneLine(job, 60)}`);
  const git = events.flatMap((event) => (event.type === 'changes' && event.git) || []);
  if (git[0]?.from !== git.at(-1)?.to) doubts.add("git's HEAD, which a commit, checkout or reset has moved");
  if (git.reduce((sum, { stashes }) => sum + stashes, 0) !== 0) doubts.add("git's stash, which a command has changed");
  for (const path of left.keys()) if (done.get(path)?.what !== 'moved back') done.delete(path);
}
