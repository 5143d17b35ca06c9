import { join } from 'node:path';
import type { Prompter } from '../conversation/prompter.ts';
import { messageOf } from '../platform/errors.ts';
import type { Host } from '../platform/host.ts';
import { shortPath } from '../platform/paths.ts';
import { askTrust } from './ask-trust.ts';
import { configPath, editConfigFile, parseSource, readSource } from './files.ts';
import { mergeLayers } from './merge.ts';
import type { ConfigFile } from './schema.ts';
import { isTrusted, type ConfigSource } from './trust.ts';
import type { Settings } from './types.ts';

/**
 * Loads the user's config and, over it, the project's `.mcp.json` and config as far as they are trusted.
 * `trust` uses the project's files without asking. Throws UsageError for a broken file that is in use.
 */
export async function openSettings(host: Host, prompter: Prompter, { trust = false } = {}): Promise<Settings> {
  const warn = (text: string) => prompter.notify({ level: 'warn', text });
  const mcpPath = join(host.cwd, '.mcp.json');
  const paths = [configPath(host, 'user'), mcpPath, configPath(host, 'project')];

  function layerOf(source: ConfigSource, { report = false } = {}): ConfigFile {
    const { config, warnings } = parseSource(source);
    if (report) warnings.forEach(warn);
    return source.path === mcpPath ? { mcpServers: config.mcpServers } : config;
  }

  async function mayUse(source: ConfigSource): Promise<boolean> {
    if (source.path === configPath(host, 'user') || trust || (await isTrusted(host, source))) return true;
    const name = shortPath(source.path, host.cwd);
    if (!prompter.isInteractive) {
      warn(`${name} is ignored, because it is not trusted. Pass --trust, or run protoagent here and trust it.`);
      return false;
    }
    try {
      return await askTrust(host, prompter, source, mergeLayers([layerOf(source)]));
    } catch (error) {
      warn(`${name} is ignored: ${messageOf(error)}`);
      return false;
    }
  }

  const layers = new Map<string, ConfigFile>();
  for (const path of paths) {
    const source = await readSource(path);
    if (source && (await mayUse(source))) layers.set(path, layerOf(source, { report: true }));
  }
  const merged = () => mergeLayers(paths.map((path) => layers.get(path) ?? {}));

  let current = merged();
  return {
    get current() {
      return current;
    },
    pathOf: (scope) => configPath(host, scope),
    async read(scope) {
      const source = await readSource(configPath(host, scope));
      return mergeLayers(source ? [layerOf(source)] : []);
    },
    async update(scope, edits) {
      const source = await editConfigFile(host, scope, edits);
      if (await mayUse(source)) layers.set(source.path, layerOf(source));
      current = merged();
    },
  };
}
