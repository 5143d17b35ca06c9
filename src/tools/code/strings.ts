import type { Node } from 'web-tree-sitter';
import type { Language } from './languages.ts';
import { withTree } from './parser.ts';

const STRING = /string|text_block|heredoc|nowdoc/;

/** Python's docstrings are indented with the code, and mean the same at any depth. */
const isDocstring = ({ type, parent }: Node) => type === 'string' && parent?.type === 'expression_statement';

/** The indexes of the lines from `first` to `last` that begin within a string, where indentation is content. */
export async function linesInStrings(
  language: Language,
  text: string,
  first: number,
  last: number,
): Promise<Set<number>> {
  const lines = new Set<number>();
  await withTree(language, text, (root) => {
    const pending = [root];
    for (let node = pending.pop(); node; node = pending.pop()) {
      const [from, to] = [node.startPosition.row, node.endPosition.row];
      if (from === to || to < first || from > last) continue;
      if (!STRING.test(node.type) || node.type === 'concatenated_string') pending.push(...node.namedChildren);
      else if (!isDocstring(node)) for (let row = from + 1; row <= to; row++) lines.add(row);
    }
  });
  return lines;
}
