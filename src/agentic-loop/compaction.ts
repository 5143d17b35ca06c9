// Keeps requests within the context window: first by dropping old tool output, then by summarising.
// It only adds records to the session, so the log keeps everything.
import { count } from '../platform/text.ts';
import { pruned } from '../sessions/conversation.ts';
import type { MessageRecord } from '../sessions/records.ts';
import { explain, windowIn } from './errors.ts';
import { summarise } from './summary.ts';
import { BYTES_PER_TOKEN, contextTokens, messageTokens, recordTokens, textTokens } from './tokens.ts';
import { windowOf, type Turn } from './turn.ts';

/** Shares of the window: what the newest steps may keep, and what a compaction should come down to. */
const KEPT_SHARE = 0.25;
const TARGET_SHARE = 0.6;
const MAX_FUTILE_ATTEMPTS = 2;

const ENLARGE =
  'Choose a model with a larger window, or enlarge it on the server (Ollama: OLLAMA_CONTEXT_LENGTH; llama.cpp: --ctx-size; LM Studio: context length) and set its contextWindow in the config.';

/** The size at which compaction starts, leaving room for the reply. */
export const compactionLimit = (window: number): number => Math.max(Math.floor(window * 0.8), window - 32_000);

/** The `seq` from which messages are kept: the newest step, and whole steps before it within `tokens`. */
function keepFrom(context: readonly MessageRecord[], tokens: number): number {
  let start: number | undefined;
  for (const { message, seq } of context.toReversed()) {
    tokens -= messageTokens(message);
    if (tokens < 0 && start !== undefined) break;
    // Never at a result, which would part it from its call.
    if (message.role !== 'tool') start = seq;
  }
  return start ?? 0;
}

export class Compactor {
  private futileAttempts = 0;

  constructor(private readonly turn: Turn) {}

  /** Call before each request. Throws, with an explanation, where it cannot be made to fit. */
  async makeRoom(prefixTokens: number): Promise<void> {
    const window = windowOf(this.turn);
    while (this.size(prefixTokens) > compactionLimit(window)) {
      this.assertPrefixFits(prefixTokens);
      const hasGained = await this.compact(prefixTokens, window * TARGET_SHARE);
      this.futileAttempts = hasGained ? 0 : this.futileAttempts + 1;
      if (this.futileAttempts >= MAX_FUTILE_ATTEMPTS) throw new Error(this.doesNotFit(prefixTokens));
      if (this.size(prefixTokens) < window) return;
    }
  }

  /** Call when the server says that the request was too long. Throws where nothing could be gained. */
  async recover(error: unknown, prefixTokens: number): Promise<void> {
    const { turn } = this;
    const size = this.size(prefixTokens);
    const guess = Math.min(windowOf(turn), Math.max(Math.floor(size * 0.9), prefixTokens * 4));
    turn.learntWindows.set(turn.model().ref, windowIn(error) ?? guess);
    this.assertPrefixFits(prefixTokens);
    if (await this.compact(prefixTokens, Math.min(size, windowOf(turn)) * TARGET_SHARE)) return;
    throw new Error(`${explain(error)}\n${this.doesNotFit(prefixTokens)}`);
  }

  /** Summarises all but the newest `keptTokens`. Gives false, having changed nothing, where that does not help. */
  async summarise(keptTokens: number, focus = ''): Promise<boolean> {
    const { session, emit, signal } = this.turn;
    const before = keepFrom(this.context, keptTokens);
    const older = this.context.filter(({ seq }) => seq < before);
    if (older.every(({ seq }) => seq === 0)) return false;
    emit({ type: 'activity', text: 'Summarising the conversation' });
    try {
      const text = await summarise(this.turn, before, focus);
      if (textTokens(text) >= recordTokens(older)) throw new Error('It was no shorter than what it would replace.');
      session.append({ type: 'summary', before, text });
      return true;
    } catch (error) {
      signal.throwIfAborted();
      emit({ type: 'notice', level: 'warn', text: `The summary was not used. ${explain(error)}` });
      return false;
    } finally {
      emit({ type: 'activity', text: null });
    }
  }

  private get context(): readonly MessageRecord[] {
    return this.turn.session.conversation.context;
  }

  private size(prefixTokens: number): number {
    return contextTokens(this.turn.session.conversation, this.turn.model().ref, prefixTokens);
  }

  /** Whether anything was gained. */
  private async compact(prefixTokens: number, target: number): Promise<boolean> {
    const estimate = () => prefixTokens + recordTokens(this.context);
    const sizeBefore = this.size(prefixTokens);
    // How the server's count relates to our estimate, which is all that we have for the messages that are left.
    const scale = sizeBefore / estimate();
    const size = () => Math.round(estimate() * scale);
    const keptTokens = ((target / TARGET_SHARE) * KEPT_SHARE) / scale;

    this.prune(keepFrom(this.context, keptTokens), 0);
    if (size() > target) await this.summarise(keptTokens);
    if (size() > compactionLimit(windowOf(this.turn))) this.cutNewestResults(keptTokens);

    if (size() >= sizeBefore) return false;
    const text = `Compacted the conversation from about ${count(sizeBefore, 'token')} to ${count(size(), 'token')}.`;
    this.turn.emit({ type: 'notice', level: 'info', text });
    return true;
  }

  private prune(before: number, keep: number): void {
    const gains = this.context.some(({ seq, message }) => seq < before && pruned(message, keep) !== message);
    if (gains) this.turn.session.append({ type: 'prune', before, keep });
  }

  /** The last resort, for one step whose results alone fill the window. */
  private cutNewestResults(tokens: number): void {
    const from = keepFrom(this.context, 0);
    const results = this.context.filter(({ seq }) => seq > from);
    const last = results.at(-1);
    if (last) this.prune(last.seq + 1, Math.floor((tokens * BYTES_PER_TOKEN) / results.length));
  }

  private assertPrefixFits(prefixTokens: number): void {
    const window = windowOf(this.turn);
    if (prefixTokens < compactionLimit(window)) return;
    const sizes = `about ${count(prefixTokens, 'token')}, and the window is ${count(window, 'token')}`;
    throw new Error(`The system prompt and the tools alone take ${sizes}. ${ENLARGE}`);
  }

  private doesNotFit(prefixTokens: number): string {
    const sizes = `about ${count(this.size(prefixTokens), 'token')} in a window of ${count(windowOf(this.turn), 'token')}`;
    return `The conversation is too long (${sizes}), and compacting it gained nothing. Nothing is lost: go back with /rewind, or start afresh with /clear. ${ENLARGE}`;
  }
}
