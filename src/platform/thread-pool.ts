import { access } from 'node:fs';

const NUDGE_MS = 2000;

/**
 * glibc 2.27 to 2.40 can lose the signal that wakes Node's thread pool (its bug 25847). A file operation then waits
 * for ever, and the program with it, unless another comes along. This sends one along, until the program ends.
 */
export function keepThreadPoolAwake(): void {
  if (process.platform === 'linux') setInterval(() => access('/', () => {}), NUDGE_MS).unref();
}
