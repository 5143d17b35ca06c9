// Bubblewrap can only guard what exists. So while a command runs, an empty folder holds the place of each missing
// protected name in the project's root. Removing one lifts its guard in every sandbox, so the last one out does that.
import { randomBytes } from 'node:crypto';
import { lstatSync, mkdirSync, readdirSync, rmdirSync } from 'node:fs';
import { join } from 'node:path';
import { nameFor } from '../../platform/hash.ts';
import type { Host } from '../../platform/host.ts';
import { tryLock, withLock } from '../../platform/lock.ts';
import { onExit } from '../../platform/on-exit.ts';

import { AGENT_NAMES } from '../sensitive.ts';

/** An odd mode, by which a placeholder is known again even after a crash. */
const PLACEHOLDER_MODE = 0o1700;
const TURN = 'turn';

function attempt(work: () => void): void {
  try {
    work();
  } catch {
    // The name is taken, the folder has been filled, or the project cannot be written by a command either.
  }
}

function isAnyHeld(folder: string): boolean {
  const holders = readdirSync(folder).filter((name) => !name.startsWith(TURN));
  return holders.some((name) => {
    const release = tryLock(join(folder, name));
    release?.();
    return !release;
  });
}

/** Resolves to the function that lets go of them. */
export async function holdPlaceholders(host: Host): Promise<() => Promise<void>> {
  const folder = join(host.paths.data, 'sandboxes', nameFor(host.cwd));
  const paths = AGENT_NAMES.map((name) => join(host.cwd, name));
  const inTurn = (work: () => void) => withLock(join(folder, TURN), () => Promise.resolve(work()));
  const release = tryLock(join(folder, randomBytes(6).toString('hex')));
  const letGo = () => {
    release?.();
    if (isAnyHeld(folder)) return;
    for (const path of paths) attempt(() => (lstatSync(path).mode & 0o1777) === PLACEHOLDER_MODE && rmdirSync(path));
  };
  const cancelOnExit = onExit(() => attempt(letGo));
  await inTurn(() => paths.forEach((path) => attempt(() => mkdirSync(path, PLACEHOLDER_MODE))));
  return () => inTurn(letGo).finally(cancelOnExit);
}
