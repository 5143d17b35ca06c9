import { codeOf, messageOf, UsageError } from '../platform/errors.ts';
import { createHost, type Host } from '../platform/host.ts';
import { flushOutput, printError } from '../platform/stdio.ts';
import { keepThreadPoolAwake } from '../platform/thread-pool.ts';
import { runProgram } from './program.ts';

/** Tells the user, and gives the exit code. */
function report(error: unknown, host: Host | undefined): number {
  const isUsage = error instanceof UsageError;
  if (!isUsage) host?.log.error('The program failed', error);
  const stack = !isUsage && host?.log.isEnabled('debug') && error instanceof Error && error.stack;
  const text = stack || `Error: ${messageOf(error)}`;
  printError(host?.log.mask(text) ?? text);
  return isUsage ? 2 : 1;
}

function workingFolder(): string {
  try {
    return process.cwd();
  } catch {
    throw new UsageError('The working folder no longer exists. Change to one that does.');
  }
}

export async function main(args: string[]): Promise<never> {
  let host: Host | undefined;
  // A reader that has gone, as with `| head`, is no failure. A full disk is one.
  process.stdout.on('error', (error) => {
    if (codeOf(error) !== 'EPIPE' && codeOf(error) !== 'EIO') process.exit(report(error, host));
  });
  process.stderr.on('error', () => {});
  keepThreadPoolAwake();
  try {
    host = createHost(workingFolder(), process.env);
    await runProgram(args, host);
  } catch (error) {
    process.exitCode = report(error, host);
  }
  await flushOutput();
  process.exit();
}
