// One configured language server: started on first use, kept in step with the disk, and given up on at its first failure.
import { stat } from 'node:fs/promises';
import { extname, join } from 'node:path';
import { fillVariables } from '../../config/variables.ts';
import { messageOf } from '../../platform/errors.ts';
import type { Host } from '../../platform/host.ts';
import { LONGEST_TIMER_MS, untilAborted, waitAtMost } from '../../platform/waiting.ts';
import { listProjectFiles } from '../search/project-files.ts';
import type { Connection, FileEvent } from './connection.ts';
import { faultIn, type ServerSetup } from './known.ts';
import { pythonPackages } from './packages.ts';
import { addedProblems, type Checked, type Problem } from './problems.ts';

const DEFAULT_TIMEOUT_MS = 120_000;
const MAX_OPEN_FILES = 20;
/** How long a broken pipe waits for the exit that explains it. */
const EXIT_WAIT_MS = 200;

/** A file's text, or undefined where there is none that can be checked. */
export type ReadText = (path: string) => Promise<string | undefined>;

/** Undefined stands for no file. */
export interface Change {
  path: string;
  before: string | undefined;
  after: string | undefined;
}

/** By path. */
type Added = Map<string, Problem[]>;

export class LanguageServer {
  private connection: Connection | undefined;
  private queue: Promise<unknown> = Promise.resolve();
  private readonly stopped = new AbortController();
  /** The newest check, for as long as nothing else has changed. It spares the next edit of that file one of its two. */
  private last: (Checked & { path: string }) | undefined;
  /** When each of the project's files of this language was last changed. */
  private stamps: Map<string, number> | undefined;
  private packages: string | undefined;
  private isBehindDisk = true;

  constructor(
    private readonly setup: ServerSetup,
    private readonly host: Host,
    private readonly read: ReadText,
    private readonly warn: (text: string) => void,
  ) {
    const fault = faultIn(setup);
    if (fault) this.giveUp(fault);
  }

  handles(path: string): boolean {
    return !this.stopped.signal.aborted && (this.setup.extensions?.includes(extname(path).toLowerCase()) ?? false);
  }

  /** Files may have changed by other means than an edit. There is no watcher, which large projects cannot afford. */
  noteOtherChanges(): void {
    this.isBehindDisk = true;
  }

  /** The errors that one call's changes add. Never rejects. It gives none if, when their turn comes, none `isWanted`. */
  addedBy(all: Change[], isWanted: (change: Change) => boolean): Promise<Added> {
    const changes = all.filter(({ path }) => this.handles(path));
    if (changes.length === 0) return Promise.resolve(new Map() as Added);
    const done = this.queue.then(async (): Promise<Added> => {
      if (this.stopped.signal.aborted || !changes.some(isWanted)) return new Map();
      const timeoutMs = Math.min(this.setup.timeoutMs ?? DEFAULT_TIMEOUT_MS, LONGEST_TIMER_MS);
      const timer = setTimeout(() => this.giveUp(`It said nothing for ${timeoutMs / 1000} s.`), timeoutMs).unref();
      try {
        return await this.compare(changes);
      } catch (error) {
        await waitAtMost(this.connection?.lost ?? Promise.resolve(), EXIT_WAIT_MS);
        this.giveUp(messageOf(error));
        return new Map();
      } finally {
        clearTimeout(timer);
      }
    });
    this.queue = done;
    return done;
  }

  async close(): Promise<void> {
    this.stopped.abort();
    await this.connection?.close();
  }

  private giveUp(reason: string): void {
    if (this.stopped.signal.aborted) return;
    this.warn(`The language server "${this.setup.name}" is off until the next start. ${reason}`);
    void this.close();
  }

  private async start(): Promise<Connection> {
    const setup = fillVariables(this.setup, this.host.env, 'Its entry');
    const { Connection } = await import('./connection.ts');
    this.stopped.signal.throwIfAborted();
    const connection = (this.connection = new Connection(setup, this.host));
    connection.lost.catch((error) => this.giveUp(messageOf(error)));
    await untilAborted(connection.initialize(), this.stopped.signal);
    return connection;
  }

  /** Each side is checked with all of the files on that side, since an error in one may come from another. */
  private async compare(changes: Change[]): Promise<Added> {
    const connection = this.connection ?? (await this.start());
    const check = async (path: string, text: string) => ({
      text,
      problems: await connection.check(path, text, this.stopped.signal),
    });
    const put = (side: 'before' | 'after') => {
      for (const change of changes) {
        if (changes.length > 1 && change[side] !== undefined) connection.send(change.path, change[side]);
      }
    };
    await this.catchUp(connection, changes);
    const last = changes.length === 1 ? this.last : undefined;
    this.last = undefined;

    const olds = new Map<string, Checked>();
    put('before');
    for (const { path, before, after } of changes) {
      if (!before || after === undefined) continue;
      olds.set(path, last?.path === path && last.text === before ? last : await check(path, before));
    }

    put('after');
    for (const { path, before, after } of changes) {
      if (after === undefined) connection.closeFile(path);
      if (before === undefined || after === undefined)
        connection.tellOf([{ path, type: before === undefined ? 'created' : 'deleted' }]);
    }
    const added: Added = new Map();
    for (const { path, after } of changes) {
      if (after === undefined) continue;
      this.last = { path, ...(await check(path, after)) };
      added.set(path, addedProblems(olds.get(path) ?? { text: '', problems: [] }, this.last));
    }
    return added;
  }

  /** Tells the server of what has happened to every file but the `edited` ones. */
  private async catchUp(connection: Connection, edited: Change[]): Promise<void> {
    if (this.isBehindDisk && this.setup.extensions?.includes('.py')) await this.noticeInstalls(connection);
    const events = this.isBehindDisk ? await this.scan() : [];
    connection.tellOf(events);
    if (events.length > 0) this.last = undefined;
    for (const [age, [path, sent]] of [...connection.open].reverse().entries()) {
      if (edited.some((change) => change.path === path)) continue;
      const text = age < MAX_OPEN_FILES ? await this.read(path) : undefined;
      if (text === sent) continue;
      this.last = undefined;
      if (text !== undefined) connection.send(path, text);
      else connection.closeFile(path);
      if (age >= MAX_OPEN_FILES) connection.tellOf([{ path, type: 'changed' }]);
    }
  }

  private async noticeInstalls(connection: Connection): Promise<void> {
    const old = this.packages;
    this.packages = await pythonPackages(this.host);
    if (old === undefined || old === this.packages) return;
    this.last = undefined;
    connection.configure();
  }

  private async scan(): Promise<FileEvent[]> {
    this.isBehindDisk = false;
    const [old, now] = [this.stamps, new Map<string, number>()];
    for (const name of await listProjectFiles(this.host, this.stopped.signal)) {
      const path = join(this.host.cwd, name);
      const stats = this.handles(path) ? await stat(path).catch(() => undefined) : undefined;
      if (stats) now.set(path, stats.ctimeMs);
    }
    this.stamps = now;
    if (!old) return [];
    return [...new Set([...old.keys(), ...now.keys()])]
      .filter((path) => old.get(path) !== now.get(path))
      .map((path) => ({ path, type: !old.has(path) ? 'created' : now.has(path) ? 'changed' : 'deleted' }));
  }
}
