// The `mcp` subcommands that change the config.
import { InvalidArgumentError, Option, type Command } from 'commander';
import { createCredentialStore } from '../auth/credential-store.ts';
import { credentialPrefix } from '../auth/mcp/authorizer.ts';
import { entryPath, fileOfEntry, findEntries, saveEnabled, unknownServer } from '../config/mcp-entries.ts';
import { adoptServer } from '../config/mcp-foreign.ts';
import { mcpServerSchema, PROTOCOLS, TRANSPORTS, type McpServerConfig } from '../config/mcp-schema.ts';
import { openSettings } from '../config/settings.ts';
import type { Scope, Settings } from '../config/types.ts';
import { McpServer } from '../mcp/server.ts';
import { resolveSettings } from '../mcp/settings.ts';
import { messageOf, UsageError } from '../platform/errors.ts';
import type { Host } from '../platform/host.ts';
import { isObject, parseJson } from '../platform/json.ts';
import { print } from '../platform/stdio.ts';
import { oneOf, positiveInteger, repeated } from './options.ts';
import { stderrPrompter } from './wiring.ts';

const SCOPES = ['user', 'project', 'local'] as const;

interface Flags extends Pick<McpServerConfig, 'type' | 'protocol' | 'timeoutMs'> {
  trust?: boolean;
  project?: boolean;
  user?: boolean;
  scope?: (typeof SCOPES)[number];
  transport?: McpServerConfig['type'];
  url?: string;
  clientId?: string;
  callbackPort?: number;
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

function transportNamed(text: string): McpServerConfig['type'] {
  const type = mcpServerSchema.shape.type.safeParse(text.toLowerCase()).data;
  if (!type) throw new InvalidArgumentError(`Choose from ${TRANSPORTS.join(', ')}.`);
  return type;
}

function entryFor(target: string, args: string[], flags: Flags): McpServerConfig {
  const { transport, type = transport, protocol, timeoutMs, env, header, clientId, callbackPort } = flags;
  const isRemote = type ? type !== 'stdio' : /^\w+:\/\//.test(target);
  if (isRemote && (env || args.length > 0))
    throw new UsageError('A server with an address takes no arguments or --env.');
  if (!isRemote && header) throw new UsageError('--header is for a server with an address. Use --env.');
  const place = isRemote
    ? { url: target, headers: pairs(header, ':', '--header "Name: value"') }
    : { command: target, args, env: pairs(env, '=', '--env NAME=value') };
  const oauth = (clientId ?? callbackPort) ? { clientId, callbackPort } : undefined;
  return { type, ...place, protocol, timeoutMs, oauth };
}

/** Other clients take several pairs after one `-e`, and the address as `--url`. */
function addCommandLine(words: string[], flags: Flags): [name: string, entry: McpServerConfig] {
  const isPair = (word: string) => flags.env !== undefined && /^[A-Za-z_]\w*=/.test(word);
  const nameAt = words.findIndex((word) => !isPair(word));
  const targetAt = words.findIndex((word, at) => at > nameAt && !isPair(word));
  const [name, target = flags.url] = [words[nameAt], words[targetAt]];
  if (name === undefined || target === undefined || (flags.url && targetAt !== -1)) {
    throw new UsageError('Give a name, and then either a command or an address: protoagent mcp add docs <url>');
  }
  const [before, args] = targetAt === -1 ? [words, []] : [words.slice(0, targetAt), words.slice(targetAt + 1)];
  const env = flags.env && [...flags.env, ...before.filter(isPair)];
  return [name, entryFor(target, args, { ...flags, env })];
}

function entryIn(json: string): McpServerConfig {
  const written = parseJson(json);
  if (!isObject(written)) throw new UsageError(`The entry must be a JSON object, such as '{"url": "https://…"}'.`);
  const entry = adoptServer(written, () => 'It was not added');
  if (entry.problem) throw new UsageError(entry.problem);
  return entry;
}

/** A `local` entry is elsewhere one that is not shared with the team, so here it is the user's. */
function scopeOf({ scope, project, user }: Flags): Scope | undefined {
  const named = scope && (scope === 'project' ? 'project' : 'user');
  const flagged = project ? 'project' : user ? 'user' : undefined;
  if (named && flagged && named !== flagged) throw new UsageError(`--scope ${scope} contradicts --${flagged}.`);
  return named || flagged;
}

async function add(host: Host, name: string, entry: McpServerConfig, flags: Flags): Promise<void> {
  if (!/^[A-Za-z0-9][\w-]{0,31}$/.test(name)) throw new UsageError('A name is up to 32 letters, digits, "_" and "-".');
  try {
    // Variables are filled in when the server is used, and need not be set now.
    if (!JSON.stringify(entry).includes('${')) resolveSettings(name, entry, host);
  } catch (error) {
    throw new UsageError(`${name} was not added. ${messageOf(error)}`, { cause: error });
  }
  const scope = scopeOf(flags) ?? 'user';
  const settings = await openSettings(host, stderrPrompter(), flags);
  const [existing] = await findEntries(host, name, [scope]);
  if (existing && !flags.force)
    throw new UsageError(`${settings.pathOf(scope)} has "${name}" already. Use --force to replace it.`);
  await settings.update(scope, [{ path: existing?.path ?? entryPath(name), value: entry }]);
  print(`Added ${name} to ${settings.pathOf(scope)}. Try it with: protoagent mcp tools ${name}`);
}

async function remove(host: Host, name: string, flags: Flags): Promise<void> {
  const settings = await openSettings(host, stderrPrompter(), flags);
  const only = scopeOf(flags);
  const scopes: Scope[] = only ? [only] : ['project', 'user'];
  const places = await findEntries(host, name, scopes);
  const scope = places[0]?.scope;
  if (!scope && !serversOf(settings).includes(name)) throw unknownServer(name, serversOf(settings));
  if (!scope) {
    const files = scopes.map((one) => settings.pathOf(one)).join(' or ');
    const file = await fileOfEntry(settings, name);
    throw new UsageError(`"${name}" is not in ${files}. It is in ${file}: edit that, or disable it.`);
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
  const scope = () => oneOf('-s, --scope <scope>', "whose config (local is the user's)", SCOPES);
  subcommand('add <name> [command-or-url] [args...]', "add a server to the user's config")
    .option('--project', "add it to this project's config")
    .addOption(scope())
    .addOption(oneOf('--type <type>', 'the transport, if it is not to be inferred', TRANSPORTS))
    .addOption(new Option('-t, --transport <type>', 'the same as --type').argParser(transportNamed).conflicts('type'))
    .option('--url <url>', 'the address, in place of the argument')
    .option('-e, --env <NAME=value>', 'a variable for the command; may be repeated', repeated)
    .option('-H, --header <Name: value>', 'a header for the address; may be repeated', repeated)
    .option('--client-id <id>', 'an OAuth client that is registered already')
    .option('--callback-port <port>', "the port of that client's redirect", positiveInteger)
    .addOption(oneOf('--protocol <protocol>', 'pin the protocol', PROTOCOLS))
    .option('--timeout-ms <ms>', 'the time-out', positiveInteger)
    .option('--force', 'replace a server of the same name')
    .showHelpAfterError('Put -- before a command that has options: protoagent mcp add files -- npx -y some-server')
    .action((_name, _target, _args, flags: Flags, { args }: Command) =>
      add(host, ...addCommandLine(args, flags), flags),
    );
  subcommand('add-json <name> <json>', 'add a server from its entry, as any client writes it')
    .option('--project', "add it to this project's config")
    .addOption(scope())
    .option('--force', 'replace a server of the same name')
    .action((name: string, json: string, flags: Flags) => add(host, name, entryIn(json), flags));
  subcommand('remove <server>', 'remove a server from the config')
    .option('--project', "only from this project's")
    .option('--user', "only from the user's")
    .addOption(scope())
    .action((name: string, flags: Flags) => remove(host, name, flags));
  subcommand('enable <server>', 'enable a server').action((name: string, flags: Flags) =>
    setEnabled(host, name, true, flags),
  );
  subcommand('disable <server>', 'disable a server').action((name: string, flags: Flags) =>
    setEnabled(host, name, false, flags),
  );
}
