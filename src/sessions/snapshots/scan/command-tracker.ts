// Finds what commands change. The project is copied while the model is busy and watched from then on, so that around a
// command only the names that changed are looked at. What changes while no command runs is somebody else's doing.
import type { Prompter } from '../../../conversation/prompter.ts';
import { messageOf } from '../../../platform/errors.ts';
import type { Host } from '../../../platform/host.ts';

import { waitAtMost } from '../../../platform/waiting.ts';
import type { Changes } from '../../records.ts';
import type { Session } from '../../session.ts';
import type { Versions } from '../versions.ts';
import { changesOf } from './command-changes.ts';
import { addWithFolders } from './coverage.ts';
import type { Difference, Item } from './item.ts';
import type { Command } from './named-paths.ts';
import { ProjectTree, TooLarge } from './project-tree.ts';
import { Run } from './run.ts';

/** Something may write without pause, such as a server to its log. */
const MAX_CATCH_UPS = 3;
const FOR_EVER = 2 ** 31 - 1;

export interface CommandTrackerOptions {
  host: Host;
  prompter: Prompter;
  versions: Versions;
  isWatched: boolean;
  record(session: Session, changes: Changes): void;
}

export class CommandTracker {
  private tree: ProjectTree | undefined;
  private queue: Promise<unknown> = Promise.resolve();
  /** Sub-agents run theirs side by side. */
  private readonly running = new Set<Run>();
  /** Those that have ended since the last `settle`. */
  private ended: Run[] = [];
  private readonly edited = new Set<string>();
  private tooLarge: TooLarge | undefined;
  private isToldTooLarge = false;
  private isClosed = false;

  constructor(private readonly options: CommandTrackerOptions) {}

  /** Does ahead of time what the first command would wait for. Never rejects. */
  async prepare(): Promise<void> {
    // Without a watcher, a command has to look at everything again anyway.
    const isOfUse = () => !this.intactTree() || this.tree?.watcher.isOn;
    await this.inTurn(async () => isOfUse() && this.scan({ isThorough: true })).catch((error: unknown) => {
      if (!this.isClosed) this.options.host.log.info('The project was not scanned', error);
    });
  }

  /** Without a `command`, `work` is an edit that has its own record, and only its side effects are looked for. */
  async track<T>(session: Session, command: Command | undefined, work: () => Promise<T>, signal: AbortSignal) {
    const run = new Run(session, command, this.options.host);
    const begun = this.inTurn(() => this.begin(run, signal)).catch(this.warn);
    await waitAtMost(begun, FOR_EVER, signal);
    if (signal.aborted && !run.tree) return work();

    run.announce();
    try {
      return await work();
    } finally {
      run.endedAt = Date.now();
      if (run.tree) await this.inTurn(() => this.end(run).finally(() => this.running.delete(run))).catch(this.warn);
    }
  }

  /** Runs `work`, which changes `paths` and records that itself, so that it is not put down to a command that is running. */
  aside(paths: readonly string[], work: () => Promise<void>): Promise<void> {
    return this.inTurn(async () => {
      const isNeeded = () => this.running.size > 0 && this.tree !== undefined;
      if (isNeeded()) await this.scan().catch(this.warn);
      for (const run of this.running) for (const path of paths) run.edited.add(path);
      try {
        await work();
      } finally {
        if (isNeeded()) await this.scan({ except: paths }).catch(this.warn);
      }
    });
  }

  /** From now on, what commands do to this file is covered even if it is ignored. */
  cover(path: string): void {
    addWithFolders(this.edited, path);
    this.tree?.reconsider(path);
  }

