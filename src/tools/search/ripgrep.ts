// Runs the binary itself. ripgrep-wrapper can neither count matches nor cap them by file, which choosing the newest
// files in bounded memory needs, and it honours .gitignore only within a repository.
import { spawn, type ChildProcessByStdio } from 'node:child_process';
import { once } from 'node:events';
import { access, constants } from 'node:fs/promises';
import { dirname, resolve } from 'node:path';
import type { Readable } from 'node:stream';
import { buffer } from 'node:stream/consumers';
import { messageOf } from '../../platform/errors.ts';
import { head } from '../../platform/text.ts';
import { ignoringFor } from './ripgrep-ignoring.ts';
import { InvalidPattern, type Engine, type Scope } from './types.ts';

/** How much of one line ripgrep passes on. */
const MAX_LINE_BYTES = 1_000_000;
const PATHS_PER_RUN = 50;

/** Undefined where the binary for this platform was not installed. */
export async function findRipgrep(): Promise<string | undefined> {
  try {
    const { rgPath } = await import('@vscode/ripgrep');
    await access(rgPath, constants.X_OK);
    return rgPath;
  } catch {
    return undefined;
  }
}

/** ripgrep did not start, or did not run to its end. What it printed until then proves nothing. */
export class RipgrepFailed extends Error {}

/** It and its methods throw RipgrepFailed. */
export async function ripgrepEngine(binary: string, scope: Scope): Promise<Engine> {
  const { path: root, isFolder } = scope.target;
  const cwd = isFolder ? root : dirname(root);
  // A program that the system cannot load may exit with 1 and no output, just as ripgrep does when nothing matches.
  const [version, { flags: walking, keep }] = await Promise.all([
    buffer(run(binary, ['--version'], cwd, scope)),
    ignoringFor(scope),
  ]);
  if (!version.includes('ripgrep')) throw new RipgrepFailed('It does not start.');
  const everywhere = [...walking, '--', isFolder ? '.' : root];
  const matching = (pattern: string, args: string[]) => {
    const common = [
      '--with-filename',
      '--crlf',
      '--engine=auto',
      scope.isCaseSensitive ? '--case-sensitive' : '--ignore-case',
    ];
    return records(run(binary, [...common, '--regexp', pattern, ...args], cwd, scope));
  };
  return {
    async listFiles() {
      const names = (await buffer(run(binary, ['--files', ...everywhere], cwd, scope))).toString().split('\0');
      return keep(names.flatMap((name) => (name ? resolve(cwd, name) : [])));
    },

    async countMatches(pattern) {
      const counts = new Map<string, number>();
      for await (const [name, count] of matching(pattern, ['--count', ...everywhere])) {
        counts.set(resolve(cwd, name), Number(count.toString()));
      }
      return scope.select(await keep([...counts.keys()])).map((path) => ({ path, count: counts.get(path) ?? 0 }));
    },

    async *findMatches(pattern, paths, maxPerFile, context = 0) {
      const flags = ['--column', '--text', '--threads=1', `--max-count=${maxPerFile}`];
      flags.push(
        `--max-columns=${MAX_LINE_BYTES}`,
        '--max-columns-preview',
        `--context=${context}`,
        '--no-context-separator',
      );
      for (let at = 0; at < paths.length; at += PATHS_PER_RUN) {
        for await (const [path, found] of matching(pattern, [...flags, '--', ...paths.slice(at, at + PATHS_PER_RUN)])) {
          const [prefix = '', line, column] = /^(\d+)(?::(\d+):|-)/.exec(found.toString('latin1', 0, 40)) ?? [];
          const text = found.subarray(prefix.length);
          const before = column === undefined ? undefined : text.subarray(0, Number(column) - 1).toString();
          yield { path, line: Number(line), text: text.toString().replace(/\r$/, ''), column: before?.length };
        }
      }
    },
  };
}

/** What ripgrep prints. */
async function* run(binary: string, args: string[], cwd: string, { host, signal }: Scope): AsyncGenerator<Buffer> {
  let child: ChildProcessByStdio<null, Readable, Readable> | undefined;
  let complaint = '';
  try {
    const options = { cwd, env: host.env, signal, windowsHide: true };
    child = spawn(binary, ['--no-config', '--no-messages', '--null', ...args], {
      ...options,
      stdio: ['ignore', 'pipe', 'pipe'],
    });
    child.stderr.on('data', (chunk: Buffer) => (complaint = head(complaint + chunk.toString(), 2000)));
    const closed = once(child, 'close');
    // It is awaited below, unless the caller stops early.
    closed.catch(() => {});
    // The pipe closes by itself. Closing it while Node shuts it down can crash Wine 8's server.
    yield* child.stdout.iterator({ destroyOnReturn: false }) as AsyncIterable<Buffer>;
    await closed;
  } catch (error) {
    throw signal.aborted ? error : new RipgrepFailed(messageOf(error));
  } finally {
    child?.kill();
    child?.stdout.resume();
  }
  const { exitCode, signalCode } = child;
  if (exitCode === null || ![0, 1, 2].includes(exitCode))
    throw new RipgrepFailed(`It ended with ${exitCode ?? signalCode}. ${complaint}`);
  // With --no-messages, files that cannot be read go unmentioned, and what is left concerns the pattern.
  if (exitCode === 2 && complaint && args.includes('--regexp')) throw new InvalidPattern(reasonIn(complaint));
}

/** A path ends with a zero byte, and may hold newlines. What follows it ends with a newline. */
async function* records(output: AsyncIterable<Buffer>): AsyncGenerator<[string, Buffer]> {
  let pending = Buffer.alloc(0);
  for await (const chunk of output) {
    pending = Buffer.concat([pending, chunk]);
    for (;;) {
      const zero = pending.indexOf(0);
      const newline = zero === -1 ? -1 : pending.indexOf('\n', zero);
      if (newline === -1) break;
      yield [pending.toString('utf8', 0, zero), pending.subarray(zero + 1, newline)];
      pending = pending.subarray(newline + 1);
    }
  }
}

const reasonIn = (complaint: string): string =>
  /^\s*error: (.*)/m.exec(complaint)?.[1] ?? complaint.split('\n', 1).join().replace(/^rg: /, '');
