// A stand-in for Sign in with ChatGPT: a real OpenID provider behind OpenAI's way of registering a client, and a
// Responses API that takes its tokens and holds requests to the limits that OpenAI documents for a plan.
import { generateKeyPairSync } from 'node:crypto';
import { createServer } from 'node:http';
import Provider from 'oidc-provider';
import { onTestFinished, vi } from 'vitest';
import { sse, startServer } from './provider.ts';

export const CLIENT_ID = 'oaiapp_issued';
/** So that no real browser is opened. */
const RESOURCE = 'https://api.openai.com/v1';
const PLAN_SCOPES = 'resource.invoke chatgpt.tokens.use.direct';
const REFUSED_FIELDS = ['max_output_tokens', 'temperature', 'top_p', 'metadata', 'truncation', 'user'];
const signingKey = generateKeyPairSync('rsa', { modulusLength: 2048 }).privateKey.export({ format: 'jwk' });

function openIdProvider(origin) {
  const warn = vi.spyOn(console, 'warn').mockImplementation(() => {});
  const client = {
    client_id: CLIENT_ID,
    application_type: 'native',
    token_endpoint_auth_method: 'none',
    grant_types: ['authorization_code', 'refresh_token'],
    redirect_uris: ['http://127.0.0.1/auth/callback'],
  };
  const provider = new Provider(origin, {
    clients: [client],
    claims: { email: ['email'], profile: ['name'] },
    conformIdTokenClaims: false,
    jwks: { keys: [signingKey] },
    cookies: { keys: ['test'] },
    issueRefreshToken: () => true,
    expiresWithSession: () => false,
    // A refresh token works once, and using it twice ends the whole grant.
    rotateRefreshToken: true,
    ttl: { AccessToken: 3600, IdToken: 3600, Grant: 9000, Interaction: 600, RefreshToken: 9000, Session: 9000 },
    findAccount: (_, sub) => ({ accountId: sub, claims: () => ({ sub, email: `${sub}@example.com` }) }),
    features: {
      devInteractions: { enabled: false },
      revocation: { enabled: true, allowedPolicy: () => true },
      resourceIndicators: { enabled: true, getResourceServerInfo: (_, audience) => ({ audience, scope: PLAN_SCOPES }) },
    },
  });
  warn.mockRestore();
  return provider;
}

/** A test may set `user`, `denies`, `withholdsPlan` and `downWith` (a status), and `tamper` with the token endpoint's answers. */
export async function startChatGpt() {
  const server = createServer();
  await new Promise((resolve) => server.listen(0, '127.0.0.1', resolve));
  onTestFinished(() => server.close().closeAllConnections());
  const issuer = `http://127.0.0.1:${server.address().port}`;
  const provider = openIdProvider(issuer);
  const chatgpt = { issuer, provider, user: 'first', authorizations: [], grants: [], answers: [] };
  provider.on('grant.success', ({ oidc }) => chatgpt.grants.push(oidc.params.grant_type));
  provider.use(async (context, next) => {
    await next();
    if (context.path === '/token') chatgpt.tamper?.(context.body);
    const isBack = context.response.get('location')?.includes('/auth/callback');
    if (isBack && chatgpt.authorizations.at(-1).agent_name_hint) {
      context.set('location', `${context.response.get('location')}&client_id=${CLIENT_ID}`);
    }
  });
  const answer = provider.callback();
  server.on('request', (request, response) => {
    if (chatgpt.downWith) return response.writeHead(chatgpt.downWith).end();
    if (request.url.startsWith('/interaction/')) return interact(chatgpt, request, response);
    if (request.url.startsWith('/auth?')) {
      chatgpt.authorizations.push(Object.fromEntries(new URL(request.url, issuer).searchParams));
      request.url = request.url.replace('dynamic_agent_client', CLIENT_ID);
    }
    return answer(request, response);
  });
  chatgpt.api = await startServer((request) => answerApi(chatgpt, request));
  chatgpt.config = { providers: { openai: { issuer, baseURL: chatgpt.api.url } } };
  return chatgpt;
}

async function interact({ provider, user, denies, withholdsPlan }, request, response) {
  if (denies) return provider.interactionFinished(request, response, { error: 'access_denied' });
  const grant = new provider.Grant({ accountId: user, clientId: CLIENT_ID });
  grant.addOIDCScope('openid profile email offline_access');
  grant.addResourceScope(RESOURCE, PLAN_SCOPES);
  if (withholdsPlan) grant.rejectResourceScope(RESOURCE, 'chatgpt.tokens.use.direct');
  const outcome = { login: { accountId: user }, consent: { grantId: await grant.save() } };
  return provider.interactionFinished(request, response, outcome);
}

async function answerApi({ provider, answers }, { url, headers, body }) {
  const token = await provider.AccessToken.find(headers.authorization?.replace('Bearer ', ''));
  if (token?.aud !== RESOURCE) return { status: 401, body: { detail: 'Unauthorized' } };
  if (url === '/v1/models') {
    const models = [
      { slug: 'gpt-6.2-sol', visibility: 'list', context_window: 272_000 },
      { slug: 'internal', visibility: 'hide' },
    ];
    return { models };
  }
  const isUngrouped = body.tools?.some(({ type }) => type !== 'namespace');
  if (url !== '/v1/responses' || body.store !== false || isUngrouped || REFUSED_FIELDS.some((name) => name in body)) {
    return { status: 403, body: { error: { code: 'subscription_sharing_unsupported_capability' } } };
  }
  return (
    answers.shift() ?? sse({ type: 'response.output_text.delta', delta: 'On the plan' }, { type: 'response.completed' })
  );
}

/** Follows the sign-in in `text` as a browser does, back to the program. */
export async function continueInBrowser(text) {
  const cookies = new Map();
  for (let address = /http:\S+/.exec(text)[0]; address;) {
    const headers = { cookie: [...cookies].map((pair) => pair.join('=')).join('; ') };
    const response = await fetch(address, { headers, redirect: 'manual' });
    await response.text();
    for (const cookie of response.headers.getSetCookie()) cookies.set(...cookie.split(';')[0].split('='));
    const next = response.headers.get('location');
    address = next && new URL(next, address).href;
  }
}
