// Runs a command of the user's own, such as a hook, and leaves none of its processes behind.
import { once } from 'node:events';
import type { Env } from './environment.ts';
import type { Host } from './host.ts';
import { ProcessTree } from './process-tree.ts';
import { LONGEST_TIMER_MS, waitAtMost } from './waiting.ts';

interface Run {
  /** By default, the host's. */
  cwd?: string;
  env?: Env;
  /** For its stdin. */
  input?: string;
  timeoutMs: number;
  signal?: AbortSignal;
  onOutput(text: string, stream: 'stdout' | 'stderr'): void;
}

/** How long to read on after the command has left, in case something that it started holds a pipe. */
const DRAIN_MS = 500;

/** Gives the exit code, or the signal that ended it. Throws where it cannot start, and on abort. */
export async function runToEnd(argv: string[], host: Host, run: Run): Promise<number | NodeJS.Signals | 'timeout'> {
  const { cwd = host.cwd, env = host.env, input, signal } = run;
  const [program = '', ...args] = argv;
  const tree = new ProcessTree(program, args, { cwd, env, stdio: [input ? 'pipe' : 'ignore', 'pipe', 'pipe'] });
  const { child } = tree;
  for (const stream of ['stdout', 'stderr'] as const) {
    child[stream]?.setEncoding('utf8').on('data', (text: string) => run.onOutput(text, stream));
  }
  child.stdin?.on('error', () => {}).end(input);
  const closed = once(child, 'close').catch(() => {});
  const deadline = new AbortController();
  const timer = setTimeout(() => deadline.abort(), Math.min(run.timeoutMs, LONGEST_TIMER_MS));
  try {
    await once(child, 'exit', { signal: signal ? AbortSignal.any([signal, deadline.signal]) : deadline.signal });
    await waitAtMost(closed, DRAIN_MS);
    return child.signalCode ?? child.exitCode ?? 1;
  } catch (error) {
    if (deadline.signal.aborted) return 'timeout';
    throw error;
  } finally {
    clearTimeout(timer);
    await tree.end();
  }
}
