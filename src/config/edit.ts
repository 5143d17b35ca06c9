// Changes one value in JSONC text and leaves the rest as it is. The parser's own `modify` is not used, because it
// deletes the comments before a removed key and moves a line's comment onto a key added after it.
import { createScanner, type Node } from 'jsonc-parser';
import { parseSyntax } from './parse.ts';
import type { ConfigEdit } from './types.ts';

const endOf = (node: Node) => node.offset + node.length;
const splice = (text: string, from: number, to: number, added = '') => text.slice(0, from) + added + text.slice(to);
const lineStart = (text: string, offset: number) => text.lastIndexOf('\n', offset - 1) + 1;
const indentAt = (text: string, offset: number) => /^[ \t]*/.exec(text.slice(lineStart(text, offset)))?.[0] ?? '';
const nest = (path: string[], value: unknown) => path.reduceRight((inner, key) => ({ [key]: inner }), value);

/** Where a key is repeated, the last is the one in force. */
const valueOf = (object: Node, key: string) =>
  object.children?.findLast(({ children }) => children?.[0]?.value === key)?.children?.[1];

function styleOf(text: string) {
  const newline = text.includes('\r\n') ? '\r\n' : '\n';
  const unit = /^[ \t]+(?=")/m.exec(text)?.[0] ?? '  ';
  const print = (value: unknown, indent: string) =>
    JSON.stringify(value, null, unit).replaceAll('\n', newline + indent);
  return { newline, unit, print };
}

/** The offset of the comma that follows `node`, past any comments. */
function commaAfter(text: string, node: Node): number | undefined {
  const scanner = createScanner(text, true);
  scanner.setPosition(endOf(node));
  scanner.scan();
  return text[scanner.getTokenOffset()] === ',' ? scanner.getTokenOffset() : undefined;
}

function addProperty(text: string, object: Node, key: string, value: unknown): string {
  const { newline, unit, print } = styleOf(text);
  const outer = indentAt(text, object.offset);
  const closing = endOf(object) - 1;
  const contentEnd = text.slice(0, closing).trimEnd().length;
  const property = `${newline}${outer}${unit}${JSON.stringify(key)}: ${print(value, outer + unit)}${newline}${outer}`;
  const added = splice(text, contentEnd, closing, property);
  const last = object.children?.at(-1);
  return last && commaAfter(text, last) === undefined ? splice(added, endOf(last), endOf(last), ',') : added;
}

function removeProperty(text: string, property: Node): string {
  const comma = commaAfter(text, property);
  const rest = comma === undefined ? text : splice(text, comma, comma + 1);
  const isAloneOnItsLines = /^[ \t]*\r?\n/.test(rest.slice(endOf(property)));
  const from = isAloneOnItsLines ? rest.slice(0, property.offset).trimEnd().length : property.offset;
  const removed = splice(rest, from, endOf(property));
  const previous = comma === undefined ? property.parent?.children?.at(-2) : undefined;
  const danglingComma = previous && commaAfter(text, previous);
  return danglingComma === undefined ? removed : splice(removed, danglingComma, danglingComma + 1);
}

/** Throws UsageError where `text` does not parse. */
export function applyEdit(file: string, text: string, { path, value }: ConfigEdit): string {
  const { newline, print } = styleOf(text);
  const tree = parseSyntax(file, text);
  if (!tree) return applyEdit(file, `${text.trim() && text.trimEnd() + newline}{}${newline}`, { path, value });

  let node = tree;
  for (const [depth, key] of path.entries()) {
    const child = valueOf(node, key);
    if (!child) return value === undefined ? text : addProperty(text, node, key, nest(path.slice(depth + 1), value));
    node = child;
  }
  if (value === undefined) return removeProperty(text, node.parent ?? node);
  return splice(text, node.offset, endOf(node), print(value, indentAt(text, node.offset)));
}
