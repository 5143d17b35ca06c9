// Finds what was not covered, and went to where scans do not look: `mv data data.bak`, or `mv data tmp/`.
import { readdirSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { foldersDown } from '../../../platform/repository.ts';
import { identityOf, isFolder, type Difference } from './item.ts';
import { itemAt } from './named-paths.ts';

const MAX_LOOKS = 5000;

function namesIn(folder: string): string[] {
  try {
    return readdirSync(folder);
  } catch {
    return [];
  }
}

/** By identity: what is `named`, the new or stirred folders that are not looked into, and what lies right in those. */
function hidingPlaces(differences: readonly Difference[], named: string[]): Map<string, string> {
  const folders = differences.flatMap(({ path, before, after, isStirred }) =>
    (!before || isStirred) && after?.why && isFolder(after) ? path : [],
  );
  const paths = [
    ...named,
    ...folders,
    ...folders.flatMap((folder) => namesIn(folder).map((name) => join(folder, name))),
  ];
  return new Map(
    paths.slice(0, MAX_LOOKS).flatMap((path) => {
      const item = itemAt(path);
      return item ? [[identityOf(item), path]] : [];
    }),
  );
}

/** Each as the difference that a scan of its new place would have found. */
export function carriedOutOfSight(differences: readonly Difference[], named: () => string[]): Difference[] {
  const gone = differences.flatMap(({ path, before, after }) => (before?.why && !after ? { path, before } : []));
  const places = gone.length > 0 ? hidingPlaces(differences, named()) : undefined;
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
