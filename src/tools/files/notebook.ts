// A Jupyter notebook as people see it: cells and their outputs, without metadata or base64.
import { isObject, parseJson, type JsonObject } from '../../platform/json.ts';
import { clip, count, stripControl } from '../../platform/text.ts';
import type { Span } from '../edit/types.ts';
import { toPlain } from './lines.ts';

const MAX_OUTPUT_LENGTH = 2000;
const DATA_URL = /(data:[\w/+.-]+;base64,)[A-Za-z\d+/=]{200,}/g;
/** The keys that each type of output must have. */
const OUTPUT_KEYS = new Map<unknown, string[]>([
  ['stream', ['name', 'text']],
  ['display_data', ['data', 'metadata']],
  ['execute_result', ['data', 'metadata']],
  ['error', ['ename', 'evalue', 'traceback']],
]);

export interface NotebookView {
  /** Plain text. */
  text: string;
  /** Where each cell's source is in it. */
  sources: Span[];
}

/** The format allows a string or a list of them wherever it has text. */
const textOf = (value: unknown, separator = ''): string =>
  [value]
    .flat()
    .filter((part) => typeof part === 'string')
    .join(separator);

function outputText(output: JsonObject): string {
  if (output.output_type === 'error')
    return textOf(output.traceback, '\n') || textOf([output.ename, output.evalue], ': ');
  if (!isObject(output.data)) return textOf(output.text);
  const { 'text/plain': plain, ...others } = output.data;
  const leftOut = Object.keys(others).map((type) => `[${type}, not shown]`);
  return [textOf(plain).trimEnd(), ...leftOut].filter(Boolean).join('\n');
}

/** Undefined for text that is no notebook. */
export function viewNotebook(json: string): NotebookView | undefined {
  const notebook = parseJson(json);
  const cells: unknown = isObject(notebook) && notebook.cells;
  if (!Array.isArray(cells) || cells.length === 0 || !cells.every(isObject)) return undefined;
  const view: NotebookView = { text: '', sources: [] };
  for (const [index, cell] of cells.entries()) {
    view.text += `--- cell ${index + 1}: ${textOf(cell.cell_type)} ---\n`;
    const start = view.text.length;
    view.text += textOf(cell.source);
    view.sources.push({ start, end: view.text.length });
    view.text += '\n';
    const outputs = [cell.outputs].flat().filter(isObject).map(outputText);
    const printed = stripControl(toPlain(outputs.map((text) => text.trimEnd()).join('\n')));
    if (printed) view.text += `--- output ---\n${clip(withoutBase64(printed), MAX_OUTPUT_LENGTH)}\n`;
  }
  return view;
}

/** An image that was pasted into a cell is a data URL in its source. */
export const withoutBase64 = (text: string): string =>
  text.replace(
    DATA_URL,
    (whole, opening: string) => `${opening}… [${count(whole.length - opening.length, 'more character')}]`,
  );

/** The cells' sources, parted where base64 is left out. */
export const shownSources = ({ text, sources }: NotebookView): Span[] =>
  sources.flatMap(({ start, end }) => {
    const spans = [{ start, end }];
    for (const { 0: whole, 1: opening = '', index } of text.slice(start, end).matchAll(DATA_URL)) {
      const from = spans.pop()?.start ?? start;
      spans.push({ start: from, end: start + index + opening.length }, { start: start + index + whole.length, end });
    }
    return spans;
  });

/** What the format requires and `notebook` lacks, as in `"source" in each cell`. */
export function missingKeys(notebook: unknown): string[] {
  const lacking = (part: unknown, keys: string[], where: string) =>
    keys.flatMap((key) => (isObject(part) && key in part ? [] : `"${key}"${where}`));
  const listed = (part: unknown, key: string) => [isObject(part) && part[key]].flat().filter(isObject);
  const cells = listed(notebook, 'cells');
  return [
    ...lacking(notebook, ['cells', 'metadata', 'nbformat'], ''),
    ...cells.flatMap((cell) => lacking(cell, ['cell_type', 'metadata', 'source'], ' in each cell')),
    ...cells
      .flatMap((cell) => listed(cell, 'outputs'))
      .flatMap((one) => {
        const keys = OUTPUT_KEYS.get(one.output_type);
        return keys ? lacking(one, keys, ' in each output') : 'a known "output_type" in each output';
      }),
  ];
}
