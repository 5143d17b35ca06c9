// The steps that every change of a file's text goes through, whether it is an edit, an overwrite or a patch.
import { isAscii } from 'node:buffer';
import type { DiffDisplay } from '../../conversation/display.ts';
import { seenRecord } from '../../conversation/seen.ts';
import { MAX_FILE_BYTES } from '../../platform/changes/content.ts';
import { parseJson } from '../../platform/json.ts';
import { count } from '../../platform/text.ts';
import { syntaxReport } from '../code/syntax.ts';
import { ToolError, type ToolContext } from '../common/types.ts';
import { declaredEncoding } from '../../platform/encoding/declared-encoding.ts';
import { encodingNote, type TextFile } from '../files/encoding.ts';
import { isNotebook, isPdf } from '../files/formats.ts';
import { toPlain } from '../files/lines.ts';
import { missingKeys } from '../files/notebook.ts';
import { openFile, type OpenFile } from '../files/open-file.ts';
import { UTF8 } from '../../platform/encoding/unicode.ts';
import { assertNoLineNumbers } from './line-numbers.ts';
import { assertNoPlaceholder } from './placeholders.ts';
import { assertWritable } from './save.ts';
import { splice } from './splice.ts';
import { knownOf } from './staleness.ts';
import type { Replacement } from './types.ts';
import { unifiedDiff } from './unified-diff.ts';
import { shownAfter } from './unseen.ts';

export function assertWellFormed(text: string): void {
  if (text.isWellFormed()) return;
  throw new ToolError('The text holds half of a character (a lone surrogate), so nothing was written. Send it whole.');
}

/** A text file that may be written, or a free name. */
export async function openToChange(path: string, context: ToolContext): Promise<OpenFile> {
  if (/[\\/]$/.test(path)) throw new ToolError(`${path} names a folder. Give the name of a file in it.`);
  const file = await openFile(path, context);
  const { name, stats, current } = file;
  if (stats && stats.size > MAX_FILE_BYTES) {
    throw new ToolError(`${name} is over the limit of ${MAX_FILE_BYTES / 2 ** 20} MB for changes. Use a command.`);
  }
  if (stats && !current) throw new ToolError(`${name} is a binary file, and writing text to it would damage it.`);
  await assertWritable(file, context);
  return file;
}

/** `sent` is the new text as the model gave it, with its own line endings. */
export async function withReplacements(
  name: string,
  before: TextFile,
  replacements: Replacement[],
  sent = '',
): Promise<TextFile> {
  const [first] = replacements;
  if (first) assertNoLineNumbers(name, before.plain, first);
  const ending = /\r\n?|\n/.exec(sent)?.[0];
  let after = splice(before, replacements, ending);
  // ASCII is valid in any code page, so only a declaration can say how the first other character is to be written.
  const isFirstBeyondAscii = before.encoding === UTF8 && isAscii(before.bytes) && !isAscii(after.bytes);
  const declared = isFirstBeyondAscii ? declaredEncoding(after.text) : undefined;
  const encoding = declared && (await import('../../platform/encoding/code-pages.ts')).namedCodePage(declared);
  if (encoding) after = splice({ ...before, encoding }, replacements, ending);
  return { ...after, plain: toPlain(after.text) };
}

/** Refuses a change that would do harm which the model cannot have meant. */
export function assertSound(name: string, before: TextFile, after: TextFile): void {
  assertNoPlaceholder(name, before.plain, after.plain);
  const old = isNotebook(name) ? parseJson(before.plain) : undefined;
  if (old === undefined) return;
  const now = parseJson(after.plain);
  if (now === undefined)
    throw new ToolError(`Nothing was written: ${name} would no longer be valid JSON, and no notebook could open it.`);
  const lacked = new Set(missingKeys(old));
  const lost = missingKeys(now).find((key) => !lacked.has(key));
  if (lost) throw new ToolError(`Nothing was written: a notebook needs ${lost}, which ${name} would no longer have.`);
}

/** For a change of part of a file. A PDF that is all ASCII opens as text, but a read shows only the words on its pages. */
export function assertOffsetsKept({ name, realPath, current }: OpenFile, after: TextFile, context: ToolContext): void {
  if (!current || !isPdf(current.bytes) || after.bytes.length === current.bytes.length) return;
  if (knownOf(current.hash, context.seen.get(realPath)).shown.length > 0) return;
  throw new ToolError(`${name} is a PDF, whose byte offsets this edit would break. Make it anew from its source.`);
}

export interface Outcome {
  display: DiffDisplay;
  /** The record for `seen`, given the hash that saving gave. */
  record(hash: string): string;
  /** Tells of the syntax errors that the change adds. */
  checkSyntax(): Promise<string | undefined>;
}

/** What it comes to if `from`, as it is now, gets the text `after` under `name`. */
export function outcomeOf(
  name: string,
  from: OpenFile,
  after: TextFile,
  notes: (string | undefined)[],
  context: ToolContext,
): Outcome {
  const { current } = from;
  const { firstMoved, ...diff } = unifiedDiff(current?.text ?? '', after.text);
  const note = [...new Set([...notes, encodingNote(after.encoding)])].filter(Boolean).join('; ') || undefined;
  const known = knownOf(current?.hash ?? '', context.seen.get(from.realPath));
  const before = current?.plain ?? '';
  return {
    display: { type: 'diff', path: name, ...diff, created: current ? undefined : true, note },
    record: (hash) =>
      seenRecord(
        hash,
        shownAfter(before, after.plain, known.shown),
        current ? Math.min(known.firstMoved, firstMoved) : Infinity,
      ),
    checkSyntax: () => syntaxReport(name, before, after.plain, context.host),
  };
}

export function report(verb: string, { path, added, removed, created, note }: DiffDisplay): string {
  const size = created ? count(added, 'line') : `+${added} -${removed}`;
  return `${verb} ${path} (${size}${note ? `; ${note}` : ''}).`;
}

export const paragraphs = (...parts: (string | false | undefined)[]): string => parts.filter(Boolean).join('\n');
