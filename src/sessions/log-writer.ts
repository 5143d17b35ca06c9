import { appendFileSync, existsSync, mkdirSync } from 'node:fs';
import { open } from 'node:fs/promises';
import { dirname } from 'node:path';
import type { Notice } from '../conversation/prompter.ts';
import { messageOf } from '../platform/errors.ts';
import type { Release } from '../platform/lock.ts';
import { PRIVATE_FILE, PRIVATE_FOLDER } from '../platform/paths.ts';
import { oneLine } from '../platform/text.ts';
import type { Header, LogRecord } from './records.ts';
import type { Journal } from './session.ts';

const FLUSH_DELAY_MS = 1000;
/** The fields in which a key could turn up. The others name things, and must stay as they are. */
const FREE_TEXT = new Set('text typed title reasoning arguments subject command stdout stderr diff content'.split(' '));

export interface LogWriterOptions {
  path: string;
  /** An empty title is taken from the first prompt. */
  header: Header;
  /** How many records the file holds, where it exists. */
  saved?: number;
  /** The file ends in the middle of a line. */
  isTorn?: boolean;
  /** Called before the first write, unless `release` is given. */
  lock: () => Release;
  release?: Release;
  mask: (text: string) => string;
  notify: (notice: Notice) => void;
}

function firstPrompt(records: readonly LogRecord[]): string | undefined {
  for (const record of records) {
    if (record.type === 'message' && record.message.role === 'user' && record.message.typed !== undefined) {
      return record.message.typed;
    }
  }
  return undefined;
}

/** Appends records to a log file, which is made with the first prompt. Writes are synchronous, so a kill loses none. */
export class LogWriter implements Journal {
  private saved: number | undefined;
  private isTorn: boolean;
  private isFailing = false;
  private release: Release | undefined;
  private flushTimer: NodeJS.Timeout | undefined;

  constructor(private readonly options: LogWriterOptions) {
    this.saved = options.saved;
    this.isTorn = options.isTorn ?? false;
    this.release = options.release;
  }

  get exists(): boolean {
    return this.saved !== undefined;
  }

  save(records: readonly LogRecord[]): void {
    const { path, header, notify } = this.options;
    // If the file was removed under us, all of it is written again.
    if (this.exists && !existsSync(path)) this.saved = undefined;
    const title = header.title || firstPrompt(records);
    if (title === undefined && !this.exists) return;
    try {
      if (!this.exists) this.create({ ...header, title: oneLine(this.options.mask(title ?? ''), 80) });
      for (const record of records.slice(this.saved)) {
        this.writeLine(record);
        this.saved = (this.saved ?? 0) + 1;
      }
      if (this.isFailing) notify({ level: 'info', text: 'The session is saved again, with nothing missing.' });
      this.isFailing = false;
      this.flushTimer ??= setTimeout(() => void this.flush(), FLUSH_DELAY_MS).unref();
    } catch (error) {
      const advice = 'It is kept in memory, and is saved with the next message once you have made room or access.';
      const text = `The session could not be saved to ${path} (${messageOf(error)}). ${advice}`;
      if (!this.isFailing) notify({ level: 'error', text });
      this.isFailing = true;
    }
  }

  async close(records: readonly LogRecord[]): Promise<void> {
    if (this.isFailing) this.save(records);
    if (this.isFailing) this.options.notify({ level: 'error', text: 'The end of this session was not saved.' });
    if (this.flushTimer) await this.flush();
    this.release?.();
    this.release = undefined;
  }

  private create(header: Header): void {
    mkdirSync(dirname(this.options.path), { recursive: true, mode: PRIVATE_FOLDER });
    this.release ??= this.options.lock();
    this.writeLine(header);
    this.saved = 0;
  }

  private writeLine(value: Header | LogRecord): void {
    const line = `${this.isTorn ? '\n' : ''}${this.masked(value)}\n`;
    this.isTorn = true;
    appendFileSync(this.options.path, line, { mode: PRIVATE_FILE });
    this.isTorn = false;
  }

  private masked(value: Header | LogRecord): string {
    const { mask } = this.options;
    const line = JSON.stringify(value);
    if (mask(line) === line) return line;
    // Without `seen`, a resumed model must read the file again, and so cannot write the mask into it.
    return JSON.stringify(value, (key, field: unknown) => {
      if (key === 'seen') return undefined;
      return FREE_TEXT.has(key) && typeof field === 'string' ? mask(field) : field;
    });
  }

  /** Moves what was written from the system's memory to the disk, against a loss of power. */
  private async flush(): Promise<void> {
    clearTimeout(this.flushTimer);
    this.flushTimer = undefined;
    const file = await open(this.options.path, 'r+').catch(() => undefined);
    await file?.datasync().catch(() => {});
    await file?.close();
  }
}
