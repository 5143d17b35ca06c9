import type { Command } from 'commander';
import { createCredentialStore } from '../auth/credential-store.ts';
import { unknownServer } from '../config/mcp-entries.ts';
import { openSettings, unreadServerFiles } from '../config/settings.ts';
import type { Prompter } from '../conversation/prompter.ts';
import { callParts, resultOf } from '../mcp/content.ts';
import { McpServer } from '../mcp/server.ts';
import { withNames } from '../mcp/tools/names.ts';
import type { ServerStatus } from '../mcp/types.ts';
import { UsageError } from '../platform/errors.ts';
import type { Host } from '../platform/host.ts';
import { isObject, parseJson } from '../platform/json.ts';
import { print, printJson } from '../platform/stdio.ts';
import { count, didYouMean, oneLine } from '../platform/text.ts';
import { withLinePrompter } from './line-prompter.ts';
import { addEntryCommands } from './mcp-entries.ts';
import { printTable } from './print-table.ts';
import { stderrPrompter, withPrompter } from './wiring.ts';

interface Flags {
  trust?: boolean;
  json?: boolean;
  device?: boolean;
}

/** Ctrl+C ends the process, so there is nothing else to abort by. */
const { signal } = new AbortController();

/** None is started yet. */
async function configuredServers(host: Host, { trust }: Flags, prompter: Prompter): Promise<McpServer[]> {
  const { current } = await openSettings(host, stderrPrompter(), { trust });
  const services = { host, prompter, credentials: createCredentialStore(host) };
  return Object.entries(current.mcp?.servers ?? {}).map(([name, config]) => new McpServer(name, config, services));
}

async function withServer<T>(
  host: Host,
  name: string,
  flags: Flags,
  work: (server: McpServer) => Promise<T>,
  prompter = stderrPrompter(),
): Promise<T> {
  const servers = await configuredServers(host, flags, prompter);
  const server = servers.find((candidate) => candidate.name === name);
  if (!server)
    throw unknownServer(
      name,
      servers.map((known) => known.name),
    );
  try {
    return await work(server);
  } finally {
    await server.disable();
  }
}

/** Throws unless the server connects. */
async function connect(server: McpServer): Promise<void> {
  await server.start();
  const { name, state, error = `It is disabled. Run: protoagent mcp enable ${name}` } = server.status;
  if (state !== 'connected') throw new Error(`MCP server ${name}: ${error}`);
}

async function statusOf(server: McpServer): Promise<ServerStatus> {
  await server.start();
  const { status } = server;
  await server.disable();
  return status;
}

async function list(host: Host, flags: Flags): Promise<void> {
  const prompter = stderrPrompter();
  for (const text of unreadServerFiles(host)) prompter.notify({ level: 'warn', text });
  const statuses = await Promise.all((await configuredServers(host, flags, prompter)).map(statusOf));
  if (flags.json) return printJson(statuses);
  if (statuses.length === 0) return print('No MCP server is configured. Add one with: protoagent mcp add');
  const rows = statuses.map(
    ({ name, state, era = '-', protocolVersion = '-', serverVersion = '-', toolCount, target }) => {
      return [name, state, era, protocolVersion, `${toolCount}`, oneLine(serverVersion, 40), oneLine(target, 60)];
    },
  );
  printTable([['NAME', 'STATE', 'ERA', 'PROTOCOL', 'TOOLS', 'SERVER', 'TARGET'], ...rows]);
  for (const { name, error } of statuses) if (error) print(`\n${name}: ${error}`);
}

async function tools(server: McpServer, { json }: Flags): Promise<void> {
  await connect(server);
  const addresses = server.catalogue.tools.map((listed) => ({ server: server.name, tool: listed.name, listed }));
  const entries = withNames(addresses).map(([offeredAs, { listed }]) => ({ ...listed, offeredAs }));
  if (json) return printJson(entries);
  if (entries.length === 0) return print(`${server.name} has no tools.`);
  printTable(entries.map(({ name, description = '' }) => [name, oneLine(description, 100)]));
}

async function call(host: Host, name: string, tool: string, typed: string, flags: Flags): Promise<void> {
  const args = parseJson(typed);
  if (!isObject(args)) throw new UsageError(`The arguments must be a JSON object, such as '{"path": "a.txt"}'.`);
  const work = async (server: McpServer) => {
    await connect(server);
    const names = server.catalogue.tools.map((listed) => listed.name);
    const advice = didYouMean(tool, names) || ` See: protoagent mcp tools ${name}`;
    if (!names.includes(tool)) throw new UsageError(`${name} has no tool "${tool}".${advice}`);
    return server.use((connection) => connection.callTool(tool, args, signal), signal);
  };
  const result = await withPrompter(host, (prompter) => withServer(host, name, flags, work, prompter));
  if (flags.json) printJson(result);
  else print(resultOf(callParts(result), false).text);
  if (result.isError) process.exitCode = 1;
}

async function login(server: McpServer, { device }: Flags): Promise<void> {
  // Its refusal says where to sign in, and for what.
  await server.start();
  await server.login(signal, { device });
  const { name, state, toolCount, error } = server.status;
  print(`Signed in to ${name}.${state === 'connected' ? ` It has ${count(toolCount, 'tool')}.` : ''}`);
  if (error) throw new Error(`MCP server ${name} still does not connect: ${error}`);
}

export function addMcpCommand(program: Command, host: Host): void {
  const mcp = program.command('mcp').description('manage MCP servers');
  const add = (usage: string, description: string) =>
    mcp.command(usage).description(description).option('--trust', "use this project's config");
  add('list', 'connect to each server and show its state')
    .option('--json', 'print JSON')
    .action((flags: Flags) => list(host, flags));
  addEntryCommands(add, host);
  add('tools <server>', "list a server's tools")
    .option('--json', 'print JSON, with the schemas')
    .action((name: string, flags: Flags) => withServer(host, name, flags, (server) => tools(server, flags)));
  add('call <server> <tool> [json]', 'call a tool with a JSON object of arguments')
    .option('--json', 'print the whole result as JSON')
    .action((name: string, tool: string, json: string | undefined, flags: Flags) =>
      call(host, name, tool, json ?? '{}', flags),
    );
  add('login <server>', 'sign in to a server')
    .option('--device', 'enter a code in any browser, where the server allows it')
    .action((name: string, flags: Flags) =>
      withLinePrompter((prompter) => withServer(host, name, flags, (server) => login(server, flags), prompter)),
    );
  add('logout <server>', "revoke and delete a server's tokens").action(async (name: string, flags: Flags) =>
    print(await withServer(host, name, flags, (server) => server.logout())),
  );
}
