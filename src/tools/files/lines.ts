// A line ends with CRLF, LF or a lone CR. "Plain" text has LF alone, and is what the model is shown and writes.

/** Plain text. A byte that could not be decoded becomes U+FFFD. */
export const toPlain = (text: string): string => text.replace(/\r\n?/g, '\n').toWellFormed();

/** The lines, each with its ending. */
export const splitLines = (text: string): string[] => text.match(/[^\r\n]*(?:\r\n?|\n)|[^\r\n]+/g) ?? [];

export const withoutEnding = (line: string): string => line.replace(/\r?\n$|\r$/, '');

/** The lines, without their endings. */
export function linesOf(text: string): string[] {
  const lines = text.split(/\r\n?|\n/);
  if (lines.at(-1) === '') lines.pop();
  return lines;
}

/** The number, from 1, of the line of plain text that holds `offset`. */
export function lineAt(text: string, offset: number): number {
  let line = 1;
  for (let at = text.indexOf('\n'); at !== -1 && at < offset; at = text.indexOf('\n', at + 1)) line++;
  return line;
}

/** Where the line of plain text that holds `offset` begins, and where it ends before its newline. */
export const lineStart = (text: string, offset: number): number =>
  offset === 0 ? 0 : text.lastIndexOf('\n', offset - 1) + 1;
export const lineEnd = (text: string, offset: number): number =>
  text.includes('\n', offset) ? text.indexOf('\n', offset) : text.length;

export const numbered = (number: number, line: string): string => `${number}\t${line}`;

/** The first number, where every line of plain text begins as `numbered` would begin it. */
export function firstLineNumber(text: string): number | undefined {
  const numbers = splitLines(text).map((line) => Number(/^ *(\d+)\t/.exec(line)?.[1]));
  const [first = NaN] = numbers;
  return numbers.length > 0 && numbers.every((number, index) => number === first + index) ? first : undefined;
}
