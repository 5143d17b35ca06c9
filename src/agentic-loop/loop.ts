// The agentic loop: ask the model, run what it calls, and go on until it has an answer or must be stopped.
import { note, type AssistantMessage } from '../conversation/messages.ts';
import { count } from '../platform/text.ts';
import { Compactor } from './compaction.ts';
import { classify, correctionFor, explain } from './errors.ts';
import type { TurnResult } from './events.ts';
import { executeCalls } from './executor.ts';
import { FollowUp, type Ending } from './follow-up.ts';
import type { Prefix } from './prefix.ts';
import { Repetition } from './repetition.ts';
import { requestReply } from './request.ts';
import type { Turn } from './turn.ts';

export type Outcome = Omit<TurnResult, 'usage'>;

const WARN_AT_REPEATS = 3;
const STOP_AT_REPEATS = 6;
/** For one request. Each overflow makes it smaller, by about half where it is for images. */
const MAX_OVERFLOWS = 8;
const MAX_BAD_CALLS = 3;

/**
 * Works on the conversation as it stands. Never rejects, and leaves no call without a result.
 * `stepsTaken` are those of earlier runs in the same turn, which count toward its limit.
 */
export const runLoop = (turn: Turn, stepsTaken = 0): Promise<Outcome> => new Loop(turn, stepsTaken).run();

class Loop {
  private repeats = 0;
  private hasWarnedOfCuts = false;
  private repetition = new Repetition();
  private readonly compactor: Compactor;
  private readonly followUp: FollowUp;

  constructor(
    private readonly turn: Turn,
    private steps: number,
  ) {
    this.compactor = new Compactor(turn);
    this.followUp = new FollowUp(turn.answerFormat);
  }

  async run(): Promise<Outcome> {
    let ending: Ending | undefined;
    try {
      while (!ending) ending = this.limitReached() ?? (await this.step());
    } catch (error) {
      const { host, signal } = this.turn;
      if (!signal.aborted) host.log.error('The turn failed', error);
      ending = signal.aborted
        ? { stopReason: 'aborted' }
        : { stopReason: 'error', error: host.log.mask(explain(error)) };
    }
    return { text: this.followUp.text, steps: this.steps, ...ending };
  }

  private limitReached(): Ending | undefined {
    const { signal, maxSteps } = this.turn;
    if (signal.aborted) return { stopReason: 'aborted' };
    if (this.steps >= maxSteps) {
      return { stopReason: 'max_steps', error: `Stopped at the limit of ${count(maxSteps, 'step')}.` };
    }
    const error = this.turn.overBudget();
    return error === undefined ? undefined : { stopReason: 'max_cost', error };
  }

  private async step(): Promise<Ending | undefined> {
    const { turn } = this;
    for (const message of await turn.arrivals()) {
      turn.session.add(message);
      if (message.typed !== undefined) this.repetition = new Repetition();
    }
    const prefix = turn.prefix();
    const asked = await this.ask(prefix);
    const inText = await this.callsInText(asked, prefix);
    const reply = typeof inText === 'object' ? inText : asked;
    this.followUp.add(reply);
    if (reply.cutOff === 'aborted') {
      if (reply.text || reply.reasoning) turn.session.add(reply);
      return { stopReason: 'aborted' };
    }
    this.steps += 1;
    this.warnIfPromptWasCut(reply, prefix);
    turn.session.add(reply);
    if (reply.toolCalls.length > 0 && reply.cutOff !== 'refusal') return this.runCalls(reply, prefix);

    const verdict = inText === 'unreadable' ? this.followUp.askForCall() : this.followUp.judge(reply);
    if (typeof verdict !== 'string') return verdict.stopReason === 'end_turn' && turn.hasQueued() ? undefined : verdict;
    turn.session.add(note(verdict));
    return undefined;
  }

  private async ask({ system, specs: tools, tokens }: Prefix): Promise<AssistantMessage> {
    const { turn, compactor } = this;
    await compactor.makeRoom(tokens);
    for (let [overflows, badCalls] = [0, 0]; ;) {
      const messages = turn.session.conversation.context.map(({ message }) => message);
      const request = {
        system,
        tools,
        messages,
        cacheKey: turn.session.id,
        outputSchema: turn.answerFormat?.schema,
        isCorrection: this.followUp.isCorrecting,
      };
      try {
        return await requestReply(turn.model(), request, turn);
      } catch (error) {
        const kind = classify(error);
        if (kind === 'overflow' && ++overflows <= MAX_OVERFLOWS) await compactor.recover(error, tokens);
        else if (kind === 'bad_call' && ++badCalls <= MAX_BAD_CALLS) this.askToCorrect(error, badCalls + 1);
        else throw error;
      }
    }
  }

  /** The server kept back a call that it found invalid, so the model is told in a note rather than in a result. */
  private askToCorrect(error: unknown, attempt: number): void {
    this.turn.emit({ type: 'retry', attempt, maxAttempts: MAX_BAD_CALLS + 1, delayMs: 0, reason: explain(error) });
    this.turn.session.add(note(correctionFor(error)));
  }

  private async callsInText(reply: AssistantMessage, { specs }: Prefix) {
    const whole = { ...reply, text: this.followUp.unfinished + reply.text };
    if (reply.toolCalls.length > 0 || reply.cutOff || !/[<[{(]/.test(whole.text)) return undefined;
    const { session, answerFormat } = this.turn;
    if (answerFormat && 'answer' in answerFormat.check(whole.text)) return undefined;
    const { findTextCalls } = await import('./reply/text-calls.ts');
    const history = session.conversation.context.map(({ message }) => message);
    const found = findTextCalls(reply, specs, history);
    if (found || whole.text === reply.text) return found;
    // A call that the output limit split may have lost or doubled something at the seam.
    return findTextCalls(whole, specs, history) && 'unreadable';
  }

  private async runCalls(reply: AssistantMessage, { tools }: Prefix): Promise<Ending | undefined> {
    const { session } = this.turn;
    await executeCalls(this.turn, tools, reply.toolCalls);
    const step = session.conversation.context.slice(-1 - reply.toolCalls.length);
    const repeats = this.repetition.add(step.map(({ message }) => message));
    if (repeats >= STOP_AT_REPEATS) {
      const error = `Stopped: the model made the same call ${repeats} times with the same result. Tell it what to try.`;
      return { stopReason: 'repetition', error };
    }
    if (repeats === WARN_AT_REPEATS && this.repeats < repeats) {
      session.add(note('You are repeating yourself, with the same result. Try another way, or say what stops you.'));
    }
    this.repeats = repeats;
    return undefined;
  }

  /** Ollama drops the start of a prompt that is too long, and says nothing. It shows only in the token count. */
  private warnIfPromptWasCut({ usage }: AssistantMessage, prefix: Prefix): void {
    const counted = usage?.inputTokens ?? 0;
    if (this.hasWarnedOfCuts || counted < 1024 || counted > 32_768) return;
    const estimate = prefix.tokens + this.turn.session.conversation.estimatedTokens;
    if (counted >= estimate / 2) return;
    this.hasWarnedOfCuts = true;
    const text = `The server read ${count(counted, 'token')} of about ${count(estimate, 'token')}, so it may be cutting the prompt. Enlarge its window (Ollama: OLLAMA_CONTEXT_LENGTH), or set this model's contextWindow to the real size.`;
    this.turn.emit({ type: 'notice', level: 'warn', text });
  }
}
