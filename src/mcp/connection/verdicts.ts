// What probing found out about a server, kept so that later starts need not find it out again.
import { readFile, rm } from 'node:fs/promises';
import { join } from 'node:path';
import * as z from 'zod';
import { writePrivate } from '../../platform/atomic-write.ts';
import { sha256 } from '../../platform/hash.ts';
import type { Host } from '../../platform/host.ts';
import { parseJson } from '../../platform/json.ts';
import type { ServerSettings } from '../settings.ts';

const FORMAT = 1;

const verdictSchema = z.object({
  era: z.enum(['modern', 'legacy']),
  /** It was configured as Streamable HTTP, but speaks SSE. */
  fellBackToSse: z.boolean().optional(),
  /** How long it took to connect. */
  connectMs: z.number().optional(),
  serverVersion: z.string().optional(),
});
const storedSchema = verdictSchema.extend({ version: z.literal(FORMAT) });

export type Verdict = z.infer<typeof verdictSchema>;

/** One file to a server config, so that processes need no lock. It is a cache: no failure of it matters. */
export class VerdictFile {
  private readonly path: string;

  constructor(
    { endpoint }: ServerSettings,
    private readonly host: Host,
  ) {
    const key = sha256(JSON.stringify(endpoint)).slice(0, 32);
    this.path = join(host.paths.data, 'mcp-verdicts', `${key}.json`);
  }

  async read(): Promise<Verdict | undefined> {
    return storedSchema.safeParse(parseJson(await readFile(this.path, 'utf8').catch(() => ''))).data;
  }

  /** Drops the verdict where there is none to write. */
  async write(verdict: Verdict | undefined): Promise<void> {
    try {
      if (verdict) await writePrivate(this.path, JSON.stringify({ version: FORMAT, ...verdict }));
      else await rm(this.path, { force: true });
    } catch (error) {
      this.host.log.warn('Could not save what the MCP probe found.', error);
    }
  }
}
