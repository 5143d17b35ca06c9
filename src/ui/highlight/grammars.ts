import type { LanguageFn } from 'highlight.js';

type Loader = () => Promise<{ default: LanguageFn }>;

/** Each grammar, under the fence names and file extensions that call for it. The first is its own name. */
const GRAMMARS: Record<string, Loader> = {
  'bash sh zsh shell console': () => import('highlight.js/lib/languages/bash'),
  'c h': () => import('highlight.js/lib/languages/c'),
  'cpp c++ cc cxx hpp': () => import('highlight.js/lib/languages/cpp'),
  'csharp c# cs': () => import('highlight.js/lib/languages/csharp'),
  'css scss less': () => import('highlight.js/lib/languages/css'),
  dart: () => import('highlight.js/lib/languages/dart'),
  'diff patch': () => import('highlight.js/lib/languages/diff'),
  'dockerfile docker': () => import('highlight.js/lib/languages/dockerfile'),
  'elixir ex exs': () => import('highlight.js/lib/languages/elixir'),
  'go golang': () => import('highlight.js/lib/languages/go'),
  'haskell hs': () => import('highlight.js/lib/languages/haskell'),
  'ini toml': () => import('highlight.js/lib/languages/ini'),
  java: () => import('highlight.js/lib/languages/java'),
  'javascript js jsx mjs cjs': () => import('highlight.js/lib/languages/javascript'),
  'json jsonc json5': () => import('highlight.js/lib/languages/json'),
  'kotlin kt kts': () => import('highlight.js/lib/languages/kotlin'),
  lua: () => import('highlight.js/lib/languages/lua'),
  'makefile make mk': () => import('highlight.js/lib/languages/makefile'),
  'perl pl': () => import('highlight.js/lib/languages/perl'),
  php: () => import('highlight.js/lib/languages/php'),
  'powershell ps1': () => import('highlight.js/lib/languages/powershell'),
  'python py': () => import('highlight.js/lib/languages/python'),
  r: () => import('highlight.js/lib/languages/r'),
  'ruby rb': () => import('highlight.js/lib/languages/ruby'),
  'rust rs': () => import('highlight.js/lib/languages/rust'),
  scala: () => import('highlight.js/lib/languages/scala'),
  sql: () => import('highlight.js/lib/languages/sql'),
  swift: () => import('highlight.js/lib/languages/swift'),
  'typescript ts tsx mts cts': () => import('highlight.js/lib/languages/typescript'),
  'xml html svg vue svelte': () => import('highlight.js/lib/languages/xml'),
  'yaml yml': () => import('highlight.js/lib/languages/yaml'),
};

interface Grammar {
  name: string;
  load: Loader;
}

const BY_ALIAS = new Map(
  Object.entries(GRAMMARS).flatMap(([names, load]) => {
    const aliases = names.split(' ');
    return aliases.map((alias): [string, Grammar] => [alias, { name: aliases[0] ?? alias, load }]);
  }),
);

/** The grammar for a fence's name or a file's path. */
export const grammarFor = (hint: string): Grammar | undefined =>
  BY_ALIAS.get(
    hint
      .toLowerCase()
      .split(/[./\\]/)
      .at(-1) ?? '',
  );
