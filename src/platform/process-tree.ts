import { spawn, spawnSync, type ChildProcess, type SpawnOptions } from 'node:child_process';
import { setTimeout as sleep } from 'node:timers/promises';

const IS_WINDOWS = process.platform === 'win32';

/** Whether anything was there to be signalled. */
function signalTree(pid: number, signal: NodeJS.Signals | 0): boolean {
  if (IS_WINDOWS) return signal !== 0 && spawnSync('taskkill', ['/pid', `${pid}`, '/t', '/f']).status === 0;
  try {
    return process.kill(-pid, signal);
  } catch {
    return false;
  }
}

/** A child with all its descendants, in a process group of its own and without a controlling terminal. */
export class ProcessTree {
  readonly child: ChildProcess;
  private readonly killNow = () => this.signal('SIGKILL');

  /** A command that cannot start is reported by the child's "error" event. Always call `end`, in a `finally`. */
  constructor(command: string, args: readonly string[], options: SpawnOptions) {
    this.child = spawn(command, args, { ...options, detached: !IS_WINDOWS, windowsHide: true });
    process.on('exit', this.killNow);
  }

  /** Asks the whole tree to stop, and kills what is left after `graceMs`. Returns at once if nothing is left. */
  async end(graceMs = 1000): Promise<void> {
    if (this.signal('SIGTERM')) {
      for (let waited = 0; waited < graceMs && this.signal(0); waited += 20) await sleep(20);
      this.killNow();
    }
    process.off('exit', this.killNow);
  }

  private signal(signal: NodeJS.Signals | 0): boolean {
    return this.child.pid !== undefined && signalTree(this.child.pid, signal);
  }
}
