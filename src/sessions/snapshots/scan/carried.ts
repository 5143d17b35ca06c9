// Finds what was not covered, and went to where scans do not look: `mv data data.bak`, or `mv data tmp/`.
import { readdirSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { foldersDown } from '../../../platform/repository.ts';
import { hasLeft, identityOf, isFolder, type Difference } from './item.ts';
import { itemAt } from './named-paths.ts';

const MAX_LOOKS = 5000;

function namesIn(folder: string): string[] {
  try {
    return readdirSync(folder);
  } catch {
    return [];
  }
}

/** Where something that is `gone` may be, the likeliest first. */
function* candidates(differences: readonly Difference[], named: string[], gone: string[]): Generator<string> {
  const unseen = differences.flatMap((one) =>
    (!one.before || one.isStirred || hasLeft(one)) && one.after?.why && isFolder(one.after) ? one.path : [],
  );
  yield* named;
  yield* unseen;
  const folders = [...new Set([...unseen, ...named])].filter((path) => isFolder(itemAt(path) ?? { mode: 0 }));
  for (const folder of folders) for (const name of namesIn(folder)) yield join(folder, name);
  // A folder that was moved and made again shows no difference, so only the end of a path tells where that went.
  for (const path of gone) {
    for (const above of foldersDown('', dirname(path))) {
      for (const folder of folders) yield join(folder, path.slice(above.length));
    }
  }
}

/** By identity: what is `named`, the new or stirred folders that are not looked into, and what lies in any of those. */
function hidingPlaces(differences: readonly Difference[], named: string[], gone: string[]): Map<string, string> {
  const places = new Map<string, string>();
  let looks = 0;
  for (const path of candidates(differences, named, gone)) {
    if ((looks += 1) > MAX_LOOKS) break;
    const item = itemAt(path);
    if (item && !places.has(identityOf(item))) places.set(identityOf(item), path);
  }
  return places;
}

/** Each as the difference that a scan of its new place would have found. */
export function carriedOutOfSight(differences: readonly Difference[], named: () => string[]): Difference[] {
  const gone = differences.flatMap((one) =>
    one.before?.why && hasLeft(one) ? { path: one.path, before: one.before } : [],
  );
  const paths = gone.map(({ path }) => path);
  const places = gone.length > 0 ? hidingPlaces(differences, named(), paths) : undefined;
  if (!places?.size) return [];
  const placeOf = new Map(differences.map(({ path, before }) => [path, before && places.get(identityOf(before))]));
  return gone.flatMap(({ path, before }) => {
    // Another name of a hard link was there all along.
    const isLinked = before.nlink > 1 && !isFolder(before);
    const carrier = foldersDown('', isLinked ? dirname(path) : path).findLast((one) => placeOf.get(one));
    const place = carrier && `${placeOf.get(carrier)}${path.slice(carrier.length)}`;
    const after = place && !placeOf.has(place) && itemAt(place);
    return after && identityOf(after) === identityOf(before)
      ? { path: place, after: { ...after, why: 'ignored' } }
      : [];
  });
}
