import type { Env } from './paths.ts';

export type Fetch = (url: string | URL | Request, init?: RequestInit) => Promise<Response>;

interface FetchOptions {
  /** How long the server may stay silent, before its headers or within its body. 0 waits for ever. */
  idleTimeoutMs?: number;
}

/** A `fetch` that honours the proxy variables of `env`. Loopback is never proxied. */
export function createFetch(env: Env, { idleTimeoutMs = 300_000 }: FetchOptions = {}): Fetch {
  const timeouts = { headersTimeout: idleTimeoutMs, bodyTimeout: idleTimeoutMs };
  const connect = async () => {
    const undici = await import('./undici.ts');
    const variable = (name: string) => env[name] ?? env[name.toUpperCase()] ?? '';
    const dispatcher = new undici.EnvHttpProxyAgent({
      httpProxy: variable('http_proxy'),
      httpsProxy: variable('https_proxy'),
      noProxy: `${variable('no_proxy')},localhost,127.0.0.1,[::1]`,
      // As curl does: many proxies allow a tunnel only for HTTPS.
      proxyTunnel: false,
    }).compose((dispatch) => (request, handler) => dispatch({ ...request, ...timeouts }, handler));
    return { fetch: undici.fetch as unknown as Fetch, dispatcher };
  };
  let connection: ReturnType<typeof connect> | undefined;
  return async (url, init) => {
    const { fetch, dispatcher } = await (connection ??= connect());
    return fetch(url, { ...init, dispatcher } as unknown as RequestInit);
  };
}
