import { posix } from 'node:path';
import picomatch from 'picomatch';
import { foldPath, nativeGlob } from '../../platform/path-names.ts';
import { withinTime } from '../common/time-limit.ts';
import { ToolError } from '../common/types.ts';

const TIMEOUT_MS = 3000;

/**
 * A test for relative names with forward slashes. A glob without a slash matches at any depth.
 * Parentheses and brackets also stand for themselves, as in the folders `(auth)` and `[...slug]`.
 */
export function globMatcher(glob: string, ignoresCase = false): (name: string) => boolean {
  const typed = glob.normalize('NFC');
  const isNegated = /^!(?!\()/.test(typed);
  const pattern = isNegated ? typed.slice(1) : typed;
  const forms = [pattern, pattern.replace(/(?<!\\)[()]/g, '\\$&'), pattern.replace(/(?<!\\)[()[\]]/g, '\\$&')];
  const isMatch = picomatch([...new Set(forms)].filter(Boolean), { dot: true, nocase: ignoresCase });
  return (name) => isMatch((pattern.includes('/') ? name : posix.basename(name)).normalize('NFC')) !== isNegated;
}

/** A glob as it was typed, from the folder `root` on and with forward slashes. */
export function below(root: string, typed: string): string {
  const [glob, prefix] = [nativeGlob(typed), `${nativeGlob(root)}/`];
  const isBelow = foldPath(glob).startsWith(foldPath(prefix));
  const relative = isBelow
    ? glob
        .split('/')
        .slice(prefix.split('/').length - 1)
        .join('/')
    : glob;
  if (!/^(\/|\.\.\/|~\/|[A-Z]:\/)/.test(relative)) return relative;
  throw new ToolError('A glob must be relative to directory_path, and stay below it.');
}

/** Runs work that matches globs, which a few wildcards too many can keep busy for ever. */
export function matchingGlobs<T extends object>(work: () => T): T {
  const result = withinTime(TIMEOUT_MS, work);
  if (!result) throw new ToolError('The pattern takes too long to match. Use fewer wildcards.');
  return result;
}
