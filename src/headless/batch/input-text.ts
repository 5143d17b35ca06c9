// The text of an input file, read piece by piece.
import { createReadStream } from 'node:fs';
import { stat } from 'node:fs/promises';
import { codeOf, unlessMissing, UsageError } from '../../platform/errors.ts';
import { encodingOf, type UserEncoding } from '../../platform/user-text.ts';

export const MAX_ROW_LENGTH = 10 * 1024 * 1024;

export interface InputText {
  path: string;
  encoding: UserEncoding;
  /** Its first piece, from which the format is told. */
  start: string;
}

const bytesOf = (path: string): AsyncIterable<Buffer> => createReadStream(path);

/** Only the last byte may tell Windows-1252 from UTF-8, so this reads the whole file. */
async function findEncoding(path: string): Promise<UserEncoding> {
  const decoder = new TextDecoder('utf-8', { fatal: true });
  let isFirst = true;
  try {
    for await (const bytes of bytesOf(path)) {
      if (isFirst && encodingOf(bytes).startsWith('utf-16')) return encodingOf(bytes);
      isFirst = false;
      decoder.decode(bytes, { stream: true });
    }
    decoder.decode();
    return 'utf-8';
  } catch (error) {
    if (codeOf(error) === 'ERR_ENCODING_INVALID_ENCODED_DATA') return 'windows-1252';
    throw error;
  }
}

/** Without the byte-order mark, and with LF line endings. */
export async function* piecesOf({ path, encoding }: Omit<InputText, 'start'>): AsyncGenerator<string> {
  const decoder = new TextDecoder(encoding);
  let endedInReturn = false;
  for await (const bytes of bytesOf(path)) {
    const text = decoder.decode(bytes, { stream: true });
    yield (endedInReturn ? text.replace(/^\n/, '') : text).replace(/\r\n?/g, '\n');
    endedInReturn = text.endsWith('\r');
  }
}

/** Throws UsageError at a line that is longer than `limit`. */
export async function* linesOf(text: Omit<InputText, 'start'>, limit = MAX_ROW_LENGTH): AsyncGenerator<string> {
  let unfinished = '';
  for await (const piece of piecesOf(text)) {
    const [first = '', ...others] = piece.split('\n');
    const lines = [unfinished + first, ...others];
    unfinished = lines.pop() ?? '';
    yield* lines;
    if (unfinished.length > limit) throw new UsageError(`${text.path} has a row over the limit of 10 MB. Shorten it.`);
  }
  if (unfinished) yield unfinished;
}

/** UTF-8 with a few stray bytes would pass for Windows-1252, and every accented letter in it would be garbled. */
async function assertNotMixed(path: string): Promise<void> {
  const letters = { sound: 0, broken: 0 };
  let [number, firstBroken] = [0, 0];
  for await (const line of linesOf({ path, encoding: 'utf-8' })) {
    number += 1;
    for (const [letter] of line.matchAll(/\P{ASCII}/gu)) letters[letter === '\ufffd' ? 'broken' : 'sound'] += 1;
    if (letters.broken > 0) firstBroken ||= number;
  }
  if (letters.sound < letters.broken) return;
  throw new UsageError(`${path} is UTF-8, but line ${firstBroken} is not. Mend that line, or save the file again.`);
}

/** Throws UsageError for anything but a file of text. */
export async function openText(path: string): Promise<InputText> {
  const stats = await unlessMissing(stat(path));
  if (!stats) throw new UsageError(`There is no input file at ${path}.`);
  if (!stats.isFile()) throw new UsageError(`${path} is not a regular file. Save the rows to one first.`);
  const encoding = await findEncoding(path);
  for await (const start of piecesOf({ path, encoding })) {
    if (start.includes('\0')) throw new UsageError(`${path} is not text. Save it as CSV or JSON Lines.`);
    if (encoding === 'windows-1252') await assertNotMixed(path);
    return { path, encoding, start };
  }
  throw new UsageError(`${path} is empty.`);
}
