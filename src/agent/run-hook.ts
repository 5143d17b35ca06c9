import { once } from 'node:events';
import type { HookConfig } from '../config/schema.ts';
import { mergeEnv } from '../platform/environment.ts';
import { messageOf } from '../platform/errors.ts';
import type { Host } from '../platform/host.ts';
import type { JsonObject } from '../platform/json.ts';
import { absolutePath } from '../platform/paths.ts';
import { ProcessTree } from '../platform/process-tree.ts';
import { oneLine } from '../platform/text.ts';
import { LONGEST_TIMER_MS, waitAtMost } from '../platform/waiting.ts';
import { Excerpt } from '../tools/output/excerpt.ts';
import { shellArgv } from '../platform/shell.ts';

interface HookRun extends HookConfig {
  /** Both streams. */
  output: string;
  /** How it failed, if it did: "exited with 2". */
  failure?: string;
}

const DEFAULT_TIMEOUT_MS = 60_000;
const MAX_OUTPUT_LENGTH = 20_000;
/** How long output is awaited from children that the hook leaves behind. */
const DRAIN_MS = 200;

/** Runs one hook to its end, with `input` on its stdin. */
export async function runHook(host: Host, hook: HookConfig, input: JsonObject, signal: AbortSignal): Promise<HookRun> {
  const { command, timeoutMs = DEFAULT_TIMEOUT_MS } = hook;
  const [program = '', ...args] = shellArgv(command, host);
  const env = mergeEnv(host.env, { PROTOAGENT_FILE: typeof input.path === 'string' ? input.path : '' });
  const tree = new ProcessTree(program, args, { cwd: absolutePath(hook.cwd ?? '.', host), env });
  const { child } = tree;
  // A test run says at its end what failed.
  const output = new Excerpt(MAX_OUTPUT_LENGTH);
  for (const stream of [child.stdout, child.stderr]) {
    stream?.setEncoding('utf8').on('data', (text: string) => output.add(text));
  }
  child.stdin?.on('error', () => {}).end(`${JSON.stringify(input)}\n`);
  const closed = once(child, 'close').catch(() => {});
  const timeout = new AbortController();
  const timer = setTimeout(() => timeout.abort(), Math.min(timeoutMs, LONGEST_TIMER_MS));
  let failure: string | undefined;
  try {
    await once(child, 'exit', { signal: AbortSignal.any([signal, timeout.signal]) });
    await waitAtMost(closed, DRAIN_MS);
    if (child.exitCode !== 0) failure = `exited with ${child.exitCode ?? child.signalCode}`;
  } catch (error) {
    failure = timeout.signal.aborted ? `timed out after ${timeoutMs} ms` : `did not finish: ${messageOf(error)}`;
  } finally {
    clearTimeout(timer);
    await tree.end();
  }
  return { ...hook, output: output.text().trim(), failure };
}

export const report = ({ command, output, failure }: HookRun) =>
  `The hook \`${oneLine(command, 80)}\` ${failure ?? 'says'}${output ? `:\n${output}` : '.'}`;
