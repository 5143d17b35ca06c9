// Where a definition begins and ends, and whether that can be trusted.
import type { Node } from 'web-tree-sitter';
import type { Span } from '../edit/types.ts';
import type { Language } from './languages.ts';
import type { Definition, Extent } from './types.ts';

/** What comments at the top of a file say of the file, and not of the definition that happens to follow them. */
const HEADER =
  /^#!|^\/[/*]!|coding[:=]|copyright|©|licen[cs]e|spdx|@(ts-nocheck|flow|file|jsx)|eslint-disable\b(?!-)|go:build|frozen_string|<reference|-\*-|pylint:|ruff:|mypy:/i;
const HEADER_ROWS = 2;
/** A line of code that no decorator ends with, and then a blank one. */
const SET_OFF = /\n[^\n/@]*[^\s)\]][ \t]*\n(?:[ \t]*\n)+[ \t]*$/;
/** How many characters before a definition are looked at for that. */
const NEAR = 80;

const isComment = ({ type }: Node) => type.endsWith('comment');

export function extentOf(node: Node, language: Language, text: string): Extent {
  const whole = withWrappers(node, language);
  const leads = (other: Node) => isComment(other) || language.decorators.includes(other.type);
  // Each step through the tree is a call into WebAssembly, so the text is asked first whether anything can lead.
  const { startIndex } = whole;
  const isSetOff = SET_OFF.test(text.slice(Math.max(0, startIndex - NEAR), startIndex));
  const above = isSetOff ? [] : withoutHeader(nodesAbove(whole, leads, text));
  const inside: Node[] = [];
  const codeStart = /\w/.test(text.charAt(startIndex)) ? startIndex : (firstToken(whole, leads, inside) ?? startIndex);
  const first = above[0] ?? whole;
  const { endIndex, endPosition } = lastOf(whole, language);
  // A directive's node takes in its newline.
  const endsInNewline = text[endIndex - 1] === '\n';
  return {
    start: first.startIndex,
    lead: leadOf([...above, ...inside], text),
    codeStart,
    end: endIndex - Number(endsInNewline),
    firstLine: first.startPosition.row + 1,
    lastLine: endPosition.row + (endsInNewline ? 0 : 1),
  };
}

export function doubtAbout(node: Node, language: Language, text: string): Definition['doubt'] {
  const whole = withWrappers(node, language);
  if (isDamaged(whole, text)) return 'damaged';
  return isShared(node, whole, language, text) ? 'shared' : undefined;
}

const hasTwin = (node: Node) =>
  [node.previousNamedSibling, node.nextNamedSibling].some((other) => other?.type === node.type);

/** In Go's `const ( … )` the group belongs to none of its members. */
const isGroup = (node: Node) => node.lastChild?.type === ')';

function withWrappers(node: Node, language: Language): Node {
  const { parent } = node;
  if (!parent || !language.wrappers.includes(parent.type) || hasTwin(node) || isGroup(parent)) return node;
  return withWrappers(parent, language);
}

/** `node`, or the last of the trailers after it. Those may lie outside its parent, and after a comment. */
function lastOf(node: Node, language: Language): Node {
  const opensOne =
    language.trailers.includes(node.type) || language.trailerMarks.some((mark) => node.text.includes(mark));
  if (!opensOne) return node;
  let next = nodeAfter(node);
  while (next && isComment(next)) next = nodeAfter(next);
  return next && language.trailers.includes(next.type) ? lastOf(next, language) : node;
}

const nodeAfter = (node: Node): Node | null => node.nextSibling ?? (node.parent && nodeAfter(node.parent));

/** A comment on a decorator's line is part of that decorator. */
function leadOf(nodes: Node[], text: string): Extent['lead'] {
  const parts: (Span & { isComment: boolean })[] = [];
  for (const node of nodes) {
    const { startIndex: start, endIndex: end } = node;
    const last = parts.at(-1);
    const isRemark = last && !last.isComment && isComment(node) && !text.slice(last.end - 1, start).includes('\n');
    if (isRemark) last.end = end;
    else parts.push({ start, end, isComment: isComment(node) });
  }
  return parts.map(({ start, end, isComment }) => ({ text: text.slice(start, end).trimEnd(), isComment }));
}

/**
 * What leads `node` from outside it. A decorator does however it is laid out, and so does all that follows it.
 * A comment above those does only if it has its lines to itself, with no blank one below.
 */
function nodesAbove(node: Node, leads: (node: Node) => boolean, text: string): Node[] {
  const found: Node[] = [];
  let kept = 0;
  for (let first = node; ;) {
    const above =
      first.previousNamedSibling ??
      (first.parent?.startIndex === first.startIndex ? first.parent.previousNamedSibling : null);
    if (!above || !leads(above) || text.slice(above.endIndex, first.startIndex).trim() !== '') break;
    const isAttached =
      before(above, text).trim() === '' && !/\n\s*\n/.test(text.slice(above.endIndex - 1, first.startIndex));
    if (!isComment(above) || (isAttached && kept === found.length)) kept = found.length + 1;
    found.push((first = above));
  }
  return found.slice(0, kept).reverse();
}

/** What its line has before it. */
const before = ({ startIndex, startPosition }: Node, text: string) =>
  text.slice(startIndex - startPosition.column, startIndex);

/** Below a header, only a doc comment and decorators are the definition's. */
function withoutHeader(above: Node[]): Node[] {
  if ((above[0]?.startPosition.row ?? Infinity) > HEADER_ROWS) return above;
  const last = above.findLastIndex((one) => isComment(one) && HEADER.test(one.text));
  if (last === -1) return above;
  const own = above.findIndex((one, index) => index > last && (!isComment(one) || /^\/(\*\*|\/\/)/.test(one.text)));
  return own === -1 ? [] : above.slice(own);
}

/** Where the first token is that does not lead. Those that do are put in `skipped`. */
function firstToken(node: Node, leads: (node: Node) => boolean, skipped: Node[]): number | undefined {
  if (leads(node)) return void skipped.push(node);
  if (node.childCount === 0) return node.startIndex;
  for (let child = node.firstChild; child; child = child.nextSibling) {
    const start = firstToken(child, leads, skipped);
    if (start !== undefined) return start;
  }
  return undefined;
}

/** With a bracket missing, the parser lets a definition take in those after it, or the end of its owner. */
function isDamaged(whole: Node, text: string): boolean {
  if (!whole.tree.rootNode.hasError) return false;
  if (whole.hasError || whole.nextSibling?.isError) return true;
  for (let owner = whole.parent; owner; owner = owner.parent) {
    if (owner.isError || owner.lastChild?.isMissing) return true;
  }
  const lastLine = text.slice(whole.endIndex - whole.endPosition.column, whole.endIndex);
  return lastLine !== '' && lastLine.search(/\S/) < before(whole, text).concat('.').search(/\S/);
}

/** As in `int a, b`, `a = b = 0`, `typedef struct a {…} b` or `private def a`. */
function isShared(node: Node, whole: Node, language: Language, text: string): boolean {
  const { parent } = whole;
  if (parent && language.wrappers.includes(parent.type) && !isGroup(parent)) return true;
  const names = ['name', 'declarator'].map((field) => node.childrenForFieldName(field).length);
  if (Math.max(...names) > 1 || node.childForFieldName('right')?.type === 'assignment') return true;
  return /(\bprivate|\bprotected|\bpublic|\bstatic|\bconst|\btypedef|module_function|_class_method|=)\s*$/.test(
    before(whole, text).slice(-40),
  );
}
