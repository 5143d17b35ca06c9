import { expect, test } from 'vitest';
import { describeProvider } from '../../src/providers/choice/provider.ts';
import { resolveModel } from '../../src/providers/choice/resolve-model.ts';
import { signIn } from '../../src/providers/choice/sign-in.ts';
import { scriptedPrompter } from '../support/prompter.ts';
import { CLIENT_ID, continueInBrowser, startChatGpt } from '../support/provider-chatgpt.ts';
import { clientOf, contextWith, reply, result, tool, toolCall, user } from '../support/provider.ts';

const HOUR = 3_600_000;

async function setUp() {
  const chatgpt = await startChatGpt();
  const context = contextWith(chatgpt.config);
  const { host, config, credentials } = context;
  let skew = 0;
  host.clock = { ...host.clock, now: () => Date.now() + skew };
  /** Leaves the key empty, and answers the question for an account with `account`. */
  function login(...account) {
    const prompter = scriptedPrompter('', ...account, () => new Promise(() => {}));
    prompter.notify = ({ text }) => void (text.startsWith('Continue with') && continueInBrowser(text));
    return signIn(host, describeProvider('openai', config, {}), prompter, undefined, credentials);
  }
  const connect = async () => clientOf(await resolveModel(context));
  return {
    ...context,
    chatgpt,
    login,
    connect,
    pass: (ms) => (skew += ms),
    saved: () => credentials.get('provider:openai'),
  };
}

test('the first sign-in registers a client, and later ones use it from the same host', async () => {
  const { chatgpt, login } = await setUp();
  expect(await login()).toEqual({ served: [{ id: 'gpt-6.2-sol', contextWindow: 272_000, isPrepaid: true }] });
  await login('first@example.com');
  const [first, second] = chatgpt.authorizations;
  const common = {
    ext_agent_host_id: first.ext_agent_host_id,
    response_type: 'code',
    redirect_uri: expect.stringMatching(/^http:\/\/127\.0\.0\.1:\d+\/auth\/callback$/),
    scope: 'openid profile email offline_access resource.invoke chatgpt.tokens.use.direct',
    resource: 'https://api.openai.com/v1',
    code_challenge_method: 'S256',
    ...Object.fromEntries(['code_challenge', 'state', 'nonce'].map((name) => [name, expect.any(String)])),
  };
  expect(first).toEqual({ ...common, client_id: 'dynamic_agent_client', agent_name_hint: 'protoagent' });
  expect(second).toEqual({ ...common, client_id: CLIENT_ID, login_hint: 'first@example.com' });
  expect(first.ext_agent_host_id).toMatch(/^urn:uuid:[\da-f-]{36}$/);
});

test("requests keep to a plan's limits", async () => {
  const { chatgpt, config, login, connect } = await setUp();
  await login();
  config.providers.openai.defaultParams = { temperature: 0, max_tokens: 100 };
  const { ask, model } = await connect();
  const messages = [user('go'), reply({ toolCalls: [toolCall('k')] }), result('k', 'x')];
  expect((await ask({ messages, tools: [tool('read')] }))[0].text).toBe('On the plan');
  const { tools, input } = chatgpt.api.requests.at(-1).body;
  expect([input[1].namespace, model.contextWindow]).toEqual([tools[0].name, 272_000]);
});

test('a token is renewed before it expires, once however many ask, and after a 401', async () => {
  const { chatgpt, login, connect, pass, saved } = await setUp();
  await login();
  const clients = await Promise.all([connect(), connect(), connect()]);
  const askAll = () => Promise.all(clients.map(({ ask }) => ask()));
  await askAll();
  pass(HOUR - 60_000);
  await askAll();
  expect(chatgpt.grants).toEqual(['authorization_code', 'refresh_token']);
  await (await chatgpt.provider.AccessToken.find((await saved()).chatgpt.accessToken)).destroy();
  await askAll();
  expect(chatgpt.grants).toEqual(['authorization_code', 'refresh_token', 'refresh_token']);
});

test.each([503, 429])('a %i costs no login, and an issuer that has ended it says to sign in again', async (status) => {
  const { chatgpt, login, connect, pass, saved } = await setUp();
  await login();
  const { ask, failure } = await connect();
  chatgpt.downWith = status;
  pass(HOUR - 60_000);
  await ask();
  pass(HOUR);
  expect((await failure()).failure).toEqual({ isNetwork: true });
  chatgpt.downWith = undefined;
  await (await chatgpt.provider.RefreshToken.find((await saved()).chatgpt.refreshToken)).destroy();
  expect((await failure()).failure).toMatchObject({
    shouldRetry: false,
    hint: 'Run `protoagent auth login openai` again.',
  });
  expect(await saved()).toBeUndefined();
});

test.each([
  ['the user says no', { denies: true }, 'access_denied'],
  ['the plan is withheld', { withholdsPlan: true }, 'was not allowed'],
  ['the ID token is missing', { tamper: (answer) => delete answer.id_token }, 'cannot be trusted'],
  [
    'the ID token is altered',
    { tamper: (answer) => (answer.id_token = answer.id_token.slice(0, -4)) },
    'cannot be trusted',
  ],
])('nothing is saved where %s', async (_, change, words) => {
  const { chatgpt, login, saved } = await setUp();
  Object.assign(chatgpt, change);
  await expect(login()).rejects.toThrow(words);
  expect(await saved()).toBeUndefined();
});

test('after the plan was withheld, consent is asked for again', async () => {
  const { chatgpt, login } = await setUp();
  chatgpt.withholdsPlan = true;
  await expect(login()).rejects.toThrow();
  chatgpt.withholdsPlan = false;
  await login('first');
  await login('first');
  expect(chatgpt.authorizations.map(({ prompt }) => prompt)).toEqual([undefined, 'consent', undefined]);
});

test('an ID token of another attempt or account leaves the login as it was', async () => {
  const { chatgpt, login, saved } = await setUp();
  let firstToken;
  chatgpt.tamper = (answer) => (answer.id_token = firstToken ??= answer.id_token);
  await login();
  const before = await saved();
  await expect(login('first')).rejects.toThrow('another attempt');
  Object.assign(chatgpt, { tamper: undefined, user: 'second' });
  await expect(login('first')).rejects.toThrow('another account');
  expect(await saved()).toEqual(before);
});

test('a gateway is offered no plan, and gets no token of one', async () => {
  const { host, config, credentials, login, connect } = await setUp();
  await login();
  config.providers.openai = { baseURL: 'https://gateway.test/v1' };
  await expect(connect()).resolves.toMatchObject({ model: { contextWindow: 922_000 } });
  const prompter = scriptedPrompter();
  await signIn(host, describeProvider('openai', config, {}), prompter, undefined, credentials);
  expect(prompter.asked[0].detail).not.toContain('ChatGPT');
});
