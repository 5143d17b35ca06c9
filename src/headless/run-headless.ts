// One prompt with nobody present. Stdout holds only the answer or the JSON; all else goes to stderr.
import type { Agent, Prompt } from '../agent/agent.ts';
import type { StopReason, TurnResult } from '../agentic-loop/events.ts';
import type { AnswerFormat } from '../agentic-loop/turn.ts';
import { NO_USAGE, textPart } from '../conversation/messages.ts';
import { unattended, type Prompter } from '../conversation/prompter.ts';
import { whileStarting } from '../platform/engine.ts';
import { UsageError } from '../platform/errors.ts';
import { print, printError, printJsonLine } from '../platform/stdio.ts';
import { oneLine } from '../platform/text.ts';
import { readPipedInput } from './piped-input.ts';
import { noticeLine, progressLine } from './progress.ts';
import { INTERRUPTED, onStopRequest } from './stop-request.ts';

export interface HeadlessOptions {
  prompt: string;
  format: 'text' | 'json' | 'stream-json';
  answerFormat?: AnswerFormat;
  open: (prompter: Prompter) => Promise<Agent>;
}

/** Piped text is data: an `@` in it attaches nothing, and a `/` is no command. */
async function readPrompt(typed: string): Promise<Prompt> {
  const piped = await readPipedInput();
  if (typed.trim()) return { typed, attachments: piped.trim() ? [textPart(piped)] : [] };
  if (piped.trim()) return { typed: oneLine(piped, 2000), content: [textPart(piped)] };
  throw new UsageError('There is no prompt. Give one as an argument, or pipe it in: protoagent -p "explain src/"');
}

const withoutModel = (stopReason: StopReason, text = ''): TurnResult => ({
  text,
  stopReason,
  steps: 0,
  usage: NO_USAGE,
});

/** A slash command either gives the prompt to send, or what it prints is the answer. */
async function answer(agent: Agent, prompt: Prompt, format: AnswerFormat | undefined, signal: AbortSignal) {
  if (prompt.content || !prompt.typed.startsWith('/')) return agent.send(prompt, format);
  const { isCommandLine, runCommand } = await import('../commands/index.ts');
  const send = (given: Prompt) => (signal.aborted ? withoutModel('aborted') : agent.send(given, format));
  if (!isCommandLine(prompt.typed)) return send(prompt);
  await agent.services.mcp?.ready(signal);
  const printed: string[] = [];
  const print = (text: string) => void printed.push(text);
  try {
    signal.throwIfAborted();
    const given = await runCommand(prompt.typed, { agent, signal, prompter: agent.services.prompter, print }, []);
    if (given) return await send({ ...given, attachments: prompt.attachments });
    return withoutModel(signal.aborted ? 'aborted' : 'end_turn', printed.join('\n\n'));
  } catch (error) {
    if (signal.aborted) return withoutModel('aborted');
    throw error;
  }
}

/** Gives the exit code. */
export async function runHeadless({ prompt: typed, format, answerFormat, open }: HeadlessOptions): Promise<number> {
  let agent: Agent | undefined;
  const stop = onStopRequest(() => agent !== undefined);
  const prompt = await readPrompt(typed);
  try {
    agent = await whileStarting(() => open(unattended((notice) => printError(noticeLine(notice)))));
    stop.addEventListener('abort', () => agent?.abort());
    agent.subscribe((event) => {
      if (format === 'stream-json') printJsonLine(event);
      const line = progressLine(event);
      if (line) printError(line);
    });

    const result: TurnResult = await answer(agent, prompt, answerFormat, stop);
    if (stop.reason === 'closed') return 0;
    const { text, stopReason, steps, usage, error } = result;
    const sessionId = agent.session.id;
    if (format !== 'text') printJsonLine({ type: 'result', sessionId, text, stopReason, steps, usage, error });
    else if (text && (stopReason === 'end_turn' || !answerFormat)) print(text.trimEnd());
    if (error) printError(`Error: ${error}`);
    if (stopReason === 'aborted' && agent.hasSession)
      printError(`Interrupted. Go on with: protoagent --session ${sessionId}`);
    return stopReason === 'end_turn' ? 0 : stopReason === 'aborted' ? INTERRUPTED : 1;
  } finally {
    await agent?.close();
  }
}
