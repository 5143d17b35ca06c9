// What is known of each language is in languages.json, which the build reads too, to pack the grammars.
import { extname } from 'node:path';
import ENTRIES from './languages.json' with { type: 'json' };

/** Lists of the grammar's node types, but for the last four. */
interface Lists {
  definitions: string[];
  /** Definitions only where they have a body: `struct a {…}`, and not `struct a *next`. */
  withBody: string[];
  /** Prototypes and the like, which yield to a definition of the same name. */
  secondary: string[];
  /** Definitions outside any of `locals`, and wherever their value is one of `functions`. */
  variables: string[];
  /** Definitions only where their value is one of `functions`. */
  functionHolders: string[];
  functions: string[];
  locals: string[];
  /** Belong to the one definition inside them, as `export` does. */
  wrappers: string[];
  decorators: string[];
  /** Belong to the definition before them, as the text of a heredoc does. */
  trailers: string[];
  /** What a definition has in it where a trailer follows. */
  trailerMarks: string[];
  /** What a decorator begins with, and what a comment does that runs to the end of its line. */
  decoratorMarks: string[];
  commentMarks: string[];
  /** Regular expressions for lines of valid code that the grammar takes for errors. */
  misread: string[];
}

interface Entry extends Partial<Lists> {
  name: string;
  /** Its file is tree-sitter-<grammar>.wasm. */
  grammar: string;
  extensions: string[];
  /** The grammar of the entry whose lists this one adds to. */
  like?: string;
  /** Whether macros make so much valid code look wrong that no syntax error is reported. */
  isUnchecked?: boolean;
  /** Whether the signatures right above a function with their name are part of it. */
  hasOverloadSignatures?: boolean;
  /** By regular expression, valid code that derails the grammar, and what it is given in its place: nothing longer. */
  standIns?: Record<string, string | undefined>;
}

export type Language = Entry & Lists;

const entries: Entry[] = ENTRIES;

/** `entry`, after those that it adds to. */
function lineage(entry: Entry): Entry[] {
  const base = entries.find(({ grammar }) => grammar === entry.like);
  return base ? [...lineage(base), entry] : [entry];
}

const listOf = (entry: Entry, list: keyof Lists): string[] => lineage(entry).flatMap((one) => one[list] ?? []);

const extensionOf = (path: string): string => extname(path).slice(1).toLowerCase();

export function languageOf(path: string): Language | undefined {
  const entry = entries.find(({ extensions }) => extensions.includes(extensionOf(path)));
  return (
    entry && {
      ...entry,
      definitions: listOf(entry, 'definitions'),
      withBody: listOf(entry, 'withBody'),
      secondary: listOf(entry, 'secondary'),
      variables: listOf(entry, 'variables'),
      functionHolders: listOf(entry, 'functionHolders'),
      functions: listOf(entry, 'functions'),
      locals: listOf(entry, 'locals'),
      wrappers: listOf(entry, 'wrappers'),
      decorators: listOf(entry, 'decorators'),
      trailers: listOf(entry, 'trailers'),
      trailerMarks: listOf(entry, 'trailerMarks'),
      decoratorMarks: listOf(entry, 'decoratorMarks'),
      commentMarks: listOf(entry, 'commentMarks'),
      misread: listOf(entry, 'misread'),
      standIns: Object.fromEntries(lineage(entry).flatMap(({ standIns = {} }) => Object.entries(standIns))),
    }
  );
}

export const isSource = (path: string): boolean =>
  entries.some(({ extensions }) => extensions.includes(extensionOf(path)));

export const isMarkdown = (path: string): boolean => ['md', 'markdown', 'mdx'].includes(extensionOf(path));

/** For messages. */
export const languageNames = (): string[] => [
  ...entries.filter((entry) => entry.grammar !== entry.like).map(({ name }) => name),
  'Markdown',
];
