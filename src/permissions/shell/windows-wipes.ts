// What PowerShell and cmd.exe remove or format. There is no parser for them here, so this goes by their plain forms.
import { resolve } from 'node:path';
import type { Host } from '../../platform/host.ts';
import { absolutePath } from '../../platform/paths.ts';
import type { SimpleCommand } from './command-line.ts';
import { programOf } from './wrappers.ts';

const SHELLS = /^(cmd|powershell|pwsh)$/;
const REMOVERS = /^(remove-item|ri|rm|rd|rmdir|del|erase)$/i;
const RECURSIVE = /^(-r(e(c(u(r(se?)?)?)?)?)?|\/+s)$/i;
const OPTION = /^(-|\/+[a-z]$)/i;
const VARIABLE = /\$(?:env:)?(\w+)|%(\w+)%/gi;

/** The words of each statement, from its program on. A line for another shell is taken as written, backslashes and all. */
function statementsOf({ words, source }: SimpleCommand): string[][] {
  const handed = words.slice(1).map(({ text }) => text);
  const script = handed.slice(handed.findIndex((text) => /^(\/+[ck]|-c\w*)$/i.test(text)) + 1);
  const line = !SHELLS.test(programOf(words))
    ? source
    : script.map((text) => (script.length > 1 && text.includes(' ') ? `"${text}"` : text)).join(' ');
  return line
    .split(/[;&|\n]/)
    .map((statement) => statement.match(/"[^"]*"|'[^']*'|[^\s,]+/g) ?? [])
    .map((tokens) => tokens.map((token) => token.replace(/^(["'])(.*)\1$/, '$2')));
}

export const formatsDrive = (command: SimpleCommand): boolean =>
  statementsOf(command).some(
    ([program = '', target = '']) =>
      /^(format-volume|clear-disk)$/i.test(program) || (/^format(\.com)?$/i.test(program) && /^[a-z]:/i.test(target)),
  );

/** The folders that the command removes with all that is below them, or whose whole content it does. */
export function foldersRemoved(command: SimpleCommand, host: Host): string[] {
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
