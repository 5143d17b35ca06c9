// Works out what going back to an earlier record takes, and changes nothing.
import type { Stats } from 'node:fs';
import { statOf, type Content } from '../../../platform/changes/content.ts';
import { hasLinkAbove, isTorn } from '../../../platform/changes/put.ts';
import type { Host } from '../../../platform/host.ts';
import type { FileVersion, LogRecord } from '../../records.ts';
import { isSameVersion, versionOf, Versions } from '../versions.ts';
import { effectsOf, isAtOrBelow, type Effects, type MoveStep, type NetChange, type Project } from './effects.ts';
import { currentContent, otherSpellingOf } from './places.ts';

export interface Plan extends Effects {
  cwd: string;
  /** The log from the start, for what the model was shown. */
  history: readonly LogRecord[];
  /** The commands that went on as jobs. */
  jobs: string[];
  /** Others' saves that the session overwrote, in files about which there is nothing left to ask. */
  overwritten: { path: string; version: FileVersion }[];
  /** The time that is being returned to. */
  since: number;
  /** The files that hold work which is not the session's, each as it is now. */
  conflicts: Map<string, FileVersion | null>;
}

/** Whether restoring `net` would overwrite nothing but the session's own work. */
export function holdsOwnWork(net: NetChange, content: Content | null, host: Host): boolean {
  if (net.isOwn(versionOf(content))) return true;
  const { before, after } = net.last;
  if (!content || !before || !after || !net.isOwn(before)) return false;
  try {
    const versions = new Versions(host);
    return isTorn(net.path, content.bytes, versions.read(before).bytes, versions.read(after).bytes, host);
  } catch {
    return false;
  }
}

export function planRestore(
  history: readonly LogRecord[],
  point: { seq: number; at: string },
  project: Project,
  host: Host,
): Plan {
  const effects = effectsOf(history, point.seq, project);
  const conflicts: Plan['conflicts'] = new Map();
  const paths = new Set(effects.changes.map(({ path }) => path));
  const changes = effects.changes.filter((net) => {
    // Where the session changed the letter case of a name, the file answers to the old one too.
    const content = paths.has(otherSpellingOf(net.path) ?? '') ? null : currentContent(net.path);
    // What cannot be copied is never overwritten, so there is nothing to ask.
    if (content === undefined) return !net.isVoid;
    const version = versionOf(content);
    if (isSameVersion(version, net.before)) return true;
    if (holdsOwnWork(net, content, host)) return true;
    if (!net.isVoid) conflicts.set(net.path, version);
    return !net.isVoid;
  });
  const jobs = history.flatMap((record) => {
    const message = record.type === 'message' && record.seq >= point.seq ? record.message : undefined;
    const display =
      message?.role === 'tool' ? message.display : message?.role === 'user' ? message.result?.display : undefined;
    return display?.type === 'command' && display.jobId !== undefined ? display.command : [];
  });
  const overwritten = [...effects.changes, ...effects.moves.flatMap(({ earlier }) => earlier)].flatMap(
    ({ path, foreign }) => (conflicts.has(path) ? [] : foreign.map((version) => ({ path, version }))),
  );
  return {
    ...effects,
    history,
    jobs,
    overwritten,
    cwd: project.cwd,
    changes,
    conflicts,
    since: Date.parse(point.at) || Infinity,
  };
}

/** Whether `now` can be what `move` moved, with a new inode because the session changed it, there or wherever it went next. */
export function wasRemade(plan: Plan, move: MoveStep, now: Stats): boolean {
  // An older file came by a rename. But Windows gives a file the age of the one that it replaces.
  const hasItsAge = process.platform === 'win32' && move.identity?.endsWith(`:${now.birthtimeMs}`);
  if (move.identity && now.birthtimeMs > 0 && now.birthtimeMs < plan.since && !hasItsAge) return false;
  const places = [move.to];
  for (const { from, to } of plan.moves.slice(plan.moves.indexOf(move) + 1)) {
    const place = places.at(-1) ?? move.to;
    if (isAtOrBelow(from, place)) places.push(to + place.slice(from.length));
  }
  const isOf = ({ path }: { path: string }) => places.some((place) => isAtOrBelow(place, path));
  return plan.events.some((event) => event.type === 'changes' && (event.files.some(isOf) || event.missed.some(isOf)));
}

/** The other names of a file, as far as the session has changed them. */
export function twinsOf(plan: Plan, path: string, inode: number): string[] {
  const paths = plan.changes.flatMap((net) => (net.path !== path && net.after?.inode !== undefined ? net.path : []));
  return paths.filter((other) => !hasLinkAbove(other) && statOf(other)?.ino === inode);
}
