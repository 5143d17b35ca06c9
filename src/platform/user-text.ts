// Text that people save for the program to read: config, instructions, skills, templates, piped input.
import { isUtf8 } from 'node:buffer';
import { readFile, stat } from 'node:fs/promises';
import { unlessMissing, UsageError } from './errors.ts';

export type UserEncoding = 'utf-8' | 'utf-16le' | 'utf-16be' | 'windows-1252';

const MAX_USER_FILE_BYTES = 4 * 1024 * 1024;

/** Goes by the byte-order mark; without one, UTF-16 shows in the zero byte of a leading ASCII character. */
export function encodingOf(bytes: Buffer): UserEncoding {
  const [first, second] = bytes;
  if ((first === 0xff && second === 0xfe) || (first && second === 0)) return 'utf-16le';
  if ((first === 0xfe && second === 0xff) || (first === 0 && second)) return 'utf-16be';
  return isUtf8(bytes) || isMostlyUtf8(bytes) ? 'utf-8' : 'windows-1252';
}

/** Taken for Windows-1252, a UTF-8 file with a stray byte would have every accented letter garbled. */
export function isMostlyUtf8(bytes: Buffer): boolean {
  const letters = bytes.toString().match(/\P{ASCII}/gu) ?? [];
  return letters.filter((letter) => letter === '\ufffd').length <= letters.length / 2;
}

/** The text, without its byte-order mark. */
export function decodeUserText(bytes: Buffer): string {
  // As a stream, since in one piece some Node versions take Windows-1252 for Latin-1.
  const decoder = new TextDecoder(encodingOf(bytes));
  return decoder.decode(bytes, { stream: true }) + decoder.decode();
}

/** `text` saved as `old` was: UTF-16 and a byte-order mark stay, and anything else becomes UTF-8. */
export function encodeLike(old: Buffer, text: string): Buffer {
  const encoding = encodingOf(old);
  const marked = /^(efbbbf|fffe|feff)/.test(old.toString('hex', 0, 3)) ? `\ufeff${text}` : text;
  if (encoding === 'utf-16be') return Buffer.from(marked, 'utf16le').swap16();
  return Buffer.from(marked, encoding === 'utf-16le' ? 'utf16le' : 'utf8');
}

/** The file's bytes, or undefined where there is no such file. Throws UsageError for one that is too large. */
export async function readUserBytes(path: string): Promise<Buffer | undefined> {
  const stats = await unlessMissing(stat(path));
  if (!stats?.isFile()) return undefined;
  if (stats.size > MAX_USER_FILE_BYTES) throw new UsageError(`${path} is larger than the limit of 4 MB. Shorten it.`);
  return readFile(path);
}

/** The file's text with LF line endings, or undefined where there is no such file. */
export async function readUserText(path: string): Promise<string | undefined> {
  const bytes = await readUserBytes(path);
  return bytes && decodeUserText(bytes).replace(/\r\n?/g, '\n');
}
