// Which of the user's own words go beside a summary. Whatever is not kept word for word, the user is told of.
import type { Notice } from '../conversation/prompter.ts';
import { textTokens } from '../conversation/tokens.ts';
import { clip, count, withCommas } from '../platform/text.ts';

/** Shares of the room: for the first and the newest request together, and for those between them. */
const PROMISED_SHARE = 0.6;
const OTHERS_SHARE = 0.15;
const MAX_OTHERS_TOKENS = 20_000;
/** What is left of a request where skills and notes have taken all the room. */
const MIN_TOKENS = 200;

interface Request {
  seq: number;
  text: string;
}

/** The requests before the record `before`, oldest first, as far as they fit into their shares of `room` tokens. */
export function keptRequests(
  requests: readonly Request[],
  before: number,
  room: number,
): { texts: string[]; losses: Notice[] } {
  const older = requests.filter(({ seq }) => seq < before);
  const kept = new Map<Request, string>();
  const losses: Notice[] = [];

  // The shorter goes first, so that the longer has all that it leaves.
  const promised = older
    .filter((request) => request === requests[0] || request === requests.at(-1))
    .sort((a, b) => textTokens(a.text) - textTokens(b.text));
  let left = room * PROMISED_SHARE;
  for (const [index, request] of promised.entries()) {
    const { text } = request;
    const allowed = Math.max(MIN_TOKENS, left / (promised.length - index));
    const length = Math.floor(text.length * Math.min(1, allowed / textTokens(text) || 1));
    kept.set(request, clip(text, length));
    left -= Math.min(allowed, textTokens(text));
    if (length === text.length) continue;
    const sizes = `${withCommas(length)} of its ${count(text.length, 'character')}`;
    const what = `Your ${request === requests[0] ? 'first' : 'newest'} request is too long to keep word for word in this window`;
    losses.push({
      level: 'warn',
      text: `${what}: the model has ${sizes}, and a summary. Put what must hold in a file, and name it.`,
    });
  }

  left = Math.min(left, room * OTHERS_SHARE, MAX_OTHERS_TOKENS);
  for (const request of older.toReversed()) {
    if (kept.has(request) || textTokens(request.text) > left) continue;
    kept.set(request, request.text);
    left -= textTokens(request.text);
  }
  if (kept.size < older.length) {
    const lost = count(older.length - kept.size, 'earlier request of yours is', 'earlier requests of yours are');
    losses.push({ level: 'info', text: `${lost} now only summarised, not kept word for word.` });
  }
  return { texts: older.flatMap((request) => kept.get(request) ?? []), losses };
}
