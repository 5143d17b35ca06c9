import { setImmediate as nextTurn, setTimeout as sleep } from 'node:timers/promises';
import type { Agent } from '../agent/agent.ts';
import type { Prompter } from '../conversation/prompter.ts';
import type { Host } from '../platform/host.ts';
import { ChatController } from './control/chat-controller.ts';
import { Terminal } from './terminal/terminal.ts';

/** However stuck a tool or a server is, leaving takes no longer than this. */
const CLOSE_DEADLINE_MS = 4000;
/** Time for the request of a first prompt to leave, so that Ink loads while the model thinks. */
const HEAD_START_MS = 150;

interface TerminalOptions {
  host: Host;
  /** Sent as soon as the agent is open. */
  prompt?: string;
  /** Begin with the list of saved sessions. */
  pickSession?: boolean;
  /** Called after the first frame. What it throws is rethrown, once the terminal is restored. */
  open: (prompter: Prompter) => Promise<Agent>;
}

/** Runs the interactive terminal until the user leaves, and gives the exit code. */
export async function runTerminal({ host, prompt, pickSession = false, open }: TerminalOptions): Promise<number> {
  const terminal = new Terminal(host);
  const chat = new ChatController(host, terminal, prompt);
  let agent: Agent | undefined;

  async function start(): Promise<void> {
    // Loading keeps the event loop busy, so keys that are already waiting are read, and then drawn, first.
    await nextTurn().then(() => nextTurn());
    const { whileStarting } = await import('../platform/engine.ts');
    await whileStarting(async () => {
      if (!prompt) await chat.loadLayout();
      agent = await open(chat.dialogs);
      await chat.attach(agent, pickSession);
      if (prompt) await sleep(HEAD_START_MS).then(() => chat.loadLayout());
    });
  }

  terminal.run(chat);
  const started = start().catch(terminal.fail);
  try {
    return await terminal.ended;
  } finally {
    chat.stop();
    const closed = started.then(() => agent?.close()).catch((error) => host.log.error('Could not close', error));
    await Promise.race([closed, sleep(CLOSE_DEADLINE_MS, undefined, { ref: false })]);
    const lastRows = await chat.finish().catch(() => []);
    const resume = agent?.hasSession && `protoagent --session ${agent.status.sessionId}`;
    terminal.close(
      resume ? [...lastRows, '', terminal.canvas.theme.muted('To resume this session:'), resume] : lastRows,
    );
  }
}
