// The sandbox of macOS. In a profile the last rule that matches wins.
import { join } from 'node:path';
import { AGENT_NAMES } from '../sensitive.ts';
import type { SandboxPolicy } from './policy.ts';

export const SANDBOX_EXEC = '/usr/bin/sandbox-exec';

/** All else is denied: the network, sockets, and the services behind the keychain and the launching of apps. */
export const BASE_PROFILE = `(version 1)
(deny default)
(allow process-exec process-fork sysctl-read file-read* ipc-posix-sem ipc-posix-shm pseudo-tty user-preference-read)
(allow signal process-info* (target same-sandbox))
(allow mach-lookup (global-name "com.apple.system.opendirectoryd.libinfo"))
(allow file-write-data file-ioctl (literal "/dev/null") (literal "/dev/zero") (subpath "/dev/fd"))`;

/** Paths go in as parameters, so that no name can be read as part of the profile. */
export function seatbeltArguments({ cwd, writable, temp, readOnly, hidden, revealed }: SandboxPolicy): string[] {
  const parameters: string[] = [];
  const rule = (action: string, paths: string[]) =>
    paths.map((path) => `(${action} (subpath (param "P${parameters.push(path) - 1}")))`);
  const profile = [
    BASE_PROFILE,
    ...rule('allow file-write*', [...writable, temp]),
    ...rule('deny file-write*', [...readOnly, ...AGENT_NAMES.map((name) => join(cwd, name))]),
    ...rule('deny file-read-data file-write*', hidden),
    ...rule('allow file-read-data', revealed),
  ].join('\n');
  const definitions = parameters.map((path, index) => `-DP${index}=${path}`);
  return ['-p', profile, ...definitions, '--', '/usr/bin/env', `TMPDIR=${temp}`];
}
