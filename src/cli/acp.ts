import type { Command } from 'commander';
import type { OpenAgent } from '../acp/threads.ts';
import { onStopRequest } from '../headless/stop-request.ts';
import type { Host } from '../platform/host.ts';
import { print, printError } from '../platform/stdio.ts';
import { addAgentOptions, type AgentFlags } from './options.ts';
import { withPrompter } from './wiring.ts';

/** Opens an agent on a terminal, which asks all that an editor cannot: the model, its key, and project trust. */
async function setUp(host: Host, flags: AgentFlags): Promise<void> {
  const { openAgent } = await import('./open-agent.ts');
  const agent = await withPrompter(host, (prompter) => openAgent(host, prompter, flags));
  await agent.close();
  print(`Ready, with ${agent.status.model}.`);
}

async function serve(host: Host, flags: AgentFlags): Promise<void> {
  const [{ serveAcp }, { openAgent }] = await Promise.all([import('../acp/serve.ts'), import('./open-agent.ts')]);
  const open: OpenAgent = (project, prompter, options) =>
    openAgent(project, prompter, { ...flags, ...options, addDir: [...(flags.addDir ?? []), ...options.addDir] });
  if (process.stdin.isTTY) printError('This command is for an editor to start. Press Ctrl+C to quit.');
  await serveAcp(host, open, onStopRequest());
}

export function addAcpCommand(program: Command, host: Host): void {
  const command = program
    .command('acp')
    .description('serve an editor through the Agent Client Protocol, on stdio')
    .option('--setup', 'choose a model if there is none, and exit');
  addAgentOptions(command).action(({ setup, ...flags }: AgentFlags & { setup?: boolean }) =>
    setup ? setUp(host, flags) : serve(host, flags),
  );
}
