// Where the caret goes. Every offset that these give lies between two graphemes.
import { graphemesOf } from '../text/width.ts';

export type Motion = (text: string, caret: number) => number;

/** Far enough to hold any real grapheme, or a row of flags. */
const REACH = 1024;

export const lineStart: Motion = (text, caret) => (caret === 0 ? 0 : text.lastIndexOf('\n', caret - 1) + 1);

export const lineEnd: Motion = (text, caret) => (text.includes('\n', caret) ? text.indexOf('\n', caret) : text.length);

export const left: Motion = (text, caret) =>
  caret - (graphemesOf(text.slice(Math.max(0, caret - REACH), caret)).at(-1)?.length ?? 0);

export const right: Motion = (text, caret) => caret + (graphemesOf(text.slice(caret, caret + REACH))[0]?.length ?? 0);

/** How far the first word of `graphemes` reaches, with what separates it from their start. */
function wordLength(graphemes: string[], isInWord: (grapheme: string) => boolean): number {
  const start = graphemes.findIndex(isInWord);
  const end = graphemes.findIndex((grapheme, index) => index > start && !isInWord(grapheme));
  return (start < 0 || end < 0 ? graphemes : graphemes.slice(0, end)).join('').length;
}

const isLetter = (grapheme: string) => /[\p{L}\p{N}_]/u.test(grapheme);
const before = (text: string, caret: number) => graphemesOf(text.slice(0, caret)).reverse();

export const wordLeft: Motion = (text, caret) => caret - wordLength(before(text, caret), isLetter);

export const wordRight: Motion = (text, caret) => caret + wordLength(graphemesOf(text.slice(caret)), isLetter);

/** Back to the last space, as Ctrl+W goes in a shell. */
export const spaceLeft: Motion = (text, caret) => caret - wordLength(before(text, caret), (part) => /\S/.test(part));
