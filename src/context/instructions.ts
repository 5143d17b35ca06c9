// AGENTS.md, or else CLAUDE.md: the user's, then from the repository's root down, then in folders as they are entered.
import { join } from 'node:path';
import type { Prompter } from '../conversation/prompter.ts';
import { messageOf } from '../platform/errors.ts';
import type { Host } from '../platform/host.ts';
import { isInside, shortPath } from '../platform/paths.ts';
import { foldersDown, repositoryRoot } from '../platform/repository.ts';
import { head } from '../platform/text.ts';
import { readMarkdown } from './markdown-file.ts';

export interface Instructions {
  path: string;
  /** As it is given to the model. */
  text: string;
}

const MAX_LENGTH = 40_000;

async function instructionsIn(folder: string, host: Host, prompter: Prompter): Promise<Instructions | undefined> {
  const warn = (text: string) => prompter.notify({ level: 'warn', text });
  for (const path of [join(folder, 'AGENTS.md'), join(folder, 'CLAUDE.md')]) {
    const name = shortPath(path, host.cwd);
    const whole = await readMarkdown(path).catch((error) => void warn(`${name} is skipped: ${messageOf(error)}`));
    if (!whole?.trim()) continue;
    if (whole.length > MAX_LENGTH) warn(`Only the first 40,000 characters of ${name} are used. Shorten it.`);
    return {
      path,
      text: `<instructions from=${JSON.stringify(name)}>\n${head(whole, MAX_LENGTH).trim()}\n</instructions>`,
    };
  }
  return undefined;
}

async function instructionsOf(folders: string[], host: Host, prompter: Prompter): Promise<Instructions[]> {
  const found = await Promise.all(folders.map((folder) => instructionsIn(folder, host, prompter)));
  return found.filter((instructions) => instructions !== undefined);
}

/** Those that hold everywhere in the project, the most general first. */
export function loadInstructions(host: Host, prompter: Prompter): Promise<Instructions[]> {
  const folders = new Set([host.paths.config, ...foldersDown(repositoryRoot(host.cwd) ?? host.cwd, host.cwd)]);
  return instructionsOf([...folders], host, prompter);
}

/** Those of the folders below the working folder, down to `path`. `visited` folders are passed over, and added to. */
export function nestedInstructions(
  path: string,
  visited: Set<string>,
  host: Host,
  prompter: Prompter,
): Promise<Instructions[]> {
  const below = isInside(host.cwd, path) ? foldersDown(host.cwd, path).slice(1) : [];
  const fresh = below.filter((folder) => !visited.has(folder) && !/[\\/]node_modules([\\/]|$)/.test(folder));
  for (const folder of fresh) visited.add(folder);
  return instructionsOf(fresh, host, prompter);
}
