// Runs an installed program, such as git, for an answer that the program needs itself.
import { execFile } from 'node:child_process';
import type { Env } from './environment.ts';
import type { Host } from './host.ts';
import { findProgram } from './programs.ts';

export interface QueryOptions {
  host: Host;
  /** By default, the host's. */
  cwd?: string;
  env?: Env;
  /** For its stdin. */
  input?: string;
  /** The exit codes that give an answer. */
  codes?: number[];
  encoding?: 'utf8' | 'latin1';
  timeoutMs?: number;
  maxBytes?: number;
}

/** What the program printed. Undefined where it is not installed, fails, or takes too long. */
export function queryProgram(name: string, args: string[], options: QueryOptions): Promise<string | undefined> {
  const { host, cwd = host.cwd, env = host.env } = options;
  const { codes = [0], encoding = 'utf8', timeoutMs = 5000, maxBytes = 32 * 1024 * 1024 } = options;
  const program = findProgram(name, host);
  if (!program) return Promise.resolve(undefined);
  const settings = { cwd, env, encoding, timeout: timeoutMs, maxBuffer: maxBytes, windowsHide: true };
  return new Promise((resolve) => {
    const child = execFile(program, args, settings, (error, stdout) => {
      resolve(codes.includes(error ? Number(error.code ?? NaN) : 0) ? stdout : undefined);
    });
    child.stdin?.on('error', () => {}).end(options.input);
  });
}
