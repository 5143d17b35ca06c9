import type { HookConfig } from '../config/schema.ts';
import { mergeEnv } from '../platform/environment.ts';
import { messageOf } from '../platform/errors.ts';
import type { Host } from '../platform/host.ts';
import type { JsonObject } from '../platform/json.ts';
import { absolutePath } from '../platform/paths.ts';
import { runToEnd } from '../platform/run-to-end.ts';
import { shellArgv } from '../platform/shell.ts';
import { oneLine } from '../platform/text.ts';
import { Excerpt } from '../tools/output/excerpt.ts';

interface HookRun extends HookConfig {
  /** Both streams. */
  output: string;
  /** How it failed, if it did: "exited with 2". */
  failure?: string;
}

const DEFAULT_TIMEOUT_MS = 60_000;
const MAX_OUTPUT_LENGTH = 20_000;

/** Runs one hook to its end, with `input` on its stdin. */
export async function runHook(host: Host, hook: HookConfig, input: JsonObject, signal: AbortSignal): Promise<HookRun> {
  const { command, timeoutMs = DEFAULT_TIMEOUT_MS } = hook;
  // A test run says at its end what failed.
  const output = new Excerpt(MAX_OUTPUT_LENGTH);
  let failure: string | undefined;
  try {
    const end = await runToEnd(shellArgv(command, host), host, {
      cwd: absolutePath(hook.cwd ?? '.', host),
      env: mergeEnv(host.env, { PROTOAGENT_FILE: typeof input.path === 'string' ? input.path : '' }),
      input: `${JSON.stringify(input)}\n`,
      timeoutMs,
      signal,
      onOutput: (text) => output.add(text),
    });
    if (end !== 0) failure = end === 'timeout' ? `timed out after ${timeoutMs} ms` : `exited with ${end}`;
  } catch (error) {
    failure = `did not finish: ${messageOf(error)}`;
  }
  return { ...hook, output: output.text().trim(), failure };
}

export const report = ({ command, output, failure }: HookRun) =>
  `The hook \`${oneLine(command, 80)}\` ${failure ?? 'says'}${output ? `:\n${output}` : '.'}`;
