// The signatures that stand right above a definition, as TypeScript's overloads do. Nothing may come between them and it.
import { definitionsOf } from '../code/symbols.ts';
import type { Definition } from '../code/types.ts';
import type { Replacement } from './types.ts';

/** `definition`, from the first of its signatures on. */
export function withOverloads(definition: Definition, all: Definition[], text: string): Definition {
  const above = all.findLast(({ end }) => end <= definition.start);
  const isOverload =
    above?.isSecondary && above.name === definition.name && /^[\s;]*$/.test(text.slice(above.end, definition.start));
  return isOverload && text.slice(above.end - 1, above.end + 1).includes(';')
    ? { ...withOverloads(above, all, text), end: definition.end }
    : definition;
}

/**
 * Replaces `old`, whose signatures begin where `whole` does. New text that has signatures replaces those too.
 * Otherwise they stay, and what the new text has before the definition goes above them.
 */
export async function replaceOverloaded(
  file: string,
  text: string,
  { old, whole }: { old: Definition; whole: Definition },
  fit: (definition: Definition) => Promise<Replacement>,
): Promise<Replacement> {
  const alone = await fit(old);
  const fitted = text.slice(old.start, alone.start) + alone.text;
  const all = (await definitionsOf(file, text.slice(0, old.start) + fitted + text.slice(alone.end))) ?? [];
  const sent = all.filter(
    ({ depth, codeStart }) => depth === old.depth && codeStart >= old.start && codeStart < old.start + fitted.length,
  );
  const hasHeir = sent.some(({ name }) => name === old.name);
  if (sent.some(({ name, isSecondary }) => isSecondary && (name === old.name || !hasHeir))) return fit(whole);
  const at = Math.max(0, (sent.find(({ name }) => name === old.name)?.start ?? 0) - old.start);
  const signatures = text.slice(whole.start, old.start);
  return { start: whole.start, end: alone.end, text: fitted.slice(0, at) + signatures + fitted.slice(at) };
}
