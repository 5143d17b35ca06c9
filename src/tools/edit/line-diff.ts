import { diffArrays } from 'diff';

/** The old lines from `oldStart` up to `oldEnd` became the new ones from `newStart` up to `newEnd`. */
export interface Block {
  oldStart: number;
  oldEnd: number;
  newStart: number;
  newEnd: number;
}

/** Past these, the search for the smallest difference gives up and reports one block. */
const EFFORT = { maxEditLength: 3000, timeout: 2000 };

/** The blocks of lines that differ, in order. */
export function changedBlocks(before: string[], after: string[]): Block[] {
  const shorter = Math.min(before.length, after.length);
  let start = 0;
  while (start < shorter && before[start] === after[start]) start++;
  let end = 0;
  while (end < shorter - start && before.at(-1 - end) === after.at(-1 - end)) end++;

  const [oldMiddle, newMiddle] = [before.slice(start, before.length - end), after.slice(start, after.length - end)];
  const pairs: Pair[] = [...commonLines(oldMiddle, newMiddle), [oldMiddle.length, newMiddle.length]];
  const blocks: Block[] = [];
  let [oldStart, newStart] = [start, start];
  for (const [oldIndex, newIndex] of pairs) {
    const [oldEnd, newEnd] = [start + oldIndex, start + newIndex];
    if (oldEnd > oldStart || newEnd > newStart) blocks.push({ oldStart, oldEnd, newStart, newEnd });
    [oldStart, newStart] = [oldEnd + 1, newEnd + 1];
  }
  return blocks;
}

type Pair = [oldIndex: number, newIndex: number];

/** Lines that only one side has are set aside first, so that even a rewrite of most of a file is quick to compare. */
function commonLines(before: string[], after: string[]): Pair[] {
  const [oldShared, newShared] = [sharedLines(before, after), sharedLines(after, before)];
  const texts = (lines: typeof oldShared) => lines.map(({ line }) => line);
  const pairs: Pair[] = [];
  let [oldAt, newAt] = [0, 0];
  for (const { added, removed, count } of diffArrays(texts(oldShared), texts(newShared), EFFORT) ?? []) {
    for (let step = 0; step < count; step++) {
      const oldLine = added ? undefined : oldShared[oldAt++];
      const newLine = removed ? undefined : newShared[newAt++];
      if (oldLine && newLine) pairs.push([oldLine.index, newLine.index]);
    }
  }
  return pairs;
}

function sharedLines(lines: string[], others: string[]): { line: string; index: number }[] {
  const known = new Set(others);
  return lines.flatMap((line, index) => (known.has(line) ? { line, index } : []));
}
