import type { ImagePart, Message } from '../conversation/messages.ts';
import { BYTES_PER_TOKEN, messageTokens } from '../conversation/tokens.ts';
import type { MessageRecord } from '../sessions/records.ts';

const imagesOf = (message: Message): ImagePart[] =>
  message.role === 'assistant' ? [] : message.content.filter((part) => part.type === 'image');

const withoutImages = (message: Message): Message =>
  message.role === 'assistant'
    ? message
    : { ...message, content: message.content.filter(({ type }) => type !== 'image') };

export interface ImageLoad {
  all: number;
  /** Those that came after the newest reply, which the model has yet to see. */
  newest: number;
  /** Whether they take more of a request's bytes than its messages' text does. */
  outweighText: boolean;
}

export function imagesIn(context: readonly MessageRecord[]): ImageLoad {
  const messages = context.map(({ message }) => message);
  const images = messages.flatMap(imagesOf);
  const unseen = messages.slice(messages.findLastIndex(({ role }) => role === 'assistant') + 1);
  const imageBytes = images.reduce((bytes, { data }) => bytes + data.length, 0);
  const textTokens = messages.reduce((tokens, message) => tokens + messageTokens(withoutImages(message)), 0);
  return {
    all: images.length,
    newest: unseen.flatMap(imagesOf).length,
    outweighText: imageBytes > textTokens * BYTES_PER_TOKEN,
  };
}
