// V8's settings, where its defaults suit a server better than a program that mostly waits.
import { setFlagsFromString } from 'node:v8';

const MAJOR = parseInt(process.versions.node);
/** V8 prints a complaint about a flag that it does not know, so a newer one is left alone. */
const NEWEST_KNOWN = 24;
/** Once a flag is changed, Node's own modules load without their code cache. So these, which every run needs, go first. */
const NEEDED = ['node:crypto', 'node:child_process', 'node:http'];

/** Runs `load`, which brings in the program's code and opens the agent. */
export async function whileStarting<T>(load: () => Promise<T>): Promise<T> {
  if (MAJOR > NEWEST_KNOWN) return load();
  for (const name of NEEDED) process.getBuiltinModule(name);
  // Loaded code all survives, which V8 takes as a reason to grow its young generation to 16 MB.
  setFlagsFromString('--semi-space-growth-factor=1');
  // Node 20 has no middle compiler, so it hands lukewarm code to its costly optimising one. That took a third of our
  // CPU time and won nothing back. Code that is really hot still gets there.
  if (MAJOR === 20) setFlagsFromString('--interrupt-budget=2000000');
  try {
    return await load();
  } finally {
    setFlagsFromString('--semi-space-growth-factor=2');
  }
}
