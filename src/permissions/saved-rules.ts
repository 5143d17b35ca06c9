// The rules that the user allowed "always". They are kept for each project, outside it, where a repository cannot bring its own.
import { join } from 'node:path';
import * as z from 'zod';
import { writePrivate } from '../platform/atomic-write.ts';
import { nameFor } from '../platform/hash.ts';
import type { Host } from '../platform/host.ts';
import { parseJson } from '../platform/json.ts';
import { withLock } from '../platform/lock.ts';
import { readUserText } from '../platform/user-text.ts';

const fileSchema = z.object({ version: z.literal(1), allow: z.array(z.string()) });

const pathOf = (host: Host): string => join(host.paths.data, 'permissions', `${nameFor(host.cwd)}.json`);

/** Throws where the file is damaged or a later version wrote it. */
export async function readSavedRules(host: Host): Promise<string[]> {
  const text = await readUserText(pathOf(host));
  if (text === undefined) return [];
  const file = fileSchema.safeParse(parseJson(text));
  if (file.success) return file.data.allow;
  throw new Error(`${pathOf(host)} is damaged, or is from a newer protoagent. Repair or delete it.`);
}

/** A file that cannot be read is left as it is, and this throws. */
export function updateSavedRules(host: Host, change: (rules: string[]) => string[]): Promise<void> {
  return withLock(`${pathOf(host)}.lock`, async () => {
    const allow = [...new Set(change(await readSavedRules(host)))];
    await writePrivate(pathOf(host), `${JSON.stringify({ version: 1, project: host.cwd, allow }, null, 2)}\n`);
  });
}
