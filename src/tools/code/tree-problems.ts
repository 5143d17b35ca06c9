import type { Node } from 'web-tree-sitter';
import { oneLine } from '../../platform/text.ts';
import type { Language } from './languages.ts';
import { withTree } from './parser.ts';
import type { SyntaxProblem } from './types.ts';

const MAX_QUOTE_LENGTH = 40;
/** How far from a construct that it misreads a parser may put the blame, in lines. */
const MISREAD_REACH = 1;

/** The innermost errors, since one that the parser recovers from late takes in whole definitions. */
function faultsIn(root: Node): Node[] {
  const faults: Node[] = [];
  const pending = root.hasError ? [root] : [];
  for (let node = pending.pop(); node; node = pending.pop()) {
    const inner = node.children.filter((child) => child.hasError);
    if (inner.length === 0) faults.push(node);
    pending.push(...inner.reverse());
  }
  return faults;
}

function describe(node: Node): SyntaxProblem {
  const [line, lastLine] = [node.startPosition.row + 1, node.endPosition.row + 1];
  if (node.isMissing) return { line, lastLine, message: `missing ${node.isNamed ? node.type : `"${node.type}"`}` };
  return { line, lastLine, message: `cannot parse "${oneLine(node.text, MAX_QUOTE_LENGTH)}"` };
}

/** Undefined where the text is too long to parse. */
export async function treeProblems(language: Language, text: string): Promise<SyntaxProblem[] | undefined> {
  // Some grammars want the last line ended.
  const problems = await withTree(language, `${text}\n`, (root) => faultsIn(root).map(describe));
  if (!problems?.length || language.misread.length === 0) return problems;
  const [lines, misread] = [text.split('\n'), new RegExp(language.misread.join('|'))];
  const near = ({ line }: SyntaxProblem) => lines.slice(Math.max(0, line - 1 - MISREAD_REACH), line + MISREAD_REACH);
  return problems.filter((problem) => !near(problem).some((line) => misread.test(line)));
}
