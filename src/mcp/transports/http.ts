// The SDK's two HTTP transports, made to outlast an outage and to close once their session is gone.
import {
  SdkHttpError,
  SSEClientTransport,
  SseError,
  StreamableHTTPClientTransport,
  type ReconnectionScheduler,
} from '@modelcontextprotocol/client';
import type { Fetch } from '../../platform/http.ts';
import type { RemoteEndpoint } from '../settings.ts';
import { backOffMs, type ServerTransport } from './types.ts';

/** What servers answer to a session id that they no longer know. */
export const SESSION_GONE = [400, 401, 404, 410];

const LEAST_DELAY_MS = 250;
const RECONNECT_FOR_EVER = {
  maxRetries: Infinity,
  initialReconnectionDelay: backOffMs(0),
  maxReconnectionDelay: backOffMs(Infinity),
  reconnectionDelayGrowFactor: 2,
};

export function streamableTransport({ url, headers }: RemoteEndpoint, fetch: Fetch): ServerTransport {
  let hadOutage = false;
  const reconnectionScheduler: ReconnectionScheduler = (reconnect, delayMs, attempt) => {
    hadOutage ||= attempt > 0;
    // The SDK repeats a delay that the server named, however often that has failed.
    const leastMs = attempt === 0 ? LEAST_DELAY_MS : backOffMs(attempt);
    const timer = setTimeout(reconnect, Math.max(delayMs, leastMs)).unref();
    return () => clearTimeout(timer);
  };
  const watchingFetch: Fetch = async (address, init) => {
    const response = await fetch(address, init);
    if (hadOutage && response.ok && init?.method === 'GET') {
      hadOutage = false;
      transport.onresume?.();
    }
    return response;
  };
  const transport: ServerTransport = new StreamableHTTPClientTransport(new URL(url), {
    fetch: watchingFetch,
    requestInit: { headers },
    reconnectionOptions: RECONNECT_FOR_EVER,
    reconnectionScheduler,
  });
  transport.onerror = ({ cause }) => {
    // Only a failed attempt to reopen a stream has an HTTP error as its cause.
    if (cause instanceof SdkHttpError && SESSION_GONE.includes(cause.status)) void transport.close();
  };
  return transport;
}

export function sseTransport({ url, headers }: RemoteEndpoint, fetch: Fetch): ServerTransport {
  const transport = new SSEClientTransport(new URL(url), { fetch, requestInit: { headers } });
  // The stream is the session. Left alone, it would reopen by itself as one that was never initialised.
  transport.onerror = (error) => {
    if (error instanceof SseError) queueMicrotask(() => void transport.close());
  };
  return transport;
}
