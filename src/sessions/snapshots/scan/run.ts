// One command, from its start to its end, with what can be known of it apart from scans.
import { basename } from 'node:path';
import type { Host } from '../../../platform/host.ts';
import { isInside } from '../../../platform/paths.ts';
import type { Changes } from '../../records.ts';
import type { Session } from '../../session.ts';
import { REMADE } from './coverage.ts';
import { gitChanges, gitStateOf, type GitState } from './git-state.ts';
import { isFolder, type Difference, type Item } from './item.ts';
import { itemAt, namedIn, reachOf, type Command } from './named-paths.ts';
import type { ProjectTree } from './project-tree.ts';

export class Run {
  startedAt = 0;
  endedAt = 0;
  /** The tree that has followed it from its start. */
  tree: ProjectTree | undefined;
  /** What the file tools have changed while it ran. */
  readonly edited = new Set<string>();
  /** That of its record, which an edit does not have. */
  seq: number | undefined;
  private unseen: { path: string; item: Item }[] = [];
  private reach: string[] | undefined;
  private git: GitState | undefined;

  constructor(
    readonly session: Session,
    private readonly command: Command | undefined,
    private readonly host: Host,
  ) {}

  /** Notes in the log that it begins, so that an undo knows of it even after a kill. */
  announce(): void {
    const { command, host, tree } = this;
    // An edit reaches only the other names of its file.
    this.reach = command ? reachOf(command, host) : [];
    if (!command) return;
    const named = namedIn(command, host).map(({ item, ...entry }) => {
      if (tree?.sees(entry.path, item)) return entry;
      const why = isInside(host.cwd, entry.path) ? 'ignored' : 'outside';
      this.unseen.push({ path: entry.path, item: { ...item, why } });
      return isFolder(item) && why === 'ignored' && !REMADE.includes(basename(entry.path))
        ? { ...entry, isUnseen: true }
        : entry;
    });
    this.git = gitStateOf(host.cwd);
    this.seq = this.session.append({ type: 'command', root: host.cwd, named });
  }

  /** Notes that all that it changed is in the log. */
  conclude(): void {
    if (this.seq !== undefined) this.session.append({ type: 'command_end', of: this.seq });
  }

  /** Tells the differences that it may have made. Of most commands that cannot be said, and they may have made any. */
  couldMake(): (difference: Difference) => boolean {
    if (!this.reach) return () => true;
    const reach = [...new Set([...this.reach, ...((this.command && reachOf(this.command, this.host)) ?? [])])];
    const isLinked = (item: Item | undefined) => item !== undefined && item.nlink > 1 && !isFolder(item);
    return ({ path, before, after }) =>
      isLinked(before) || isLinked(after) || reach.some((named) => isInside(named, path) || isInside(path, named));
  }

  /** What has become of the things that it names and that scans do not see into. */
  outOfSight(found: readonly Difference[]): Difference[] {
    const known = new Set(this.unseen.length > 0 ? [...this.edited, ...found.map(({ path }) => path)] : []);
    return this.unseen.flatMap(({ path, item: before }) => {
      if (known.has(path)) return [];
      const after = itemAt(path);
      // Outside the project, a folder such as /tmp is never still.
      const isStirred = isFolder(before) && before.why === 'ignored' && !!after && after.mtimeMs !== before.mtimeMs;
      return { path, before, after: after && { ...after, why: before.why }, isStirred };
    });
  }

  /** What its words name in the project, as that is now. */
  namedNow(): string[] {
    const named = this.command ? namedIn(this.command, this.host) : [];
    return named.flatMap(({ path }) => (isInside(this.host.cwd, path) ? path : []));
  }

  gitChanges(): Changes['git'] {
    return this.git && gitChanges(this.git, gitStateOf(this.host.cwd));
  }

  /** Whether each line of a file stands in the command itself. */
  spellsOut(size: number, read: () => Buffer | undefined): boolean {
    const text = this.command?.text ?? '';
    const lines = size <= text.length ? read()?.toString().split('\n') : undefined;
    return lines?.every((line) => text.includes(line)) ?? false;
  }
}
