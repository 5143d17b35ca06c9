// Runs a command of the user's that prints a secret, such as a vault's or `gh auth token`.
import type { Host } from '../platform/host.ts';
import { findShell } from '../platform/programs.ts';
import { runToEnd } from '../platform/run-to-end.ts';
import { oneLine, stripControl, tail } from '../platform/text.ts';

const TIMEOUT_MS = 60_000;
const MAX_OUTPUT = 64 * 1024;

/** The one token that `command` prints, which is masked from then on. `name` starts the sentence of an error. */
export async function runForSecret(command: string, host: Host, name: string, signal?: AbortSignal): Promise<string> {
  const output = await runForOutput(command, host, name, signal);
  const secret = secretIn(output);
  if (/^[!-~]+$/.test(secret) && output.length < MAX_OUTPUT) return secret;
  throw new Error(`${name} must print the token, and nothing else.`);
}

/** The last 64 KB that `command` prints. Throws where it fails, or takes more than a minute. */
export async function runForOutput(command: string, host: Host, name: string, signal?: AbortSignal): Promise<string> {
  const output = { stdout: '', stderr: '' };
  // Unlike a model's command, it gets the user's PowerShell profile, where a vault's function may be defined.
  const shell = findShell(host);
  const end = await runToEnd([shell.path, shell.name === 'PowerShell' ? '-Command' : '-c', command], host, {
    timeoutMs: TIMEOUT_MS,
    signal,
    onOutput: (text, stream) => (output[stream] = tail(output[stream] + text, MAX_OUTPUT)),
  });
  if (end === 'timeout') throw new Error(`${name} did not finish within ${TIMEOUT_MS / 1000} s.`);
  host.log.addSecret(secretIn(output.stdout));
  if (end === 0) return output.stdout;
  const said = oneLine(tail(stripControl(host.log.mask(output.stderr)), 500), 500);
  throw new Error(`${name} failed with ${typeof end === 'number' ? `exit code ${end}` : end}. ${said}`.trim());
}

const secretIn = (output: string): string => output.trim().replace(/^Bearer /, '');