  /** Looks for what commands changed and the watcher cannot see, such as a write to a file that is mapped into memory. */
  async settle(): Promise<void> {
    const runs = this.ended.splice(0);
    const [first] = runs;
    if (!first) return;
    const isDuringRun = (time = 0) =>
      runs.some(({ startedAt, endedAt }) => time >= startedAt - 10 && time <= endedAt + 1);
    await this.inTurn(async () => {
      const { tree } = this;
      if (!tree?.watcher.isOn) return;
      await this.scan();
      // Times alone will not do: those of files lag, so a save just after a command seems to be within it.
      const found = await tree.watcher.unreported(await this.scan({ isThorough: true }));
      const unreported = found.filter(
        ({ before, after }) => before && before.ctimeMs !== after?.ctimeMs && isDuringRun(after?.ctimeMs),
      );
      if (this.running.size === 0) this.record(first, tree, unreported, { asOf: runs.find(({ seq }) => seq)?.seq });
    }).catch(this.warn);
  }

  async close(): Promise<void> {
    this.isClosed = true;
    this.discard();
    await this.queue;
  }

  private inTurn<T>(work: () => Promise<T>): Promise<T> {
    const result = this.queue.then(work);
    this.queue = result.catch(() => {});
    return result;
  }

  private async begin(run: Run, signal: AbortSignal): Promise<void> {
    if (!this.intactTree()) await this.scan();
    // What is saved during a scan must not be left for the one after the command.
    for (let tries = 0; tries < MAX_CATCH_UPS && (tries === 0 || (await this.tree?.watcher.hasNews())); tries += 1) {
      await this.scan();
    }
    if (signal.aborted || !this.tree) return;
    [run.tree, run.startedAt] = [this.tree, Date.now()];
    this.running.add(run);
  }

  private async end(run: Run): Promise<void> {
    if (run.tree !== this.tree) throw new Error('the copy of the project was lost meanwhile');
    await this.scan({ ending: run });
    run.conclude();
    this.ended.push(run);
  }

  /** Brings the tree up to date, and puts the differences down to the commands that are running, if any are. */
  private async scan(options: { isThorough?: boolean; except?: readonly string[]; ending?: Run } = {}) {
    const { isThorough, except = [], ending } = options;
    if (this.tooLarge) throw this.tooLarge;
    if (this.isClosed) return [];
    const tree = (this.tree ??= new ProjectTree(this.options.host, this.edited, this.options.isWatched));
    try {
      const found = await tree.scan(isThorough);
      const runs = [...this.running].filter((candidate) => candidate.tree === tree);
      const tests = runs.map((run) => run.couldMake());
      const theirs = found.filter((one) => !except.includes(one.path) && tests.some((couldMake) => couldMake(one)));
      const run = ending ?? runs[0];
      if (run) this.record(run, tree, [...theirs, ...(ending?.outOfSight(found) ?? [])], { git: ending?.gitChanges() });
      return found;
    } catch (error) {
      if (error instanceof TooLarge) this.tooLarge = error;
      this.discard();
      throw error;
    }
  }

  private record(run: Run, tree: ProjectTree, differences: Difference[], more: Pick<Changes, 'git' | 'asOf'>): void {
    let isDamaged = false;
    const keep = (item: Item) => {
      const content = tree.contentOf(item);
      isDamaged ||= item.copy !== undefined && !content;
      return (content && this.options.versions.keep(content)) ?? undefined;
    };
    const isSpelledOut = (item: Item) => run.spellsOut(item.size, () => tree.contentOf(item)?.bytes);
    this.options.record(run.session, {
      ...changesOf(differences, { startedAt: run.startedAt, keep, isSpelledOut, named: () => run.namedNow() }),
      ...more,
    });
    if (isDamaged) this.discard();
  }

  private intactTree(): ProjectTree | undefined {
    if (this.tree?.isCutShort()) this.discard();
    return this.tree;
  }

  private discard(): void {
    this.tree?.close();
    this.tree = undefined;
  }

  private warn = (error: unknown): void => {
    const isLasting = error instanceof TooLarge;
    if (this.isClosed || (isLasting && this.isToldTooLarge)) return;
    this.isToldTooLarge ||= isLasting;
    const what = isLasting ? 'commands change' : 'this command changes';
    const text = `What ${what} cannot be undone: ${messageOf(error)}. What the file tools change still can.`;
    this.options.prompter.notify({ level: 'warn', text });
  };
}
