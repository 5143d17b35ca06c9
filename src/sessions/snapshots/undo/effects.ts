// What a session did to the disk from some record on, read from its log and placed in the project as it is open now.
import { sep } from 'node:path';
import { isInside } from '../../../platform/paths.ts';
import type { Changes, FileChange, FileVersion, LogRecord, Missed, Move, NamedPath } from '../../records.ts';
import { isUnchanged } from '../versions.ts';
import { inOrder } from './move-order.ts';
import { Places } from './places.ts';

/** Where undo may act. */
export interface Project {
  cwd: string;
  addedFolders: readonly string[];
  isFirstFolder: boolean;
}

/** As `isInside`, for the log's paths, which are in normal form. A rename of a folder can need millions of these. */
export const isAtOrBelow = (folder: string, path: string): boolean =>
  path.startsWith(folder) && (path.length === folder.length || path[folder.length] === sep);

export const touches = ({ from, to }: Move, path: string): boolean =>
  isAtOrBelow(from, path) || isAtOrBelow(path, from) || isAtOrBelow(to, path) || isAtOrBelow(path, to);

const nameOf = (version: FileVersion | null) => (version ? `${version.kind} ${version.hash}` : '');

/** The changes to one path: `before` is from the first of them, and `after` from the last. */
export class NetChange {
  before: FileVersion | null;
  last: FileChange;
  /** What somebody else saved between the session's changes, and the session then overwrote. */
  readonly foreign: FileVersion[] = [];
  /** Each version that the path is known to have held, and whether somebody else's work was in it. */
  private readonly isMixed = new Map<string, boolean>();

  constructor(
    readonly path: string,
    /** That of the first change. */
    readonly seq: number,
    first: FileChange,
    /** Format 1 noted neither hard links, nor folders, nor where a file came from. */
    readonly isFormat1: boolean,
  ) {
    [this.before, this.last] = [first.before, first];
    this.isMixed.set(nameOf(first.before), false);
  }

  get after(): FileVersion | null {
    return this.last.after;
  }

  /** The session has left it as it found it. */
  get isVoid(): boolean {
    return isUnchanged(this);
  }

  /** `isByLeave` says that the user chose to overwrite whatever was there. */
  add(change: FileChange, isByLeave: boolean): void {
    const [before, after] = [nameOf(change.before), nameOf(change.after)];
    if (change.before?.hash && !this.isMixed.has(before) && !isByLeave) this.foreign.push(change.before);
    const isMixed = this.isMixed.get(before) ?? true;
    this.isMixed.set(before, isMixed);
    if (!this.isMixed.has(after)) this.isMixed.set(after, isMixed);
    this.last = change;
  }

  /** Whether `version` holds nothing but the session's work. Any earlier one counts, as a kill may have stopped a write. */
  isOwn(version: FileVersion | null): boolean {
    return this.isMixed.get(nameOf(version)) === false;
  }
}

/** A rename, with the changes that its two ends had seen by then. Those are undone after it is. */
export interface MoveStep extends Move {
  /** That of its record. */
  seq: number;
  earlier: NetChange[];
}

/** The log's records of changes and of commands, with their paths placed. */
export type Event =
  | { type: 'changes'; seq: number; byCommand: boolean; files: FileChange[]; missed: Missed[]; git: Changes['git'] }
  /** `end` is absent where what it changed is not known. */
  | { type: 'command'; seq: number; end?: number; named: NamedPath[] };

export interface Effects {
  changes: NetChange[];
  /** Oldest first. */
  moves: MoveStep[];
  /** Whether each folder that was made or removed was there at first. */
  folders: Map<string, boolean>;
  /** The permissions that those which were there had. */
  folderModes: Map<string, number>;
  events: Event[];
  /** Changed, but not in this project. */
  elsewhere: string[];
}

