// The sandbox of Linux. Later mounts cover earlier ones, so the order of the arguments matters.
import { existsSync, readFileSync, realpathSync, statSync } from 'node:fs';
import { dirname } from 'node:path';
import { isInside, type Env } from '../../platform/paths.ts';
import { searchPath } from '../../platform/programs.ts';
import { outermost, type SandboxPolicy } from './policy.ts';

/** Without capabilities even root cannot undo the mounts. */
export const ISOLATION = '--unshare-all --die-with-parent --cap-drop ALL --ro-bind / / --dev /dev --proc /proc'.split(
  ' ',
);

/** A read-only mount does not stop a connection to a socket, and the service behind one is not confined. */
function hostSockets(): string[] {
  const table = existsSync('/proc/net/unix') ? readFileSync('/proc/net/unix', 'utf8') : '';
  return [...new Set(table.match(/(?<= )\/.*$/gm))].flatMap((path) => {
    try {
      return statSync(path).isSocket() ? realpathSync(path) : [];
    } catch {
      return [];
    }
  });
}

const mount = (kind: string, paths: string[]): string[] => paths.flatMap((path) => [kind, path, path]);
const isFolder = (path: string) => statSync(path, { throwIfNoEntry: false })?.isDirectory() ?? false;
const isBelowAny = (folders: string[], path: string) => folders.some((folder) => isInside(folder, path));

/** The folders between a writable one and `paths`. A mount point cannot be renamed, to be made anew without its guard. */
function foldersLeadingTo(paths: string[], writable: string[]): string[] {
  const folders = new Set<string>();
  for (const path of paths) {
    let folder = dirname(path);
    while (isBelowAny(writable, folder) && !writable.includes(folder)) {
      folders.add(folder);
      folder = dirname(folder);
    }
  }
  return [...folders].sort();
}

export function bubblewrapArguments(policy: SandboxPolicy, env: Env): string[] {
  const { cwd, home, writable, temp, readOnly, revealed } = policy;
  // /tmp and /run are replaced, since sockets gather there. What a command needs from them is put back.
  const needed = [home, ...writable, ...searchPath(env), '/run/current-system'];
  const restored = outermost(needed.flatMap((path) => /^\/tmp\/[^/]+|^\/run\/.+/.exec(path)?.[0] ?? []));
  const isVisible = (path: string) => !isBelowAny(['/tmp', '/run', '/dev'], path) || isBelowAny(restored, path);
  const hidden = outermost([...policy.hidden, ...hostSockets()].filter(isVisible));
  const hiddenFolders = hidden.filter(isFolder);
  return [
    ...ISOLATION,
    ...['--bind', temp, '/tmp', '--setenv', 'TMPDIR', '/tmp'],
    ...(existsSync('/run') ? ['--tmpfs', '/run'] : []),
    ...mount('--ro-bind-try', restored),
    ...mount('--bind', [...writable, ...foldersLeadingTo(readOnly, writable)]),
    ...mount('--ro-bind-try', readOnly),
    ...hidden.flatMap((path) => (hiddenFolders.includes(path) ? ['--tmpfs', path] : ['--ro-bind', '/dev/null', path])),
    ...mount('--ro-bind-try', revealed),
    ...hiddenFolders.flatMap((path) => ['--remount-ro', path]),
    ...['--chdir', cwd, '--'],
  ];
}
