import { setFlagsFromString } from 'node:v8';

/**
 * Node 20 has no middle compiler, so it hands lukewarm code to its costly optimising one. That took a third of our CPU
 * time and won nothing back. Code that is really hot still gets there. Call this after start-up: once a flag is
 * changed, Node's own modules load without their code cache.
 */
export function optimiseOnlyHotCode(): void {
  if (process.versions.node.startsWith('20.')) setFlagsFromString('--interrupt-budget=2000000');
}
