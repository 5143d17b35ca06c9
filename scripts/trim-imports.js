// esbuild has each entry import every chunk that it needs, even by way of another. Node resolves each of those lines
// anew, and there are over a thousand.
import { basename } from 'node:path';

const BARE_IMPORT = /import ?"\.\/(chunk-\w+\.js)";/g;

/** Gives a function that takes from a file of the bundle the bare imports of what its other imports bring in. */
export function importTrimmer({ outputs }) {
  const staticImports = ({ imports }) =>
    imports.filter(({ kind, external }) => kind === 'import-statement' && !external).map(({ path }) => basename(path));
  const graph = new Map(Object.entries(outputs).map(([path, output]) => [basename(path), staticImports(output)]));
  return (name, code) => {
    const indirect = new Set(graph.get(name).flatMap((direct) => graph.get(direct)));
    // Iterating a set also visits what is added on the way.
    for (const chunk of indirect) for (const next of graph.get(chunk)) indirect.add(next);
    return code.replace(BARE_IMPORT, (line, chunk) => (indirect.has(chunk) ? '' : line));
  };
}
