// Tells the model of the errors that its edits add: with the edit's result if they are known in time, else later.
import type { LanguageServersConfig } from '../../config/language-server-schema.ts';
import type { Host } from '../../platform/host.ts';
import { isInside, shortPath } from '../../platform/paths.ts';
import { count, oneLine } from '../../platform/text.ts';
import { readUserText } from '../../platform/user-text.ts';
import { waitAtMost } from '../../platform/waiting.ts';
import type { EditorBuffers, ToolResult } from '../common/types.ts';
import { setupsOf } from './known.ts';
import type { Problem } from './problems.ts';
import { LanguageServer, type Change } from './server.ts';

/** With the work around it, an edit waits for no more than 300 ms. */
const WAIT_MS = 250;
const MAX_SHOWN = 10;
/** How often errors are held back because other files have changed. Or a slow server would never be heard. */
const MAX_RECHECKS = 3;

/** The edits of one file that the model has had no report on yet. */
interface Pending extends Change {
  /** The sub-agent that made the last of them. */
  author: string | undefined;
  /** The project's `revision` when their check was asked for. */
  revision: number;
  rechecks: number;
  problems?: Problem[];
}

export class Diagnostics {
  private readonly servers: LanguageServer[];
  private readonly pending = new Map<string, Pending>();
  /** Rises with each edit and command, any of which may mend an error in another file. */
  private revision = 0;

  constructor(
    config: LanguageServersConfig,
    private readonly host: Host,
    private readonly buffers: EditorBuffers | undefined,
    warn: (text: string) => void,
  ) {
    this.servers = setupsOf(config).map((setup) => new LanguageServer(setup, host, this.read, warn));
  }

  /** Runs `edit`, which changes `paths`, and adds to its result what the servers have found by then. */
  async around(paths: string[], edit: () => Promise<ToolResult>, author?: string): Promise<ToolResult> {
    const watched = paths.filter(
      (path) => isInside(this.host.cwd, path) && this.servers.some((server) => server.handles(path)),
    );
    const befores = await Promise.all(watched.map(this.read));
    const result = await edit();
    const afters = await Promise.all(watched.map(this.read));
    const revision = ++this.revision;
    const changes = watched.flatMap((path, index): Pending | [] => {
      const { before } = this.pending.get(path) ?? { before: befores[index] };
      return afters[index] === befores[index]
        ? []
        : { path, before, after: afters[index], author, revision, rechecks: 0 };
    });
    const report = await this.take(author, this.check(changes));
    return report ? { ...result, text: `${result.text}\n\n${report}` } : result;
  }

  noteOtherChanges(): void {
    this.revision++;
    for (const server of this.servers) server.noteOtherChanges();
  }

  /**
   * The report on what has been found since, which is then forgotten. A sub-agent gets only its own.
   * It waits a little for `checking`, and for another look at errors that may have been mended.
   */
  async take(author?: string, checking?: Promise<void>): Promise<string> {
    const own = () => [...this.pending.values()].filter((edits) => author === undefined || edits.author === author);
    await waitAtMost(Promise.all([checking, ...own().map((edits) => this.recheck(edits))]), WAIT_MS);
    const reports: string[] = [];
    for (const edits of own()) {
      const { path, problems } = edits;
      if (!problems || (await this.isOutdated(edits)) || this.pending.get(path) !== edits) continue;
      this.pending.delete(path);
      if (problems.length > 0) reports.push(this.report(path, problems));
    }
    return reports.join('\n');
  }

  async close(): Promise<void> {
    await Promise.all(this.servers.map((server) => server.close()));
  }

  private read = async (path: string): Promise<string | undefined> =>
    (await this.buffers?.read(path)) ?? readUserText(path).catch(() => undefined);

  /** Whether errors were found in what has changed since, so that a report might mislead. */
  private async isOutdated({ path, after, problems = [], revision, rechecks }: Pending): Promise<boolean> {
    if (problems.length === 0) return false;
    return (revision !== this.revision && rechecks < MAX_RECHECKS) || after !== (await this.read(path));
  }

  private async recheck(edits: Pending): Promise<void> {
    if (!(await this.isOutdated(edits))) return;
    const [{ revision }, after] = [this, await this.read(edits.path)];
    if (this.pending.get(edits.path) !== edits) return;
    await this.check([{ ...edits, after, revision, rechecks: edits.rechecks + 1, problems: undefined }]);
  }

  private async check(changes: Pending[]): Promise<void> {
    for (const change of changes) this.pending.set(change.path, change);
    const isWanted = (change: Change) => this.pending.get(change.path) === change;
    const found = await Promise.all(this.servers.map((server) => server.addedBy(changes, isWanted)));
    for (const change of changes) change.problems = found.flatMap((added) => added.get(change.path) ?? []);
  }

  private report(path: string, problems: Problem[]): string {
    const name = shortPath(path, this.host.cwd);
    const shown = problems.toSorted((a, b) => a.line - b.line).slice(0, MAX_SHOWN);
    return [
      `The language server finds ${count(problems.length, 'new error')} in ${name}:`,
      ...shown.map(({ line, column, message }) => `${name}:${line + 1}:${column + 1} ${oneLine(message, 400)}`),
      ...(problems.length > shown.length ? [`… and ${problems.length - shown.length} more.`] : []),
    ].join('\n');
  }
}
