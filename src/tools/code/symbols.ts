// A file's definitions, and the one that a name means.
import { didYouMean } from '../../platform/text.ts';
import { ToolError } from '../common/types.ts';
import type { Replacement } from '../edit/types.ts';
import { sectionsOf } from './headings.ts';
import { isMarkdown, isSource, languageNames, languageOf } from './languages.ts';
import type { Definition } from './types.ts';

const MAX_CANDIDATES = 20;

/** `text` is plain. Undefined for a language that is not known, and for a file that is too large to parse. */
export async function definitionsOf(path: string, text: string, withDoubts = false): Promise<Definition[] | undefined> {
  if (isMarkdown(path)) return sectionsOf(text);
  const language = languageOf(path);
  return language && (await import('./definitions.ts')).parseDefinitions(language, text, withDoubts);
}

/** As `definitionsOf`, with an error for the model in place of undefined. */
export async function requireDefinitions(name: string, text: string, withDoubts = false): Promise<Definition[]> {
  const definitions = await definitionsOf(name, text, withDoubts);
  if (definitions) return definitions;
  throw noSymbols(name);
}

export function noSymbols(name: string): ToolError {
  const reason =
    isSource(name) || isMarkdown(name)
      ? 'it is too large to parse, or is not text'
      : `they are known only in ${languageNames().join(', ')}`;
  return new ToolError(`${name} has no outline or symbols: ${reason}. Leave that argument out, or use search_files.`);
}

/** Those that `wanted` names, alone or with some of their owners. */
export const named = (definitions: Definition[], wanted: string): Definition[] =>
  definitions.filter(({ name }) => name === wanted || name.endsWith(`.${wanted}`));

/** The ways that a model writes a name: `Cart::total`, `Cart#total`, `total()`, `class Cart`, `## Usage`. */
function spellings(symbol: string): string[] {
  const bare = symbol.replace(/^#+ |^(?:[a-z]+ )+(?=\S+$)|\(\)$/g, '');
  return [symbol, symbol.replace(/^#+ /, ''), bare, bare.replace(/::|->|\\|(?<=\w)#/g, '.')];
}

export const isFunction = ({ signature }: Definition): boolean => signature.includes('(');

/** `list`, or the part of it that passes `test` if any does. */
function preferring<T>(list: T[], test: (item: T) => boolean): T[] {
  return list.some(test) ? list.filter(test) : list;
}

/** All that `symbol` may mean. Its keywords and brackets choose among namesakes: `impl Cart`, `set size`, `Cart()`. */
export function candidatesFor(definitions: Definition[], typed: string): Definition[] {
  const symbol = typed.trim();
  const wanted = spellings(symbol).find((spelling) => named(definitions, spelling).length > 0);
  if (wanted === undefined) {
    const [, name, line] = /^(.+):(\d+)$/.exec(symbol) ?? [];
    // As the outline lists it: `impl Display for Cart`.
    if (!name) return definitions.filter(({ signature }) => signature === symbol && /\W/.test(symbol));
    const all = spellings(name).flatMap((spelling) => named(definitions, spelling));
    const around = [...new Set(all)].filter((one) => one.firstLine <= Number(line) && Number(line) <= one.lastLine);
    return preferring(around, (one) => one.line === Number(line));
  }
  const keywords = symbol.match(/(?<=^| )[a-z]+(?= )/g) ?? [];
  const fits = (one: Definition) =>
    keywords.every((word) => one.signature.split(/\W/).includes(word)) && (!symbol.endsWith('()') || isFunction(one));
  const namesakes = named(definitions, wanted);
  const fitting = preferring(namesakes, fits);
  // `static` and `virtual` are often written on a prototype alone, and speak of its body too.
  const isBodyOf = (body: Definition, one: Definition) => one.isSecondary && isFunction(one) && yieldsTo(one, body);
  return namesakes.filter((one) => fitting.includes(one) || fitting.some((other) => isBodyOf(one, other)));
}

/** A prototype or an `impl` yields to what has its very name, and a constructor to its class. */
const yieldsTo = (one: Definition, other: Definition): boolean =>
  !other.isSecondary &&
  ((one.isSecondary && one.name === other.name) || (isInside(one, other) && other.depth === one.depth - 1));

const isInside = (inner: Definition, outer: Definition): boolean =>
  inner.codeStart >= outer.codeStart && inner.end <= outer.end;

/** The one definition that `symbol` names: `name`, `Owner.name`, or either with `:line`. */
export function findSymbol(definitions: Definition[], symbol: string, file: string): Definition {
  const all = candidatesFor(definitions, symbol);
  const candidates = all.filter((one) => !all.some((other) => yieldsTo(one, other)));
  const [first] = candidates;
  if (first && candidates.length === 1) return first;
  if (first) throw ambiguous(candidates, symbol, file);
  const names = definitions.flatMap(({ name }) => [name, name.replace(/.*\./, '')]);
  throw new ToolError(
    `${file} defines no ${symbol}.${didYouMean(symbol, names)} read_file with outline lists what it has.`,
  );
}

/** Of `all` in a changed file, those at the depth of `old` within `sent`, the new text, which lies at `start`. */
export const inPlaceOf = (old: Definition, all: Definition[], start: number, sent: string): Definition[] =>
  all.filter(({ depth, codeStart }) => depth === old.depth && codeStart >= start && codeStart < start + sent.length);

/** The definitions that `replacement` puts in the place of `old`, as they would lie in the file. */
export async function definitionsIn(
  file: string,
  text: string,
  old: Definition,
  { start, end, text: sent }: Replacement,
): Promise<Definition[]> {
  const all = (await definitionsOf(file, text.slice(0, start) + sent + text.slice(end))) ?? [];
  return inPlaceOf(old, all, start, sent);
}

export function ambiguous(candidates: Definition[], symbol: string, file: string): ToolError {
  const rows = candidates.slice(0, MAX_CANDIDATES).map(({ name, line, signature }) => {
    const isShared = named(candidates, name).length > 1;
    return `${isShared ? `${name}:${line}` : name} (line ${line}: ${signature})`;
  });
  const more = candidates.length > rows.length ? ['…'] : [];
  return new ToolError(
    [
      `${symbol} names ${candidates.length} definitions in ${file}. Give one of these as symbol:`,
      ...rows,
      ...more,
    ].join('\n'),
  );
}
