import { parse } from 'jsonc-parser';
import { expect, test } from 'vitest';
import { runSetup } from '../../src/commands/setup.ts';
import { openSettings } from '../../src/config/settings.ts';
import { fakeClock, GITHUB_TOKEN, startGitHub } from '../support/github.ts';
import { scriptedPrompter } from '../support/prompter.ts';
import { contextWith, startServer } from '../support/provider.ts';
import { DATA, PROJECT_CONFIG, USER_CONFIG } from '../support/world.ts';

const GOOD_KEY = 'good-key-0123456789';
const MODELS = { data: [{ id: 'small', max_model_len: 8192 }, { id: 'large' }] };
const startGuarded = () =>
  startServer(({ headers }) =>
    [headers.authorization?.slice(7), headers['api-key']].includes(GOOD_KEY)
      ? MODELS
      : { status: 401, body: 'Bad key' },
  );

async function setUp(answers, { env = {}, files = {}, clock = fakeClock() } = {}) {
  const { world, host, credentials } = contextWith({}, env);
  for (const [name, config] of Object.entries(files)) world.write(name, JSON.stringify(config));
  const prompter = scriptedPrompter(...answers);
  const settings = await openSettings(host, prompter, { trust: true });
  const ref = await runSetup({ host: { ...host, clock }, settings, credentials, prompter });
  return { ref, world, prompter, credentials, saved: (file = USER_CONFIG) => parse(world.read(file)) };
}

test('a running local server is offered first, needs no key, and tells its window', async () => {
  const { origin } = await startServer(() => MODELS);
  const { ref, prompter, saved } = await setUp(['Ollama', 'small'], { env: { OLLAMA_HOST: origin } });
  expect(prompter.asked[0].options[0]).toMatchObject({ label: 'Ollama', hint: 'running now' });
  expect([ref, saved()]).toEqual([
    'ollama/small',
    { model: ref, providers: { ollama: { models: { small: { contextWindow: 8192 } } } } },
  ]);
});

test('a new server: each bad answer is asked for again, and the key stays out of the config', async () => {
  const { url, origin } = await startGuarded();
  const answers = [
    'Another',
    'nonsense',
    origin,
    'a/b',
    'openai',
    'mine',
    '',
    'bad',
    ` ${GOOD_KEY}\n`,
    'Another',
    ' org/typed ',
  ];
  const { ref, prompter, saved, credentials } = await setUp(answers);
  expect(prompter.asked.map(({ detail }) => detail).join('\n')).toMatch(
    /not a server's[^]*cannot name[^]*is taken[^]*refused: Bad key/,
  );
  expect(prompter.asked.filter(({ secret }) => secret)).toHaveLength(3);
  expect(ref).toBe('mine/org/typed');
  expect(saved()).toEqual({ model: ref, providers: { mine: { baseURL: url, models: { 'org/typed': {} } } } });
  expect(await credentials.get('provider:mine')).toEqual({ origin, key: GOOD_KEY });
});

test('a key in the environment is used, and not copied', async () => {
  const { origin } = await startGuarded();
  const { ref, credentials } = await setUp(['Azure', origin, 'large'], { env: { AZURE_OPENAI_API_KEY: GOOD_KEY } });
  expect([ref, await credentials.names()]).toEqual(['azure/large', []]);
});

test('a refused key in the file gives way to the new one', async () => {
  const { url } = await startGuarded();
  const files = { [USER_CONFIG]: { providers: { mine: { baseURL: url, apiKey: 'old' } } } };
  const { saved } = await setUp(['mine', GOOD_KEY, 'large'], { files });
  expect(saved().providers.mine).toEqual({ baseURL: url, models: { large: {} } });
});

test('a server without a list takes a typed id', async () => {
  const { url } = await startServer(() => ({ status: 404, body: 'Not found' }));
  const { ref, prompter } = await setUp(['Another', url, 'mine', ' ', 'm']);
  expect([ref, prompter.asked.at(-1).detail]).toEqual(['mine/m', expect.stringContaining('Not found')]);
});

test('the choice goes to the project where that names the model', async () => {
  const { url } = await startServer(() => MODELS);
  const files = { [USER_CONFIG]: { providers: { mine: { baseURL: url } } }, [PROJECT_CONFIG]: { model: 'mine/small' } };
  const { saved } = await setUp(['mine', 'large', 'Trust'], { files });
  expect([saved(PROJECT_CONFIG).model, saved().model]).toEqual(['mine/large', undefined]);
});

test.each([0, 1, 2, 3, 4])('dismissed after %i answers, it saves nothing', async (given) => {
  const { url } = await startGuarded();
  const { ref, world } = await setUp(['Another', url, 'mine', GOOD_KEY].slice(0, given));
  expect([ref, world.exists(USER_CONFIG), world.exists(`${DATA}/credentials.json`)]).toEqual([undefined, false, false]);
});

const copilotAt = ({ origin }) => ({
  [USER_CONFIG]: { providers: { 'github-copilot': { githubHost: origin, clientId: 'app' } } },
});

test('Copilot signs in by device code', async () => {
  const github = await startGitHub();
  const waits = () => new Promise(() => {});
  const { ref, prompter, credentials } = await setUp(['GitHub Copilot', waits, 'gpt-5-mini'], {
    files: copilotAt(github),
  });
  expect([ref, prompter.asked[1].title]).toEqual(['github-copilot/gpt-5-mini', expect.stringContaining('ABCD-1234')]);
  expect(await credentials.get('provider:github-copilot')).toEqual({ origin: github.origin, key: GITHUB_TOKEN });
});

test("Copilot's sign-in can be cancelled", async () => {
  const github = await startGitHub({ polls: Array(1000).fill({ error: 'authorization_pending' }) });
  expect((await setUp(['GitHub Copilot', 'Cancel'], { files: copilotAt(github) })).ref).toBeUndefined();
});

test('a cloud is asked for what its address lacks', async () => {
  const env = { AWS_ACCESS_KEY_ID: 'EXAMPLE', AWS_SECRET_ACCESS_KEY: 'the-secret' };
  const { ref, saved } = await setUp(['Amazon', 'Europe (Paris)', 'eu-west-3', 'global.anthropic.claude-sonnet-5-5'], {
    env,
  });
  expect([ref, saved().providers['amazon-bedrock'].region]).toEqual([
    'amazon-bedrock/global.anthropic.claude-sonnet-5-5',
    'eu-west-3',
  ]);
});
