// How a command line is started.
import { mergeEnv, type Env } from './environment.ts';
import type { Host } from './host.ts';
import { findShell } from './programs.ts';

/** Nobody can answer an editor, a pager or a prompt, so these win even over the user's own settings. */
const UNATTENDED: Env = {
  PAGER: 'cat',
  GIT_PAGER: 'cat',
  GH_PAGER: 'cat',
  MANPAGER: 'cat',
  SYSTEMD_PAGER: 'cat',
  AWS_PAGER: '',
  EDITOR: 'false',
  VISUAL: 'false',
  // Accepts a prepared message, as `git rebase --continue` needs. An empty one still stops a commit.
  GIT_EDITOR: 'true',
  // Or `git rebase -i` would go ahead with a plan that nobody saw.
  GIT_SEQUENCE_EDITOR: 'echo "There is no editor here. Set GIT_SEQUENCE_EDITOR for this command." >&2; false',
  GIT_TERMINAL_PROMPT: '0',
};

/** With room for the quoting that Windows needs. */
const MAX_GIT_BASH_BYTES = 3000;

const POWERSHELL_START = '[Console]::OutputEncoding = [Text.Encoding]::UTF8';
/** PowerShell would turn a program's exit code into 1. `exit` would drop a table that is still being laid out. */
const POWERSHELL_END = 'if (!$?) { $Host.SetShouldExit($(if ($LASTEXITCODE) { $LASTEXITCODE } else { 1 })) }';

export function shellArgv(command: string, host: Host): string[] {
  const { name, path } = findShell(host);
  if (name !== 'PowerShell') return [path, '-c', command];
  const script = `${POWERSHELL_START}; ${command}\n\n${POWERSHELL_END}`;
  return [path, '-NoProfile', '-NonInteractive', '-Command', script];
}

export const commandEnv = (host: Host, cwd = host.cwd): Env => mergeEnv(host.env, UNATTENDED, { PWD: cwd });

/** Git Bash cuts an argument at about 8 KB, and says nothing. So a longer command is given to it in a variable. */
export function shellLaunch(command: string, host: Host): { argv: string[]; env?: Env } {
  if (findShell(host).name !== 'Git Bash' || Buffer.byteLength(command) <= MAX_GIT_BASH_BYTES)
    return { argv: shellArgv(command, host) };
  const script = 'eval "unset PROTOAGENT_COMMAND; $PROTOAGENT_COMMAND"';
  return { argv: shellArgv(script, host), env: { PROTOAGENT_COMMAND: command } };
}
