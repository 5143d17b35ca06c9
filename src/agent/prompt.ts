import { windowOf, type AnswerFormat, type Turn } from '../agentic-loop/turn.ts';
import { textPart, type ContentPart, type UserMessage } from '../conversation/messages.ts';
import { messageTokens } from '../conversation/tokens.ts';
import { count } from '../platform/text.ts';
import { attachMentions } from './mentions.ts';
import type { Services } from './services.ts';

export interface Prompt {
  /** What the user typed. Unless `content` is given, it is what the model gets too, with its `@` mentions attached. */
  typed: string;
  content?: ContentPart[];
  /** Goes after the rest, as it is: piped input, or an editor's images. */
  attachments?: ContentPart[];
  /** Has a read-only sub-agent do the work, whose report is then the answer. Such a prompt cannot be queued. */
  review?: Review;
}

export interface Review {
  /** The task in a line, which is all that the conversation keeps of it: "Review the uncommitted change". */
  subject: string;
  task: string;
}

export function withFormat(prompt: Prompt, format: AnswerFormat | undefined): Prompt {
  if (!format) return prompt;
  const ask = 'When the work is done, give as your final reply only JSON that fits this schema:';
  const attachments = [...(prompt.attachments ?? []), textPart(`${ask}\n${JSON.stringify(format.schema)}`)];
  return { ...prompt, attachments };
}

export async function toMessage(prompt: Prompt, services: Services, turn: Turn): Promise<UserMessage> {
  const { typed, content, attachments = [] } = prompt;
  if (content) return { role: 'user', typed, content: [...content, ...attachments] };
  const { content: mentioned, seen, attached } = await attachMentions(typed, services, turn);
  return {
    role: 'user',
    typed,
    content: [textPart(typed), ...mentioned, ...attachments],
    seen,
    ...(attached.length > 0 && { attached }),
  };
}

/** Once in the conversation, a message that can never fit would stand in the way of every later one. */
export function assertFits(message: UserMessage, turn: Turn): void {
  const [tokens, window] = [messageTokens(message), windowOf(turn)];
  if (tokens <= window) return;
  throw new Error(
    `The message was not sent: it has about ${count(tokens, 'token')}, and the model's window is ${count(window, 'token')}. ` +
      'Put the text in a file and name that, or correct contextWindow in the config.',
  );
}
