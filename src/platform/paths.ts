import { realpathSync } from 'node:fs';
import { readlink, realpath } from 'node:fs/promises';
import { homedir } from 'node:os';
import { basename, dirname, isAbsolute, join, relative, resolve, sep } from 'node:path';
import type { Env } from './environment.ts';
import { unlessMissing } from './errors.ts';
import { nativePath } from './path-names.ts';

export interface AppPaths {
  home: string;
  /** The user's config, instructions, skills and commands. */
  config: string;
  /** What the program stores: sessions, logs, snapshots, trust, credentials. */
  data: string;
}

/** The part of a Host that says what a typed path means. */
export interface Whereabouts {
  cwd: string;
  paths: AppPaths;
  redirect?: (path: string) => string;
}

export const PRIVATE_FOLDER = 0o700;
export const PRIVATE_FILE = 0o600;

export function appPaths(env: Env, platform: NodeJS.Platform = process.platform): AppPaths {
  const isWindows = platform === 'win32';
  const home = (isWindows ? env.USERPROFILE : env.HOME) || homedir();
  const root = (xdg: string | undefined, fallback: string) =>
    join(xdg && isAbsolute(xdg) ? xdg : join(home, isWindows ? 'AppData/Local' : fallback), 'protoagent');
  return { home, config: root(env.XDG_CONFIG_HOME, '.config'), data: root(env.XDG_DATA_HOME, '.local/share') };
}

/** Whether `path` is `folder` or lies below it. Compares names only: resolve links first. */
export function isInside(folder: string, path: string): boolean {
  const way = relative(folder, path);
  return way !== '..' && !way.startsWith(`..${sep}`) && !isAbsolute(way);
}

/** The system's own answer, as the promised `realpath` gives it. Node's other one differs on mapped drives and in case. */
export const realPathNow = (path: string): string => realpathSync.native(path);

/** Undefined where that fails. Asking at once takes a fraction of the time that waking a thread for it does. */
export function tryRealPath(path: string): string | undefined {
  try {
    return realPathNow(path);
  } catch {
    return undefined;
  }
}

/** Where a write to the absolute `path` would land: every link is followed, also one whose target is missing. */
export async function realPathOf(path: string): Promise<string> {
  const real = await unlessMissing(realpath(path));
  if (real !== undefined || dirname(path) === path) return real ?? path;
  const folder = await realPathOf(dirname(path));
  const target = await readlink(join(folder, basename(path))).catch(() => undefined);
  return target === undefined ? join(folder, basename(path)) : realPathOf(resolve(folder, target));
}

/** The absolute form of a path that a person or a model typed, which may begin with `~`. */
export function absolutePath(typed: string, { cwd, paths, redirect }: Whereabouts): string {
  const path = /^~($|[\\/])/.test(typed) ? join(paths.home, typed.slice(1)) : resolve(cwd, nativePath(typed));
  return redirect?.(path) ?? path;
}

/** `path` as people write it: relative, with forward slashes, where it is inside `cwd`. */
export function shortPath(path: string, cwd: string): string {
  return isInside(cwd, path) ? relative(cwd, path).replaceAll(sep, '/') || '.' : path;
}
