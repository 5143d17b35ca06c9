// Finds the definitions in a syntax tree. A list of node types is several times quicker than a grammar's tags query.
import type { Node } from 'web-tree-sitter';
import { oneLine } from '../../platform/text.ts';
import { doubtAbout, extentOf } from './extent.ts';
import type { Language } from './languages.ts';
import { withTree } from './parser.ts';
import type { Definition } from './types.ts';

const MAX_SIGNATURE_LENGTH = 140;
/** The fields in which grammars keep a name, or a node that leads to one. */
const NAME_FIELDS = ['name', 'declarator', 'left', 'property', 'key', 'type'];
const QUALIFIED = /^(qualified_identifier|qualified_name|scope_resolution|member_expression|setter)$/;

/** In the order of the file. Undefined where the text is too long to parse. Doubts take time, so they are asked for. */
export function parseDefinitions(
  language: Language,
  text: string,
  withDoubts: boolean,
): Promise<Definition[] | undefined> {
  const { definitions, withBody, secondary, variables, functionHolders, locals } = language;
  const types = [...definitions, ...withBody, ...secondary, ...variables, ...functionHolders];
  return withTree(language, text, (root) => {
    const found: Definition[] = [];
    const owners: Definition[] = [];
    let localUntil = 0;
    for (const node of root.descendantsOfType([...types, ...locals])) {
      const { type, startIndex } = node;
      const isLocal = startIndex < localUntil;
      if (!isLocal && locals.includes(type) && !isNamespaceBody(node)) localUntil = node.endIndex;
      if (!types.includes(type) || !isDefinition(node, isLocal, language)) continue;
      while (startIndex >= (owners.at(-1)?.end ?? Infinity)) owners.pop();
      const definition = describe(node, owners, language, text);
      if (!definition) continue;
      if (withDoubts) definition.doubt = doubtAbout(node, language, text);
      found.push(definition);
      owners.push(definition);
    }
    return found;
  });
}

const isNamespaceBody = (node: Node): boolean =>
  node.type === 'statement_block' && /module$/.test(node.parent?.type ?? '');

const valueOf = (node: Node) => node.childForFieldName('value') ?? node.childForFieldName('right');

function isDefinition(node: Node, isLocal: boolean, language: Language): boolean {
  const { type } = node;
  // Ruby's keyword `class` has the same type as the definition that it opens.
  if (!node.isNamed) return false;
  if (language.definitions.includes(type)) return true;
  if (language.withBody.includes(type)) return node.childForFieldName('body') !== null;
  if (language.secondary.includes(type)) return !isLocal;
  return (language.variables.includes(type) && !isLocal) || language.functions.includes(valueOf(node)?.type ?? '');
}

/** Follows the fields down to the name, as through `*name(int a)` in C or `Stack<T>` in Rust. */
function nameNode(node: Node, isTop = true): Node | undefined {
  if (!isTop && (node.namedChildCount === 0 || QUALIFIED.test(node.type))) return node;
  for (const field of NAME_FIELDS) {
    const child = node.childForFieldName(field);
    if (child) return nameNode(child, false);
  }
  if (node.child(1)?.type === 'default') return node.child(1) ?? undefined;
  const isUnlabelled = /_declarator$|^const_element$|^pointer_type$|^type$/.test(node.type);
  if (isUnlabelled && node.firstNamedChild) return nameNode(node.firstNamedChild, false);
  return !isTop && /^(string|destructor_name|operator_name|nested_identifier)$/.test(node.type) ? node : undefined;
}

function describe(node: Node, owners: Definition[], language: Language, text: string): Definition | undefined {
  const named = nameNode(node);
  if (!named) return undefined;
  const receiver = node.childForFieldName('receiver')?.firstNamedChild?.childForFieldName('type');
  const own = [receiver && nameNode(receiver, false)?.text, named.text].filter(Boolean).join('.');
  const name = own.replace(/^['"]|['"]$|(?<=\w)<[^<>]*>|(?<=\.)prototype\.|^this\./g, '').replaceAll('::', '.');
  const owner = owners.at(-1)?.name;
  const extent = extentOf(node, language, text);
  return {
    // In `typedef struct a {…} a` the inner name adds nothing.
    name: owner === undefined || (owner === name && language.withBody.includes(node.type)) ? name : `${owner}.${name}`,
    kind: node.type,
    depth: owners.length,
    signature: signatureOf(node, named, extent.codeStart, text),
    ...extent,
    line: named.startPosition.row + 1,
    isSecondary: language.secondary.includes(node.type) || undefined,
  };
}

function signatureOf(node: Node, named: Node, start: number, text: string): string {
  const body = node.childForFieldName('body') ?? valueOf(node)?.childForFieldName('body') ?? valueOf(node);
  const head = text.slice(start, body?.startIndex ?? node.endIndex);
  // Where the grammar marks no body, or a comment precedes it, the signature ends with a line.
  const cut = body ? head.replace(/\n\s*(#|\/\/).*/s, '') : head.replace(/[{\n].*/s, '');
  const signature = oneLine(cut, MAX_SIGNATURE_LENGTH).replace(/\s*(=>|[=:;{])$/, '');
  return named.startIndex < start + cut.length
    ? signature
    : `${signature} … ${oneLine(named.text, MAX_SIGNATURE_LENGTH)}`;
}
