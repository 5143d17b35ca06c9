import type { Command } from 'commander';
import { openSettings } from '../config/settings.ts';
import type { Explanation, Permissions } from '../permissions/types.ts';
import { UsageError } from '../platform/errors.ts';
import type { Host } from '../platform/host.ts';
import { isObject, parseJson } from '../platform/json.ts';
import { absolutePath } from '../platform/paths.ts';
import { print, printJsonLine } from '../platform/stdio.ts';
import { oneLine } from '../platform/text.ts';
import { commandSchema } from '../tools/bash.ts';
import { openPermissions } from './permissions-setup.ts';
import { addPermissionOptions, type AgentFlags } from './options.ts';
import { stderrPrompter } from './wiring.ts';

/** Judging waits on the disk and on git, so this many are judged at once. */
const WINDOW = 16;

interface Checked extends Explanation {
  command?: string;
  isInvalid?: boolean;
}

const invalid = (reason: string): Checked => ({ verdict: 'refuse', rules: [], reason, isInvalid: true });

async function check(entry: unknown, where: string, permissions: Permissions, host: Host): Promise<Checked> {
  if (!isObject(entry) || typeof entry.command !== 'string' || !['string', 'undefined'].includes(typeof entry.cwd)) {
    return invalid(`${where} is not of the form {"command": "…"}.`);
  }
  const { command } = entry;
  const fault = commandSchema.safeParse(command).error?.issues[0]?.message;
  if (fault) return { verdict: 'refuse', rules: [], reason: fault, command };
  const cwd = typeof entry.cwd === 'string' ? absolutePath(entry.cwd, host) : undefined;
  const call = { key: where, name: 'bash', kind: 'run', subject: command } as const;
  return { ...(await permissions.explain({ call, access: { type: 'command', command, cwd } })), command };
}

function show({ verdict, rules, reason, command, isInvalid }: Checked, asJson: boolean): void {
  if (isInvalid) process.exitCode = 2;
  if (asJson) return printJsonLine({ verdict, rules, reason });
  const saved = rules.length > 0 ? [`"Always" would save: ${rules.join(', ')}`] : [];
  print([`${verdict}: ${oneLine(command ?? '', 200)}`, reason, ...saved].join('\n  '));
}

/** Not `readline`, which also splits at separators that JSON leaves bare in a string. */
async function* linesOf(pieces: AsyncIterable<string>): AsyncGenerator<string> {
  let open = '';
  for await (const piece of pieces) {
    const lines = piece.split('\n');
    lines[0] = open + lines[0];
    open = lines.pop() ?? '';
    yield* lines;
  }
  yield open;
}

const QUOTE_IT = "Give the command as one argument, in quotes: permissions check 'npm test'";

async function checkAll(host: Host, words: string[], flags: AgentFlags & { json?: boolean }): Promise<void> {
  if (words.length > 1) throw new UsageError(QUOTE_IT);
  if (words.length === 0 && process.stdin.isTTY) {
    throw new UsageError('Give a command, or pipe in lines of the form {"command": "…"}.');
  }
  const prompter = stderrPrompter();
  const settings = await openSettings(host, prompter, flags);
  const permissions = openPermissions(host, prompter, settings.current, flags);
  const asJson = flags.json ?? false;
  if (words.length === 1) return show(await check({ command: words[0] }, 'The command', permissions, host), asJson);

  // Each answer is printed in its turn and at once, so that another program can ask one line at a time.
  const pending: Promise<void>[] = [];
  let number = 0;
  for await (const line of linesOf(process.stdin.setEncoding('utf8'))) {
    number++;
    if (line.trim() === '') continue;
    const where = `Line ${number}`;
    const checked = /[\0\ufffd]/.test(line)
      ? invalid(`${where} is not UTF-8. Convert the input to that.`)
      : check(parseJson(line.trim()), where, permissions, host);
    pending.push(Promise.all([checked, pending.at(-1)]).then(([result]) => show(result, asJson)));
    if (pending.length >= WINDOW) await pending.shift();
  }
  await pending.at(-1);
}

export function addPermissionsCommand(program: Command, host: Host): void {
  const command = program
    .command('permissions')
    .description('explain what would be run, asked about or refused')
    .command('check')
    .description('judge a shell command, or each {"command"} line of stdin, and run none')
    .showHelpAfterError(QUOTE_IT)
    .argument('[command...]', 'in quotes')
    .option('--json', 'print {verdict, rules, reason} for each, on one line');
  addPermissionOptions(command).action((words: string[], flags: object) => checkAll(host, words, flags));
}