export function effectsOf(records: readonly LogRecord[], from: number, project: Project): Effects {
  const { cwd, addedFolders, isFirstFolder } = project;
  const [open, elsewhere] = [new Map<string, NetChange>(), new Set<string>()];
  const folderModes = new Map<string, number>();
  const [moves, events]: [MoveStep[], Event[]] = [[], []];
  const [folders, places] = [new Map<string, boolean>(), new Places(records, cwd, isFirstFolder)];
  const ends = new Map(records.flatMap((record) => (record.type === 'command_end' ? [[record.of, record.seq]] : [])));

  const finishedUndos = new Set(records.flatMap((record) => (record.type === 'rewind' && record.of) || []));

  let [isUndoing, wasKilled] = [false, false];
  for (const record of records) {
    if (record.type !== 'changes') {
      isUndoing = record.type === 'rewind' && record.of === undefined;
      wasKilled = isUndoing && !finishedUndos.has(record.seq);
    }
    if (record.seq < from || (record.type !== 'changes' && record.type !== 'command')) continue;
    if (record.type === 'changes' && (record.asOf ?? from) < from) continue;
    const { seq, root } = record;
    const placed = <T extends { path: string }>(item: T): T => ({ ...item, path: places.of(item.path, root) });
    if (record.type === 'command') {
      events.push({ type: 'command', seq, end: ends.get(seq), named: record.named.map(placed) });
      continue;
    }
    // What a session changed outside its project, it did by leave, which holds for as long as it is in that project.
    const isInProject = (path: string) =>
      root === cwd || [cwd, ...addedFolders].some((folder) => isInside(folder, path));
    const isInReach = (path: string) => {
      if (!isInProject(path)) elsewhere.add(path);
      return isInProject(path);
    };
    const files = record.files.map(placed).filter(({ path }) => isInReach(path));
    const add = (change: FileChange) => {
      const net = open.get(change.path) ?? new NetChange(change.path, seq, change, record.format === 1);
      open.set(change.path, net);
      net.add(change, isUndoing);
    };
    const moved = (record.moves ?? [])
      .map(({ from, to, identity, size }) => ({
        from: places.of(from, root),
        to: places.of(to, root),
        size,
        identity: root === cwd ? identity : undefined,
      }))
      .filter(({ from, to }) => isInReach(from) && isInReach(to));
    // A file can take the place of something, or of a folder around it, only after that has been moved.
    const isLater = ({ path }: FileChange) =>
      moved.some(({ from }) => isAtOrBelow(path, from) || isAtOrBelow(from, path));
    files.filter((change) => !isLater(change)).forEach(add);
    for (const move of inOrder(moved, seq)) addMove({ ...move, seq }, moves, open, !wasKilled);
    files.filter(isLater).forEach(add);
    for (const { path, what, mode } of (record.folders ?? []).map(placed)) {
      if (folders.has(path) || !isInProject(path)) continue;
      folders.set(path, what === 'removed');
      if (mode !== undefined) folderModes.set(path, mode);
    }
    events.push({
      type: 'changes',
      seq,
      byCommand: !!record.byCommand,
      files,
      missed: (record.missed ?? []).map(placed),
      git: record.git,
    });
  }
  return { changes: [...open.values()], moves, folders, folderModes, events, elsewhere: [...elsewhere] };
}

/** An undo notes a move before it makes it, so after a kill that one is not `isCertain`. */
function addMove(
  move: Omit<MoveStep, 'earlier'>,
  moves: MoveStep[],
  open: Map<string, NetChange>,
  isCertain: boolean,
): void {
  const earlier = [...open.values()].filter(({ path }) => touches(move, path));
  for (const { path } of earlier) open.delete(path);
  const previous = moves.findLast(({ from, to }) => touches(move, from) || touches(move, to));
  // A move and its undoing cancel out.
  if (isCertain && previous?.from === move.to && previous.to === move.from && earlier.every(({ isVoid }) => isVoid)) {
    moves.splice(moves.indexOf(previous), 1);
    for (const net of previous.earlier) open.set(net.path, net);
  } else {
    moves.push({ ...move, earlier });
  }
}
