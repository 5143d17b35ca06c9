// Carries out a plan for going back. What it does is recorded like any change, so it can be undone too.

import { chmod } from 'node:fs/promises';
import { dirname } from 'node:path';
import { changeFiles, removeEmptyTree, removeIfEmpty } from '../../../platform/changes/change-files.ts';
import { statOf, type Content } from '../../../platform/changes/content.ts';
import { ChangedMeanwhile, hasLinkAbove, keepForRecovery } from '../../../platform/changes/put.ts';
import { raw } from '../../../platform/changes/raw-names.ts';
import { messageOf } from '../../../platform/errors.ts';
import type { Host } from '../../../platform/host.ts';
import { foldPath } from '../../../platform/path-names.ts';
import { isInside } from '../../../platform/paths.ts';
import { foldersDown } from '../../../platform/repository.ts';
import type { Changes } from '../../records.ts';
import type { Session } from '../../session.ts';
import { changesMode, foldersMadeFor, isSameVersion, versionOf, type Versions } from '../versions.ts';
import type { NetChange } from './effects.ts';
import { restoreFolders } from './folders.ts';
import { LastCopies } from './last-copies.ts';
import { MovesBack } from './moves-back.ts';
import { listTheRest, TOO_LARGE, type Outcome } from './outcome.ts';
import { currentContent } from './places.ts';
import { holdsOwnWork, twinsOf, type Plan } from './plan.ts';

/** Most of the time goes on waiting for the disk, which takes many writes as fast as one. */
const AT_ONCE = 32;

/** `overwrites` says whether the plan's conflicts are restored too. */
export function restore(plan: Plan, overwrites: boolean, session: Session, versions: Versions, host: Host) {
  return new Restoration(plan, overwrites, session, versions, host).run();
}

class Restoration {
  private readonly outcome: Outcome = {
    done: new Map(),
    asides: new Map(),
    left: new Map(),
    doubts: new Set(),
    rescued: [],
  };
  private readonly lastCopies: LastCopies;
  /** By hash: the content that is at its old path again, and that which could not be put there. */
  private readonly safe = new Set<string>();
  private readonly unrestored = new Map<string, string>();
  /** By hash: the content that can go back only after a rename has. Whether it will is not known before. */
  private readonly awaited: Set<string | undefined>;
  /** Writing to one of these has changed its other names too. */
  private readonly writtenInodes = new Set<number>();

  constructor(
    private readonly plan: Plan,
    private readonly overwrites: boolean,
    private readonly session: Session,
    private readonly versions: Versions,
    private readonly host: Host,
  ) {
    this.lastCopies = new LastCopies(plan);
    this.awaited = new Set(plan.moves.flatMap(({ earlier }) => earlier.map(({ before }) => before?.hash)));
  }

  async run(): Promise<Outcome> {
    const { changes, moves } = this.plan;
    const missing = [...this.plan.folderModes].filter(([path]) => !statOf(path)?.isDirectory());
    await this.restoreAll(changes);
    const movesBack = new MovesBack(this.plan, this.outcome, this.host, (changes) => this.record(changes));
    for (const move of moves.toReversed()) {
      await movesBack.take(move);
      await this.restoreAll(move.earlier);
    }
    await movesBack.finish();
    await restoreFolders(this.plan, this.outcome, this.host, (changes) => this.record(changes));
    for (const [path, mode] of missing.reverse()) {
      if (!hasLinkAbove(path) && statOf(path)?.isDirectory()) await chmod(raw(path), mode).catch(() => {});
    }
    for (const { path, version } of this.plan.overwritten.filter(({ version }) => this.versions.has(version))) {
      await keepForRecovery(path, this.versions.read(version).bytes, this.host).then(
        (aside) => this.outcome.rescued.push({ path, aside }),
        (error: unknown) =>
          this.outcome.left.set(path, `another version of it could not be saved: ${messageOf(error)}`),
      );
    }
    listTheRest(this.plan, this.outcome, this.writtenInodes);
    return this.outcome;
  }

  /** A file is removed only once it is known what could be restored, unless it is in the way of that. */
  private async restoreAll(changes: readonly NetChange[]): Promise<void> {
    // A write to a hard link reaches its other names. So those come last, and of them the one with the oldest content.
    const isLinked = ({ before }: NetChange) => Number(before?.inode !== undefined);
    const writes = changes.filter(({ before }) => before).sort((a, b) => isLinked(a) - isLinked(b) || b.seq - a.seq);
    const targets = new Set(writes.map(({ path }) => foldPath(path)));
    const needed = new Set([...targets].flatMap((path) => foldersDown('', path)));
    const isInTheWay = ({ path }: NetChange) =>
      needed.has(foldPath(path)) || foldersDown('', foldPath(path)).some((part) => targets.has(part));
    const removals = changes.filter(({ before }) => !before);
    for (const net of writes) this.foresee(net);
    await this.restoreEach(removals.filter(isInTheWay), AT_ONCE);
    await this.restoreEach(
      writes.filter((net) => !isLinked(net)),
      AT_ONCE,
    );
    await this.restoreEach(writes.filter(isLinked), 1);
    await this.restoreEach(
      removals.filter((net) => !isInTheWay(net)),
      AT_ONCE,
    );
  }

