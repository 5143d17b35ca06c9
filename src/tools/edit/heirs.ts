// New text for one definition may hold several. Which of them takes over its comment, its decorators and its `export`?
import { escapeRegex } from '../../platform/text.ts';
import { parseDefinitions } from '../code/definitions.ts';
import type { Language } from '../code/languages.ts';
import { linesInStrings } from '../code/strings.ts';
import { inPlaceOf, isFunction } from '../code/symbols.ts';
import type { Definition } from '../code/types.ts';
import { ToolError } from '../common/types.ts';

/** Offsets are into the new text. */
export interface Heir {
  start: number;
  codeStart: number;
  name: string;
  hasOldName: boolean;
  isFirst: boolean;
}

/** What the new text takes over. */
export interface Succession {
  /** The first gets the lead, and any others are its overloads. None where nothing is taken over, or nothing defined. */
  heirs: Heir[];
  /** The new text exports something in the old definition's stead. */
  hasOwnExport: boolean;
}

const EXPORT = /^export (default )?/;
const TYPE_EXPORT = /^export (type|interface)\b/;
const DECLARATION = /^(abstract|async|class|function|const|let|var|interface|type|enum|namespace|declare)\b/;
const NEVER_DEFAULT = /^(const|let|var|type|enum|namespace|declare)\s/;

/** By name, without their arguments or remarks. */
const decoratorsOf = ({ lead }: Definition) =>
  lead.flatMap(({ text, isComment }) => (isComment ? [] : text.replace(/(\(|\s*\/[/*]|\s+#).*/s, '')));
const isDecorated = (definition: Definition) => decoratorsOf(definition).length > 0;
const wordFor = ({ name }: Pick<Heir, 'name'>) => `(?<![\\w$])${escapeRegex(name.replace(/.*\./, ''))}(?![\\w$])`;

const unclear = (what: string) =>
  new ToolError(
    `Nothing was changed: the new text has several definitions, and it is unclear which gets the old ${what}. ` +
      'Write that out in new_string; to drop it, quote it in old_string.',
  );

/** `body` without the lines that lie in strings, where `export` is only a word. */
async function codeOf(language: Language, body: string): Promise<string> {
  const strings = await linesInStrings(language, body, 0, Infinity);
  return body
    .split('\n')
    .filter((_, index) => !strings.has(index))
    .join('\n');
}

/** Of several definitions with one name, the one that stands for `old`. Where only a comment is at stake, the first will do. */
function amongNamesakes(namesakes: Definition[], old: Definition): Definition | undefined {
  if (namesakes.length <= 1 || !isDecorated(old)) return namesakes[0];
  const alike = namesakes.filter(({ isSecondary }) => isSecondary === old.isSecondary);
  const headOf = ({ signature }: Definition) => signature.replace(EXPORT, '');
  const same = alike.length === 1 ? alike[0] : alike.find((one) => headOf(one) === headOf(old));
  return same ?? byDecorators(namesakes, old);
}

/** A new neighbour may share a decorator with `old`. So while a bare one could be meant, only all of them mark the heir. */
function byDecorators(sent: Definition[], old: Definition): Definition | undefined {
  const isOn = (one: Definition) => (name: string) => decoratorsOf(one).includes(name);
  const marked = sent.find((one) => decoratorsOf(old).every(isOn(one)));
  if (!marked && !sent.every(isDecorated)) throw unclear('decorators');
  return marked ?? sent.find((one) => decoratorsOf(old).some(isOn(one))) ?? sent[0];
}

/** The one that an export names first. An exported value does not stand for a function while a bare function could. */
function byExport(sent: Definition[], exports: string[], old: Definition): Definition | undefined {
  const placeOf = (one: Definition) => exports.join('\n').search(new RegExp(wordFor(one)));
  const named = sent.filter((one) => placeOf(one) >= 0).sort((a, b) => placeOf(a) - placeOf(b));
  if (named.length === 0 || !isFunction(old) || !sent.some(isFunction)) return named[0] ?? sent[0];
  if (!named.some(isFunction)) throw unclear('export');
  return named.find(isFunction);
}

export async function successionOf(
  language: Language,
  text: string,
  old: Definition,
  body: string,
): Promise<Succession> {
  const oldCode = text.slice(old.codeStart, old.end);
  const [exported, isDefault] = EXPORT.exec(oldCode) ?? [];
  if (old.lead.length === 0 && !exported) return { heirs: [], hasOwnExport: false };
  const after = text.slice(0, old.start) + body + text.slice(old.end);
  const all = (await parseDefinitions(language, after, true)) ?? [];
  const sent = inPlaceOf(old, all, old.start, body).filter(({ doubt }) => doubt !== 'shared');
  const code = exported ? await codeOf(language, body) : '';
  const heads = sent.flatMap(({ codeStart }) => /^export .*/.exec(after.slice(codeStart)) ?? []);
  // A type that is exported beside a value does not stand for it.
  const exports = [...heads, ...(code.match(/^export\b.*/gm) ?? [])].filter(
    (line) => TYPE_EXPORT.test(oldCode) || !TYPE_EXPORT.test(line) || sent.length <= 1,
  );

  const isAlone = new Set(sent.map(({ name }) => name)).size <= 1;
  const namesakes = isAlone ? sent : sent.filter(({ name }) => name === old.name);
  const isRenamed = !isAlone && namesakes.length === 0;
  const likeOld = exports.filter((line) => !isDefault || /^export default\b|\bas default\b/.test(line));
  if (isRenamed && exported && likeOld.length === 0) throw unclear('export');
  const heir = !isRenamed
    ? amongNamesakes(namesakes, old)
    : isDecorated(old)
      ? byDecorators(sent, old)
      : byExport(sent, exported ? likeOld : [], old);

  const listed = `^\\s*export\\s*(\\{[^}]*${wordFor(old)}${isDefault ? '|default\\b' : ''})`;
  const overloads = sent.filter((one) => one !== heir && one.name === heir?.name);
  return {
    hasOwnExport: heir?.name === old.name ? new RegExp(listed, 'm').test(code) : exports.length > 0,
    heirs: (heir ? [heir, ...overloads] : []).map((one) => ({
      start: Math.max(0, one.start - old.start),
      codeStart: one.codeStart - old.start,
      name: one.name,
      hasOldName: one.name === old.name,
      isFirst: one === sent[0],
    })),
  };
}

/**
 * `body`, which is the new text or its beginning, with the `export` of the code `old` unless it has its own.
 * Without an heir, its code begins at `codeStart`.
 */
export function withExport(body: string, old: string, { heirs, hasOwnExport }: Succession, codeStart: number): string {
  const [exported, isDefault] = EXPORT.exec(old) ?? [];
  const [heir] = heirs;
  if (!exported || hasOwnExport) return body;
  if (!heir) {
    const takesIt = isDefault || DECLARATION.test(body.slice(codeStart));
    return takesIt ? body.slice(0, codeStart) + exported + body.slice(codeStart) : body;
  }
  const places = heirs.map((one) => one.codeStart).filter((at) => at < body.length);
  return places
    .sort((a, b) => b - a)
    .reduce((text, at) => {
      if (text.startsWith('export ', at)) return text;
      if (isDefault && NEVER_DEFAULT.test(text.slice(at))) {
        const statement = `export default ${heir.hasOldName ? heir.name : '…'};`;
        throw new ToolError(
          `Nothing was changed: the old definition is the default export. Add "${statement}" to new_string.`,
        );
      }
      return text.slice(0, at) + exported + text.slice(at);
    }, body);
}
