import { recordTokens } from '../conversation/tokens.ts';
import type { Conversation } from '../sessions/conversation.ts';

/**
 * The size of the next request to `model`, given that of its system prompt and tools: the server's newest count plus
 * an estimate of what came after. A count far below the estimate means a server that cuts prompts, and is set aside.
 */
export function contextTokens(conversation: Conversation, model: string, prefixTokens: number): number {
  const { context, compactedAt, estimatedTokens } = conversation;
  const estimate = prefixTokens + estimatedTokens;
  const newest = context.findLastIndex(({ message }) => message.role === 'assistant' && message.usage?.inputTokens);
  const { message, seq = 0 } = context[newest] ?? {};
  if (message?.role !== 'assistant' || !message.usage || message.model !== model || seq < compactedAt) return estimate;
  const counted = message.usage.inputTokens + recordTokens(context.slice(newest));
  return counted < estimate / 2 ? estimate : counted;
}
