// The config of a folder above the working one is written from that folder's point of view, and must mean the same here.
import { isAbsolute, join, relative, sep } from 'node:path';
import { nativeGlob } from '../platform/path-names.ts';
import { anchorServers } from './mcp-foreign.ts';
import type { ConfigFile, HookConfig } from './schema.ts';

type Rules = NonNullable<ConfigFile['permissions']>;

const PATH_RULE = /^\s*(read_file|list_directory|search_files|write_file|edit_file|apply_patch)\((.+)\)\s*$/s;
const COMMAND_RULE = /^\s*(?:bash|unsandboxed)\(/;
/** A word of a command that is plainly a path: it begins with `./`, or is the program and has a slash. */
const RELATIVE_WORD = /(?<=[( ])\.\/|(?<=^\s*\w+\()(?=\w[\w.-]*\/)/g;

const isRelative = (path: string): boolean => !isAbsolute(path) && !/^(~($|[\\/])|\$\{)/.test(path);

function anchorRule(rule: string, folder: string): string {
  const [, tool, written] = PATH_RULE.exec(rule) ?? [];
  const pattern = written && nativeGlob(written.trim());
  if (!pattern || !isRelative(pattern)) return rule;
  // On Windows a backslash does not escape all of these.
  const literal = folder.replaceAll(sep, '/').replace(/[\\*?[{]/g, sep === '/' ? '\\$&' : '[$&]');
  // As in .gitignore, a pattern without a slash holds at any depth.
  const isAtAnyDepth = pattern !== '.' && !/\/./.test(pattern);
  return `${tool}(${literal}/${isAtAnyDepth ? '**/' : ''}${pattern})`;
}

/** A command is matched by its words, so a script of `folder` needs the names that it has from `cwd`. */
function respelled(rule: string, folder: string, cwd: string): string[] {
  if (!COMMAND_RULE.test(rule)) return [anchorRule(rule, folder)];
  const from = (way: string) => rule.replace(RELATIVE_WORD, () => `${way.replaceAll(sep, '/')}/`);
  return [...new Set([from(relative(cwd, folder)), from(folder)])];
}

/** A rule that forbids keeps its own spelling too, for a command that changes folder first. */
function anchorRules({ allow, ask, deny }: Rules, folder: string, cwd: string): Rules {
  const anchored = (rule: string) => respelled(rule, folder, cwd);
  const guarding = (rule: string) => [...new Set([...anchored(rule), ...(COMMAND_RULE.test(rule) ? [rule] : [])])];
  return { allow: allow?.flatMap(anchored), ask: ask?.flatMap(guarding), deny: deny?.flatMap(guarding) };
}

/** Each list of `lists` with its items changed. */
function mapLists<Lists extends Record<string, Item[] | undefined>, Item>(
  lists: Lists,
  change: (item: Item) => Item,
): Lists {
  return Object.fromEntries(Object.entries(lists).map(([name, list]) => [name, list?.map(change)])) as Lists;
}

/** `config` with its relative paths starting at `folder`, where its hooks and servers then run. */
export function anchorConfig(config: ConfigFile, folder: string, cwd: string): ConfigFile {
  const { permissions, sandbox, hooks } = config;
  const from = (path: string) => (isRelative(path) ? join(folder, path) : path);
  return {
    ...anchorServers(config, folder),
    ...(permissions && { permissions: anchorRules(permissions, folder, cwd) }),
    ...(sandbox?.writable && { sandbox: { ...sandbox, writable: sandbox.writable.map(from) } }),
    ...(hooks && {
      hooks: mapLists(hooks, (hook: HookConfig): HookConfig => ({ ...hook, cwd: from(hook.cwd ?? '.') })),
    }),
  };
}
