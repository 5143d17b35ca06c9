// A server's prompts, as slash commands.
import type { Prompt } from '@modelcontextprotocol/client';
import { textPart } from '../conversation/messages.ts';
import type { Prompter } from '../conversation/prompter.ts';
import { UsageError } from '../platform/errors.ts';
import { oneLine } from '../platform/text.ts';
import { partsOf } from './content.ts';
import type { McpServer } from './server.ts';
import type { McpPrompt } from './types.ts';

/** `value`, `"a value"` or `'a value'`, with or without a `name=` before it. */
const ARGUMENT = /(?:([\w.-]+)=)?(?:"([^"]*)"(?!\S)|'([^']*)'(?!\S)|(\S+))/g;

export function promptCommand(server: McpServer, prompt: Prompt, prompter: Prompter): McpPrompt {
  const name = `${server.name}:${prompt.name}`.replace(/[^\p{L}\p{N}_.:-]+/gu, '-');
  const parameters = prompt.arguments ?? [];
  const argumentHint = parameters.map((one) => (one.required ? `<${one.name}>` : `[${one.name}]`)).join(' ');
  return {
    name,
    description: oneLine(prompt.description ?? prompt.title ?? `A prompt of MCP server ${server.name}`, 200),
    argumentHint: argumentHint || undefined,
    async load(typed, signal) {
      const values = parseArguments(
        typed,
        parameters.map((one) => one.name),
      );
      for (const missing of parameters.filter((one) => one.required && !values.has(one.name))) {
        const answer = await prompter.input(
          { title: `/${name}: ${missing.name}`, detail: missing.description },
          signal,
        );
        if (!answer) throw new UsageError(`"${missing.name}" is missing. Type /${name} ${argumentHint}`);
        values.set(missing.name, answer);
      }
      const args = Object.fromEntries(values);
      const { messages } = await server.use((connection) => connection.getPrompt(prompt.name, args, signal), signal);
      // It all becomes one message of the user's, so in a dialogue each turn says whose it is.
      const isDialogue = messages.some(({ role }) => role !== 'user');
      const parts = messages.flatMap(({ role, content }) => [
        ...(isDialogue ? [textPart(`${role}:`)] : []),
        ...partsOf(content),
      ]);
      return parameters.length === 0 && typed.trim() ? [...parts, textPart(typed)] : parts;
    },
  };
}

/** Values without a name go to the remaining `names` in order, and the last of those takes all that are left. */
function parseArguments(typed: string, names: string[]): Map<string, string> {
  const values = new Map<string, string>();
  const unnamed: string[] = [];
  for (const [whole, name, ...forms] of typed.matchAll(ARGUMENT)) {
    const value = forms.join('');
    if (name !== undefined && names.includes(name)) values.set(name, value);
    else unnamed.push(name === undefined ? value : whole);
  }
  const open = names.filter((name) => !values.has(name));
  for (const [index, name] of open.slice(0, unnamed.length).entries()) {
    values.set(name, unnamed.slice(index, index === open.length - 1 ? undefined : index + 1).join(' '));
  }
  return values;
}
