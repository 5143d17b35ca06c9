import { closeSync, existsSync, statSync } from 'node:fs';
import type { Socket } from 'node:net';
import type { Readable } from 'node:stream';
import { setImmediate as nextTurn } from 'node:timers/promises';
import type { Sandbox } from '../../permissions/types.ts';
import { mergeEnv } from '../../platform/environment.ts';
import { messageOf } from '../../platform/errors.ts';
import type { Host } from '../../platform/host.ts';
import { ProcessTree } from '../../platform/process-tree.ts';
import { waitAtMost } from '../../platform/waiting.ts';
import { ToolError } from '../common/types.ts';
import { drainAfterExit } from './drain.ts';
import { openPipes } from './pipes.ts';
import { commandEnv, shellLaunch } from '../../platform/shell.ts';

export type StreamName = 'stdout' | 'stderr';

export interface Exit {
  code: number | null;
  signal: NodeJS.Signals | null;
}

/** How long output is awaited after the shell has ended. A child left behind may hold the pipes for ever. */
const DRAIN_MS = 100;

export const describeExit = ({ code, signal }: Exit): string => (signal ? `Ended by ${signal}` : `Exit code ${code}`);

/** One command line, running with no input and no terminal. */
export class ShellProcess {
  /** Set once the shell has ended. Its children may live on. */
  exit: Exit | undefined;
  /** Resolves when the shell has ended and its output has been passed on. */
  readonly finished: Promise<void>;
  /** Resolves when the shell has ended and nothing holds its pipes any more. */
  readonly closed: Promise<unknown>;
  /** Resolves when `stop` has done its work. */
  readonly stopped: Promise<void>;
  onOutput: (stream: StreamName, text: string) => void = () => {};
  private beginStop = () => {};
  private cancelDrain: (() => void) | undefined;

  /** Set `onOutput` at once, and always call `stop` in the end. */
  static async start(command: string, cwd: string, host: Host, sandbox?: Sandbox): Promise<ShellProcess> {
    if (!existsSync(host.cwd)) {
      throw new ToolError(`The project folder ${host.cwd} no longer exists, so nothing was run. Ask the user.`);
    }
    if (!statSync(cwd, { throwIfNoEntry: false })?.isDirectory()) {
      throw new ToolError(`Nothing was run: cwd must be a folder that exists, and ${cwd} is none.`);
    }
    const { argv, env } = shellLaunch(command, host);
    const wrapped = await sandbox?.wrap(argv, cwd).catch(async (error: unknown) => {
      await sandbox.release();
      throw new ToolError(`Nothing was run: the sandbox could not be set up. ${messageOf(error)}`);
    });
    const [program = '', ...args] = wrapped?.argv ?? argv;
    const pipes = await openPipes(host);
    try {
      const tree = new ProcessTree(program, args, {
        cwd,
        env: mergeEnv(commandEnv(host, cwd), env, wrapped?.env),
        stdio: ['ignore', pipes?.stdout.writer ?? 'pipe', pipes?.stderr.writer ?? 'pipe'],
      });
      await started(tree);
      const { stdout, stderr } = pipes ? { stdout: pipes.stdout.reader, stderr: pipes.stderr.reader } : tree.child;
      return new ShellProcess(tree, { stdout, stderr }, sandbox);
    } catch (error) {
      for (const pipe of Object.values(pipes ?? {})) pipe.reader.destroy();
      await sandbox?.release();
      throw new ToolError(`Could not start ${program}: ${messageOf(error)}`);
    } finally {
      for (const pipe of Object.values(pipes ?? {})) closeSync(pipe.writer);
    }
  }

  private constructor(
    private readonly tree: ProcessTree,
    private readonly streams: Record<StreamName, Readable | null>,
    readonly sandbox: Sandbox | undefined,
  ) {
    const drained = Promise.all([this.read('stdout'), this.read('stderr')]);
    this.finished = this.awaitExit(drained);
    this.closed = Promise.all([this.finished, drained]);
    this.stopped = new Promise<void>((resolve) => (this.beginStop = resolve)).then(() => this.tearDown());
  }

  /** Whether the shell, or anything that it started, still runs. */
  isAlive(): boolean {
    return this.tree.isAlive(this.sandbox?.ownProcesses);
  }

  /** Lets it go on after the program has exited, and no longer keeps the program from exiting. */
  letOutlive(): void {
    const open = Object.values(this.streams).filter((stream): stream is Socket => stream?.readable === true);
    if (open.length > 0) this.cancelDrain = drainAfterExit(open);
    for (const handle of [...open, this.tree.child]) handle.unref();
    this.tree.letOutlive();
  }

  /** Ends whatever still runs, and lets go of the pipes and the sandbox. */
  stop(): Promise<void> {
    this.beginStop();
    return this.stopped;
  }

  private async tearDown(): Promise<void> {
    await this.tree.end();
    this.cancelDrain?.();
    // Not for ever: a process that is stuck in the kernel, or is another user's, cannot be killed.
    await waitAtMost(this.finished, 2000);
    for (const stream of Object.values(this.streams)) stream?.destroy();
    await this.sandbox?.release();
  }

  private async awaitExit(drained: Promise<unknown>): Promise<void> {
    this.exit = await new Promise<Exit>((resolve) => {
      this.tree.child.once('exit', (code, signal) => resolve({ code, signal }));
    });
    await waitAtMost(drained, DRAIN_MS);
    // On a busy machine the timer can be due before the pipes were looked at again.
    await nextTurn();
  }

  private read(name: StreamName): Promise<void> {
    return new Promise((resolve) => {
      const stream = this.streams[name]?.setEncoding('utf8');
      stream?.on('data', (text: string) => this.onOutput(name, text));
      stream?.on('error', () => resolve()).on('close', resolve);
    });
  }
}

/** Throws what kept the child from starting. */
async function started(tree: ProcessTree): Promise<void> {
  if (tree.child.pid !== undefined) return;
  const error = await new Promise<Error>((resolve) => tree.child.once('error', resolve));
  await tree.end();
  throw error;
}
