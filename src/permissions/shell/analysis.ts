// What a command line does, part by part, before any mode or allow rule is looked at.
import type { Host } from '../../platform/host.ts';
import { findShell } from '../../platform/programs.ts';
import { commandIn } from '../command-text.ts';
import { locate, type FilePolicy } from '../file-policy.ts';
import type { CommandAccess } from '../types.ts';
import { catastropheIn } from './catastrophes.ts';
import { readCommandLine, type CommandLine, type SimpleCommand } from './command-line.ts';
import { examine, type Finding } from './examine.ts';
import { gitWriteIn, type GitWrite } from './git-writes.ts';

const MAX_COMMANDS = 2000;

/** A command as it is written, with what the commands that it wraps do. */
export interface Part extends SimpleCommand, Finding {
  gitWrites: GitWrite[];
}

export interface Analysis extends CommandLine {
  /** The line as an allow rule must name it. */
  source: string;
  typed: string;
  parts: Part[];
}

/** The parser knows bash alone. */
function foreignSyntax(source: string, host: Host): string | undefined {
  const { name } = findShell(host);
  if (name === 'PowerShell') return 'PowerShell syntax';
  return name === 'sh' && /&>|\|&|\$'|<\(|\{[\w./-]*,/.test(source)
    ? 'syntax that sh reads differently from bash'
    : undefined;
}

async function partsOf(commands: SimpleCommand[], files: FilePolicy, host: Host): Promise<Part[]> {
  const parts: Part[] = [];
  for (const command of commands) {
    const finding = await examine(command, files, host);
    const gitWrites = finding.onlyLooks ? [] : [gitWriteIn(command, host.cwd) ?? []].flat();
    const wrapper = command.isWrapped ? parts.at(-1) : undefined;
    if (!wrapper) parts.push({ ...command, ...finding, gitWrites });
    // What a wrapper that only looks hands on has been examined with it, and with its files.
    else if (!wrapper.onlyLooks) {
      wrapper.guards = wrapper.guards.concat(finding.guards);
      wrapper.incidental = wrapper.incidental.concat(finding.incidental);
      wrapper.gitWrites.push(...gitWrites);
    }
  }
  return parts;
}

/** Gives the reason, for a line that is refused whatever the rules say. */
export async function analyse(
  { command, cwd }: CommandAccess,
  files: FilePolicy,
  host: Host,
): Promise<Analysis | string> {
  const start = await locate(cwd ?? host.cwd);
  const line = readCommandLine(command, host, start.real);
  if (!line || line.commands.length > MAX_COMMANDS) {
    return 'Refused: the command is too long or too deeply nested to be checked. Split it up.';
  }
  const catastrophe = line.commands.map((each) => catastropheIn(each, host)).find(Boolean);
  if (catastrophe) return `Refused: this could ${catastrophe}, which is never allowed. Name narrower paths in full.`;

  // Another folder is judged as a `cd` to it. Beyond the boundary, a rule for the bare line no longer holds.
  const entering = start.real === host.cwd ? undefined : readCommandLine(commandIn(start.real, ':'), host)?.commands[0];
  const typed = command.trim();
  const parts = await partsOf(entering ? [entering, ...line.commands] : line.commands, files, host);
  const isFed = parts.some(({ words, onlyLooks }) => !onlyLooks && words.some(({ listing }) => listing));
  return {
    ...line,
    unclear: foreignSyntax(command, host) ?? line.unclear ?? (isFed ? 'a substitution' : undefined),
    source: files.isWritable(start) ? typed : commandIn(start.real, typed),
    typed,
    parts,
  };
}
