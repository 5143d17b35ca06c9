// New text for one definition may hold several. Which of them takes over its comment, its decorators and its `export`?
import { escapeRegex } from '../../platform/text.ts';
import { parseDefinitions } from '../code/definitions.ts';
import type { Language } from '../code/languages.ts';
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

const EXPORT = /^export (default )?/;
const DECLARATION = /^(abstract|async|class|function|const|let|var|interface|type|enum|namespace|declare)\b/;
const NEVER_DEFAULT = /^(const|let|var|type|enum|namespace|declare)\s/;

const isDecorated = ({ lead }: Definition) => lead.some(({ isComment }) => !isComment);

/** Several only for overloads; none where there is nothing to take over, or `body` defines nothing. */
export async function heirsOf(language: Language, text: string, old: Definition, body: string): Promise<Heir[]> {
  const isExported = EXPORT.test(text.slice(old.codeStart, old.end));
  if (old.lead.length === 0 && !isExported) return [];
  const after = text.slice(0, old.start) + body + text.slice(old.end);
  const sent = ((await parseDefinitions(language, after, true)) ?? []).filter(
    ({ depth, codeStart, doubt }) =>
      depth === old.depth && codeStart >= old.start && codeStart < old.start + body.length && doubt !== 'shared',
  );
  const hasItsOwn = (one: Definition) =>
    (isExported ? after.startsWith('export ', one.codeStart) : true) && (isDecorated(one) || !isDecorated(old));
  const isAlone = new Set(sent.map(({ name }) => name)).size <= 1;
  const heir = sent.find(({ name }) => name === old.name) ?? (isAlone ? sent[0] : sent.find(hasItsOwn));
  if (!heir && !isAlone) {
    const what = [isDecorated(old) && 'decorators', isExported && 'export'].filter(Boolean).join(' and ');
    throw new ToolError(
      `Nothing was changed: the new text has several definitions and none is ${old.name}, ` +
        `so it is unclear which gets its ${what}. Write that out in new_string.`,
    );
  }
  return sent
    .filter(({ name }) => name === heir?.name)
    .map((one) => ({
      start: Math.max(0, one.start - old.start),
      codeStart: one.codeStart - old.start,
      name: one.name,
      hasOldName: one.name === old.name,
      isFirst: one === sent[0],
    }));
}

/** `body` with the `export` of the code `old`, unless it has its own. Without an heir, its code begins at `codeStart`. */
export function withExport(body: string, old: string, heirs: Heir[], codeStart: number): string {
  const [exported, isDefault] = EXPORT.exec(old) ?? [];
  const [heir] = heirs;
  if (!exported || (!heir?.hasOldName && /^export\b/m.test(body))) return body;
  if (!heir) {
    const takesIt = isDefault || DECLARATION.test(body.slice(codeStart));
    return takesIt ? body.slice(0, codeStart) + exported + body.slice(codeStart) : body;
  }
  const name = heir.name.replace(/.*\./, '');
  const listed = `\\{[^}]*(?<![\\w$])${escapeRegex(name)}(?![\\w$])`;
  if (new RegExp(`^\\s*export\\s*(${listed}${isDefault ? '|default\\b' : ''})`, 'm').test(body)) return body;
  return heirs.reduceRight((text, { codeStart: at }) => {
    if (text.startsWith('export ', at)) return text;
    if (isDefault && NEVER_DEFAULT.test(text.slice(at))) {
      throw new ToolError(
        `Nothing was changed: the old definition is the default export. End new_string with "export default ${name};".`,
      );
    }
    return text.slice(0, at) + exported + text.slice(at);
  }, body);
}
