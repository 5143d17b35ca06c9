// A git directory of our own for a project. The user's repository, config, hooks and filters play no part in it.
import { execFile } from 'node:child_process';
import { mkdir, readFile, rm, stat, writeFile } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import { unlessMissing } from '../../platform/errors.ts';
import { nameFor } from '../../platform/hash.ts';
import type { Host } from '../../platform/host.ts';
import { PRIVATE_FILE, PRIVATE_FOLDER } from '../../platform/paths.ts';
import { repositoryRoot } from '../../platform/repository.ts';

const RENEW_AFTER_MS = 7 * 24 * 60 * 60 * 1000;
const TIMEOUT_MS = 30_000;
/** Overrides the project's .gitattributes, so that bytes are stored as they are. */
const NO_CONVERSION = '* -text -eol -filter -ident -working-tree-encoding\n';
/** Never worth a copy, also where nobody wrote a .gitignore. */
const ALWAYS_IGNORED = 'node_modules/\n.venv/\n__pycache__/\n';

/** A reason why snapshots will not work next time either. */
export class NoSnapshots extends Error {}

interface GitOptions {
  input?: string;
  signal?: AbortSignal;
  env?: Record<string, string>;
}

export class PrivateGit {
  readonly folder: string;
  /** The top of the work tree: that of the user's repository, so that all its ignore files count. */
  top: string;

  constructor(private readonly host: Host) {
    this.folder = join(host.paths.data, 'snapshots', 'git', nameFor(host.cwd));
    this.top = repositoryRoot(host.cwd) ?? host.cwd;
  }

  async prepare(): Promise<void> {
    // It holds nothing that an undo needs, so starting afresh is how it is pruned.
    const made = (await unlessMissing(stat(join(this.folder, 'HEAD'))))?.mtimeMs ?? 0;
    const isOld = this.host.clock.now() - made > RENEW_AFTER_MS;
    if (isOld) await rm(this.folder, { recursive: true, force: true });
    const info = join(this.folder, 'info');
    await mkdir(info, { recursive: true, mode: PRIVATE_FOLDER });
    if (isOld) await this.run(['init', '--quiet', '--template=', '--shared=0600']);
    const usersExcludes = await unlessMissing(readFile(join(this.top, '.git/info/exclude'), 'utf8'));
    await writeFile(join(info, 'attributes'), NO_CONVERSION, { mode: PRIVATE_FILE });
    await writeFile(join(info, 'exclude'), ALWAYS_IGNORED + (usersExcludes ?? ''), { mode: PRIVATE_FILE });
    if (this.top !== this.host.cwd && (await this.ignores(this.host.cwd))) this.top = this.host.cwd;
  }

  /** Runs git at the top of the work tree, and gives what it printed. */
  run(args: string[], { input = '', signal, env }: GitOptions = {}): Promise<Buffer> {
    const inherited = Object.entries(this.host.env).filter(([name]) => !name.startsWith('GIT_'));
    const options = {
      cwd: this.top,
      encoding: 'buffer' as const,
      maxBuffer: Infinity,
      timeout: TIMEOUT_MS,
      signal,
      windowsHide: true,
      env: {
        ...Object.fromEntries(inherited),
        GIT_DIR: this.folder,
        GIT_WORK_TREE: this.top,
        GIT_CONFIG_NOSYSTEM: '1',
        GIT_CONFIG_GLOBAL: join(dirname(this.folder), 'no-config'),
        // Otherwise glibc gives zlib's memory back to the system after each file, which takes four fifths of the time.
        MALLOC_TRIM_THRESHOLD_: '4000000',
        ...env,
      },
    };
    return new Promise((resolve, reject) => {
      const child = execFile('git', args, options, (error, stdout, stderr) => {
        if (!error) resolve(stdout);
        else if (error.code === 'ENOENT') reject(new NoSnapshots('git is not installed'));
        else if (error.killed) reject(new NoSnapshots('this folder takes over 30 seconds to scan'));
        else reject(new Error(stderr.toString().trim() || error.message));
      });
      child.stdin?.on('error', () => {}).end(input);
    });
  }

  /** The same, for output whose items each end in NUL. */
  async list(args: string[], options?: GitOptions): Promise<string[]> {
    return (await this.run(args, options)).toString().split('\0').slice(0, -1);
  }

  private ignores(path: string): Promise<boolean> {
    return this.run(['check-ignore', '--quiet', '--no-index', path]).then(
      () => true,
      () => false,
    );
  }
}
