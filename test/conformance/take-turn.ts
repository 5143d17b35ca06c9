// The suite starts all its scenarios at once. So many drivers starve one another until sockets time out, so they queue.
import { availableParallelism } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { tryLock } from '../../src/platform/lock.ts';

const seats = Array.from({ length: availableParallelism() }, (_, seat) => join(import.meta.dirname, `${seat}.lock`));
// A lock is free again when its process ends.
while (!seats.some((seat) => tryLock(seat))) await sleep(500);
await import('./driver.ts');
