// GitHub Copilot takes a short-lived token, which GitHub gives in exchange for its own. The exchange is unofficial.
import type { Host } from '../platform/host.ts';
import { createFetch, type Fetch } from '../platform/http.ts';
import { isObject, parseJson, type JsonObject } from '../platform/json.ts';
import { oneLine } from '../platform/text.ts';
import { VERSION } from '../platform/version.ts';
import { copilotAddresses, isLoopback } from './github.ts';

export interface CopilotToken {
  token: string;
  apiURL: string;
  renewAt: number;
}

export class GitHubError extends Error {
  constructor(
    message: string,
    readonly status: number,
  ) {
    super(message);
  }
}

const RENEW_EARLY_MS = 60_000;

/** Keeps a Copilot token in memory only, and renews it when it is next needed. */
export class CopilotTokens {
  private readonly fetch: Fetch;
  private held: CopilotToken | undefined;

  constructor(
    private readonly host: Host,
    private readonly origin: string,
    private readonly githubToken: string,
  ) {
    this.fetch = createFetch(host.env, { idleTimeoutMs: 30_000 });
  }

  /** Throws GitHubError where GitHub refuses. */
  async current(signal: AbortSignal): Promise<CopilotToken> {
    if (!this.held || this.host.clock.now() >= this.held.renewAt) this.held = await this.exchange(signal);
    return this.held;
  }

  /** Call this when the token has been refused. */
  forget(): void {
    this.held = undefined;
  }

  private async exchange(signal: AbortSignal): Promise<CopilotToken> {
    const { exchangeURL, apiURL } = copilotAddresses(this.origin);
    const program = `protoagent/${VERSION}`;
    const headers = {
      accept: 'application/json',
      authorization: `token ${this.githubToken}`,
      'editor-version': program,
      'user-agent': program,
    };
    const response = await this.fetch(exchangeURL, { headers, signal, redirect: 'manual' });
    const parsed = parseJson(await response.text());
    const answer = isObject(parsed) ? parsed : {};
    if (!response.ok || typeof answer.token !== 'string') {
      const reason = typeof answer.message === 'string' ? this.host.log.mask(answer.message) : response.status;
      throw new GitHubError(`GitHub gave no Copilot token: ${oneLine(`${reason}`, 300)}`, response.status);
    }
    this.host.log.addSecret(answer.token);
    return { token: answer.token, apiURL: statedAddress(answer) ?? apiURL, renewAt: this.renewalTime(answer) };
  }

  private renewalTime({ refresh_in, expires_at }: JsonObject): number {
    const deadlines = [this.host.clock.now() + Number(refresh_in) * 1000, Number(expires_at) * 1000];
    return Math.min(...deadlines.filter((deadline) => deadline > 0)) - RENEW_EARLY_MS;
  }
}

/** Each Copilot plan has an address of its own. */
function statedAddress({ endpoints }: JsonObject): string | undefined {
  const address = isObject(endpoints) ? endpoints.api : undefined;
  if (typeof address !== 'string' || !URL.canParse(address)) return undefined;
  const url = new URL(address);
  return url.protocol === 'https:' || isLoopback(url) ? address : undefined;
}
