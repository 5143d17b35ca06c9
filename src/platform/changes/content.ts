// What is at a path, as far as it can be copied and put back.
import { closeSync, constants, lstatSync, openSync, readFileSync, readlinkSync, type Stats } from 'node:fs';
import { dirname } from 'node:path';
import { codeOf } from '../errors.ts';
import { foldPath } from '../path-names.ts';
import { raw } from './raw-names.ts';

/** A larger file is never held whole: it is read a page at a time, and is neither edited nor copied for undo. */
export const MAX_FILE_BYTES = 32 * 1024 * 1024;

/** These hold even if the file was swapped for a pipe or a link after it was looked at. */
export const READ_FLAGS = constants.O_RDONLY | constants.O_NONBLOCK | constants.O_NOFOLLOW;

export interface FileTraits {
  kind: 'file' | 'executable' | 'link';
  /** Its permissions. Without them, a new file gets the usual ones. */
  mode?: number;
  /** Present where it has other hard links, which a change is to reach too. */
  inode?: number;
}

export interface Content extends FileTraits {
  /** For a link, its target. */
  bytes: Buffer;
}

export function traitsOf({ mode, nlink, ino }: Pick<Stats, 'mode' | 'nlink' | 'ino'>): FileTraits {
  if ((mode & constants.S_IFMT) === constants.S_IFLNK) return { kind: 'link' };
  return { kind: mode & 0o100 ? 'executable' : 'file', mode: mode & 0o777, ...(nlink > 1 && { inode: ino }) };
}

/** Follows no link. Undefined where nothing is there. */
export function statOf(path: string): Stats | undefined {
  try {
    return lstatSync(raw(path), { throwIfNoEntry: false });
  } catch (error) {
    if (codeOf(error) === 'ENOTDIR') return undefined;
    throw error;
  }
}

/** Whether these are two spellings of one name, which the system does not tell apart. */
export function isRespelling(a: string, b: string): boolean {
  if (a === b || foldPath(a) !== foldPath(b)) return false;
  const inode = statOf(a)?.ino;
  return inode !== undefined && inode === statOf(b)?.ino;
}

/** The folders that have to be made for a file at `path`, outermost first. */
export function missingFolders(path: string): string[] {
  const folder = dirname(path);
  return folder === path || statOf(folder) ? [] : [...missingFolders(folder), folder];
}

/** Null where nothing is there; undefined for a folder, a pipe or a file over the limit. */
export function contentAt(path: string): Content | null | undefined {
  const stats = statOf(path);
  if (!stats) return null;
  if (stats.isSymbolicLink()) return { kind: 'link', bytes: readlinkSync(raw(path), 'buffer') };
  if (!stats.isFile() || stats.size > MAX_FILE_BYTES) return undefined;
  const descriptor = openSync(raw(path), READ_FLAGS);
  try {
    return { ...traitsOf(stats), bytes: readFileSync(descriptor) };
  } finally {
    closeSync(descriptor);
  }
}

export const isSameContent = (a: Content | null | undefined, b: Content | null): boolean =>
  a === b || (!!a && !!b && a.kind === b.kind && a.bytes.equals(b.bytes));
