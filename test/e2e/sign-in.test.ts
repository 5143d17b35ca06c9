import { expect, test } from 'vitest';
import { continueInBrowser, startChatGpt } from '../support/provider-chatgpt.ts';
import { sse } from '../support/provider.ts';
import { needs } from '../support/system.ts';
import { DATA, until, USER_CONFIG, World } from '../support/world.ts';

test('a ChatGPT plan is signed in to, does a task, meets its limit, and is signed out of', async () => {
  const chatgpt = await startChatGpt();
  const world = new World({ [USER_CONFIG]: JSON.stringify(chatgpt.config) });
  const login = world.start(['auth', 'login', 'openai', '--chatgpt']);
  await continueInBrowser(await until('the address', () => /http:\S+\n/.exec(login.printed.stderr)?.[0]));
  expect(await login.done).toMatchObject({
    code: 0,
    stderr: expect.stringMatching(/as first@example\.com.*The sign-in for OpenAI is saved/s),
  });
  expect((await world.cli(['auth', 'status'])).stdout).toContain('ChatGPT sign-in in');
  const listed = JSON.parse((await world.cli(['models', 'openai', '--json'])).stdout);
  expect(new Set(listed.map((model) => model.inputPricePerMillion))).toEqual(new Set([0]));
  const { accessToken, refreshToken } = JSON.parse(world.read(`${DATA}/credentials.json`)).credentials[
    'provider:openai'
  ].value.chatgpt;

  const input = '*** Begin Patch\n*** Add File: new.txt\n+made\n*** End Patch';
  const output = [{ type: 'custom_tool_call', call_id: 'c', name: 'apply_patch', namespace: 'protoagent', input }];
  chatgpt.answers.push(sse({ type: 'response.completed', response: { output } }));
  expect(await world.cli(['-p', 'go', '--mode', 'edit'])).toMatchObject({ code: 0, stdout: 'On the plan\n' });
  expect([world.read('new.txt'), chatgpt.api.requests.at(-1).body.input.at(-2)]).toEqual(['made\n', output[0]]);

  const error = { code: 'subscription_sharing_usage_limit_exceeded', message: 'Limit reached' };
  chatgpt.answers.push(sse({ type: 'response.failed', response: { error } }));
  expect(await world.cli(['-p', 'go'])).toMatchObject({ code: 1, stderr: expect.stringContaining('settings/usage') });

  expect((await world.cli(['auth', 'logout', 'openai'])).stdout).toBe('Removed the saved key for openai.\n');
  expect(await chatgpt.provider.RefreshToken.find(refreshToken)).toBeUndefined();
  expect(world.read(`${DATA}/credentials.json`) + world.read(`${DATA}/chatgpt.json`)).not.toContain(accessToken);
});

test.each([
  [['anthropic', '--chatgpt'], 'only the provider openai'],
  [['openai'], 'auth login openai --chatgpt'],
])('auth login %j says "%s"', async (args, words) => {
  expect(await new World().cli(['auth', 'login', ...args])).toMatchObject({
    code: 2,
    stderr: expect.stringContaining(words),
  });
});

test("an untrusted project's apiKeyCommand is not run", async () => {
  needs('bash');
  const world = new World({
    '.protoagent/protoagent.jsonc': JSON.stringify({ providers: { local: { apiKeyCommand: 'touch ran; echo key' } } }),
  });
  await world.script([], { provider: { apiKey: undefined } });
  await Promise.all([['-p', 'go'], ['models'], ['doctor']].map((args) => world.cli(args)));
  expect(world.exists('ran')).toBe(false);
  await world.cli(['-p', 'go', '--trust']);
  expect(world.exists('ran')).toBe(true);
});
