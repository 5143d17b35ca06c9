// A provider's HTTP endpoint. It alone sends the key, and only to the provider's address. It never retries a failure.
import { CopilotTokens, GitHubError } from '../auth/copilot.ts';
import type { Host } from '../platform/host.ts';
import { createFetch, type Fetch } from '../platform/http.ts';
import { VERSION } from '../platform/version.ts';
import { COPILOT } from './catalogue.ts';
import { networkError, retryAfterMs, serverError } from './failures.ts';
import { SAVED_LOGIN, SECRET_HEADER, type Key } from './keys.ts';
import type { Provider } from './provider.ts';
import { ProviderError } from './types.ts';

export interface EndpointRequest {
  /** Below the provider's address. */
  path: string;
  /** JSON. With one, the request is a POST. */
  body?: Buffer;
  headers?: Record<string, string>;
  signal: AbortSignal;
}

export type Body = AsyncIterable<Uint8Array>;

/** A local server may take very long to load a model and read a prompt. */
const IDLE_TIMEOUT_MS = { remote: 600_000, local: 3_600_000 };
const MAX_ERROR_BYTES = 64 * 1024;

/** The text of `body`, of which no more is read once `limit` bytes have come. */
export async function readText(body: Body, limit: number): Promise<string> {
  const chunks: Uint8Array[] = [];
  let size = 0;
  for await (const chunk of body) {
    chunks.push(chunk);
    size += chunk.length;
    if (size >= limit) break;
  }
  return new TextDecoder().decode(Buffer.concat(chunks));
}

export class Endpoint {
  private readonly fetch: Fetch;
  private readonly copilot: CopilotTokens | undefined;

  constructor(
    private readonly host: Host,
    private readonly provider: Provider,
    private readonly key: Key | undefined,
  ) {
    const idleTimeoutMs = provider.entry.timeoutMs ?? IDLE_TIMEOUT_MS[provider.isLocal ? 'local' : 'remote'];
    this.fetch = createFetch(host.env, { idleTimeoutMs });
    this.copilot = provider.id === COPILOT && key ? new CopilotTokens(host, provider.keyOrigin, key.secret) : undefined;
    host.log.addSecret(key?.secret);
    for (const [name, value] of Object.entries(provider.headers)) {
      if (SECRET_HEADER.test(name)) host.log.addSecret(value.replace(/^\w+ /, ''));
    }
  }

  /** The body of a successful response. Throws ProviderError, as does reading the body. */
  async send(request: EndpointRequest): Promise<Body> {
    let { url, response } = await this.attempt(request);
    if (response.status === 401 && this.copilot) {
      await response.body?.cancel();
      this.copilot.forget();
      ({ url, response } = await this.attempt(request));
    }
    const address = url.origin + url.pathname;
    const body = bodyOf(response, address);
    if (response.ok) return body;
    const { status, headers } = response;
    const text = await readText(body, MAX_ERROR_BYTES).catch(() => '');
    throw serverError(this.host.log.mask(text.trim() || `${address} answered ${status} ${response.statusText}`), {
      status,
      retryAfterMs: retryAfterMs(headers, this.host.clock.now()),
      hint: this.hintFor(status, address, headers.get('location')),
    });
  }

  private async attempt({ path, body, headers, signal }: EndpointRequest) {
    const { baseURL, secret } = await this.access(signal);
    const url = new URL(baseURL);
    const root = url.pathname.replace(/\/$/, '');
    const [pathname, query] = path.split('?');
    // Anthropic's addresses are commonly written without their version.
    url.pathname = `${root}${this.provider.api === 'anthropic-messages' && !/\/v\d+$/.test(root) ? '/v1' : ''}${pathname}`;
    for (const [name, value] of new URLSearchParams(query)) url.searchParams.set(name, value);
    try {
      const response = await this.fetch(url, {
        method: body ? 'POST' : 'GET',
        headers: { ...this.headers(secret), ...headers, ...this.provider.headers },
        body,
        signal,
        // To follow one would take the key to another server.
        redirect: 'manual',
      });
      return { url, response };
    } catch (error) {
      const hint = this.provider.isLocal ? 'Is the server running?' : 'Check the network, and any proxy settings.';
      throw networkError(`No answer from ${url.origin}${url.pathname}`, error, hint);
    }
  }

  private async access(signal: AbortSignal): Promise<{ baseURL: string; secret?: string }> {
    const { baseURL, isRedirected, keyOrigin } = this.provider;
    if (!this.copilot) return { baseURL, secret: this.key?.secret };
    try {
      const { token, apiURL } = await this.copilot.current(signal);
      return { baseURL: isRedirected ? baseURL : apiURL, secret: token };
    } catch (error) {
      if (!(error instanceof GitHubError)) throw networkError(`No answer from the API of ${keyOrigin}`, error);
      const hint = error.status < 500 ? `The account needs a Copilot plan. ${this.keyHint()}` : undefined;
      throw new ProviderError(error.message, { status: error.status, hint });
    }
  }

  private headers(secret: string | undefined): Record<string, string> {
    const isAnthropic = this.provider.api === 'anthropic-messages';
    const keyHeader = this.provider.builtIn?.keyHeader ?? (isAnthropic && !this.copilot ? 'x-api-key' : undefined);
    return {
      'content-type': 'application/json',
      'user-agent': `protoagent/${VERSION}`,
      ...(isAnthropic && { 'anthropic-version': '2023-06-01' }),
      ...(this.copilot && { 'editor-version': `protoagent/${VERSION}` }),
      ...(secret && (keyHeader ? { [keyHeader]: secret } : { authorization: `Bearer ${secret}` })),
    };
  }

  private hintFor(status: number, address: string, location: string | null): string | undefined {
    const setting = `providers.${this.provider.id}.baseURL`;
    if (status < 400) return `It points to ${location?.split('?')[0] ?? 'another address'}. Correct ${setting}.`;
    if (status === 401 || status === 403) return this.keyHint();
    if (status !== 404 && status !== 405) return undefined;
    return `Check the model's id with \`protoagent models\`, and ${setting}: the request went to ${address}.`;
  }

  private keyHint(): string {
    const login = `\`protoagent auth login ${this.provider.id}\``;
    if (!this.key) return `No key was sent. Run ${login}.`;
    return this.key.source === SAVED_LOGIN ? `Run ${login} again.` : `Check the key in ${this.key.source}.`;
  }
}

async function* bodyOf(response: Response, address: string): Body {
  try {
    if (response.body) yield* response.body;
  } catch (error) {
    throw networkError(`The reply from ${address} broke off`, error);
  }
}
