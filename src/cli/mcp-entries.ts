// The `mcp` subcommands that change the config.
import type { Command } from 'commander';
import { createCredentialStore } from '../auth/credential-store.ts';
import { credentialPrefix } from '../auth/mcp/authorizer.ts';
import { entryPath, findEntries, saveEnabled, unknownServer } from '../config/mcp-entries.ts';
import { PROTOCOLS, TRANSPORTS, type McpServerConfig } from '../config/mcp-schema.ts';
import type { Scope, Settings } from '../config/types.ts';
import { McpServer } from '../mcp/server.ts';
import { resolveSettings } from '../mcp/settings.ts';
import { messageOf, UsageError } from '../platform/errors.ts';
import type { Host } from '../platform/host.ts';
import { oneOf, positiveInteger, repeated } from './options.ts';
import { print } from './print.ts';
import { openSettings, stderrPrompter } from './wiring.ts';

interface Flags extends Pick<McpServerConfig, 'type' | 'protocol' | 'timeoutMs'> {
  trust?: boolean;
  project?: boolean;
  user?: boolean;
  force?: boolean;
  env?: string[];
  header?: string[];
}

const serversOf = (settings: Settings) => Object.keys(settings.current.mcp?.servers ?? {});

function pairs(texts: string[] | undefined, separator: string, example: string): Record<string, string> | undefined {
  const pair = (text: string) => {
    const at = text.indexOf(separator);
    if (at < 1) throw new UsageError(`Write it as ${example}.`);
    return [text.slice(0, at).trim(), text.slice(at + 1).trim()] as const;
  };
  return texts && Object.fromEntries(texts.map(pair));
}

function entryFor(target: string, args: string[], { type, protocol, timeoutMs, env, header }: Flags): McpServerConfig {
  const isRemote = type ? type !== 'stdio' : /^\w+:\/\//.test(target);
  if (isRemote && (env || args.length > 0))
    throw new UsageError('A server with an address takes no arguments or --env.');
  if (!isRemote && header) throw new UsageError('--header is for a server with an address. Use --env.');
  const place = isRemote
    ? { url: target, headers: pairs(header, ':', '--header "Name: value"') }
    : { command: target, args, env: pairs(env, '=', '--env NAME=value') };
  return { type, ...place, protocol, timeoutMs };
}

async function add(host: Host, name: string, entry: McpServerConfig, flags: Flags): Promise<void> {
  if (!/^[A-Za-z0-9][\w-]{0,31}$/.test(name)) throw new UsageError('A name is up to 32 letters, digits, "_" and "-".');
  try {
    // Variables are filled in when the server is used, and need not be set now.
    if (!JSON.stringify(entry).includes('${')) resolveSettings(name, entry, host);
  } catch (error) {
    throw new UsageError(`${name} was not added. ${messageOf(error)}`, { cause: error });
  }
  const scope = flags.project ? 'project' : 'user';
  const settings = await openSettings(host, stderrPrompter(), flags);
  const [existing] = await findEntries(host, name, [scope]);
  if (existing && !flags.force)
    throw new UsageError(`${settings.pathOf(scope)} has "${name}" already. Use --force to replace it.`);
  await settings.update(scope, [{ path: existing?.path ?? entryPath(name), value: entry }]);
  print(`Added ${name} to ${settings.pathOf(scope)}. Try it with: protoagent mcp tools ${name}`);
}

async function remove(host: Host, name: string, flags: Flags): Promise<void> {
  const settings = await openSettings(host, stderrPrompter(), flags);
  const scopes: Scope[] = flags.project ? ['project'] : flags.user ? ['user'] : ['project', 'user'];
  const places = await findEntries(host, name, scopes);
  const scope = places[0]?.scope;
  if (!scope && !serversOf(settings).includes(name)) throw unknownServer(name, serversOf(settings));
  if (!scope) {
    const files = scopes.map((one) => settings.pathOf(one)).join(' or ');
    throw new UsageError(`"${name}" is not in ${files}. If it is in .mcp.json, edit that, or disable it.`);
  }
  if (places.some((place) => place.scope !== scope))
    throw new UsageError(`"${name}" is in both configs. Add --project or --user.`);
  const config = settings.current.mcp?.servers?.[name];
  await settings.update(
    scope,
    places.map(({ path }) => ({ path, value: undefined })),
  );
  print(`Removed ${name} from ${settings.pathOf(scope)}.`);
  if (config && !serversOf(settings).includes(name)) await dropLogin(host, name, config);
}

/** Once its entry is gone, `mcp logout` cannot name the server. */
async function dropLogin(host: Host, name: string, config: McpServerConfig): Promise<void> {
  const credentials = createCredentialStore(host);
  if (!(await credentials.names()).some((saved) => saved.startsWith(credentialPrefix(name)))) return;
  const server = new McpServer(name, config, { host, credentials, prompter: stderrPrompter() });
  print(await server.logout().catch((error: unknown) => `A saved login is left: ${messageOf(error)}`));
}

async function setEnabled(host: Host, name: string, enabled: boolean, flags: Flags): Promise<void> {
  const settings = await openSettings(host, stderrPrompter(), flags);
  if (!serversOf(settings).includes(name)) throw unknownServer(name, serversOf(settings));
  print(`${enabled ? 'Enabled' : 'Disabled'} ${name} in ${await saveEnabled(host, settings, name, enabled)}.`);
}

export function addEntryCommands(subcommand: (usage: string, description: string) => Command, host: Host): void {
  subcommand('add <name> <command-or-url> [args...]', "add a server to the user's config")
    .option('--project', "add it to this project's config")
    .addOption(oneOf('--type <type>', 'the transport, if it is not to be inferred', TRANSPORTS))
    .option('--env <NAME=value>', 'a variable for the command; may be repeated', repeated)
    .option('--header <Name: value>', 'a header for the address; may be repeated', repeated)
    .addOption(oneOf('--protocol <protocol>', 'pin the protocol', PROTOCOLS))
    .option('--timeout-ms <ms>', 'the time-out', positiveInteger)
    .option('--force', 'replace a server of the same name')
    .showHelpAfterError('Put -- before a command that has options: protoagent mcp add files -- npx -y some-server')
    .action((name: string, target: string, args: string[], flags: Flags) =>
      add(host, name, entryFor(target, args, flags), flags),
    );
  subcommand('remove <server>', 'remove a server from the config')
    .option('--project', "only from this project's")
    .option('--user', "only from the user's")
    .action((name: string, flags: Flags) => remove(host, name, flags));
  subcommand('enable <server>', 'enable a server').action((name: string, flags: Flags) =>
    setEnabled(host, name, true, flags),
  );
  subcommand('disable <server>', 'disable a server').action((name: string, flags: Flags) =>
    setEnabled(host, name, false, flags),
  );
}
