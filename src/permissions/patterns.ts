// The three kinds of pattern that a rule can hold: for text, for paths and for addresses.
import { dirname, isAbsolute, sep } from 'node:path';
import picomatch from 'picomatch';
import { portOf } from '../platform/address.ts';
import type { Host } from '../platform/host.ts';
import { foldPath, nativeGlob } from '../platform/path-names.ts';
import { absolutePath, isInside, shortPath, tryRealPath } from '../platform/paths.ts';

export type Matcher = (subject: string) => boolean;

const WILDCARD = /(?<!\\)\*/;
const ESCAPED = /\\([\\*?[\]{}()])/g;

export const hasWildcard = (pattern: string): boolean => WILDCARD.test(pattern);

/** The pattern that matches `text` alone. */
export const exactText = (text: string): string => text.replaceAll('*', '\\*');

/** Matches `pieces` in order, with any text between them. There is no backtracking, so no input makes it slow. */
export function piecesMatcher(pieces: readonly string[]): Matcher {
  const [first = '', ...middle] = pieces;
  const last = middle.pop();
  if (last === undefined) return (text) => text === first;
  return (text) => {
    if (!text.startsWith(first)) return false;
    let position = first.length;
    for (const piece of middle) {
      const found = text.indexOf(piece, position);
      if (found < 0) return false;
      position = found + piece.length;
    }
    return text.length - last.length >= position && text.endsWith(last);
  };
}

/** `*` stands for any text, and `\*` for a star. */
export const textMatcher = (pattern: string): Matcher =>
  piecesMatcher(pattern.split(WILDCARD).map((piece) => piece.replaceAll('\\*', '*')));

/** As `textMatcher`, but `git log *` also matches `git log` with nothing after it. */
export function commandMatcher(pattern: string): Matcher {
  const matches = textMatcher(pattern);
  return pattern.endsWith(' *') ? (command) => matches(`${command} `) : matches;
}

/** The pattern that matches the file at this absolute path alone. */
export function exactPath(path: string, cwd: string): string {
  const literal = shortPath(path, cwd)
    .replaceAll(sep, '/')
    .replace(/[\\*?[{]/g, '\\$&');
  return isInside(cwd, path) ? `./${literal}` : literal;
}

function globMatcher(glob: string): Matcher {
  // Parentheses are common in the names of folders, and would be read as a group.
  const escaped = glob.replace(/(?<!\\)[()]/g, '\\$&');
  const flags = process.platform === 'linux' ? 's' : 'si';
  const matches = picomatch([escaped, `${escaped}/**`], { dot: true, nonegate: true, flags });
  return (path) => matches(path);
}

/**
 * Matches absolute paths, much as .gitignore does: a pattern without a slash matches at any depth, any other starts at
 * the project, at `~` or at the root, and a folder stands for all that is in it. One that `forbids` also matches
 * the other spellings that the system may take for a name.
 */
export function pathMatcher(pattern: string, host: Host, forbids = false): Matcher {
  const spell = forbids ? (path: string) => foldPath(path) : (path: string) => path;
  const native = nativeGlob(pattern);
  const trimmed = dirname(native) === native ? native : native.replace(/\/$/, '');
  const isAnchored = trimmed.includes('/') || trimmed === '~' || trimmed === '.' || isAbsolute(trimmed);
  const segments = (isAnchored ? trimmed : `**/${trimmed}`).split('/');
  const firstGlob = segments.findIndex((segment) => /[*?[{]/.test(segment.replace(ESCAPED, '')));
  const glob = firstGlob < 0 ? '**' : segments.splice(firstGlob).join('/');
  const base = absolutePath(segments.map((segment) => `${segment.replace(ESCAPED, '$1')}/`).join(''), host);
  const bases = [base, tryRealPath(base) ?? base].map(spell);
  const matches = glob === '**' ? () => true : globMatcher(spell(glob));
  return (path) => bases.some((folder) => isInside(folder, spell(path)) && matches(shortPath(spell(path), folder)));
}

/** `example.com`, `*.example.com`, `localhost:3000` or `https://example.com/docs/*`. A `*` stays within its part. */
export function urlMatcher(pattern: string): Matcher {
  const [, scheme = '*', host = '', path = '/*'] = /^(?:domain:|([^/]+):\/\/)?([^/]*)(\/.*)?$/s.exec(pattern) ?? [];
  const [matchesScheme, matchesHost] = [textMatcher(scheme.toLowerCase()), textMatcher(host.toLowerCase())];
  const matchesPath = textMatcher(path);
  return (address) => {
    if (!URL.canParse(address)) return false;
    const url = new URL(address);
    const name = url.hostname.replace(/\.$/, '');
    const port = portOf(url);
    const isHost = matchesHost(name) || matchesHost(`${name}:${port}`);
    return isHost && matchesScheme(url.protocol.slice(0, -1)) && matchesPath(url.pathname + url.search);
  };
}
