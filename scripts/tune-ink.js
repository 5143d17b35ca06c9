// An esbuild plugin that takes start-up time, CPU and a leak out of Ink, without changing what it draws.
import { readFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';

const WIDTH = JSON.stringify(fileURLToPath(new URL('../src/ui/text/width.ts', import.meta.url)));

/** Making a real segmenter loads Unicode data, and plain text needs none. */
const QUICK_SEGMENTER = `
  import { graphemesOf } from ${WIDTH};
  const Intl = {
    Segmenter: class {
      segment(text) {
        let end = 0;
        return graphemesOf(text).map((segment) => ({ segment, index: (end += segment.length) - segment.length }));
      }
    },
  };`;

/** By the end of a file's path: text that must be in it, and what to do to the file. */
const PATCHES = {
  // So that Ink measures as we do, and as quickly.
  'string-width/index.js': ['stringWidth', () => `export { widthOf as default } from ${WIDTH};`],
  'ansi-tokenize/build/tokenize.js': ['new Intl.Segmenter', (source) => QUICK_SEGMENTER + source],
  'slice-ansi/tokenize-ansi.js': ['new Intl.Segmenter', (source) => QUICK_SEGMENTER + source],
  // Ink would remember every text that it ever measured, and a spinner alone makes a new one for each frame.
  'ink/build/measure-text.js': ['cache.set(', (source) => source.replace('cache.set(', 'cache.clear(), cache.set(')],
  // Yoga would load all of Node's HTTP client to decode the WebAssembly that it carries as a data URL.
  'binaries/yoga-wasm-base64-esm.js': ['typeof fetch', (source) => `const fetch = undefined;${source}`],
};

export const tuneInk = {
  name: 'tune-ink',
  setup({ onLoad }) {
    for (const [ending, [expected, patch]] of Object.entries(PATCHES)) {
      onLoad({ filter: new RegExp(`${ending.replaceAll('/', '[\\\\/]')}$`) }, ({ path }) => {
        const source = readFileSync(path, 'utf8');
        if (!source.includes(expected)) throw new Error(`${path} has changed. See whether its patch is still needed.`);
        return { contents: patch(source) };
      });
    }
  },
};
