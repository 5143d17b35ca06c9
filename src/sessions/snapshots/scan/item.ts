// What a scan knows of one thing in the project.
import { constants, type Stats } from 'node:fs';
import type { Missed, Move } from '../../records.ts';

/** Some file systems keep times to the nearest two seconds. */
const TIME_GRAIN_MS = 2000;

/** Where a file's bytes are, in a pack. */
export interface Copy {
  pack: number;
  offset: number;
  length: number;
  checksum: number;
}

export interface Item extends Pick<Stats, 'ino' | 'mode' | 'nlink' | 'size' | 'mtimeMs' | 'ctimeMs' | 'birthtimeMs'> {
  /** Why it is not copied or, if it is a folder, not looked into. */
  why: Missed['why'] | undefined;
  copy: Copy | undefined;
  /** It had only just changed, so it could have changed again without its times showing that. */
  isFresh: boolean;
}

/** What is at a path now, beside what was there. */
export interface Difference {
  path: string;
  before?: Item;
  after?: Item;
  /** It is a folder that is not looked into, and something has been put in it or taken out. */
  isStirred?: boolean;
}

export function itemOf(stats: Stats, why: Item['why']): Item {
  const { ino, mode, nlink, size, mtimeMs, ctimeMs, birthtimeMs } = stats;
  const isFresh = ctimeMs > Date.now() - TIME_GRAIN_MS;
  return { ino, mode, nlink, size, mtimeMs, ctimeMs, birthtimeMs, why, copy: undefined, isFresh };
}

export const isFolder = ({ mode }: Pick<Item, 'mode'>): boolean => (mode & constants.S_IFMT) === constants.S_IFDIR;

/** Survives a rename. The number of an inode alone does not do, since that of a removed file is soon used again. */
export const identityOf = ({ ino, birthtimeMs }: Pick<Item, 'ino' | 'birthtimeMs'>): string => `${ino}:${birthtimeMs}`;

/**
 * Whether what was at the path is no longer there, though something ignored may be. A covered file in its place is
 * its change: were that taken for new, undo would remove it even where the old one cannot come back.
 */
export const hasLeft = ({ before, after }: Difference): boolean =>
  before !== undefined && (!after || (after.why === 'ignored' && identityOf(before) !== identityOf(after)));

export const marksOf = (
  item: Pick<Item, 'ino' | 'birthtimeMs' | 'mode' | 'size'>,
): Pick<Move, 'identity' | 'size'> => ({
  identity: identityOf(item),
  size: isFolder(item) ? undefined : item.size,
});

export const isUntouched = (item: Item, stats: Stats): boolean =>
  item.ctimeMs === stats.ctimeMs &&
  item.mtimeMs === stats.mtimeMs &&
  item.size === stats.size &&
  item.ino === stats.ino &&
  item.mode === stats.mode;
