// Every piece of text that we did not write passes through one of these before it is styled.
import { head, oneLine, stripControl } from '../../platform/text.ts';

const TAB_STOP = 4;

function expandTabs(text: string): string {
  if (!text.includes('\t')) return text;
  const toNextStop = (run: string) => run + ' '.repeat(TAB_STOP - (run.length % TAB_STOP));
  return text.replace(/(?<=^|[\t\n])([^\t\n]*)\t/g, (_, run: string) => toNextStop(run));
}

/** Without control sequences and tabs. */
export const safe = (text: string): string => expandTabs(stripControl(text));

export const safeLine = (text: string): string => oneLine(stripControl(head(text, 4000)), 500);

/** A command's output as a terminal would leave it: of a line that was redrawn after a CR, the last version. */
export const safeOutput = (text: string): string =>
  safe(text.replace(/(?<!\r)\r+(?=\n|$)/g, '').replace(/(?<=^|\n)[^\n]*\r/g, '')).trimEnd();

/** Controls, and what has no shape or looks like a space. Joiners within an emoji are part of its shape. */
const INVISIBLE =
  /(?![\n\t ])(?!(?<=\p{Emoji}\ufe0f?)\u200d\p{Extended_Pictographic}|(?<=\p{Emoji})\ufe0f)[\p{Cc}\p{Cf}\p{Cs}\p{Z}\p{Default_Ignorable_Code_Point}]/gu;

/** For what the user must judge: nothing is dropped, and what would not show is spelt out, as in `<U+001B>`. */
export function revealed(text: string): string {
  const spell = (character: string) => `<U+${character.codePointAt(0)?.toString(16).toUpperCase().padStart(4, '0')}>`;
  return expandTabs(/^[ -~\n\t]*$/.test(text) ? text : text.replace(INVISIBLE, spell));
}
