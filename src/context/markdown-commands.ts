import { readdir } from 'node:fs/promises';
import { join } from 'node:path';
import type { Prompter } from '../conversation/prompter.ts';
import { messageOf } from '../platform/errors.ts';
import type { Host } from '../platform/host.ts';
import { shortPath } from '../platform/paths.ts';
import { oneLine } from '../platform/text.ts';
import { readMarkdown, splitFrontMatter } from './markdown-file.ts';

/** A prompt that the user keeps in `<name>.md`, to send as `/<name>`. */
export interface MarkdownCommand {
  name: string;
  description: string;
  argumentHint?: string;
  template: string;
}

async function readCommand(path: string, name: string): Promise<MarkdownCommand> {
  const { fields, body } = await splitFrontMatter((await readMarkdown(path)) ?? '');
  if (!body) throw new Error('it is empty');
  const { description, 'argument-hint': hint } = fields;
  return {
    name,
    description: oneLine(typeof description === 'string' ? description : body, 80),
    argumentHint: Array.isArray(hint) ? `[${hint.join(', ')}]` : typeof hint === 'string' ? hint : undefined,
    template: body,
  };
}

/** The project's win over the user's. A broken one is reported and skipped. */
export async function loadMarkdownCommands(host: Host, prompter: Prompter): Promise<MarkdownCommand[]> {
  const commands = new Map<string, MarkdownCommand>();
  for (const folder of [join(host.paths.config, 'commands'), join(host.cwd, '.protoagent/commands')]) {
    for (const file of (await readdir(folder).catch(() => [])).filter((entry) => /^[^.].*\.md$/i.test(entry))) {
      const [path, name] = [join(folder, file), file.slice(0, -'.md'.length).replace(/\s+/g, '-')];
      try {
        commands.set(name, await readCommand(path, name));
      } catch (error) {
        const [cause] = messageOf(error).split('\n');
        prompter.notify({ level: 'warn', text: `The command ${shortPath(path, host.cwd)} is skipped: ${cause}` });
      }
    }
  }
  return [...commands.values()];
}

/** A template with no place for the arguments gets them at its end, so that they are not lost. */
export function fillTemplate(template: string, args: string): string {
  if (template.includes('$ARGUMENTS')) return template.replaceAll('$ARGUMENTS', () => args);
  return args ? `${template}\n\n${args}` : template;
}
