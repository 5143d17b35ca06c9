// Every piece of text that we did not write passes through one of these before it is styled.
import { spelledOut } from '../../platform/invisible.ts';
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

export const revealed = (text: string): string => expandTabs(spelledOut(text));
