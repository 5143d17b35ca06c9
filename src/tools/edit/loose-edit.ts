// Builds the replacement for a loose match. Lines that the model only repeated stay as the file has them.
import { changedBlocks } from './line-diff.ts';
import { reindenter } from './reindent.ts';
import type { Replacement, Span } from './types.ts';

/** How much of the file, on each side of the match, shows its unit of indentation. */
const NEARBY_LENGTH = 4000;

interface LooseEdit {
  search: string;
  replacement: string;
  /** Whether `span` leaves out the blank lines around `search`. */
  trimsBoundary?: boolean;
}

export function replaceLoosely(text: string, span: Span, edit: LooseEdit): Replacement {
  const startsLine = (text[span.start - 1] ?? '\n') === '\n';
  const endsLine = (text[span.end] ?? '\n') === '\n';
  if (edit.replacement === '' && startsLine && endsLine && edit.search.endsWith('\n')) return deleteLines(text, span);

  const [sent, wanted] = withoutBoundary(edit, startsLine);
  const found = text.slice(span.start, span.end).split('\n');
  const pairings = sent.map((line, index) => ({ index, sent: line, found: found[index] ?? '' }));
  // A first line that begins after other text says nothing of indentation, unless it is the only line.
  if (!startsLine) {
    const lineStart = text.lastIndexOf('\n', span.start) + 1;
    const only = { sent: sent.length === 1 ? (sent[0] ?? '') : '', found: text.slice(lineStart, span.end) };
    pairings[0] = { index: 0, ...only };
  }
  const nearby = text.slice(Math.max(0, span.start - NEARBY_LENGTH), span.end + NEARBY_LENGTH).split('\n');
  const reindent = reindenter(pairings, [...sent, ...wanted], nearby);

  const parts: string[][] = [];
  let copied = 0;
  for (const { oldStart, oldEnd, newStart, newEnd } of changedBlocks(sent, wanted)) {
    const added = wanted.slice(newStart, newEnd).map((line, step) => {
      const continuesLine = !startsLine && newStart + step === 0;
      return continuesLine ? line : reindent(line, Math.min(oldStart + step, oldEnd - 1));
    });
    parts.push(found.slice(copied, oldStart), added);
    copied = oldEnd;
  }
  return { ...span, text: [...parts.flat(), ...found.slice(copied)].join('\n') };
}

/** The lines of both texts. The whitespace around the search text that was not matched is taken off both. */
function withoutBoundary(edit: LooseEdit, startsLine: boolean): [string[], string[]] {
  const { search, replacement, trimsBoundary } = edit;
  const space = search.slice(0, search.length - search.trimStart().length);
  const blankLines = space.slice(0, space.lastIndexOf('\n') + 1);
  const lead = trimsBoundary ? (startsLine ? blankLines : space) : '';
  const trail = trimsBoundary ? search.slice(search.trimEnd().length) : search.endsWith('\n') ? '\n' : '';
  const strip = (text: string) => {
    let [start, end] = [0, text.length];
    while (start < lead.length && text[start] === lead[start]) start++;
    while (end > start && text.length - end < trail.length && /\s/.test(text.charAt(end - 1))) end--;
    return text.slice(start, end).split('\n');
  };
  return [strip(search), strip(replacement)];
}

/** Removes whole lines with one line ending, so that the file ends as it did. */
export function deleteLines(text: string, { start, end }: Span): Replacement {
  return end < text.length ? { start, end: end + 1, text: '' } : { start: Math.max(0, start - 1), end, text: '' };
}
