// Takes renames back. It overwrites nothing, and leaves no name empty that was in use both before the renames and after.
import type { Stats } from 'node:fs';
import { dirname } from 'node:path';
import { moveFile, removeEmptyTree } from '../../../platform/changes/change-files.ts';
import { isRespelling, statOf } from '../../../platform/changes/content.ts';
import { hasLinkAbove } from '../../../platform/changes/put.ts';
import { messageOf } from '../../../platform/errors.ts';
import type { Host } from '../../../platform/host.ts';
import { shortPath } from '../../../platform/paths.ts';
import type { Changes } from '../../records.ts';
import { identityOf, isFolder, marksOf } from '../scan/item.ts';
import { itemAt } from '../scan/named-paths.ts';
import { foldersMadeFor } from '../versions.ts';
import { isAtOrBelow, type MoveStep } from './effects.ts';
import { isStopover } from './move-order.ts';
import type { Outcome } from './outcome.ts';
import { wasRemade, type Plan } from './plan.ts';

/** Something that this undo has moved: where it found it, and where it is. */
interface Trip {
  start: string;
  now: string;
  /** `start` was in use at the time that is returned to. */
  isStartNeeded: boolean;
}

/** The names that were in use at the time that is returned to, as far as the log tells. */
function namesAtFirst({ moves, events }: Plan): Set<string> {
  const changed = events.flatMap((event) => {
    if (event.type !== 'changes') return [];
    const { seq, files, missed } = event;
    return [
      ...files.map(({ path, before }) => ({ path, seq, was: before !== null })),
      ...missed.map(({ path, what }) => ({ path, seq, was: what !== 'made' })),
    ];
  });
  const moved = moves.flatMap(({ from, to, seq }) => [
    { path: from, seq, was: true },
    { path: to, seq, was: false },
  ]);
  // Within one record, all that speaks of what was there is of the time before it.
  const newestFirst = [...changed, ...moved].sort((a, b) => b.seq - a.seq || Number(a.was) - Number(b.was));
  const first = new Map(newestFirst.map(({ path, was }) => [path, was]));
  return new Set([...first].flatMap(([path, was]) => (was && !isStopover(path) ? path : [])));
}

export class MovesBack {
  private readonly trips = new Set<Trip>();
  /** The ends of renames that could not be taken back. What has such a name is not what had it earlier. */
  private readonly unsettled = new Set<string>();
  /** What found its place taken, by where it was then. Where it stays is known only at the end. */
  private readonly blocked = new Map<string, { home: string; trip: Trip; cause: string }>();
  private needed: Set<string> | undefined;

  constructor(
    private readonly plan: Plan,
    private readonly outcome: Outcome,
    private readonly host: Host,
    private readonly record: (changes: Changes) => void,
  ) {}

  /** Call it for the newest move first. */
  async take(move: MoveStep): Promise<void> {
    const { from, to, identity, size } = move;
    if (this.isHomeAlready(move)) return;
    // The first part of its way has failed, and that has been said.
    if (isStopover(to) && !statOf(to)) return;
    const home = isStopover(from) ? (this.plan.moves.find((other) => other.to === from)?.from ?? from) : from;
    const isIt = (stats: Stats) =>
      identity === undefined ? marksOf(stats).size === size || size === undefined : identityOf(stats) === identity;
    try {
      this.blocked.delete(to);
      const [stats, atHome] = [statOf(to), statOf(home)];
      // In a copy of the project, or after a kill, it may never have been moved. Or the user has moved it back.
      if (atHome && (identity === undefined ? !stats : isIt(atHome) && !(stats && isIt(stats)))) return;
      if (!stats) throw new Error(`it was moved to ${this.nameOf(to)}, which is gone`);
      if (!isIt(stats) && (this.unsettled.has(to) || !wasRemade(this.plan, move, stats)))
        throw new Error(`it was moved to ${this.nameOf(to)}, where something else is now`);
      const trip = this.tripOf(to);
      const isTaken = () => statOf(from) && !isRespelling(from, to);
      if (isTaken() && statOf(from)?.isDirectory() && !hasLinkAbove(from)) removeEmptyTree(from);
      if (isTaken()) {
        const cause = this.takenCause(trip);
        this.blocked.set(to, { home, trip, cause });
        throw new Error(cause);
      }
      await this.move(trip, from, stats);
      this.unsettled.delete(from);
      this.outcome.done.set(from, { what: 'moved back' });
    } catch (error) {
      this.unsettled.add(from);
      if (itemAt(to)) this.unsettled.add(to);
      this.outcome.left.set(home, messageOf(error));
    }
  }

