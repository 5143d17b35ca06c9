import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { parse } from 'jsonc-parser';
import { expect, test } from 'vitest';
import { GITHUB_TOKEN, startGitHub } from '../support/github.ts';
import { chunk } from '../support/model.ts';
import { sse, startServer } from '../support/provider.ts';
import { KEYS, openTerminal } from '../support/terminal.ts';
import { DATA, PROJECT_CONFIG, USER_CONFIG, World } from '../support/world.ts';

const KEY = 'good-key-0123456789';

/** Answers only to KEY, and says which key it was sent where it refuses. */
const startGuarded = () =>
  startServer(({ url, headers }) => {
    if (headers.authorization !== `Bearer ${KEY}`) return { status: 401, body: `Bad key: ${headers.authorization}` };
    return url.endsWith('/models') ? { data: [{ id: 'small' }] } : sse(chunk({ content: 'Hello' }, 'stop'));
  });

/** The files of the home and the project that hold `secret`. */
function filesHolding(world, secret) {
  const entries = readdirSync(world.root, { recursive: true, withFileTypes: true }).filter((entry) => entry.isFile());
  return entries
    .filter((entry) => world.read(join('..', entry.parentPath.slice(world.root.length), entry.name)).includes(secret))
    .map(({ name }) => name);
}

test('configure with flags sets up a project that then runs, and only the credential store holds the key', async () => {
  const [world, { url }] = [new World(), await startGuarded()];
  const flags = ['--project', '--provider', 'mine', '--model', 'org/m', '--base-url', url, '--api-key', KEY];
  expect(await world.cli(['configure', ...flags])).toMatchObject({
    code: 0,
    stdout: expect.stringContaining('Saved mine/org/m'),
  });
  expect(parse(world.read(PROJECT_CONFIG))).toEqual({
    model: 'mine/org/m',
    providers: { mine: { baseURL: url, models: { 'org/m': {} } } },
  });
  expect(await world.cli(['-p', 'hi', '--log-level', 'trace'])).toMatchObject({ code: 0, stdout: 'Hello\n' });
  expect(filesHolding(world, KEY)).toEqual(['credentials.json']);
});

test("configure --api-key writes to the user's config, so the key also goes to PROTOAGENT_BASE_URL", async () => {
  const [world, { url }] = [new World(), await startGuarded()];
  await world.cli(['configure', '--user', '--provider', 'openai', '--model', 'm', '--api-key', KEY]);
  world.env.PROTOAGENT_BASE_URL = url;
  expect(await world.cli(['-p', 'hi'])).toMatchObject({ code: 0, stdout: 'Hello\n' });
  expect(filesHolding(world, KEY)).toEqual(['protoagent.jsonc']);
});

test.each([
  [[], 'needs a terminal'],
  [['--provider', 'opnai', '--model', 'm'], 'Did you mean "openai"?'],
  [['--provider', 'mine', '--model', 'm', '--base-url', 'nonsense'], "not a server's address"],
  [['--provider', 'openai', '--api-key', ' '], 'Copy it again'],
])('configure %j changes nothing', async (flags, words) => {
  const world = new World();
  expect(await world.cli(['configure', ...flags])).toMatchObject({ code: 2, stderr: expect.stringContaining(words) });
  expect(world.exists(USER_CONFIG)).toBe(false);
});

test('auth saves a piped key, says where it is, and removes it', async () => {
  const { url } = await startGuarded();
  const world = new World({ [USER_CONFIG]: JSON.stringify({ providers: { mine: { baseURL: url } } }) });
  expect(await world.cli(['auth', 'login', 'mine'], 'wrong-key-0123')).toMatchObject({
    code: 1,
    stderr: expect.stringContaining('Bearer [secret]'),
  });
  expect((await world.cli(['auth', 'login', 'mine'], Buffer.from(`\ufeff${KEY}\r\n`, 'utf16le'))).code).toBe(0);
  const store = world.path(`${DATA}/credentials.json`);
  expect(JSON.parse((await world.cli(['auth', 'status', '--json'])).stdout)).toEqual({
    store,
    providers: [{ provider: 'mine', source: store }],
    others: [],
  });
  expect((await world.cli(['models'])).stdout).toMatch(/mine\/small +window unknown +price unknown/);
  expect((await world.cli(['auth', 'logout', 'mine'])).stdout).toContain('Removed');
  expect(filesHolding(world, KEY)).toEqual([]);
  expect(await world.cli(['models', '--json'])).toMatchObject({
    code: 1,
    stdout: '[]\n',
    stderr: expect.stringContaining('Bad key'),
  });
});

test('Copilot: sign in by device code, then run', async () => {
  const github = await startGitHub({ grant: { interval: 0.01 }, polls: [{ error: 'authorization_pending' }] });
  const configure = (entry) =>
    JSON.stringify({ providers: { 'github-copilot': { githubHost: github.origin, ...entry } } });
  const world = new World({ [USER_CONFIG]: configure({}) });
  expect(await world.cli(['auth', 'login', 'github-copilot'])).toMatchObject({
    code: 2,
    stderr: expect.stringContaining('clientId'),
  });
  world.write(USER_CONFIG, configure({ clientId: 'app' }));
  expect(await world.cli(['auth', 'login', 'github-copilot'])).toMatchObject({
    code: 0,
    stderr: expect.stringContaining('ABCD-1234'),
  });
  expect(github.requests[0].body).toEqual({ client_id: 'app', scope: 'read:user' });
  expect((await world.cli(['-p', 'hi', '--log-level', 'trace'])).stdout).toBe('From Copilot\n');
  expect([filesHolding(world, GITHUB_TOKEN), filesHolding(world, 'copilot-token-')]).toEqual([
    ['credentials.json'],
    [],
  ]);
});

test('with nothing set up, the terminal offers the local server that is running, and goes on with it', async () => {
  const ollama = await startServer(({ url }) =>
    url.endsWith('/models') ? { data: [{ id: 'qwen' }] } : sse(chunk({ content: 'Hello' }, 'stop')),
  );
  const terminal = openTerminal(new World(), [], { env: { OLLAMA_HOST: ollama.origin } });
  await terminal.waitFor(/Ollama.*running now/);
  await terminal.answer(KEYS.enter);
  await terminal.waitFor('Which model of Ollama?');
  await terminal.answer(KEYS.enter);
  await terminal.idle();
  terminal.submit('hi');
  await terminal.waitFor('Hello');
  expect(ollama.requests.at(-1).body.model).toBe('qwen');
});
