// Keeps track of the lines that the model has been shown, and refuses to lose any other.
import { ALL_LINES, showsAll, type LineRange } from '../../conversation/seen.ts';
import { count } from '../../platform/text.ts';
import { ToolError } from '../common/types.ts';
import { linesOf } from '../files/lines.ts';
import { isNotebook } from '../files/formats.ts';
import { longestLine, MAX_LINE_LENGTH } from '../files/page.ts';
import { changedBlocks } from './line-diff.ts';

/** For each of `length` lines, whether it is in one of the ranges. */
function flagsOf(ranges: readonly LineRange[], length: number): boolean[] {
  const flags = new Array<boolean>(length).fill(false);
  for (const [first, last] of ranges) flags.fill(true, first - 1, last);
  return flags;
}

/** The lines of `after` that the model knows: those that it knew, and those that it wrote in their place. */
export function shownAfter(before: string, after: string, shown: readonly LineRange[]): readonly LineRange[] {
  if (showsAll(shown) || before === '') return ALL_LINES;
  const [old, now] = [linesOf(before), linesOf(after)];
  const was = flagsOf(shown, old.length);
  const known: [first: number, last: number][] = [];
  const add = (first: number, last: number) => {
    const previous = known.at(-1);
    if (previous?.[1] === first - 1) previous[1] = last;
    else if (first <= last) known.push([first, last]);
  };
  const end = { oldStart: old.length, oldEnd: old.length, newStart: now.length, newEnd: now.length };
  let copied = 0;
  for (const { oldStart, oldEnd, newStart, newEnd } of [...changedBlocks(old, now), end]) {
    for (let index = copied; index < oldStart; index++) {
      const line = index + 1 + newStart - oldStart;
      if (was[index]) add(line, line);
    }
    if (was.slice(oldStart, oldEnd).every(Boolean)) add(newStart + 1, newEnd);
    copied = oldEnd;
  }
  return known.map(([first, last]) => [first, last < now.length ? last : Infinity]);
}

/** The indexes of the lines that were not shown and would be gone. One that is blank, or only moves, is no loss. */
function lostLines(old: string[], now: string[], shown: readonly LineRange[]): number[] {
  const blocks = changedBlocks(old, now);
  const added = new Map<string, number>();
  for (const line of blocks.flatMap(({ newStart, newEnd }) => now.slice(newStart, newEnd))) {
    added.set(line.trim(), (added.get(line.trim()) ?? 0) + 1);
  }
  const was = flagsOf(shown, old.length);
  const removed = blocks.flatMap(({ oldStart, oldEnd }) =>
    Array.from({ length: oldEnd - oldStart }, (_, step) => oldStart + step),
  );
  return removed.filter((index) => {
    const line = old[index]?.trim() ?? '';
    if (was[index] || line === '') return false;
    const copies = added.get(line) ?? 0;
    added.set(line, copies - 1);
    return copies <= 0;
  });
}

/** For a change that does not quote what it replaces. Both texts are plain. */
export function assertNoneUnseen(
  name: string,
  before: string,
  after: string,
  shown: readonly LineRange[],
  outputLimit: number,
): void {
  if (showsAll(shown)) return;
  const old = linesOf(before);
  const lost = lostLines(old, linesOf(after), shown);
  const [first] = lost;
  if (first === undefined) return;
  const discard = 'To discard it unread, delete the file and then write it.';
  if (isNotebook(name)) {
    throw new ToolError(
      `Nothing was written: ${name} holds outputs and metadata that you have not been shown. Edit its cells instead. ${discard}`,
    );
  }
  const length = old[first]?.length ?? 0;
  const isCut = length > MAX_LINE_LENGTH;
  const which = lost.length === 1 ? `line ${first + 1}` : `${count(lost.length, 'line')} from line ${first + 1} on`;
  const readOn =
    length > longestLine(outputLimit)
      ? 'that line is too long to show'
      : `or first read on with offset=${first}${isCut ? ' and limit=1' : ''}`;
  throw new ToolError(
    `Nothing was written: ${name} would lose text that you have not been shown${isCut ? ' whole' : ''} (${which}). ` +
      `Edit just the part that should change, quoting it; ${readOn}. ${discard}`,
  );
}
