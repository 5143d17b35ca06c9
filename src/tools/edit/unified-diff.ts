import type { DiffDisplay } from '../../conversation/display.ts';
import { count, head } from '../../platform/text.ts';
import { splitLines, withoutEnding } from '../files/lines.ts';
import { changedBlocks, type Block } from './line-diff.ts';

const CONTEXT_LINES = 3;
const MAX_LINE_LENGTH = 10_000;
const MAX_DIFF_LENGTH = 200_000;

export interface Diff extends Pick<DiffDisplay, 'diff' | 'added' | 'removed'> {
  /** The first old line that now has another number, or Infinity. */
  firstMoved: number;
}

/** Compares two texts with their own line endings, so that no change can hide. The counts hold even where it is cut. */
export function unifiedDiff(oldText: string, newText: string): Diff {
  const [before, after] = [splitLines(oldText), splitLines(newText)];
  const blocks = changedBlocks(before, after);
  const removedBy = (block: Block) => block.oldEnd - block.oldStart;
  const addedBy = (block: Block) => block.newEnd - block.newStart;
  const moving = blocks.find((block) => addedBy(block) !== removedBy(block));
  return {
    diff: withinLimit(groupIntoHunks(blocks).flatMap((hunk) => hunkRows(hunk, before, after))),
    added: blocks.reduce((sum, block) => sum + addedBy(block), 0),
    removed: blocks.reduce((sum, block) => sum + removedBy(block), 0),
    firstMoved: moving ? moving.oldStart + 1 : Infinity,
  };
}

interface Hunk extends Block {
  blocks: Block[];
}

function groupIntoHunks(blocks: Block[]): Hunk[] {
  const hunks: Hunk[] = [];
  for (const block of blocks) {
    const hunk = hunks.at(-1);
    if (hunk && block.oldStart - hunk.oldEnd <= 2 * CONTEXT_LINES) {
      hunk.blocks.push(block);
      hunk.oldEnd = block.oldEnd;
      hunk.newEnd = block.newEnd;
    } else {
      hunks.push({ ...block, blocks: [block] });
    }
  }
  return hunks;
}

function hunkRows(hunk: Hunk, before: string[], after: string[]): string[] {
  const above = Math.min(CONTEXT_LINES, hunk.oldStart);
  const below = Math.min(CONTEXT_LINES, before.length - hunk.oldEnd);
  const range = (start: number, end: number) => `${end > start ? start + 1 : start},${end - start}`;
  const rows = (sign: string, lines: string[]) => lines.map((line) => row(sign, line));
  return [
    `@@ -${range(hunk.oldStart - above, hunk.oldEnd + below)} +${range(hunk.newStart - above, hunk.newEnd + below)} @@`,
    ...rows(' ', before.slice(hunk.oldStart - above, hunk.oldStart)),
    ...hunk.blocks.flatMap((block, index) => [
      ...rows('-', before.slice(block.oldStart, block.oldEnd)),
      ...rows('+', after.slice(block.newStart, block.newEnd)),
      ...rows(' ', before.slice(block.oldEnd, hunk.blocks[index + 1]?.oldStart ?? block.oldEnd + below)),
    ]),
  ];
}

function row(sign: string, line: string): string {
  const text = withoutEnding(line);
  const leftOut = text.length - MAX_LINE_LENGTH;
  const shown = leftOut > 0 ? `${head(text, MAX_LINE_LENGTH)}… [${count(leftOut, 'more character')}]` : text;
  return sign + shown.toWellFormed() + (text === line ? '\n\\ No newline at end of file' : '');
}

function withinLimit(rows: string[]): string {
  let length = 0;
  const firstCut = rows.findIndex((text) => (length += text.length + 1) > MAX_DIFF_LENGTH);
  if (firstCut === -1) return rows.join('\n');
  return [...rows.slice(0, firstCut), `\\ ${count(rows.length - firstCut, 'more line')} not shown`].join('\n');
}
