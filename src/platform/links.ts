// The symbolic links that a path depends on.
import { readlink } from 'node:fs/promises';
import { basename, dirname, join, resolve } from 'node:path';
import { realPathOf } from './paths.ts';
import { foldersDown } from './repository.ts';

/** Where the name `path` really is: links above it are followed, but not one at it. */
export const placeOf = async (path: string): Promise<string> => join(await realPathOf(dirname(path)), basename(path));

/** The place of each link that is followed to reach the absolute `path`, also by way of other links. */
export async function linksOnTheWay(path: string, found = new Set<string>()): Promise<Set<string>> {
  for (const part of foldersDown('', path)) {
    const target = await readlink(part).catch(() => undefined);
    if (target === undefined) continue;
    const place = await placeOf(part);
    if (!found.has(place)) await linksOnTheWay(resolve(dirname(place), target), found.add(place));
  }
  return found;
}
