// Instructions, skills and commands are Markdown files that reach the model without the user being asked.
import { realpath } from 'node:fs/promises';
import { unlessMissing } from '../platform/errors.ts';
import { isObject, type JsonObject } from '../platform/json.ts';
import { readUserText } from '../platform/user-text.ts';

/** Undefined where there is no such file. A link must lead to Markdown, or a repository could point one at a key. */
export async function readMarkdown(path: string): Promise<string | undefined> {
  const real = await unlessMissing(realpath(path));
  if (real === undefined) return undefined;
  if (!/\.(md|markdown)$/i.test(real)) throw new Error('it is a link to a file that is not Markdown');
  return readUserText(real);
}

const FRONT_MATTER = /^\s*---[ \t]*\n([^]*?\n)??---[ \t]*(?:\n|$)/;
/** A plain value with a colon in it, which YAML forbids and people write all the time. */
const UNQUOTED_COLON = /^([\w-]+: +)([^"'|>[{\s].*: .*|\[.*\] .*)$/gm;

/** Throws where the front matter is not a YAML mapping. */
export async function splitFrontMatter(text: string): Promise<{ fields: JsonObject; body: string }> {
  const match = FRONT_MATTER.exec(text);
  if (!match) return { fields: {}, body: text.trim() };
  const { parseYaml } = await import('./yaml.ts');
  const quoted = (match[1] ?? '').replace(
    UNQUOTED_COLON,
    (_, key: string, value: string) => key + JSON.stringify(value),
  );
  const fields = parseYaml(quoted) ?? {};
  if (!isObject(fields)) throw new Error('its front matter is not a list of "key: value" lines');
  return { fields, body: text.slice(match[0].length).trim() };
}
