// Gets a server its token. The OAuth code is loaded only for a server that turns out to need it.
import type { McpServerConfig } from '../../config/mcp-schema.ts';
import { UsageError } from '../../platform/errors.ts';
import { sha256 } from '../../platform/hash.ts';
import type { Fetch } from '../../platform/http.ts';
import type { OAuthSession } from './oauth-session.ts';
import { TokenCommand } from './token-command.ts';
import { isUnattended, type AuthServices, type ProtectedServer, type Token, type TokenSource } from './types.ts';

interface AuthSettings extends Pick<McpServerConfig, 'oauth' | 'tokenCommand'> {
  name: string;
  endpoint: { url: string; headers: Record<string, string> } | { command: string; args: string[] };
}

const lacksScope = ({ status, headers }: Response) =>
  status === 403 && /\binsufficient_scope\b/.test(headers.get('www-authenticate') ?? '');

const scopeIn = ({ headers }: Response) => /\bscope="([^"]*)"/.exec(headers.get('www-authenticate') ?? '')?.[1] ?? '';

export class Authorizer {
  private readonly command?: TokenCommand;
  /** Absent where the config provides for the token in another way, or the server takes none. */
  private readonly server?: ProtectedServer;
  private session?: Promise<OAuthSession>;
  private hadLogin?: Promise<boolean>;
  /** Set by a refusal for lack of scope. */
  private missingScope?: string;

  constructor(
    private readonly settings: AuthSettings,
    private readonly services: AuthServices,
  ) {
    if (settings.tokenCommand) this.command = new TokenCommand(settings.tokenCommand, services.host);
    else this.server = protectedServer(settings);
  }

  /** The token to start with, if there is one. */
  async token(): Promise<string | undefined> {
    return (await this.current())?.value;
  }

  /** For a transport that has no `fetch`: the token was refused. Says whether there is another to try. */
  async replaceToken(): Promise<boolean> {
    const source = await this.source();
    return (await source?.replace(await this.current(), new Response(null, { status: 401 }))) !== undefined;
  }

  /** A `fetch` that presents the token, and tries a new one once if it is refused. It never involves the user. */
  authorize(fetch: Fetch): Fetch {
    return async (url, init) => {
      const token = await this.current();
      const response = await presenting(token, fetch)(url, init);
      if (response.status !== 401 && !lacksScope(response)) return response;
      if (lacksScope(response)) this.missingScope = scopeIn(response);
      const fresh = await (await this.source())?.replace(token, response);
      if (!fresh) return response;
      await response.body?.cancel();
      return presenting(fresh, fetch)(url, init);
    };
  }

  /** Where a login would mend a failure with this HTTP status, why it is needed. */
  loginNeed(status: number | undefined): string | undefined {
    if (!this.server || isUnattended(this.server)) return undefined;
    if (status === 401) return 'It needs a login.';
    if (status !== 403 || this.missingScope === undefined) return undefined;
    return `It needs a login with more access${this.missingScope && ` (${this.missingScope})`}.`;
  }

  /** Whether another process has signed in since we last looked. */
  async hasNewLogin(): Promise<boolean> {
    return this.server !== undefined && (await this.oauth()).hasNewLogin().catch(() => false);
  }

  async login(signal: AbortSignal, { device = false } = {}): Promise<void> {
    await (await this.oauth()).login(signal, device);
    this.missingScope = undefined;
  }

  async logout(): Promise<string> {
    return (await this.oauth()).logout();
  }

  /** Resolves when no token is being renewed. */
  async idle(): Promise<void> {
    await (await this.session)?.idle();
  }

  private async current(): Promise<Token | undefined> {
    if (this.server && !this.session && !this.settings.oauth) {
      this.hadLogin ??= this.isStored(this.server);
      if (!(await this.hadLogin)) return undefined;
    }
    return (await this.source())?.current();
  }

  /** A store that cannot be read must not trouble a server that needs no login. One that does will report it. */
  private async isStored({ credential }: ProtectedServer): Promise<boolean> {
    return (await this.services.credentials.names().catch((): string[] => [])).includes(credential);
  }

  private async source(): Promise<TokenSource | undefined> {
    return this.command ?? (this.server && (await this.oauth()));
  }

  private oauth(): Promise<OAuthSession> {
    const { server, services, settings } = this;
    if (!server) {
      const way = 'url' in settings.endpoint ? 'an Authorization header or a "tokenCommand"' : 'no "oauth" settings';
      throw new UsageError(`MCP server ${settings.name} has no login: its config has ${way}.`);
    }
    return (this.session ??= import('./oauth-session.ts').then(
      ({ OAuthSession }) => new OAuthSession(server, services),
    ));
  }
}

export const credentialPrefix = (server: string): string => `mcp:${server}:`;

/** The name of the credential binds it to the server: an entry that points elsewhere never gets its tokens. */
function protectedServer({ name, endpoint, oauth }: AuthSettings): ProtectedServer | undefined {
  const isRemote = 'url' in endpoint;
  const hasOwnHeader = isRemote && Object.keys(endpoint.headers).some((header) => /^authorization$/i.test(header));
  if (!oauth && (!isRemote || hasOwnHeader)) return undefined;
  const place = isRemote ? endpoint.url : [endpoint.command, ...endpoint.args];
  const identity = JSON.stringify([place, oauth?.issuer, oauth?.clientId, oauth?.resource]);
  const credential = credentialPrefix(name) + sha256(identity).slice(0, 24);
  return { credential, name, url: isRemote ? endpoint.url.replace(/^ws/, 'http') : undefined, oauth: oauth ?? {} };
}

function presenting(token: Token | undefined, fetch: Fetch): Fetch {
  if (!token) return fetch;
  if (token.withProof) return token.withProof(fetch);
  return (url, init) => {
    const headers = new Headers(init?.headers);
    headers.set('authorization', `Bearer ${token.value}`);
    return fetch(url, { ...init, headers });
  };
}
