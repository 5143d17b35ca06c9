// HTTP for the requests that every run makes. Node's own client needs some 40 MB less than `fetch` does, and about
// half the work for each piece of a stream. So `fetch` is loaded only where a proxy is used.
import type { Agent, ClientRequest, IncomingMessage } from 'node:http';
import { codeOf } from './errors.ts';
import { createFetch } from './http.ts';
import type { Env } from './environment.ts';
import { proxyFor } from './proxy.ts';
import { LONGEST_TIMER_MS } from './waiting.ts';

interface HttpRequest {
  headers: Record<string, string>;
  /** In pieces. With one, the request is a POST. */
  body?: readonly Buffer[];
  signal: AbortSignal;
}

export type Body = AsyncIterable<Uint8Array>;

export interface HttpResponse {
  status: number;
  header(name: string): string | undefined;
  /** Read it, to its end or not, or the connection stays open. */
  body: Body;
}

/** Never follows a redirect, which would take a key to another server. A silence fails with the code SILENT. */
export type Send = (url: URL, request: HttpRequest) => Promise<HttpResponse>;

const CONNECT_TIMEOUT_MS = 20_000;
/** Node gives each of a host's addresses 250 ms before it tries the next, which a slow link never meets. */
const AGENT_OPTIONS = { keepAlive: true, timeout: 60_000, autoSelectFamilyAttemptTimeout: 1000 };

/** `idleTimeoutMs` is how long the server may stay silent, before its headers or within its body. 0 waits for ever. */
export function createSend(env: Env, idleTimeoutMs: number): Send {
  const timeoutMs = Math.min(idleTimeoutMs, LONGEST_TIMER_MS);
  const [direct, throughFetch] = [directSend(timeoutMs), fetchSend(env, timeoutMs)];
  return async (url, request) => (proxyFor(url, env) ? throughFetch : direct)(url, request);
}

/** The bytes of `body`, of which no more is read once `limit` bytes have come. */
export async function readBytes(body: Body, limit: number): Promise<Buffer> {
  const chunks: Uint8Array[] = [];
  let size = 0;
  for await (const chunk of body) {
    chunks.push(chunk);
    size += chunk.length;
    if (size >= limit) break;
  }
  return Buffer.concat(chunks);
}

export const readText = async (body: Body, limit: number): Promise<string> =>
  new TextDecoder().decode(await readBytes(body, limit));

function fetchSend(env: Env, idleTimeoutMs: number): Send {
  const fetch = createFetch(env, { idleTimeoutMs });
  return async (url, { headers, body, signal }) => {
    const content = body && { method: 'POST', body: Buffer.concat(body) };
    const response = await fetch(url, { headers, signal, redirect: 'manual', ...content });
    return {
      status: response.status,
      header: (name) => response.headers.get(name) ?? undefined,
      body: response.body ?? (async function* () {})(),
    };
  };
}

function directSend(idleTimeoutMs: number): Send {
  const agents: Record<string, Agent> = {};
  return async function send(url, { headers, body, signal }) {
    signal.throwIfAborted();
    const client =
      url.protocol === 'https:' ? process.getBuiltinModule('node:https') : process.getBuiltinModule('node:http');
    const agent = (agents[url.protocol] ??= new client.Agent(AGENT_OPTIONS));
    const length = body && { 'content-length': body.reduce((sum, piece) => sum + piece.length, 0) };
    const request = client.request(url, {
      method: body ? 'POST' : 'GET',
      headers: { ...headers, ...length, 'accept-encoding': 'identity' },
      timeout: CONNECT_TIMEOUT_MS,
      agent,
    });
    // The `signal` option does the same, but watches the request with many listeners.
    const abort = () => request.destroy(new Error('The request was cancelled.', { cause: signal.reason }));
    signal.addEventListener('abort', abort);
    request.once('close', () => signal.removeEventListener('abort', abort));
    try {
      const response = await exchange(request, body ?? [], idleTimeoutMs);
      return { status: response.statusCode ?? 0, header: (name) => response.headers[name]?.toString(), body: response };
    } catch (error) {
      // The server closed a kept connection just as we took it up again. A new one is tried, so this ends.
      const wasStale = request.reusedSocket && /^(ECONNRESET|EPIPE)$/.test(codeOf(error) ?? '');
      if (wasStale) return send(url, { headers, body, signal });
      throw error;
    }
  };
}

function exchange(request: ClientRequest, body: readonly Buffer[], idleTimeoutMs: number): Promise<IncomingMessage> {
  return new Promise((resolve, reject) => {
    let response: IncomingMessage | undefined;
    // This takes over from the request's own timeout once the connection stands.
    request.setTimeout(idleTimeoutMs, () => {
      const code = request.socket?.connecting ? 'ETIMEDOUT' : 'SILENT';
      (response ?? request).destroy(Object.assign(new Error('The server did not answer in time'), { code }));
    });
    request.on('response', (incoming) => resolve((response = incoming))).on('error', reject);
    for (const piece of body) request.write(piece);
    request.end();
  });
}
