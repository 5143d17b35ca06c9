// Keeps requests within the context window, by dropping old tool output or by summarising. Each compaction empties the
// provider's cache, so it comes late and goes deep. It only adds records to the session, so the log keeps everything.
import { BYTES_PER_TOKEN, messageTokens, recordTokens, textTokens } from '../conversation/tokens.ts';
import { count } from '../platform/text.ts';
import type { Excess } from '../providers/wire/diagnosis.ts';
import { pruned } from '../sessions/conversation.ts';
import type { MessageRecord } from '../sessions/records.ts';
import { contextTokens } from './context-size.ts';
import { excessIn, explain } from './errors.ts';
import { imagesIn } from './images.ts';
import { summarise } from './summary.ts';
import { windowOf, type Turn } from './turn.ts';

/** Shares of the room for messages: what the newest steps may keep, and what dropping output must come down to. */
const KEPT_SHARE = 0.2;
const TARGET_SHARE = 0.35;
const MAX_KEPT_TOKENS = 20_000;
/** The share of that room which a step keeps whose results alone would fill it. */
const CUT_SHARE = 0.4;
const MIN_ROOM_TOKENS = 500;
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
      const hasGained = await this.compact(prefixTokens);
      this.futileAttempts = hasGained ? 0 : this.futileAttempts + 1;
      if (this.futileAttempts >= MAX_FUTILE_ATTEMPTS) throw new Error(this.doesNotFit(prefixTokens));
      if (this.size(prefixTokens) < window) return;
    }
  }

  /** Call when the server says that the request was too large. Throws where nothing could be gained. */
  async recover(error: unknown, prefixTokens: number): Promise<void> {
    const excess = excessIn(error);
    const imagesAreToBlame = excess.of === 'images' || (excess.of === 'bytes' && imagesIn(this.context).outweighText);
    if (imagesAreToBlame && this.dropImages(excess)) return;
    if (excess.of === 'images') throw error;
    this.learnWindow(excess, prefixTokens);
    this.assertPrefixFits(prefixTokens);
    if ((await this.compact(prefixTokens)) || this.dropImages(excess)) return;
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
      const room = compactionLimit(windowOf(this.turn)) - this.turn.prefix().tokens;
      const { text, losses } = await summarise(this.turn, { before, room, focus });
      if (textTokens(text) >= recordTokens(older)) throw new Error('It was no shorter than what it would replace.');
      session.append({ type: 'summary', before, text });
      for (const loss of losses) emit({ type: 'notice', ...loss });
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

  /** A limit that is not named lies somewhere below the size that was refused. */
  private learnWindow({ of, limit }: Excess, prefixTokens: number): void {
    const { turn } = this;
    const below = Math.min(windowOf(turn), Math.max(this.size(prefixTokens) * 0.9, prefixTokens * 4));
    const named = of === 'bytes' && limit ? Math.min(limit / BYTES_PER_TOKEN, below) : limit;
    turn.learntWindows.set(turn.model().ref, Math.floor(named ?? below));
  }

  /** Drops the older half of the images, and those of the newest step only when all else is gone. */
  private dropImages({ of, limit }: Excess): boolean {
    const { all, newest } = imagesIn(this.context);
    if (all === 0) return false;
    if (of === 'bytes' && all === newest && this.prune(keepFrom(this.context, 0), 0)) return true;
    const allowed = of === 'images' ? limit : undefined;
    const wanted = Math.max(Math.floor(all / 2), all > newest || allowed ? newest : 0);
    const keep = Math.min(wanted, allowed ?? all, all - 1);
    this.turn.session.append({ type: 'images', keep });
    const text = `The request was too large, so the model is no longer sent the oldest ${count(all - keep, 'image')} of ${all}.`;
    this.turn.emit({ type: 'notice', level: keep < newest ? 'warn' : 'info', text });
    return true;
  }

  /** Whether anything was gained. */
  private async compact(prefixTokens: number): Promise<boolean> {
    const sizeBefore = this.size(prefixTokens);
    const limit = compactionLimit(windowOf(this.turn));
    // How the server's count relates to our estimate, which is all that we have for the messages that are left.
    const scale = sizeBefore / (prefixTokens + this.turn.session.conversation.estimatedTokens);
    const size = () => Math.round((prefixTokens + this.turn.session.conversation.estimatedTokens) * scale);
    const room = Math.max(MIN_ROOM_TOKENS, Math.min(limit, sizeBefore) / scale - prefixTokens);
    const keptTokens = Math.min(room * KEPT_SHARE, MAX_KEPT_TOKENS / scale);

    const before = keepFrom(this.context, keptTokens);
    const withoutOutput = this.context.map((old) =>
      old.seq < before ? { ...old, message: pruned(old.message, 0) } : old,
    );
    const left = recordTokens(withoutOutput);
    const oldLeft = recordTokens(withoutOutput.filter(({ seq }) => seq < before));
    // A large newest step is no reason for a summary, which would not touch it.
    const needsSummary = oldLeft > room * (TARGET_SHARE - KEPT_SHARE) && left > room * TARGET_SHARE;
    if (!needsSummary || !(await this.summarise(keptTokens))) this.prune(before, 0);
    if (size() > limit) this.cutNewestResults(room * CUT_SHARE);

    if (size() >= sizeBefore) return false;
    const text = `Compacted the conversation from about ${count(sizeBefore, 'token')} to ${count(size(), 'token')}.`;
    this.turn.emit({ type: 'notice', level: 'info', text });
    return true;
  }

  private prune(before: number, keep: number): boolean {
    const gains = this.context.some(({ seq, message }) => seq < before && pruned(message, keep) !== message);
    if (gains) this.turn.session.append({ type: 'prune', before, keep });
    return gains;
  }

  /** The last resort, for one step whose results alone fill the window. */
  private cutNewestResults(tokens: number): void {
    const from = keepFrom(this.context, 0);
    const results = this.context.filter(({ seq }) => seq > from);
    const last = results.at(-1);
    if (!last || !this.prune(last.seq + 1, Math.floor((tokens * BYTES_PER_TOKEN) / results.length))) return;
    const text = 'The newest tool results are too large for the window, so the model is sent only a part of each.';
    this.turn.emit({ type: 'notice', level: 'warn', text });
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
