// The command without a name: the terminal, or a headless run.
import { Option, type Command } from 'commander';
import type { Prompter } from '../conversation/prompter.ts';
import type { HeadlessOptions } from '../headless/run-headless.ts';
import { UsageError } from '../platform/errors.ts';
import type { Host } from '../platform/host.ts';
import { absolutePath } from '../platform/paths.ts';
import type { OpenOptions } from './open-agent.ts';
import { addAgentOptions, oneOf } from './options.ts';

interface RunFlags extends OpenOptions {
  print?: boolean;
  resume?: boolean;
  outputFormat?: HeadlessOptions['format'];
  outputSchema?: string;
}

async function run(prompt: string, flags: RunFlags, host: Host): Promise<number> {
  const { print, outputFormat, outputSchema } = flags;
  if (flags.fork && flags.session === undefined && !flags.continue) {
    throw new UsageError('--fork needs a session to copy: add --continue or --session <id>.');
  }
  const open = async (prompter: Prompter) => (await import('./open-agent.ts')).openAgent(host, prompter, flags);

  if (process.stdin.isTTY && process.stdout.isTTY && !print && !outputFormat && !outputSchema) {
    const { runTerminal } = await import('../ui/run-terminal.ts');
    return runTerminal({ host, prompt: prompt || undefined, open, pickSession: flags.resume });
  }
  if (flags.resume) {
    throw new UsageError('--resume opens a picker, which needs the terminal. Use --continue or --session <id>.');
  }
  const { runHeadless } = await import('../headless/run-headless.ts');
  const answerFormat = outputSchema
    ? await (await import('../headless/answer-format.ts')).loadAnswerFormat(absolutePath(outputSchema, host))
    : undefined;
  return runHeadless({ prompt, format: outputFormat ?? 'text', answerFormat, open });
}

export function addRunCommand(program: Command, host: Host): void {
  program
    .argument('[prompt...]', 'a task to start with')
    .option('-p, --print', 'run without the terminal interface, and print the answer')
    .addOption(oneOf('--output-format <format>', 'what --print prints', ['text', 'json', 'stream-json']))
    .option('--output-schema <file>', 'answer in JSON that fits this JSON Schema')
    .option('--session <id>', 'resume a session')
    .addOption(new Option('-c, --continue', "resume this folder's newest session").conflicts('session'))
    .addOption(new Option('--resume', 'pick a session to resume').conflicts(['session', 'continue', 'fork']))
    .option('--fork', 'resume as a copy');
  addAgentOptions(program).action(async (words: string[], flags: RunFlags) => {
    process.exitCode = await run(words.join(' '), flags, host);
  });
}
