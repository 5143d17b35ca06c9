// The one way to find a program. Nothing is started by a bare name, because Windows looks in the working folder first.
import { accessSync, constants, existsSync, statSync } from 'node:fs';
import { basename, delimiter, dirname, extname, isAbsolute, join } from 'node:path';
import type { Env } from './environment.ts';
import { foldPath } from './path-names.ts';
import { absolutePath, isInside, realPathNow, type Whereabouts } from './paths.ts';

export type Surroundings = Whereabouts & { env: Env };

interface Shell {
  name: 'bash' | 'sh' | 'Git Bash' | 'PowerShell';
  path: string;
}

const WINDOWS_PROGRAMS = ['.com', '.exe', '.bat', '.cmd'];
const APPLE_STUBS = ['/usr/bin/git', '/usr/bin/python3', '/usr/bin/clangd'];
const APPLE_TOOLS = [
  '/Library/Developer/CommandLineTools/usr/bin',
  '/Applications/Xcode.app',
  '/var/db/xcode_select_link',
];

const isWindows = () => process.platform === 'win32';

/** For the environment of cmd.exe. It keeps that from looking in the working folder for a program, such as `node`. */
export const NOT_HERE: Env = isWindows() ? { NoDefaultCurrentDirectoryInExePath: '1' } : {};

export function isProgram(path: string): boolean {
  try {
    accessSync(path, constants.X_OK);
    return statSync(path).isFile();
  } catch {
    return false;
  }
}

/** Without Apple's developer tools, each start of one of these opens a dialog that offers to install them. */
const isAppleStub = (path: string) =>
  process.platform === 'darwin' && APPLE_STUBS.includes(path) && !APPLE_TOOLS.some((tools) => existsSync(tools));

/** The entries of PATH as they are written, relative ones too. */
export const searchPath = (env: Env): string[] =>
  (env.PATH ?? '/usr/bin:/bin').split(delimiter).map((folder) => (isWindows() ? folder.replaceAll('"', '') : folder));

/** Relative entries of PATH are passed over, since they would let a project supply the program. */
function onPath(names: string[], env: Env): string[] {
  const folders = searchPath(env).filter((folder) => isAbsolute(folder));
  return folders.flatMap((folder) => names.map((name) => join(folder, name)));
}

/** Whether the project, or a package that it installed, may have put this there. The home and all above it is no project. */
function isProjects(path: string, { cwd, paths }: Whereabouts): boolean {
  const isProject = !isInside(cwd, paths.home) && dirname(cwd) !== cwd;
  return /node_modules[\\/]\.bin$/.test(dirname(path)) || (isProject && isInside(foldPath(cwd), foldPath(path)));
}

/** A program that this one runs of its own accord, such as git. It is never one of the project's, whatever PATH says. */
export function findProgram(name: string, where: Surroundings): string | undefined {
  const file = isWindows() && !extname(name) ? `${name}.exe` : name;
  const isUsable = (path: string) => !isProjects(path, where) && !isAppleStub(path);
  return onPath([file], where.env).find((path) => isProgram(path) && isUsable(path) && isUsable(realPathNow(path)));
}

/** A program that comes with Windows, by its path below System32. */
export const windowsProgram = (path: string, env: Env): string =>
  join(env.SystemRoot ?? 'C:\\Windows', 'System32', path);

/** The files that may be meant by `command`, which on Windows may lack its extension. */
export function fileNamesOf(command: string): string[] {
  const isBare = isWindows() && !WINDOWS_PROGRAMS.includes(extname(command).toLowerCase());
  return isBare ? WINDOWS_PROGRAMS.map((extension) => command + extension) : [command];
}

/** The program that the user has named, in the config or a variable: by a path, which starts from `cwd`, or on PATH. */
export function findCommand(command: string, where: Surroundings): string | undefined {
  const names = fileNamesOf(command);
  if (basename(command) === command) return onPath(names, where.env).find(isProgram);
  return [...names, command].map((name) => absolutePath(name, where)).find(isProgram);
}

/** The `bash.exe` on PATH is usually WSL's, which sees another file system, so Git's is looked for beside Git. */
function findWindowsShell(where: Surroundings): Shell {
  const { env } = where;
  const git = findProgram('git', where);
  const installs = [env.ProgramFiles, env.LOCALAPPDATA && join(env.LOCALAPPDATA, 'Programs')];
  // Git's PATH entry is `cmd`, or within Git Bash `mingw64/bin`.
  const roots = [
    git && join(git, '../..'),
    git && join(git, '../../..'),
    ...installs.map((at) => at && join(at, 'Git')),
  ];
  const bash = roots.flatMap((root) => (root ? join(root, 'bin', 'bash.exe') : [])).find(isProgram);
  if (bash) return { name: 'Git Bash', path: bash };
  const path = findProgram('pwsh', where) ?? windowsProgram('WindowsPowerShell/v1.0/powershell.exe', env);
  return { name: 'PowerShell', path };
}

/** The shell that runs commands: the user's bash, else sh; on Windows Git Bash, else PowerShell. */
export function findShell(where: Surroundings): Shell {
  if (isWindows()) return findWindowsShell(where);
  const { SHELL } = where.env;
  const own = SHELL && isAbsolute(SHELL) && basename(SHELL) === 'bash' && isProgram(SHELL) ? SHELL : undefined;
  const bash = own ?? findProgram('bash', where) ?? ['/bin/bash'].find(isProgram);
  return bash ? { name: 'bash', path: bash } : { name: 'sh', path: '/bin/sh' };
}
