// What PowerShell and cmd.exe remove or format. There is no parser for them here, so this goes by their plain forms.
import { resolve } from 'node:path';
import type { Host } from '../../platform/host.ts';
import { absolutePath } from '../../platform/paths.ts';
import { findShell } from '../../platform/programs.ts';
import type { SimpleCommand } from './command-line.ts';
import { programOf } from './wrappers.ts';

const SHELLS = /^(cmd|powershell|pwsh)$/;
const REMOVERS = /^(remove-item|ri|rm|rd|rmdir|del|erase)$/i;
const RECURSIVE = /^(-r(e(c(u(r(se?)?)?)?)?)?$|(\/+[a-z])*\/+s(\/[a-z])*$)/i;
const OPTION = /^(-|(\/+[a-z])+$)/i;
const VARIABLE = /\$(?:env:)?(\w+)|%(\w+)%/gi;
const QUOTED = /"([^"]*)"|'([^']*)'/g;
const WORD_OR_END = /(?:"[^"]*"|'[^']*'|[^\s,"';&|])+|[;&|\n]/g;

/** What the command hands to one of those shells, or else the command as it was written, backslashes and all. */
function lineOf({ words, source }: SimpleCommand): string {
  if (!SHELLS.test(programOf(words))) return source;
  const args = words.slice(1).map(({ text }) => text);
  const script = args.slice(args.findIndex((text) => /^(\/+[ck]|-c\w*)$/i.test(text)) + 1);
  return script.map((text) => (script.length > 1 && text.includes(' ') ? `"${text}"` : text)).join(' ');
}

/** The words of each statement. */
function statementsOf(command: SimpleCommand): string[][] {
  const statements: string[][] = [[]];
  for (const token of lineOf(command).match(WORD_OR_END) ?? []) {
    if (/^[;&|\n]$/.test(token)) statements.push([]);
    else statements.at(-1)?.push(token.replace(QUOTED, '$1$2'));
  }
  return statements;
}

export const formatsDrive = (command: SimpleCommand): boolean =>
  statementsOf(command).some(
    ([program = '', target = '']) =>
      /^(format-volume|clear-disk)$/i.test(program) || (/^format(\.com)?$/i.test(program) && /^[a-z]:/i.test(target)),
  );

/** The folders that the command removes with all that is below them, or whose whole content it does. */
export function foldersRemoved(command: SimpleCommand, host: Host): string[] {
  // There the parser's own reading holds.
  if (programOf(command.words) === 'rm' && findShell(host).name === 'Git Bash') return [];
  const valueOf = (written: string, ours?: string, cmds?: string) => {
    const name = ours ?? cmds ?? '';
    return /^home$/i.test(name) ? host.paths.home : (host.env[name] ?? written);
  };
  const operands = statementsOf(command).flatMap(([program = '', ...args]) =>
    REMOVERS.test(program) && args.some((arg) => RECURSIVE.test(arg)) ? args.filter((arg) => !OPTION.test(arg)) : [],
  );
  return operands
    .map((operand) => operand.replace(VARIABLE, valueOf).replace(/(?<=^|[\\/])\*(\.\*)?$/, '.'))
    .flatMap((path) => command.folders.map((cwd) => resolve(absolutePath(path, { ...host, cwd }))));
}
