// A history as the bytes of a request. Requests only grow, so each turn is repaired and encoded once.
import { createHash } from 'node:crypto';
import type { Message } from '../../conversation/messages.ts';
import type { HistoryRepair, Turn } from './history.ts';

/** The last writes the cache. The one before finds what the previous request wrote, however many blocks lie between. */
const CACHE_MARKED_TURNS = 2;
/** Turns are joined into pieces of about this size: few enough to send quickly, and small enough to copy. */
const PIECE_BYTES = 64 * 1024;

const digestOf = (before: string, bytes: Buffer | string): string =>
  createHash('sha256').update(before).update(bytes).digest('base64url').slice(0, 22);

export class WrittenHistory {
  /**
   * Of the whole prompt so far. Claude's newest models take a thinking block back only after the very system prompt,
   * tools and messages that it was made after. So a reply keeps this, and its thinking is sent only where the prompt
   * before it has that digest again. Whatever changes the history, just the thinking that it made stale is left out.
   */
  digest: string | undefined;
  private readonly pieces: Buffer[] = [];
  private readonly newest: { turn: Turn; bytes: Buffer }[] = [];

  /** `boundPrefix` is what comes before the history, for a model that binds its thinking to that. */
  constructor(
    private readonly repair: HistoryRepair,
    private readonly encode: (turn: Turn, isCacheMarked: boolean) => Buffer,
    boundPrefix?: unknown,
  ) {
    if (boundPrefix) this.digest = digestOf('', JSON.stringify(boundPrefix));
  }

  /** Gives false, having changed nothing, unless `messages` go on from those written so far. */
  extendTo(messages: readonly Message[]): boolean {
    const turns = this.repair.extendTo(messages);
    for (const turn of turns ?? []) this.add(this.withoutStaleThinking(turn));
    return turns !== undefined;
  }

  /** What it gives never changes, so a request may still be on its way while the next is written. */
  bytes(isCacheMarked: boolean): Buffer[] {
    return [...this.pieces, ...this.newest.map(({ turn, bytes }) => (isCacheMarked ? this.encode(turn, true) : bytes))];
  }

  private add(turn: Turn): void {
    const bytes = this.encode(turn, false);
    this.digest &&= digestOf(this.digest, bytes);
    this.newest.push({ turn, bytes });
    for (const older of this.newest.splice(0, this.newest.length - CACHE_MARKED_TURNS)) {
      const isJoined = (this.pieces.at(-1)?.length ?? Infinity) + older.bytes.length <= PIECE_BYTES;
      this.pieces.push(isJoined ? Buffer.concat([...this.pieces.splice(-1), older.bytes]) : older.bytes);
    }
  }

  /** A reply that kept no digest is sent whole: only the server can judge it. */
  private withoutStaleThinking(turn: Turn): Turn {
    const { digest } = this;
    if (!digest || turn.role === 'user' || (turn.opaque?.boundTo ?? digest) === digest) return turn;
    const { opaque, reasoning, ...bare } = turn;
    return bare;
  }
}
