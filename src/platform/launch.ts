import type { SpawnOptions } from 'node:child_process';
import forPlatform from 'cross-spawn/lib/parse.js';
import readShebang from 'cross-spawn/lib/util/readShebang.js';
import { mergeEnv } from './environment.ts';
import { findCommand, NOT_HERE, windowsProgram, type Surroundings } from './programs.ts';

export interface Launch {
  command: string;
  args: string[];
  options: SpawnOptions;
}

/**
 * What to spawn for a command that the user has named, in `where.cwd` and with `where.env`. Undefined where there is no
 * such program. On Windows, commands such as npx are batch files, which only cmd.exe can run.
 */
export function launchOf(command: string, args: string[], where: Surroundings): Launch | undefined {
  const program = findCommand(command, where);
  if (program === undefined) return undefined;
  // Left to cross-spawn, a script's interpreter would be looked for in the working folder first.
  const interpreter = process.platform === 'win32' && readShebang(program);
  if (interpreter) return launchOf(interpreter, [program, ...args], where);
  const launch = forPlatform(program, args, { cwd: where.cwd, env: mergeEnv(where.env, NOT_HERE) });
  return launch.command === 'cmd.exe' ? { ...launch, command: windowsProgram('cmd.exe', where.env) } : launch;
}
