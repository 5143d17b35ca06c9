// The signatures that stand right above a definition, as TypeScript's overloads do. Nothing may come between them and it.
import { languageOf } from '../code/languages.ts';
import { definitionsIn } from '../code/symbols.ts';
import type { Definition } from '../code/types.ts';
import type { Replacement } from './types.ts';

/** `body`, from the first of its signatures on. Where a language has none, each overload is a definition of its own. */
export function withOverloads(file: string, body: Definition, all: Definition[], text: string): Definition {
  if (body.isSecondary || !languageOf(file)?.hasOverloadSignatures) return body;
  let first = body;
  for (const above of all.filter(({ end, depth }) => end <= body.start && depth === body.depth).reverse()) {
    if (!above.isSecondary || above.name !== body.name || /[^\s;]/.test(text.slice(above.end, first.start))) break;
    first = above;
  }
  return first === body ? body : { ...first, end: body.end };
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
  const sent = await definitionsIn(file, text, old, alone);
  const hasHeir = sent.some(({ name }) => name === old.name);
  if (sent.some(({ name, isSecondary }) => isSecondary && (name === old.name || !hasHeir))) return fit(whole);
  const at = Math.max(0, (sent.find(({ name }) => name === old.name)?.start ?? 0) - old.start);
  const signatures = text.slice(whole.start, old.start);
  return { start: whole.start, end: alone.end, text: fitted.slice(0, at) + signatures + fitted.slice(at) };
}
