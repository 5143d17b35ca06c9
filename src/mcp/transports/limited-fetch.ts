import type { Fetch } from '../../platform/http.ts';
import { MAX_MESSAGE_BYTES, TOO_LARGE } from './types.ts';

/** A `fetch` whose bodies fail past the message limit. In an event stream the limit holds for each event. */
export function limitedFetch(fetch: Fetch): Fetch {
  return async (url, init) => {
    const { body, status, statusText, headers } = await fetch(url, init);
    const isEventStream = headers.get('content-type')?.includes('text/event-stream') ?? false;
    return new Response(body?.pipeThrough(limiter(isEventStream)), { status, statusText, headers: [...headers] });
  };
}

function limiter(isEventStream: boolean): TransformStream<Uint8Array, Uint8Array> {
  let size = 0;
  let previous = Buffer.alloc(0);
  return new TransformStream({
    transform(chunk, controller) {
      size += chunk.length;
      if (size > MAX_MESSAGE_BYTES) throw new Error(TOO_LARGE);
      if (isEventStream) {
        const recent = Buffer.concat([previous.subarray(-2), chunk]);
        if (['\n\n', '\n\r\n', '\r\r'].some((blankLine) => recent.includes(blankLine))) size = 0;
        previous = recent;
      }
      controller.enqueue(chunk);
    },
  });
}
