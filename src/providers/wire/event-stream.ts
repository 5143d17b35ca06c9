// Reads a response as server-sent events.
import { createParser, type EventSourceMessage } from 'eventsource-parser';
import { isObject, parseJson, type JsonObject } from '../../platform/json.ts';
import type { Body } from '../../platform/light-http.ts';
import { serverError } from './failures.ts';
import { ProviderError } from '../types.ts';

type StreamItem =
  | { kind: 'event'; data: JsonObject }
  /** The marker that ends a Chat Completions stream. */
  | { kind: 'done' }
  /** The server did not stream, and this is all that it sent. */
  | { kind: 'whole'; text: string };

const MAX_EVENT_MB = 16;

/** Throws ProviderError for an event that reports an error, is not JSON, or is too large. */
export async function* readEvents(body: Body): AsyncGenerator<StreamItem> {
  const decoder = new TextDecoder();
  /** The lines since the last event that are neither fields nor comments. */
  const stray: string[] = [];
  const parsed: { event: EventSourceMessage; strayBefore: string }[] = [];
  let hasEvents = false;
  let sinceLastEvent = 0;
  const parser = createParser({
    onEvent: (event) => parsed.push({ event, strayBefore: stray.splice(0).join('\n') }),
    onError: ({ type, line = '' }) => type === 'unknown-field' && stray.push(line),
  });

  function* itemsIn(text: string): Generator<StreamItem> {
    parser.feed(text);
    for (const { event, strayBefore } of parsed.splice(0)) {
      [hasEvents, sinceLastEvent] = [true, 0];
      throwStrayError(strayBefore);
      const item = itemOf(event);
      if (item) yield item;
    }
  }

  for await (const chunk of body) {
    sinceLastEvent += chunk.length;
    if (sinceLastEvent > MAX_EVENT_MB * 1024 * 1024) {
      throw new ProviderError(`The server sent an event larger than the limit of ${MAX_EVENT_MB} MB.`, { status: 200 });
    }
    for (const item of itemsIn(decoder.decode(chunk, { stream: true }))) yield item;
  }
  // The last event may lack its blank line.
  yield* itemsIn(`${decoder.decode()}\n\n`);
  const text = stray.join('\n');
  throwStrayError(text);
  if (!hasEvents && text.trim()) yield { kind: 'whole', text };
}

/** Google breaks into a stream with plain JSON, and older llama.cpp servers with an `error:` field. */
function throwStrayError(text: string): void {
  if (text.startsWith('error:')) throw serverError(text.slice('error:'.length));
  if (text && reportsError(parseJson(text))) throw serverError(text);
}

function itemOf({ event, data }: EventSourceMessage): StreamItem | undefined {
  if (event === 'error') throw serverError(data);
  if (data.startsWith('[DONE]')) return { kind: 'done' };
  if (event === 'ping' || !data.trim()) return undefined;
  const parsed = parseJson(data);
  if (parsed === undefined) throw new ProviderError('The reply broke off within an event.', { isNetwork: true });
  if (reportsError(parsed)) throw serverError(parsed);
  return isObject(parsed) ? { kind: 'event', data: parsed } : undefined;
}

function reportsError(value: unknown): boolean {
  const first: unknown = Array.isArray(value) ? value[0] : value;
  return isObject(first) && (Boolean(first.error) || first.type === 'error' || first.object === 'error');
}
