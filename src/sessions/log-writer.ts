import { appendFileSync, closeSync, existsSync, fstatSync, mkdirSync, openSync } from 'node:fs';
import { readFileSync, readSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { open } from 'node:fs/promises';
import { dirname } from 'node:path';
import type { Notice } from '../conversation/prompter.ts';
import { messageOf } from '../platform/errors.ts';
import type { Release } from '../platform/lock.ts';
import { PRIVATE_FILE, PRIVATE_FOLDER } from '../platform/paths.ts';
import { MASK, type Secrets } from '../platform/secrets.ts';
import { oneLine } from '../platform/text.ts';
import { parseLog } from './log-reader.ts';
import { maskedJson, revealed, staysMasked } from './masking.ts';
import { FORMAT_VERSION, type Header, type LogRecord } from './records.ts';
import type { Journal } from './session.ts';

const FLUSH_DELAY_MS = 1000;

export interface LogWriterOptions {
  path: string;
  /** An empty title is taken from the first prompt. */
  header: Header;
  /** The file ends in the middle of a line. */
  isTorn?: boolean;
  /** The file's newest lines are of an older format. */
  isOutdated?: boolean;
  /** Called before the first write, unless `release` is given. */
  lock: () => Release;
  release?: Release;
  secrets: Secrets;
  notify: (notice: Notice) => void;
}

const typedIn = (record: LogRecord) =>
  record.type === 'message' && record.message.role === 'user' ? record.message.typed : undefined;

/** Appends records to a log file, which is made with the first prompt. Writes are synchronous, so a kill loses none. */
export class LogWriter implements Journal {
  isSaved = false;
  /** Held open, so that the content outlives anything that deletes the file under us. */
  private lifeline: number | undefined;
  /** What the file held when it was deleted, until that is written again. */
  private rescued: Buffer | undefined;
  private isTorn: boolean;
  private isOutdated: boolean;
  private isFailing = false;
  /** The records that the last `read` could not make whole. */
  private masked: LogRecord[] = [];
  private hasWarnedOfMasks = false;
  private release: Release | undefined;
  private flushTimer: NodeJS.Timeout | undefined;

  /** `unsaved` are the records that the file does not hold yet. */
  constructor(
    private readonly options: LogWriterOptions,
    private readonly unsaved: LogRecord[],
  ) {
    this.isTorn = options.isTorn ?? false;
    this.isOutdated = options.isOutdated ?? false;
    this.release = options.release;
    if (existsSync(options.path)) this.holdOn();
  }

  append(record: LogRecord): void {
    this.unsaved.push(record);
    this.save();
    // By the first reply, every secret that will be known is.
    if (record.type === 'message' && record.message.role === 'assistant') this.warnOfMasks();
  }

  get secretsKnown(): number {
    return this.options.secrets.size;
  }

  read(): LogRecord[] {
    const { path, secrets } = this.options;
    this.restoreIfDeleted();
    const saved = this.isSaved ? parseLog(path, readFileSync(path)).records : [];
    const records = [...saved, ...this.unsaved.filter(({ seq }) => seq > (saved.at(-1)?.seq ?? 0))];
    this.masked = records.filter((record) => staysMasked(record, secrets));
    return records.map((record) => revealed(record, secrets));
  }

  async close(): Promise<void> {
    if (this.isFailing) this.save();
    if (this.isFailing) this.options.notify({ level: 'error', text: 'The end of this session was not saved.' });
    if (this.flushTimer) await this.flush();
    this.letGo();
    this.release?.();
    this.release = undefined;
  }

  private warnOfMasks(): void {
    const { secrets, notify } = this.options;
    if (this.hasWarnedOfMasks || !this.masked.some((record) => staysMasked(record, secrets))) return;
    this.hasWarnedOfMasks = true;
    const text = `A key or password in this session is no longer set, so the model is sent ${MASK} in its place.`;
    notify({ level: 'warn', text });
  }

  private save(): void {
    const { path, header, secrets, notify } = this.options;
    try {
      this.restoreIfDeleted();
      if (!this.isSaved && !this.create()) return;
      if (this.isOutdated) this.writeLine(JSON.stringify({ ...header, version: FORMAT_VERSION }));
      this.isOutdated = false;
      for (let next; (next = this.unsaved[0]); this.unsaved.shift()) this.writeLine(maskedJson(next, secrets));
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

  /** Gives false while there is no prompt yet, and so nothing worth a file. */
  private create(): boolean {
    const { header, secrets, lock } = this.options;
    const title = header.title || this.unsaved.map(typedIn).find((typed) => typed !== undefined);
    if (title === undefined) return false;
    this.release ??= lock();
    const first = JSON.stringify({ ...header, version: FORMAT_VERSION, title: oneLine(secrets.mask(title), 80) });
    this.writeWhole([first, ...this.unsaved.map((record) => maskedJson(record, secrets))].map((line) => `${line}\n`));
    this.unsaved.length = 0;
    this.isOutdated = false;
    return true;
  }

  private holdOn(): void {
    this.letGo();
    this.lifeline = openSync(this.options.path, 'r');
    this.isSaved = true;
  }

  private letGo(): void {
    if (this.lifeline !== undefined) closeSync(this.lifeline);
    this.lifeline = undefined;
  }

  private restoreIfDeleted(): void {
    if (this.lifeline !== undefined && !existsSync(this.options.path)) {
      const content = Buffer.alloc(fstatSync(this.lifeline).size);
      readSync(this.lifeline, content, { position: 0 });
      this.rescued = content;
      // Windows keeps the name of a deleted file taken for as long as it is open.
      this.letGo();
    }
    if (this.rescued) this.writeWhole([this.rescued]);
    this.rescued = undefined;
  }

  /** Under another name first, so that a full disk cannot leave half a log in the place of the whole. */
  private writeWhole(pieces: (string | Buffer)[]): void {
    const { path } = this.options;
    mkdirSync(dirname(path), { recursive: true, mode: PRIVATE_FOLDER });
    const descriptor = openSync(`${path}.tmp`, 'w', PRIVATE_FILE);
    try {
      try {
        for (const piece of pieces) writeFileSync(descriptor, piece);
      } finally {
        closeSync(descriptor);
      }
      renameSync(`${path}.tmp`, path);
    } finally {
      rmSync(`${path}.tmp`, { force: true });
    }
    this.holdOn();
  }

  private writeLine(json: string): void {
    const line = `${this.isTorn ? '\n' : ''}${json}\n`;
    this.isTorn = true;
    appendFileSync(this.options.path, line, { mode: PRIVATE_FILE });
    this.isTorn = false;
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
