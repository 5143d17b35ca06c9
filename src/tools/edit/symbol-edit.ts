// edit_file's `symbol`: where to look for old_string, or what to replace whole.
import { languageOf } from '../code/languages.ts';
import { ambiguous, candidatesFor, definitionsIn, findSymbol, requireDefinitions } from '../code/symbols.ts';
import type { Definition } from '../code/types.ts';
import { ToolError } from '../common/types.ts';
import { lineEnd, lineStart } from '../files/lines.ts';
import { deleteLines } from './loose-edit.ts';
import { replaceOverloaded, withOverloads } from './overloads.ts';
import type { Edit, Replacement, Span } from './types.ts';

const DOUBTS = {
  damaged: 'has a syntax error in it or around it, so its end is uncertain',
  shared: 'is only part of a statement',
};

/** The definition, and what else of its lines is no other definition's. */
export async function symbolScope(file: string, text: string, symbol: string): Promise<Span & { name: string }> {
  const definitions = await requireDefinitions(file, text);
  const { name, start, end } = findSymbol(definitions, symbol, file);
  const [from, to] = [lineStart(text, start), Math.min(text.length, lineEnd(text, end) + 1)];
  const isFollowed = definitions.some(({ codeStart }) => codeStart >= end && codeStart < to);
  return { name, start: text.slice(from, start).trim() ? start : from, end: isFollowed ? end : to };
}

/** Both texts are plain. An empty replacement removes the definition. */
export async function replaceSymbol(file: string, text: string, symbol: string, replacement: string): Promise<Edit> {
  const definitions = await requireDefinitions(file, text, true);
  const found = findSymbol(definitions, symbol, file);
  const { name, doubt } = found;
  if (doubt) {
    throw new ToolError(
      `Nothing was changed: ${name} ${DOUBTS[doubt]}. Give old_string, or start_line and end_line in place of symbol.`,
    );
  }
  const body = replacement.replace(/^\s*\n/, '').trimEnd();
  const whole = withOverloads(file, found, definitions, text);
  if (body === '') return { replacements: [removal(text, whole)], note: `removed ${name}` };
  const language = languageOf(file);
  const fit = async (definition: Definition): Promise<Replacement> =>
    language
      ? (await import('./fit-definition.ts')).fitDefinition(language, text, definition, body)
      : { start: definition.start, end: definition.end, text: body };
  const fitted = await (whole === found ? fit(found) : replaceOverloaded(file, text, { old: found, whole }, fit));
  // A name that a struct shares with its `impl`, or a class with its constructor, may have been meant for that.
  const candidates = candidatesFor(definitions, symbol);
  const hasRival = candidates.some((one) => one !== found && (one.start < whole.start || one.start > found.start));
  if (hasRival && !(await definitionsIn(file, text, found, fitted)).some(({ kind }) => kind === found.kind))
    throw ambiguous(candidates, symbol, file);
  return { replacements: [fitted], note: `replaced ${name}` };
}

function removal(text: string, { start, end }: Definition): Replacement {
  const lines = { start: lineStart(text, start), end: lineEnd(text, end) };
  const isAlone = /^\s*[,;]?\s*$/.test(text.slice(lines.start, start) + text.slice(end, lines.end));
  return isAlone ? deleteLines(text, lines) : { start, end, text: '' };
}
