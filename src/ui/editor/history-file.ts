// The prompts of earlier runs, one JSON string to a line. Losing them must never stop the work, so nothing rejects.
import { appendFile, readFile } from 'node:fs/promises';
import { join } from 'node:path';
import { writePrivate } from '../../platform/atomic-write.ts';
import { unlessMissing } from '../../platform/errors.ts';
import type { Host } from '../../platform/host.ts';
import { parseJson } from '../../platform/json.ts';
import { withLock } from '../../platform/lock.ts';
import { PRIVATE_FILE } from '../../platform/paths.ts';

const KEPT_PROMPTS = 1000;
const MAX_PROMPT_LENGTH = 20_000;
const LOCK_TIMEOUT_MS = 2000;

/** The line break comes first, so that a line torn by a crash does not take the next with it. */
const lineOf = (prompt: string) => `\n${JSON.stringify(prompt)}`;

export class HistoryFile {
  /** Settles when all that was asked for is written. */
  written: Promise<unknown> = Promise.resolve();
  private readonly path: string;

  constructor(private readonly host: Host) {
    this.path = join(host.paths.data, 'history.jsonl');
  }

  /** The prompts, oldest first. Drops the oldest from a file that has grown well past its limit. */
  async load(): Promise<string[]> {
    const prompts = await this.read().catch(() => []);
    if (prompts.length > KEPT_PROMPTS * 1.5) {
      this.write(async () => writePrivate(this.path, (await this.read()).slice(-KEPT_PROMPTS).map(lineOf).join('')));
    }
    return prompts.slice(-KEPT_PROMPTS);
  }

  append(prompt: string): void {
    if (prompt.length > MAX_PROMPT_LENGTH) return;
    this.write(() => appendFile(this.path, lineOf(this.host.log.mask(prompt)), { mode: PRIVATE_FILE }));
  }

  private async read(): Promise<string[]> {
    const lines = (await unlessMissing(readFile(this.path, 'utf8')))?.split('\n') ?? [];
    return lines.map(parseJson).filter((prompt) => typeof prompt === 'string');
  }

  private write(work: () => Promise<void>): void {
    this.written = this.written
      .then(() => withLock(`${this.path}.lock`, work, LOCK_TIMEOUT_MS))
      .catch((error) => this.host.log.warn('Could not save the prompt history', error));
  }
}
