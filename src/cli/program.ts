import { Command, CommanderError } from 'commander';
import type { Host } from '../platform/host.ts';
import { LOG_LEVELS, type LogLevel } from '../platform/logger.ts';
import { findCommand } from '../platform/programs.ts';
import { VERSION } from '../platform/version.ts';
import { oneOf } from './options.ts';
import { addRunCommand } from './run.ts';

type AddCommand = (program: Command, host: Host) => void;

/** Each is loaded only when it is named, to keep the way to the first frame short. */
const SUBCOMMANDS: Record<string, () => Promise<AddCommand>> = {
  acp: async () => (await import('./acp.ts')).addAcpCommand,
  auth: async () => (await import('./auth.ts')).addAuthCommand,
  batch: async () => (await import('./batch.ts')).addBatchCommand,
  completion: async () => (await import('./completion.ts')).addCompletionCommand,
  configure: async () => (await import('./configure.ts')).addConfigureCommand,
  doctor: async () => (await import('./doctor.ts')).addDoctorCommand,
  models: async () => (await import('./models.ts')).addModelsCommand,
  init: async () => (await import('./init.ts')).addInitCommand,
  mcp: async () => (await import('./mcp.ts')).addMcpCommand,
  permissions: async () => (await import('./permissions.ts')).addPermissionsCommand,
  sessions: async () => (await import('./sessions.ts')).addSessionsCommand,
};

const isProgram = (word: string, host: Host): boolean =>
  /[/=]|^(cd|export|source)$/.test(word) || findCommand(word, host) !== undefined;

/**
 * A prompt may begin with these names ("completion is broken"), so each is a subcommand only in its own form.
 * `words` are those that follow it, up to the first option.
 */
const IS_MEANT: Record<string, (words: string[], isPrinting: boolean, host: Host) => boolean> = {
  completion: (words, isPrinting) => !isPrinting && /^(bash|zsh|fish)?$/.test(words.join(' ')),
  // A command that lacks its quotes must not reach a model as a task, even if it has a -p, as mkdir may.
  permissions: ([verb = 'check', program = '', ...rest], isPrinting, host) =>
    verb === 'check' && ((rest.length === 0 && !isPrinting) || (program !== '' && isProgram(program, host))),
};

function isNamed(name: string, args: string[], host: Host): boolean {
  // With --print, a word such as "init" is the prompt, unless it comes first.
  const isPrinting = args.some((arg) => /^(--print|-c?pc?)$/.test(arg));
  if (!args.includes(name) || (isPrinting && args[0] !== name)) return false;
  const after = args.slice(args.indexOf(name) + 1);
  const firstOption = after.findIndex((arg) => arg.startsWith('-'));
  return IS_MEANT[name]?.(firstOption < 0 ? after : after.slice(0, firstOption), isPrinting, host) ?? true;
}

function subcommandsFor(args: string[], host: Host): string[] {
  const names = Object.keys(SUBCOMMANDS);
  const own = args.includes('--') ? args.slice(0, args.indexOf('--')) : args;
  const describesAll =
    own.includes('--help') || own.includes('-h') || (own[0] === 'completion' && isNamed('completion', own, host));
  return describesAll ? names : names.filter((name) => isNamed(name, own, host));
}

const logLevelOption = () => oneOf('--log-level <level>', 'how much is logged', LOG_LEVELS);

function addLogLevel(command: Command): void {
  command.addOption(logLevelOption());
  command.commands.forEach(addLogLevel);
}

/** Runs the command that `args` name. One that fails throws, or sets `process.exitCode`. */
export async function runProgram(args: string[], host: Host): Promise<void> {
  const program = new Command('protoagent')
    .description('A coding agent for the terminal.')
    .version(VERSION)
    .enablePositionalOptions()
    .showHelpAfterError('See --help for the options.')
    .exitOverride()
    .hook('preAction', (_, command) => {
      host.log.level = command.optsWithGlobals<{ logLevel?: LogLevel }>().logLevel ?? host.log.level;
    });
  addRunCommand(program, host);
  for (const name of subcommandsFor(args, host)) (await SUBCOMMANDS[name]?.())?.(program, host);
  addLogLevel(program);
  try {
    await program.parseAsync(args, { from: 'user' });
  } catch (error) {
    // Commander has printed its message already.
    if (!(error instanceof CommanderError)) throw error;
    process.exitCode = error.exitCode === 0 ? 0 : 2;
  }
}
