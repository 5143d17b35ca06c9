import { appendFileSync, closeSync, existsSync, fstatSync, mkdirSync, openSync } from 'node:fs';
import { readFileSync, readSync, renameSync, writeFileSync } from 'node:fs';
import { open } from 'node:fs/promises';
import { dirname } from 'node:path';
import type { Notice } from '../conversation/prompter.ts';
import { messageOf } from '../platform/errors.ts';
import type { Release } from '../platform/lock.ts';
import { PRIVATE_FILE, PRIVATE_FOLDER } from '../platform/paths.ts';
import { oneLine } from '../platform/text.ts';
import { parseLog } from './log-reader.ts';
import type { Header, LogRecord } from './records.ts';
import type { Journal } from './session.ts';

const FLUSH_DELAY_MS = 1000;
/** The fields in which a key could turn up. The others name things, and must stay as they are. */
const FREE_TEXT = new Set('text typed title reasoning arguments subject command stdout stderr diff content'.split(' '));

export interface LogWriterOptions {
  path: string;
  /** An empty title is taken from the first prompt. */
  header: Header;
  /** The file ends in the middle of a line. */
  isTorn?: boolean;
  /** Called before the first write, unless `release` is given. */
  lock: () => Release;
  release?: Release;
  mask: (text: string) => string;
  notify: (notice: Notice) => void;
}

const typedIn = (record: LogRecord) =>
  record.type === 'message' && record.message.role === 'user' ? record.message.typed : undefined;

function maskedJson(value: Header | LogRecord, mask: (text: string) => string): string {
  const json = JSON.stringify(value);
  if (mask(json) === json) return json;
  // Without `seen`, a resumed model must read the file again, and so cannot write the mask into it.
  return JSON.stringify(value, (key, field: unknown) => {
    if (key === 'seen') return undefined;
    return FREE_TEXT.has(key) && typeof field === 'string' ? mask(field) : field;
  });
}

/** Appends records to a log file, which is made with the first prompt. Writes are synchronous, so a kill loses none. */
export class LogWriter implements Journal {
  isSaved = false;
  /** Held open, so that the content outlives anything that deletes the file under us. */
  private lifeline: number | undefined;
  private isTorn: boolean;
  private isFailing = false;
  private release: Release | undefined;
  private flushTimer: NodeJS.Timeout | undefined;

  /** `unsaved` are the records that the file does not hold yet. */
  constructor(
    private readonly options: LogWriterOptions,
    private readonly unsaved: LogRecord[],
  ) {
    this.isTorn = options.isTorn ?? false;
    this.release = options.release;
    if (existsSync(options.path)) this.holdOn();
  }

  append(record: LogRecord): void {
    this.unsaved.push(record);
    this.save();
  }

  read(): LogRecord[] {
    const { path } = this.options;
    this.restoreIfDeleted();
    const saved = this.isSaved ? parseLog(path, readFileSync(path)).records : [];
    return [...saved, ...this.unsaved.filter(({ seq }) => seq > (saved.at(-1)?.seq ?? 0))];
  }

  async close(): Promise<void> {
    if (this.isFailing) this.save();
    if (this.isFailing) this.options.notify({ level: 'error', text: 'The end of this session was not saved.' });
    if (this.flushTimer) await this.flush();
    this.letGo();
    this.release?.();
    this.release = undefined;
  }

  private save(): void {
    const { path, notify } = this.options;
    try {
      this.restoreIfDeleted();
      if (!this.isSaved && !this.create()) return;
      for (let next; (next = this.unsaved[0]); this.unsaved.shift()) this.writeLine(next);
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
    const { path, header, mask, lock } = this.options;
    const title = header.title || this.unsaved.map(typedIn).find((typed) => typed !== undefined);
    if (title === undefined) return false;
    mkdirSync(dirname(path), { recursive: true, mode: PRIVATE_FOLDER });
    this.release ??= lock();
    this.writeLine({ ...header, title: oneLine(mask(title), 80) });
    this.holdOn();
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
    const { path } = this.options;
    if (this.lifeline === undefined || existsSync(path)) return;
    const content = Buffer.alloc(fstatSync(this.lifeline).size);
    readSync(this.lifeline, content, { position: 0 });
    mkdirSync(dirname(path), { recursive: true, mode: PRIVATE_FOLDER });
    // Under another name first, so that a full disk cannot leave half a log in the place of the whole.
    writeFileSync(`${path}.tmp`, content, { mode: PRIVATE_FILE });
    renameSync(`${path}.tmp`, path);
    this.holdOn();
  }

  private writeLine(value: Header | LogRecord): void {
    const line = `${this.isTorn ? '\n' : ''}${maskedJson(value, this.options.mask)}\n`;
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
