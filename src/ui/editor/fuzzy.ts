/** How far apart the letters of `query` lie in `text`, or undefined where they are not all there, in order. */
function spread(query: string, text: string): number | undefined {
  const first = text.indexOf(query[0] ?? '');
  let at = first - 1;
  for (const letter of query) {
    at = text.indexOf(letter, at + 1);
    if (at < 0) return undefined;
  }
  return at - first;
}

/** Lower is better: the whole path, then its file's name, then any part, then scattered letters. Short wins ties. */
function distance(query: string, path: string): number | undefined {
  const name = path.slice(path.lastIndexOf('/') + 1);
  const tier = [path === query, name.startsWith(query), path.startsWith(query), path.includes(query)].indexOf(true);
  if (tier >= 0) return tier * 1000 + path.length;
  const apart = spread(query, path);
  if (apart === undefined) return undefined;
  return 4000 + (spread(query, name) ?? apart + 100) * 10 + path.length;
}

/** The best `limit` of the items whose path has the letters of `query` in order. */
export function bestMatches<T>(query: string, items: readonly T[], pathOf: (item: T) => string, limit: number): T[] {
  const wanted = query.toLowerCase();
  const found: { item: T; apart: number }[] = [];
  for (const item of items) {
    const apart = distance(wanted, pathOf(item).toLowerCase());
    if (apart !== undefined) found.push({ item, apart });
  }
  return found
    .sort((a, b) => a.apart - b.apart)
    .slice(0, limit)
    .map(({ item }) => item);
}
