// How full the context window is. Servers count exactly but only afterwards, so what is new is estimated.
import type { ContentPart, Message } from '../conversation/messages.ts';
import type { Conversation } from '../sessions/conversation.ts';
import type { MessageRecord } from '../sessions/records.ts';

/** A little under the usual 4, because code takes more tokens than prose. */
export const BYTES_PER_TOKEN = 3.6;
const IMAGE_TOKENS = 1500;
const FRAMING_TOKENS = 12;

export const textTokens = (text: string): number => Math.ceil(Buffer.byteLength(text) / BYTES_PER_TOKEN);

const sum = (numbers: readonly number[]): number => numbers.reduce((total, number) => total + number, 0);

const partTokens = (part: ContentPart) => (part.type === 'text' ? textTokens(part.text) : IMAGE_TOKENS);

export function messageTokens(message: Message): number {
  if (message.role !== 'assistant') return FRAMING_TOKENS + sum(message.content.map(partTokens));
  const calls = message.toolCalls.map((call) => FRAMING_TOKENS + textTokens(call.arguments));
  return FRAMING_TOKENS + textTokens(message.text) + textTokens(message.reasoning ?? '') + sum(calls);
}

export const recordTokens = (records: readonly MessageRecord[]): number =>
  sum(records.map(({ message }) => messageTokens(message)));

/**
 * The size of the next request to `model`, given that of its system prompt and tools: the server's newest count plus
 * an estimate of what came after. A count far below the estimate means a server that cuts prompts, and is set aside.
 */
export function contextTokens({ context, compactedAt }: Conversation, model: string, prefixTokens: number): number {
  const estimate = prefixTokens + recordTokens(context);
  const newest = context.findLastIndex(({ message }) => message.role === 'assistant' && message.usage?.inputTokens);
  const { message, seq = 0 } = context[newest] ?? {};
  if (message?.role !== 'assistant' || !message.usage || message.model !== model || seq < compactedAt) return estimate;
  const counted = message.usage.inputTokens + recordTokens(context.slice(newest));
  return counted < estimate / 2 ? estimate : counted;
}
