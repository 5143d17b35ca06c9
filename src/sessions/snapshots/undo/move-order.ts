// A record says where things were before a command and where they were after it. This finds renames that, one at a time,
// lead from the one to the other, and so can be taken back one at a time.
import { basename, dirname, join } from 'node:path';
import { foldersDown } from '../../../platform/repository.ts';
import type { Move } from '../../records.ts';

/** Whether it is a name at which something only waits for its place to be free, as one of two that are swapped must. */
export const isStopover = (path: string): boolean => /^protoagent-moving-\d+-\d+$/.test(basename(path));

const foldersAbove = (path: string) => foldersDown('', dirname(path));

/** Leaves out what only went along with its folder. */
function withoutPassengers(moves: readonly Move[]): Move[] {
  const targets = new Map(moves.map(({ from, to }) => [from, to]));
  return moves.filter(({ from, to }) => {
    const folder = foldersAbove(from).findLast((one) => targets.has(one));
    return folder === undefined || to !== `${targets.get(folder)}${from.slice(folder.length)}`;
  });
}

/** `seq` is that of the record. It makes the names of stopovers the same at each reading. */
export function inOrder(all: readonly Move[], seq: number): Move[] {
  if (all.length === 0) return [];
  const moves = withoutPassengers(all);
  const [sources, targets] = [new Set(moves.map(({ from }) => from)), new Set(moves.map(({ to }) => to))];
  const sourcesBelow = new Map<string, number>();
  const count = (from: string, by: number) => {
    for (const folder of foldersAbove(from)) sourcesBelow.set(folder, (sourcesBelow.get(folder) ?? 0) + by);
  };
  for (const from of sources) count(from, 1);
  const canLeave = ({ from }: Move) => !sourcesBelow.get(from);
  const canArrive = ({ to }: Move) =>
    !sources.has(to) && !sourcesBelow.get(to) && !foldersAbove(to).some((one) => sources.has(one) || targets.has(one));

  const [waiting, ordered] = [new Set(moves), [] as Move[]];
  const make = (move: Move, to: string) => {
    ordered.push({ ...move, to });
    waiting.delete(move);
    if (sources.delete(move.from)) count(move.from, -1);
    if (to === move.to) targets.delete(to);
    else waiting.add({ ...move, from: to });
  };
  while (waiting.size > 0) {
    const { length } = ordered;
    for (const move of waiting) if (canLeave(move) && canArrive(move)) make(move, move.to);
    if (ordered.length > length) continue;
    // Each waits for another, so one steps aside, to outside all that has yet to move.
    const move = [...waiting].find((one) => sources.has(one.from) && canLeave(one));
    if (!move) return [...ordered, ...waiting];
    const outermost = foldersAbove(move.from).find((one) => sources.has(one) || targets.has(one)) ?? move.from;
    make(move, join(dirname(outermost), `protoagent-moving-${seq}-${length}`));
  }
  return ordered;
}
