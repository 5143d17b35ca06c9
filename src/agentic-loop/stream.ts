// Assembles one reply from the pieces that a model streams, in whatever dialect it sends tool calls.
import type { AssistantMessage, ToolCall } from '../conversation/messages.ts';
import { parseJson, type JsonObject } from '../platform/json.ts';
import { ProviderError, type CallDelta, type ModelEvent } from '../providers/types.ts';
import { randomId } from '../sessions/session.ts';
import { repairJson } from './arguments.ts';

/** Text, reasoning and tool arguments together. Far above any model's output limit. */
const MAX_REPLY_LENGTH = 16_000_000;

interface Draft {
  index?: number;
  id: string;
  name: string;
  arguments: string;
  opaque?: JsonObject;
}

const isComplete = ({ arguments: text }: Draft) => text.trimEnd().endsWith('}') && parseJson(text) !== undefined;

export class Reply {
  private readonly message: AssistantMessage;
  private readonly drafts: Draft[] = [];
  private length = 0;

  constructor(model: string) {
    this.message = { role: 'assistant', model, text: '', toolCalls: [] };
  }

  add(event: ModelEvent): void {
    const { message } = this;
    switch (event.type) {
      case 'text':
        message.text += this.counted(event.text);
        return;
      case 'reasoning':
        message.reasoning = (message.reasoning ?? '') + this.counted(event.text);
        return;
      case 'call':
        return this.addToCall(event);
      case 'opaque':
        message.opaque = { ...message.opaque, ...event.data };
        return;
      case 'usage':
        message.usage = event.usage;
        return;
      case 'finish':
        if (event.reason !== 'stop') message.cutOff = event.reason;
        return;
    }
  }

  finished(): AssistantMessage {
    const toolCalls: ToolCall[] = [];
    for (const { id, name, arguments: text, opaque } of this.drafts) {
      if (!name && !text) continue;
      // Nine letters and digits is the one shape of id that every provider accepts.
      const key = randomId(9);
      const isUsable = id !== '' && toolCalls.every((call) => call.id !== id);
      // After a cut, no arguments may just as well be arguments that never came.
      const json = text.trim() || this.message.cutOff ? repairJson(text) : '{}';
      toolCalls.push({ key, id: isUsable ? id : key, name: name || 'unnamed', arguments: json, opaque });
    }
    const usage = this.message.usage ?? { inputTokens: 0, outputTokens: 0, cachedTokens: 0, costUsd: null };
    return { ...this.message, toolCalls, usage };
  }

  /** The words so far. Calls and provider data are dropped, since they may be half there. */
  interrupted(): AssistantMessage {
    return { ...this.message, opaque: undefined, cutOff: 'aborted' };
  }

  private counted(text: string): string {
    this.length += text.length;
    if (this.length > MAX_REPLY_LENGTH) throw new ProviderError('The reply passed the limit of 16 million characters.');
    return text;
  }

  private addToCall(delta: CallDelta): void {
    let draft = this.draftFor(delta);
    if (!draft) this.drafts.push((draft = { index: delta.index, id: '', name: '', arguments: '' }));
    draft.id ||= delta.id ?? '';
    draft.name ||= delta.name ?? '';
    if (delta.opaque) draft.opaque = { ...draft.opaque, ...delta.opaque };
    const piece = this.counted(delta.arguments ?? '');
    // Some servers open with "{}" as a placeholder, and some end by sending all the arguments again.
    const startsOver =
      piece.startsWith('{') && (draft.arguments === '{}' || (piece === draft.arguments && isComplete(draft)));
    draft.arguments = startsOver ? piece : draft.arguments + piece;
  }

  /** The call that `delta` extends, or undefined where it opens one. */
  private draftFor({ id, index, name, arguments: piece = '' }: CallDelta): Draft | undefined {
    const latest = this.drafts.at(-1);
    const atIndex = index === undefined ? latest : this.drafts.findLast((draft) => draft.index === index);
    if (!id) {
      const opensAnother =
        name && (!atIndex || (isComplete(atIndex) && (piece.startsWith('{') || name !== atIndex.name)));
      return opensAnother ? undefined : (atIndex ?? latest);
    }
    if (atIndex?.id === id) return atIndex;
    const sameId = this.drafts.findLast((draft) => draft.id === id);
    if (sameId) return name && !atIndex && isComplete(sameId) ? undefined : sameId;
    // A new id opens a call, unless the server makes one up for each piece of the arguments.
    return atIndex && !name && piece && !isComplete(atIndex) ? atIndex : undefined;
  }
}
