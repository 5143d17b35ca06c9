// Turns an update's chunks into replacements.
import { ToolError } from '../common/types.ts';
import { indentOf, reindenter } from '../edit/reindent.ts';
import type { Replacement } from '../edit/types.ts';
import { Lines } from './lines.ts';
import { locate } from './locate.ts';
import { quotedIn, type Chunk } from './parse.ts';

/** How many of the file's lines, on each side of a match, show its unit of indentation. */
const NEARBY_LINES = 100;

/** The file's lines from `start` up to `end` give way to `added`. */
interface Run {
  start: number;
  end: number;
  added: string[];
}

export interface Placed {
  replacements: Replacement[];
  /** Whatever was not just as the patch had it. */
  notes: string[];
}

/** `text` is plain. Throws ToolError where a chunk has no place. */
export function placeChunks(name: string, text: string, chunks: Chunk[]): Placed {
  const file = new Lines(text);
  const runs: Run[][] = [];
  const appended: Run[][] = [];
  const notes: string[] = [];
  let cursor = 0;
  for (const [index, chunk] of chunks.entries()) {
    const location = locate(file, chunk, cursor);
    if (typeof location === 'string')
      throw new ToolError(`The patch was not applied: in ${name}, chunk ${index + 1} ${location}`);
    const { at, lines, note } = location;
    if (note) notes.push(`chunk ${index + 1} ${note}`);
    const isAppended = at === file.all.length;
    (isAppended ? appended : runs).push(runsOf(withSpaceAfterSign(lines, at, file.all), at, file.all));
    if (!isAppended) cursor = at + quotedIn(lines).length;
  }
  return { replacements: replacementsOf([...runs, ...appended].flat(), file.all, text), notes };
}

const isShort = (sent: string, found: string) => ` ${indentOf(sent)}` === indentOf(found);

/** Some models count a line's sign as its first space. Where each removed line shows that, added ones get theirs too. */
function withSpaceAfterSign(lines: Chunk['lines'], at: number, file: string[]): Chunk['lines'] {
  const removed = lines
    .filter(({ sign }) => sign !== '+')
    .map(({ sign, text }, index) => ({ sign, text, found: file[at + index] ?? '' }))
    .filter(({ sign, found }) => sign === '-' && found.trim() !== '' && indentOf(found) !== '');
  const [first] = removed;
  if (!first || !removed.every(({ text, found }) => isShort(text, found))) return lines;
  const { length } = indentOf(first.text);
  // Steps of indentation are even, so a line that is an odd number away from the removed one has its space.
  const lacksSpace = (text: string) =>
    length > 0 ? /^ +\S/.test(text) && (indentOf(text).length - length) % 2 === 0 : text[0] === first.text[0];
  return lines.map(({ sign, text }) => ({ sign, text: sign === '+' && lacksSpace(text) ? ` ${text}` : text }));
}

/** Kept lines are in no run, so they keep the file's own bytes. New lines take its indentation. */
function runsOf(lines: Chunk['lines'], at: number, file: string[]): Run[] {
  const pairings = quotedIn(lines).map((quoted, index) => {
    const found = file[at + index] ?? '';
    // One space too few is a slip with the sign, and no other style of indentation.
    return { index, sent: isShort(quoted, found) ? found : quoted, found };
  });
  const agrees = pairings.every(({ sent, found }) => sent.trim() === '' || indentOf(sent) === indentOf(found));
  const nearby = file.slice(Math.max(0, at - NEARBY_LINES), at + NEARBY_LINES);
  const reindent = agrees
    ? (line: string) => line
    : reindenter(
        pairings,
        lines.map(({ text }) => text),
        nearby,
      );
  let next = at;
  return lines.flatMap(({ sign, text }): Run[] => {
    if (sign === '+') return [{ start: next, end: next, added: [reindent(text, Math.max(0, next - at - 1))] }];
    next++;
    return sign === '-' ? [{ start: next - 1, end: next, added: [] }] : [];
  });
}

/** `runs` are in order. The file's final newline, or the lack of one, stays. */
function replacementsOf(runs: Run[], lines: string[], text: string): Replacement[] {
  const joined: Run[] = [];
  for (const run of runs) {
    const previous = joined.at(-1);
    if (previous?.end === run.start) {
      previous.end = run.end;
      previous.added.push(...run.added);
    } else joined.push(run);
  }
  let offset = 0;
  const starts = [0, ...lines.map((line) => (offset += line.length + 1))];
  return joined.map(({ start, end, added }) => {
    const [from = 0, to = 0] = [starts[start], starts[end]];
    if (to <= text.length) return { start: from, end: to, text: added.map((line) => `${line}\n`).join('') };
    if (start < end && added.length > 0) return { start: from, end: text.length, text: added.join('\n') };
    return { start: Math.max(0, from - 1), end: text.length, text: added.map((line) => `\n${line}`).join('') };
  });
}
