// History repair: turns the stored conversation into one that any server takes. The stored messages never change.
import { textPart } from '../../conversation/messages.ts';
import type { AssistantMessage, ContentPart, Message, ToolCall, ToolMessage } from '../../conversation/messages.ts';
import { sha256 } from '../../platform/hash.ts';
import { isObject, parseJson, type JsonObject } from '../../platform/json.ts';
import { asObject, asText } from './loose-json.ts';
import type { Quirks } from './quirks.ts';

export interface AnsweredCall {
  id: string;
  name: string;
  /** The JSON of an object. */
  arguments: string;
  /** Its one argument, where its tool is on offer as one that takes bare text. */
  bareInput?: string;
  opaque?: JsonObject;
  /** Never empty. */
  result: ContentPart[];
  isError: boolean;
}

interface UserTurn {
  role: 'user';
  content: ContentPart[];
}

/** A reply with the results of its calls, so that neither can be sent without the other. It has text or calls. */
export interface ReplyTurn {
  role: 'assistant';
  text: string;
  calls: AnsweredCall[];
  reasoning?: string;
  opaque?: JsonObject;
}

export type Turn = UserTurn | ReplyTurn;

interface Target {
  ref: string;
  quirks: Quirks;
  /** The wire format can carry an image in a tool result. */
  hasImageResults: boolean;
  /** The tools that are on offer as ones that take bare text. */
  grammarTools?: readonly string[];
}

const ID_FORMS = { any: /./, plain: /^[\w-]{1,40}$/, nine: /^[a-zA-Z0-9]{9}$/ };
const INTERRUPTED = 'The call was interrupted before it gave a result. It may or may not have taken effect.';

const isBlank = (text: string): boolean => !/\S/.test(text);
const userTurn = (content: ContentPart[]): Turn => ({ role: 'user', content });

/** Each turn depends only on what comes before it, so a longer history adds turns and changes none. */
export class HistoryRepair {
  private messages: readonly Message[] = [];
  private readonly results = new Map<string, ToolMessage>();
  private readonly callKeys = new Set<string>();
  private readonly usedIds = new Set<string>();
  private last: Turn | undefined;

  constructor(private readonly target: Target) {}

  /** The turns that `messages` add. Undefined, with nothing changed, unless they go on from those given before. */
  extendTo(messages: readonly Message[]): Turn[] | undefined {
    if (this.messages.some((message, at) => message !== messages[at])) return undefined;
    const added = messages.slice(this.messages.length);
    const results = added.filter((message) => message.role === 'tool');
    if (results.some(({ call }) => this.callKeys.has(call.key))) return undefined;

    this.messages = [...messages];
    for (const result of results) this.results.set(result.call.key, result);
    const turns: Turn[] = [];
    for (const turn of added.flatMap((message) => this.turnsOf(message))) {
      turns.push(...bridge(this.last, turn, this.target.quirks), turn);
      this.last = turn;
    }
    return turns;
  }

  private turnsOf(message: Message): Turn[] {
    const { target } = this;
    if (message.role === 'user') {
      const content = repairContent(message.content, target.quirks);
      return content.length > 0 ? [userTurn(content)] : [];
    }
    if (message.role === 'tool' || (message.toolCalls.length === 0 && isBlank(message.text))) return [];
    for (const { key } of message.toolCalls) this.callKeys.add(key);
    const reply = repairReply(message, this.results, this.usedIds, target);
    const images = target.hasImageResults ? [] : reply.calls.flatMap(takeImages);
    return images.length > 0 ? [reply, userTurn(images)] : [reply];
  }
}

/** The turn that must come between two others for the roles to be in an order that the server takes. */
function bridge(previous: Turn | undefined, next: Turn, { alternatesRoles }: Quirks): Turn[] {
  const wasAnswered = previous?.role === 'assistant' && previous.calls.length === 0;
  if (next.role === 'assistant') {
    return !previous || (alternatesRoles && wasAnswered) ? [userTurn([textPart('Continue.')])] : [];
  }
  return previous && alternatesRoles && !wasAnswered ? [{ role: 'assistant', text: 'OK.', calls: [] }] : [];
}

function repairReply(
  message: AssistantMessage,
  results: ReadonlyMap<string, ToolMessage>,
  usedIds: Set<string>,
  { ref, quirks, grammarTools }: Target,
): ReplyTurn {
  const isOwn = message.model === ref;
  const keepsOpaque = isOwn && quirks.echoesReasoning && !quirks.refusedSeals.some((all) => all.includes(message));
  // A model takes back any id that it made, and its sealed reasoning may refer to it.
  const idForm = ID_FORMS[quirks.nineCharacterIds ? 'nine' : isOwn ? 'any' : 'plain'];
  const calls = message.toolCalls.map((call): AnsweredCall => {
    const result = results.get(call.key);
    const content = result ? repairContent(result.content, quirks) : [textPart(INTERRUPTED)];
    const parsed = parseJson(call.arguments);
    return {
      id: claimId(call, usedIds, idForm),
      name: call.name.replace(/[^\w-]/g, '_').slice(0, 64) || 'unnamed',
      arguments: isObject(parsed) ? call.arguments : '{}',
      bareInput: grammarTools?.includes(call.name) ? (asText(asObject(parsed).input) ?? call.arguments) : undefined,
      opaque: keepsOpaque ? call.opaque : undefined,
      result: content.length > 0 ? content : [textPart('(no output)')],
      isError: !result || result.isError === true,
    };
  });
  const own = keepsOpaque && { reasoning: message.reasoning, opaque: message.opaque };
  return { role: 'assistant', text: isBlank(message.text) ? '' : message.text, calls, ...own };
}

/** The provider's id where the target takes it and no earlier call has it; otherwise one that every target takes. */
function claimId(call: ToolCall, usedIds: Set<string>, form: RegExp): string {
  let id = call.id;
  while (usedIds.has(id) || !form.test(id)) {
    id = sha256(`${call.key} ${id}`).slice(0, 9);
  }
  usedIds.add(id);
  return id;
}

function repairContent(content: readonly ContentPart[], { acceptsImages, refusedImages }: Quirks): ContentPart[] {
  return content
    .filter((part) => part.type === 'image' || !isBlank(part.text))
    .map((part) => {
      if (part.type === 'text') return part;
      if (!acceptsImages) return textPart('[An image was left out: this model does not take images.]');
      return refusedImages.includes(part) ? textPart('[An image was left out: the server refused it.]') : part;
    });
}

/** The images of a call's result as content of a user message, for where the result cannot hold them. */
export function imagesOf({ name, id, result }: AnsweredCall): ContentPart[] {
  const images = result.filter((part) => part.type === 'image');
  return images.length === 0 ? [] : [textPart(`From the ${name} call ${id}:`), ...images];
}

export const withoutImages = (result: ContentPart[]): ContentPart[] =>
  result.map((part) => (part.type === 'text' ? part : textPart('[The image follows.]')));

function takeImages(call: AnsweredCall): ContentPart[] {
  const images = imagesOf(call);
  if (images.length > 0) call.result = withoutImages(call.result);
  return images;
}