  /** Where a chain could be taken back only in part, puts that part where it was found. Only trying shows which can. */
  async finish(): Promise<void> {
    const { done, left } = this.outcome;
    const isHalfWay = ({ start, now, isStartNeeded }: Trip) => (isStartNeeded || isStopover(now)) && !statOf(start);
    for (let trip; (trip = [...this.trips].find(isHalfWay)); this.trips.delete(trip)) {
      const { start, now } = trip;
      try {
        const stats = statOf(now);
        if (!stats) continue;
        await this.move(trip, start, stats);
        done.delete(start);
        if (!isStopover(now)) left.set(now, `moving it back would leave no ${this.nameOf(start)}, so it stays there`);
      } catch (error) {
        left.set(start, `what was there is now at ${this.nameOf(now)}: ${messageOf(error)}`);
      }
    }
    for (const { home, trip, cause } of this.blocked.values()) {
      if (left.get(home) === cause) left.set(home, this.takenCause(trip));
      // A new name that stays is a change too, and must not pass for litter.
      const isTold = this.needed?.has(trip.now) || left.has(trip.now) || done.get(trip.now)?.aside;
      if (!isTold) left.set(trip.now, `it holds what was at ${this.nameOf(home)}, and may be the only copy`);
    }
    for (const path of done.keys()) if (isStopover(path)) done.delete(path);
  }

  /** Whether a file is where it first was, with nothing to undo on its way. If it left, it might not get back. */
  private isHomeAlready({ identity }: MoveStep): boolean {
    const { moves } = this.plan;
    const [first, ...later] = identity === undefined ? [] : moves.filter((move) => move.identity === identity);
    if (!first || later.length === 0 || later.some(({ earlier }) => earlier.some(({ isVoid }) => !isVoid)))
      return false;
    const item = itemAt(first.from);
    const isThere = item !== undefined && !isFolder(item) && identityOf(item) === identity;
    const movesItsFolder = ({ from, to }: MoveStep) => [from, to].some((end) => isAtOrBelow(end, dirname(first.from)));
    return isThere && !moves.some(movesItsFolder);
  }

  private tripOf(path: string): Trip {
    const isStartNeeded = (this.needed ??= namesAtFirst(this.plan)).has(path);
    return [...this.trips].find(({ now }) => now === path) ?? { start: path, now: path, isStartNeeded };
  }

  private async move(trip: Trip, to: string, stats: Stats): Promise<void> {
    const from = trip.now;
    const changes = { files: [], moves: [{ from, to, ...marksOf(stats) }], folders: foldersMadeFor([to]) };
    await moveFile(from, to, this.host, () => this.record(changes));
    this.trips.add(trip);
    const carried = (path: string) => (isAtOrBelow(from, path) ? to + path.slice(from.length) : path);
    for (const one of this.trips) {
      one.now = carried(one.now);
      if (one !== trip && one.start !== from) one.start = carried(one.start);
    }
    // What was restored in it is listed where it is now.
    const { done } = this.outcome;
    for (const [path, entry] of [...done].filter(([path, { what }]) => what !== 'removed' && isAtOrBelow(from, path))) {
      done.delete(path);
      done.set(carried(path), entry);
    }
  }

  private takenCause = ({ now }: Trip) => `its place is taken, so it stays at ${this.nameOf(now)}`;

  private nameOf = (path: string) => shortPath(path, this.host.cwd);
}
