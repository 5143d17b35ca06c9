import { existsSync } from 'node:fs';
import { join } from 'node:path';
import type { Prompter } from '../conversation/prompter.ts';
import { messageOf } from '../platform/errors.ts';
import type { Host } from '../platform/host.ts';
import { shortPath } from '../platform/paths.ts';
import { projectFolders } from '../platform/repository.ts';
import { anchorConfig } from './anchor.ts';
import { askTrust } from './ask-trust.ts';
import { configPath, configPathIn, editConfigFile, parseSource, readSource } from './files.ts';
import { foreignGuardsIn } from './foreign-guards.ts';
import { SERVER_FILES } from './mcp-foreign.ts';
import { mergeLayers } from './merge.ts';
import type { ConfigFile } from './schema.ts';
import { isTrusted, type ConfigSource } from './trust.ts';
import type { Settings } from './types.ts';

/** Where a layer of the config may be. */
interface Place {
  path: string;
  /** The folder of the project that it is for. Absent for the user's. */
  folder?: string;
  /** It is shared with other clients, and gives nothing but MCP servers. */
  isForServers?: boolean;
}

const serverFilesIn = (folder: string): string[] =>
  SERVER_FILES.map((name) => join(folder, name)).filter((path) => existsSync(path));

/** A sentence for each file of servers that gives way to another in its folder. */
export function unreadServerFiles({ cwd }: Host): string[] {
  return projectFolders(cwd).flatMap((folder) => {
    const [first, ...others] = serverFilesIn(folder).map((path) => shortPath(path, cwd));
    return others.map((path) => `${path} is not read, because ${first} is. Copy there any server that you miss.`);
  });
}

/** The weakest first: the user's config, then each folder's servers and config from the repository's root down. */
function placesOf(host: Host): Place[] {
  const inFolder = (folder: string): Place[] => {
    const [servers] = serverFilesIn(folder);
    return [
      ...(servers ? [{ path: servers, folder, isForServers: true }] : []),
      { path: configPathIn(folder), folder },
    ];
  };
  return [{ path: configPath(host, 'user') }, ...projectFolders(host.cwd).flatMap(inFolder)];
}

/**
 * Loads the user's config and, over it, the project's files as far as each is trusted.
 * `trust` uses the project's files without asking. Throws UsageError for a broken config that is in use.
 */
export async function openSettings(host: Host, prompter: Prompter, { trust = false } = {}): Promise<Settings> {
  const warn = (text: string) => prompter.notify({ level: 'warn', text });
  const places = placesOf(host);
  const layers = new Map<string, ConfigFile>();

  function parse(source: ConfigSource, { isForServers }: Place) {
    const { config, warnings } = parseSource(source);
    return { config: isForServers ? { mcpServers: config.mcpServers } : config, warnings };
  }

  async function mayUse(source: ConfigSource, place: Place): Promise<boolean> {
    if (place.folder === undefined || trust || (await isTrusted(host, source))) return true;
    const name = shortPath(source.path, host.cwd);
    if (!prompter.isInteractive) {
      warn(`${name} is ignored, because it is not trusted. Pass --trust, or run protoagent here and trust it.`);
      return false;
    }
    try {
      return await askTrust(host, prompter, source, mergeLayers([parse(source, place).config]));
    } catch (error) {
      warn(`${name} is ignored: ${messageOf(error)}`);
      return false;
    }
  }

  /** Gives the file's warnings. */
  async function load(source: ConfigSource, place: Place): Promise<string[]> {
    if (!(await mayUse(source, place))) return [];
    const { config, warnings } = parse(source, place);
    const { path, folder = host.cwd } = place;
    layers.set(path, folder === host.cwd ? config : anchorConfig(config, folder, host.cwd));
    return warnings;
  }

  async function warnOfForeignGuards(folder: string): Promise<void> {
    const path = await foreignGuardsIn(folder);
    const advice = `Put those that you need into ${shortPath(configPathIn(folder), host.cwd)}, which also ends this warning.`;
    if (path) warn(`The deny rules and hooks in ${shortPath(path, host.cwd)} are not used. ${advice}`);
  }

  for (const place of places) {
    try {
      const source = await readSource(place.path);
      if (source) (await load(source, place)).forEach(warn);
      else if (place.folder) await warnOfForeignGuards(place.folder);
    } catch (error) {
      if (!place.isForServers) throw error;
      warn(`${shortPath(place.path, host.cwd)} is ignored: ${messageOf(error)}`);
    }
  }
  const files = () => places.map(({ path }) => path).filter((path) => layers.has(path));
  const merged = () => mergeLayers(files().map((path) => layers.get(path) ?? {}));

  let current = merged();
  return {
    get current() {
      return current;
    },
    get files() {
      return files();
    },
    pathOf: (scope) => configPath(host, scope),
    async read(scope) {
      const source = await readSource(configPath(host, scope));
      return mergeLayers(source ? [parseSource(source).config] : []);
    },
    async update(scope, edits) {
      const source = await editConfigFile(host, scope, edits);
      await load(source, { path: source.path, folder: scope === 'project' ? host.cwd : undefined });
      current = merged();
    },
  };
}
