// A notebook is shown as cells, so that is where `old_string` is looked for. Only a changed cell's source is rewritten.
import { findNodeAtLocation, parseTree, type JSONPath, type Node } from 'jsonc-parser';
import { ToolError } from '../common/types.ts';
import { splitLines, toPlain } from '../files/lines.ts';
import { shownSources, viewNotebook, type NotebookView } from '../files/notebook.ts';
import { resolveEdit, resolveWithin } from './resolve.ts';
import type { Edit, Replacement, Span, Step } from './types.ts';

/** Whether it has JSON's own punctuation. A word or a key may just as well be code that a cell once had. */
const isJson = (quote: string) => quote.includes('"') && !/^\s*"[^"\\]*"[\s:,]*$/.test(quote);

/**
 * What no cell has may be a whole string of the notebook's metadata, or a quote of JSON. Nothing less will do: a short word also
 * occurs in keys, tracebacks and base64. Undefined where the file is no notebook.
 */
export function resolveInNotebook(json: string, step: Step, firstMoved: number): Edit | undefined {
  const view = viewNotebook(json);
  if (!view) return undefined;
  const search = toPlain(step.old_string ?? '');
  if (search === '')
    throw new ToolError("A notebook's lines are not its file's. Give old_string, from within one cell.");
  const sources = search.includes(';base64,') ? view.sources : shownSources(view);

  const isInCell = sources.some(({ start, end }) => view.text.slice(start, end).includes(search));
  if (!isInCell && json.includes(search)) {
    const note = "in the notebook's JSON, not in a cell";
    if (isJson(search)) return { ...resolveEdit(json, step, firstMoved), note };
    const values = stringsIn(nodeAt(parseTree(json), ['metadata'])).filter(({ start, end }) =>
      [search, `"${search}"`].includes(json.slice(start, end)),
    );
    if (values.length > 0) return { ...resolveWithin(json, values, step, firstMoved, 'the metadata'), note };
  }
  const { replacements, note } = resolveWithin(view.text, sources, step, Infinity, "any one cell's source");
  return { replacements: rewriteCells(json, view, replacements), note };
}

const nodeAt = (tree: Node | undefined, path: JSONPath) => tree && findNodeAtLocation(tree, path);

/** Where the strings below `node` are, but for keys. */
function stringsIn(node: Node | undefined): Span[] {
  if (node?.type === 'string') return [{ start: node.offset, end: node.offset + node.length }];
  return node?.children?.slice(node.type === 'property' ? 1 : 0).flatMap(stringsIn) ?? [];
}

/** Carries replacements within the view's sources over to the JSON. */
export function rewriteCells(json: string, view: NotebookView, replacements: Replacement[]): Replacement[] {
  const tree = parseTree(json);
  return view.sources.flatMap(({ start, end }, index): Replacement[] => {
    const own = replacements.filter((one) => one.start >= start && one.end <= end);
    const node = nodeAt(tree, ['cells', index, 'source']);
    if (own.length === 0 || !node) return [];
    let source = view.text.slice(start, end);
    for (const one of own.toReversed())
      source = source.slice(0, one.start - start) + one.text + source.slice(one.end - start);
    return [{ start: node.offset, end: node.offset + node.length, text: spell(source, node, json) }];
  });
}

/** In the form and layout that the cell has: one string, or a list of lines. */
function spell(source: string, { type, offset, length, children = [] }: Node, json: string): string {
  if (type !== 'array') return JSON.stringify(source);
  const [first, last] = [children[0], children.at(-1)];
  const lines = splitLines(source).map((line) => JSON.stringify(line));
  if (!first || !last || lines.length === 0) return `[${lines.join(', ')}]`;
  const [lead, trail] = [json.slice(offset + 1, first.offset), json.slice(last.offset + last.length, offset + length)];
  return `[${lines.map((line) => lead + line).join(',')}${trail}`;
}
