// A token that another program issues, such as a vault or `gh auth token`.
import { once } from 'node:events';
import type { Host } from '../../platform/host.ts';
import { ProcessTree } from '../../platform/process-tree.ts';
import { findShell } from '../../platform/programs.ts';
import { oneLine, stripControl, tail } from '../../platform/text.ts';
import { waitAtMost } from '../../platform/waiting.ts';
import type { Token, TokenSource } from './types.ts';

const TIMEOUT_MS = 60_000;
const MAX_OUTPUT = 64 * 1024;
/** How long to read on after the command has left, in case a helper that it started holds the pipe. */
const DRAIN_MS = 500;

export class TokenCommand implements TokenSource {
  private token?: Token;
  private running?: Promise<Token>;

  constructor(
    private readonly command: string,
    private readonly host: Host,
  ) {}

  async current(): Promise<Token> {
    return this.token ?? (this.running ??= this.run().finally(() => (this.running = undefined)));
  }

  async replace(rejected: Token | undefined, { status }: Response): Promise<Token | undefined> {
    if (status !== 401) return undefined;
    if (this.token === rejected) this.token = undefined;
    const fresh = await this.current();
    return fresh.value === rejected?.value ? undefined : fresh;
  }

  private async run(): Promise<Token> {
    const { code, stdout, stderr } = await this.execute();
    const value = stdout.trim().replace(/^Bearer /, '');
    this.host.log.addSecret(value);
    if (code !== 0) {
      const said = oneLine(tail(stripControl(this.host.log.mask(stderr)), 500), 500);
      throw new Error(`Its tokenCommand failed with ${code}. ${said}`.trim());
    }
    if (!/^[!-~]+$/.test(value) || stdout.length >= MAX_OUTPUT) {
      throw new Error('Its tokenCommand must print the token, and nothing else.');
    }
    return (this.token = { value });
  }

  private async execute() {
    const { cwd, env } = this.host;
    const shell = findShell(env);
    const args = [shell.name === 'PowerShell' ? '-Command' : '-c', this.command];
    const tree = new ProcessTree(shell.path, args, { cwd, env, stdio: ['ignore', 'pipe', 'pipe'] });
    const output = { stdout: '', stderr: '' };
    for (const name of ['stdout', 'stderr'] as const) {
      tree.child[name]?.setEncoding('utf8').on('data', (text: string) => {
        output[name] = tail(output[name] + text, MAX_OUTPUT);
      });
    }
    const drained = new Promise((resolve) => tree.child.on('close', resolve));
    const deadline = AbortSignal.timeout(TIMEOUT_MS);
    try {
      await once(tree.child, 'exit', { signal: deadline });
      await waitAtMost(drained, DRAIN_MS);
      const { exitCode, signalCode } = tree.child;
      return { code: exitCode === 0 ? 0 : (signalCode ?? `exit code ${exitCode}`), ...output };
    } catch (error) {
      throw deadline.aborted ? new Error(`Its tokenCommand did not finish within ${TIMEOUT_MS / 1000} s.`) : error;
    } finally {
      await tree.end();
    }
  }
}
