import { onTestFinished } from 'vitest';
import { openAgent } from '../../src/cli/open-agent.ts';
import { runCommand } from '../../src/commands/index.ts';
import { scriptedPrompter } from './prompter.ts';

/**
 * An agent in this process, wired as the program wires it. Its clock notes each wait in `sleeps` rather than waiting.
 * `answers` go to the prompter; the other options are the command line's. Permissions are skipped unless `asks` is set.
 */
export async function startAgent(world, { answers = [], asks = false, ...options } = {}) {
  const [sleeps, events] = [[], []];
  const host = world.host();
  host.clock = { ...host.clock, sleep: async (ms) => void sleeps.push(ms) };
  const prompter = scriptedPrompter(...answers);
  const agent = await openAgent(host, prompter, { dangerouslySkipPermissions: !asks, ...options });
  onTestFinished(() => agent.close());
  agent.subscribe((event) => events.push(event));
  return {
    agent,
    host,
    prompter,
    sleeps,
    events,
    send: (typed = 'go') => agent.send({ typed }),
    eventsOf: (type) => events.filter((event) => event.type === type),
    /** Runs a slash command as a front end would, and gives what it printed. */
    async command(line) {
      const printed = [];
      const context = { agent, prompter, signal: new AbortController().signal, print: (text) => printed.push(text) };
      const prompt = await runCommand(line, context, []);
      if (prompt) await agent.send(prompt);
      return printed.join('\n');
    },
  };
}
