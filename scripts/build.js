// Bundles src/ into dist/: one entry, and a lazy chunk for each dynamic import.
import { mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { build } from 'esbuild';
import { GRAMMARS, packedPhoton, packWasm } from './grammars.js';
import { importTrimmer } from './trim-imports.js';
import { tuneInk } from './tune-ink.js';

const root = fileURLToPath(new URL('..', import.meta.url));
const manifestOf = (folder) => JSON.parse(readFileSync(join(root, folder, 'package.json'), 'utf8'));
const { dependencies, optionalDependencies } = manifestOf('.');

/** Modules that are swapped for this source text. */
const REPLACED = {
  // Ink stops drawing live when CI is set, but we are interactive whenever there is a terminal.
  'is-in-ci': 'export default false;',
  'react-devtools-core': 'export default {};',
  // The MCP SDK's default validator is all of Ajv. It needs one only for output schemas, and we keep none.
  '@modelcontextprotocol/client/_shims':
    'export const CORS_IS_POSSIBLE = false; export class DefaultJsonSchemaValidator {}',
};

/** Bundled CommonJS packages ask for Node's own modules through one helper of esbuild's, whose chunk needs this. */
const REQUIRE = "import{createRequire as makeRequire}from'node:module';const require=makeRequire(import.meta.url);";

const replaceModules = {
  name: 'replace-modules',
  setup({ onResolve, onLoad }) {
    const filter = new RegExp(`^(${Object.keys(REPLACED).join('|')})$`);
    onResolve({ filter }, ({ path }) => ({ path, namespace: 'replaced' }));
    onLoad({ filter, namespace: 'replaced' }, ({ path }) => ({ contents: REPLACED[path] }));
  },
};

/** The licence of every package in the bundle, which their terms ask us to pass on. */
function licences(inputs) {
  const folders = new Set(inputs.flatMap((path) => /^.*node_modules\/(@[^/]+\/)?[^/]+/.exec(path)?.[0] ?? []));
  return [...folders].sort().map((folder) => {
    const { name, version, license } = manifestOf(folder);
    const file = readdirSync(join(root, folder)).find((entry) => /^licen[cs]e/i.test(entry));
    return `${name} ${version} (${license})\n\n${file ? readFileSync(join(root, folder, file), 'utf8') : ''}`;
  });
}

rmSync(join(root, 'dist'), { recursive: true, force: true });
mkdirSync(join(root, 'dist'));
const { metafile, outputFiles } = await build({
  absWorkingDir: root,
  entryPoints: ['src/cli/main.ts'],
  outdir: 'dist',
  bundle: true,
  splitting: true,
  minify: true,
  metafile: true,
  write: false,
  legalComments: 'none',
  format: 'esm',
  platform: 'node',
  target: 'node20.19',
  // The packages that are installed beside the bundle, because they hold native code.
  external: Object.keys({ ...dependencies, ...optionalDependencies }),
  alias: { 'jsonc-parser': 'jsonc-parser/lib/esm/main.js' },
  // Fixed here rather than in the environment, which commands inherit.
  define: { 'process.env.NODE_ENV': '"production"', 'process.env.DEV': '"false"' },
  plugins: [replaceModules, packedPhoton, tuneInk],
});
const trimImports = importTrimmer(metafile);
for (const { path, text } of outputFiles) {
  writeFileSync(path, (text.includes('typeof require') ? REQUIRE : '') + trimImports(basename(path), text));
}
await packWasm(join(root, 'dist/wasm'));
const inputs = [...Object.keys(metafile.inputs), `node_modules/${GRAMMARS}`];
writeFileSync(join(root, 'dist/LICENSES.txt'), licences(inputs).join('\n\n-----\n\n'));
