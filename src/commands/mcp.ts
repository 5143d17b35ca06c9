import { saveEnabled, unknownServer } from '../config/mcp-entries.ts';
import type { ServerControl, ServerStatus } from '../mcp/types.ts';
import { UsageError } from '../platform/errors.ts';
import { codeBlock, codeSpan, plain } from '../platform/markdown.ts';
import { count } from '../platform/text.ts';
import { untilAborted } from '../platform/waiting.ts';
import type { CommandContext, SlashCommand } from './types.ts';

const ACTIONS = ['reconnect', 'enable', 'disable', 'login', 'logout'] as const;
type Action = (typeof ACTIONS)[number];

const OFFERED: Record<ServerStatus['state'], Action[]> = {
  connecting: ['reconnect', 'disable'],
  connected: ['reconnect', 'disable'],
  'needs login': ['login', 'reconnect', 'disable'],
  failed: ['reconnect', 'disable'],
  disabled: ['enable'],
};

export const mcpCommand: SlashCommand = {
  name: 'mcp',
  description: 'Show and manage MCP servers',
  argumentHint: '[<action> <server>]',
  async run(args, context) {
    const servers = context.agent.services.mcp?.servers ?? [];
    const [, typedAction = '', name = ''] = /^(\S*)\s*(.*)$/s.exec(args.trim()) ?? [];
    if (servers.length === 0) return context.print('No MCP server is configured. Add one with `protoagent mcp add`.');
    if (typedAction === '') return context.print(overview(servers));

    const action = ACTIONS.find((known) => known === typedAction.toLowerCase());
    if (!action) throw new UsageError(`Use /mcp, or /mcp ${ACTIONS.join('|')} <server>.`);
    const server = name ? named(name, servers) : await pick(action, servers, context);
    if (!server) return;
    await perform(action, server, context);
    context.print(describe(server.status));
  },
};

function overview(servers: readonly ServerControl[]): string {
  const help = `Manage one with ${codeSpan(`/mcp ${ACTIONS.join('|')} <server>`)}.`;
  return `${servers.map(({ status }) => describe(status)).join('\n')}\n\n${help}`;
}

function describe({ name, state, transport, era, protocolVersion, serverVersion, toolCount, error }: ServerStatus) {
  const facts =
    state === 'connected' ? [transport, `${era} ${protocolVersion}`, serverVersion, count(toolCount, 'tool')] : [];
  const line = `- ${codeSpan(name)} · ${plain([state, ...facts].filter(Boolean).join(' · '))}`;
  if (!error) return line;
  return `${line}\n${(error.includes('\n') ? codeBlock(error) : plain(error)).replace(/^/gm, '  ')}`;
}

function named(name: string, servers: readonly ServerControl[]): ServerControl {
  const names = servers.map(({ status }) => status.name);
  const server = servers[names.indexOf(name)];
  if (!server) throw unknownServer(name, names);
  return server;
}

/** Those for which the action makes most sense come first. */
async function pick(action: Action, servers: readonly ServerControl[], { prompter, signal }: CommandContext) {
  if (servers.length === 1) return servers[0];
  const fit = ({ status }: ServerControl) => Number(OFFERED[status.state].includes(action));
  const options = servers
    .toSorted((a, b) => fit(b) - fit(a))
    .map((server) => ({ label: server.status.name, hint: server.status.state, value: server }));
  return prompter.choose({ title: `/mcp ${action}: which server?`, options }, signal);
}

async function perform(action: Action, server: ServerControl, context: CommandContext): Promise<void> {
  const { host, settings } = context.agent.services;
  const { name } = server.status;
  if (action === 'login') return server.login(context.signal);
  if (action === 'logout') return context.print(plain(await server.logout()));
  // A server that an editor supplied has no entry to change.
  if (action !== 'reconnect' && Object.hasOwn(settings.current.mcp?.servers ?? {}, name)) {
    await saveEnabled(host, settings, name, action === 'enable');
  }
  await (action === 'disable' ? server.disable() : untilAborted(server.reconnect(), context.signal));
}
