// Estimates of size. Servers count exactly, but only afterwards.
import type { ContentPart, Message } from './messages.ts';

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

export const recordTokens = (records: readonly { message: Message }[]): number =>
  sum(records.map(({ message }) => messageTokens(message)));
