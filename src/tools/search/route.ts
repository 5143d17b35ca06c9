// Decides what a search term is: a regex, literal text, a name, or the name of files. It may be several at once.
import { stat } from 'node:fs/promises';
import { nativeGlob } from '../../platform/path-names.ts';
import { escapeRegex } from '../../platform/text.ts';
import { ToolError } from '../common/types.ts';
import { findDefinitions, isName, type Found } from './by-name.ts';
import { globMatcher, matchingGlobs } from './glob.ts';
import { namesOf } from './scope.ts';
import { InvalidPattern, type Engine, type FileCount, type Scope } from './types.ts';

/** No sign of a regex or of code; and a space only in what ends like a file's name. */
const PATH_LIKE = /^(?!.*[\\^|"=;<>:]|\.\*$)(?:\S+|.*\.\w{1,5})$/;

export interface Findings {
  /** The files that the term names, in order. */
  paths: string[];
  definitions: Found[];
  /** What the lines were matched by, and the files that have some, newest first. */
  pattern: string;
  files: FileCount[];
  /** How the term was taken for lines, to follow "Searched as". */
  route: string;
}

export async function find(term: string, engine: Engine, scope: Scope): Promise<Findings> {
  const [lines, paths] = await Promise.all([matchLines(term, engine), matchPaths(nativeGlob(term), engine, scope)]);
  const files = await newestFirst(lines.files);
  const definitions = isName(term) ? await findDefinitions(term, files, engine, scope) : [];
  return { ...lines, files, paths, definitions, route: isName(term) ? nameRoute(term) : lines.route };
}

function nameRoute(term: string): string {
  const [, own] = /[.#:]([^.#:]+)$/.exec(term) ?? [];
  return own ? `a name. For its uses through an object or an import, search for ${own}` : 'a name';
}

/** A regex that finds something is taken as one, so that literal text is never in its way. */
async function matchLines(term: string, engine: Engine): Promise<Pick<Findings, 'pattern' | 'files' | 'route'>> {
  if (term.includes('\n')) {
    const line = term.replace(/^\n+|\n+$/g, '');
    if (line === '' || line.includes('\n'))
      throw new ToolError('search_term has several lines, and a match lies within one. Search for one, with context.');
    return matchLines(line, engine);
  }
  // As a regex, `a || b` has an empty alternative, which every line matches.
  const meant = term.replace(/(?<=^|\s)\|\|(?==?(\s|$))/g, escapeRegex);
  const [regex = '', literal = ''] = [meant, escapeRegex(term)].map((pattern) => pattern.replaceAll('\0', '\\x00'));
  const found = await engine.countMatches(regex).catch((error: unknown) => {
    if (error instanceof InvalidPattern) return error;
    throw error;
  });
  if (found instanceof InvalidPattern) {
    const route = `literal text, since it is no valid regex: ${found.message}`;
    return { pattern: literal, files: await engine.countMatches(literal), route };
  }
  if (found.length > 0 || regex === literal) {
    return { pattern: regex, files: found, route: meant === term ? 'a regex' : 'a regex, with || as text' };
  }
  const files = await engine.countMatches(literal);
  return {
    pattern: literal,
    files,
    route: files.length > 0 ? 'literal text, since as a regex it matches nothing' : 'a regex and as literal text',
  };
}

async function matchPaths(term: string, engine: Engine, scope: Scope): Promise<string[]> {
  if (!scope.target.isFolder || !PATH_LIKE.test(term) || term.startsWith('!')) return [];
  const all = await engine.listFiles();
  const glob = term.replace(/^\.\//, '');
  // `auth/login.ts` may be only the end of a path.
  const isMatch = globMatcher(
    glob.includes('/') && !term.startsWith('./') ? `**/${glob}` : glob,
    !scope.isCaseSensitive,
  );
  // Most terms are plain words, and most paths can be passed over without working out their names.
  const clue = scope.isCaseSensitive ? (/[\w.-]*$/.exec(glob)?.[0] ?? '') : '';
  return scope
    .select(matchingGlobs(() => all.filter((path) => path.endsWith(clue) && namesOf(path, scope).some(isMatch))))
    .sort();
}

async function newestFirst(files: FileCount[]): Promise<FileCount[]> {
  const timed = await Promise.all(
    files.map(async (file) => ({ ...file, time: (await stat(file.path).catch(() => undefined))?.mtimeMs ?? 0 })),
  );
  return timed.sort((a, b) => b.time - a.time || (a.path < b.path ? -1 : 1));
}