  private async restoreEach(changes: NetChange[], atOnce: number): Promise<void> {
    // Format 1 does not say which files are hard links, or which folders are to go with them.
    const size = changes.some(({ isFormat1 }) => isFormat1) ? 1 : atOnce;
    const attempt = (net: NetChange) =>
      this.restoreOne(net).catch((error: unknown) => this.leave(net, messageOf(error)));
    for (let at = 0; at < changes.length; at += size) await Promise.all(changes.slice(at, at + size).map(attempt));
  }

  /** Notes whether the old content of `net` can be had. A file that was only renamed mends a copy that is gone. */
  private foresee(net: NetChange): void {
    if (!net.before) return;
    try {
      const isThere = () => {
        const twin = this.plan.changes.find(({ after }) => after?.hash === net.before?.hash);
        return twin && this.versions.keep(currentContent(twin.path) ?? null);
      };
      if (!this.versions.has(net.before) && isThere()?.hash !== net.before.hash) throw new Error('No copy.');
      if (this.plan.conflicts.has(net.path) && !this.overwrites) throw new Error('Kept.');
      this.safe.add(net.before.hash);
    } catch {
      this.noteUnrestored(net);
    }
  }

  private noteUnrestored({ path, before }: NetChange): void {
    if (!before) return;
    this.safe.delete(before.hash);
    if (this.unrestored.get(before.hash) !== path) this.lastCopies.addUnrestored(path);
    this.unrestored.set(before.hash, path);
  }

  private leave(net: NetChange, cause: string): void {
    this.outcome.done.delete(net.path);
    this.outcome.left.set(net.path, cause);
    this.noteUnrestored(net);
  }

  private async restoreOne(net: NetChange): Promise<void> {
    const { path, before: target } = net;
    if (target && statOf(path)?.isDirectory() && !hasLinkAbove(path)) removeEmptyTree(path);
    const current = currentContent(path);
    if (current === undefined) {
      if (!statOf(path)?.isDirectory())
        throw new Error(`it is ${TOO_LARGE} or unreadable, so no copy of it can be kept`);
      if (target) throw new Error('a folder with files in it is in its place');
      return;
    }
    const version = versionOf(current);
    // Permissions go back only where the session changed them, and nobody has since.
    const keepsMode = current?.kind === target?.kind && !(changesMode(net) && current?.mode === net.after?.mode);
    if (isSameVersion(version, target) && keepsMode) return;
    if (hasLinkAbove(path)) throw new Error('its folder is now a link');
    const isConflict = this.plan.conflicts.has(path) && isSameVersion(version, this.plan.conflicts.get(path));
    if (isConflict && !this.overwrites) throw new Error('you chose to keep it');
    const isTwin = current?.inode !== undefined && this.writtenInodes.has(current.inode);
    if (!isConflict && !isTwin && !holdsOwnWork(net, current, this.host)) throw new ChangedMeanwhile();

    const after = target && this.versions.read(target);
    if (after && keepsMode) after.mode = current?.mode;
    if (after && net.isFormat1) after.inode = current?.inode;
    const aside = current && !isTwin ? await this.protect(net, current) : undefined;
    const inode = after?.inode === current?.inode ? after?.inode : undefined;
    const twins = inode === undefined ? [] : twinsOf(this.plan, path, inode);
    await changeFiles([{ path, before: current, after }], this.host, async (_, write) => {
      const before = await this.versions.keepSafe(current);
      const files = [path, ...twins].map((name) => ({ path: name, before, after: versionOf(after) }));
      this.record({ files, folders: foldersMadeFor(after ? [path] : []) });
      await write();
    });
    if (inode !== undefined) this.writtenInodes.add(inode);
    if (!after && net.isFormat1) this.removeNewFolders(dirname(path));
    for (const twin of twins) this.outcome.done.set(twin, { what: 'restored' });
    this.outcome.left.delete(path);
    if (aside) this.outcome.asides.set(aside, path);
    this.outcome.done.set(path, { what: after ? 'restored' : 'removed', aside });
  }

  /** Throws where `current` must stay. Gives where it was put, if it may go but not be forgotten. */
  private async protect(net: NetChange, current: Content): Promise<string | undefined> {
    const hash = versionOf(current)?.hash ?? '';
    if (current.kind === 'link' || hash === net.before?.hash || this.safe.has(hash)) return undefined;
    const verdict = this.lastCopies.judge(net, current.bytes.length, this.unrestored.get(hash));
    if (typeof verdict === 'object') throw new Error(verdict.staysBecause);
    const isSetAside = verdict === 'set aside' || (this.awaited.has(hash) && current.bytes.length > 0);
    return isSetAside ? keepForRecovery(net.path, current.bytes, this.host) : undefined;
  }

  private record(changes: Changes): void {
    this.session.append({ type: 'changes', root: this.host.cwd, ...changes });
  }

  /** Removes `folder` and those above it, as far as they are empty and newer than the time that is returned to. */
  private removeNewFolders(folder: string): void {
    if (isInside(folder, this.host.cwd) || (statOf(folder)?.birthtimeMs ?? 0) < this.plan.since) return;
    if (removeIfEmpty(folder)) this.removeNewFolders(dirname(folder));
  }
}
