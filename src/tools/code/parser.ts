import { setFlagsFromString } from 'node:v8';
import { Language as Grammar, Parser, type Node } from 'web-tree-sitter';
import { readWasm } from '../common/wasm.ts';
import type { Language } from './languages.ts';

/** In characters. A tree takes some thirty times the room of its text, and WebAssembly gives no memory back. */
const MAX_LENGTH = 2_000_000;
const TIMEOUT_MS = 5000;
/** The tree of a text this long takes a while to free, which is left until the model is busy. */
const LONG = 100_000;
const FREEING_DELAY_MS = 100;

// V8's optimising compiler would triple the time and the memory of the first parse, and win little back.
setFlagsFromString('--liftoff-only');
const runtime = readWasm('web-tree-sitter/web-tree-sitter.wasm').then((wasmBinary) => Parser.init({ wasmBinary }));
// Whoever loads a grammar gets its failure.
runtime.catch(() => {});

/** A grammar is code, like an imported module: it is linked into the process once, and cannot be unloaded. */
const grammars = new Map<string, Promise<Grammar>>();

function load(name: string): Promise<Grammar> {
  const specifier = `@repomix/tree-sitter-wasms/out/tree-sitter-${name}.wasm`;
  const grammar =
    grammars.get(name) ?? Promise.all([readWasm(specifier), runtime]).then(([bytes]) => Grammar.load(bytes));
  grammars.set(name, grammar);
  return grammar;
}

/** Every offset and every line stays where it is. */
const withStandIns = ({ standIns = {} }: Language, text: string): string =>
  Object.entries(standIns).reduce(
    (result, [pattern, standIn = '']) =>
      result.replace(new RegExp(pattern, 'g'), (code) => standIn + code.slice(standIn.length).replace(/[^\n]/g, ' ')),
    text,
  );

/** No node may outlive `use`. Gives undefined for a text that is too long, or too slow, to parse. */
export async function withTree<T>(language: Language, text: string, use: (root: Node) => T): Promise<T | undefined> {
  if (text.length > MAX_LENGTH) return undefined;
  const grammar = await load(language.grammar);
  const parser = new Parser().setLanguage(grammar);
  const deadline = performance.now() + TIMEOUT_MS;
  let source = withStandIns(language, text);
  const tree = parser.parse((index) => source.slice(index), null, {
    progressCallback: () => performance.now() > deadline,
  });
  // Nodes get their text through the same function.
  source = text;
  try {
    return tree ? use(tree.rootNode) : undefined;
  } finally {
    parser.delete();
    if (text.length < LONG) tree?.delete();
    else setTimeout(() => tree?.delete(), FREEING_DELAY_MS).unref();
  }
}
