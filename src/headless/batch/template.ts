import { UsageError } from '../../platform/errors.ts';
import { readUserText } from '../../platform/user-text.ts';
import { columnName } from './table.ts';

/** `{{column}}`, or `\{{` for the braces themselves. */
const PLACEHOLDER = /\\\{\{|\{\{([^{}\n]+)\}\}/g;

export interface Template {
  /** The columns that it names. */
  columns: string[];
  /** Fills it in one pass, so braces within a cell stay as they are. */
  fill(cells: ReadonlyMap<string, string>): string;
}

/** Throws UsageError for one that is missing, or that would give every row the same prompt. */
export async function loadTemplate(path: string): Promise<Template> {
  const text = await readUserText(path);
  if (text === undefined) throw new UsageError(`There is no template file at ${path}.`);
  const names = [...text.matchAll(PLACEHOLDER)].flatMap(([, name]) => (name === undefined ? [] : columnName(name)));
  if (names.length === 0) throw new UsageError(`${path} has no placeholder. Write {{column}} where a cell belongs.`);
  return {
    columns: [...new Set(names)],
    fill: (cells) =>
      text.replace(PLACEHOLDER, (_, name?: string) =>
        name === undefined ? '{{' : (cells.get(columnName(name)) ?? ''),
      ),
  };
}
