// Finds a search text that is not in the file exactly. Each stage forgives a little more than the one before,
// but only ever whitespace and typographic punctuation: every other character must be there, in order.
import { lineAt } from '../files/lines.ts';
import type { Span } from './types.ts';

interface Stage {
  /** What it forgives, for the report. */
  name: string;
  /** Applied on top of the stages before. Two lines match when they fold to the same text. */
  fold?: (line: string) => string;
  /** Whether blank lines around the search text are dropped, and it may begin and end inside a line. */
  trimsBoundary?: boolean;
}

const squeeze = (line: string): string => line.replace(/\s{2,}|[^\S ]/g, ' ');

const straighten = (text: string): string => text.replace(/[\u2010-\u2015\u2212‘-‟…]/g, asciiFor);

function asciiFor(mark: string): string {
  if (mark === '…') return '...';
  if ('‘’‚‛'.includes(mark)) return "'";
  return '“”„‟'.includes(mark) ? '"' : '-';
}

export const foldFully = (line: string): string => straighten(squeeze(line.trim()));

const STAGES: Stage[] = [
  { name: 'trailing whitespace', fold: (line) => line.trimEnd() },
  { name: 'indentation', fold: (line) => line.trimStart() },
  { name: 'spacing within lines', fold: squeeze },
  { name: 'whitespace around the text', trimsBoundary: true },
  { name: 'typographic punctuation', fold: straighten, trimsBoundary: true },
];

/** Enough to show the model that a text is ambiguous. */
const MAX_MATCHES = 10;
const MAX_CLUES = 16;

export interface LooseMatches {
  stage: Stage;
  /** Whole lines without the last one's ending, unless a match begins or ends between other text. */
  spans: Span[];
}

/** The matches of the first stage that has any. Both texts are plain. */
export function findLoosely(text: string, search: string): LooseMatches | undefined {
  if (search.trim() === '') return undefined;
  const { start, end } = regionFor(text, search);
  const lines = text.slice(start, end).replace(/\n$/, '').split('\n');
  let [foldedLines, wantedLines] = [lines, search.replace(/\n$/, '').split('\n')];
  for (const stage of STAGES) {
    if (stage.fold) [foldedLines, wantedLines] = [foldedLines.map(stage.fold), wantedLines.map(stage.fold)];
    const wanted = wantedLines.join('\n');
    const spans = findFolded(lines, foldedLines.join('\n'), stage.trimsBoundary ? wanted.trim() : wanted, stage);
    const inText = (span: Span) => ({ start: start + span.start, end: start + span.end });
    if (spans.length > 0) return { stage, spans: spans.map(inText) };
  }
  return undefined;
}

/** The whole lines that can hold a match. It has every word of `search`, so it is near the rarest of them. */
function regionFor(text: string, search: string): Span {
  const words = [...new Set(search.match(/\w+/g))].slice(0, MAX_CLUES);
  let start = Math.max(0, ...words.map((word) => text.indexOf(word)));
  let end = Math.min(text.length, ...words.map((word) => text.lastIndexOf(word)));
  for (let lines = search.split('\n').length; lines > 0; lines--) {
    start = start < 2 ? 0 : text.lastIndexOf('\n', start - 2) + 1;
    end = text.indexOf('\n', end) + 1 || text.length;
  }
  return { start, end };
}

/** Folding keeps the number of lines, so a match in the folded text leads back to the file's `lines`. */
function findFolded(lines: string[], folded: string, wanted: string, { trimsBoundary }: Stage): Span[] {
  const isEdge = trimsBoundary ? isWordEdge : isLineEdge;
  const spans: Span[] = [];
  for (let at = folded.indexOf(wanted); at !== -1 && spans.length < MAX_MATCHES; at = folded.indexOf(wanted, at + 1)) {
    const end = at + wanted.length;
    if (!isEdge(folded, at, 'start') || !isEdge(folded, end, 'end')) continue;
    const [from, to] = [unfold(lines, folded, at, 'start'), unfold(lines, folded, end, 'end')];
    if (from !== undefined && to !== undefined) spans.push({ start: from, end: to });
  }
  return spans;
}

type Side = 'start' | 'end';

const isLineEdge = (text: string, at: number, side: Side): boolean =>
  (text[side === 'start' ? at - 1 : at] ?? '\n') === '\n';

const isWordEdge = (text: string, at: number): boolean =>
  at === 0 || !/^[\p{L}\p{N}_$]{2}/u.test(text.slice(at - 1, at + 1));

/** The offset in the file for one in its folded text. Undefined inside a character that folds to several. */
function unfold(lines: string[], folded: string, at: number, side: Side): number | undefined {
  const index = lineAt(folded, at) - 1;
  const lineStart = lines.slice(0, index).reduce((sum, line) => sum + line.length + 1, 0);
  const line = lines[index] ?? '';
  if (isLineEdge(folded, at, side)) return lineStart + (side === 'start' ? 0 : line.length);

  const visibleBefore = straighten(folded.slice(folded.lastIndexOf('\n', at - 1) + 1, at)).replace(/\s/g, '').length;
  let visible = 0;
  for (const { 0: character, index: column } of line.matchAll(/\S/g)) {
    if (side === 'start' && visible === visibleBefore) return lineStart + column;
    visible += straighten(character).length;
    if (side === 'end' && visible === visibleBefore) return lineStart + column + 1;
  }
  return undefined;
}
