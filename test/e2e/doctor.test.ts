import { createServer } from 'node:http';
import { fileURLToPath } from 'node:url';
import { expect, onTestFinished, test } from 'vitest';
import { needs } from '../support/system.ts';
import { API_KEY, DATA, USER_CONFIG, World } from '../support/world.ts';

const FILE_SERVER = fileURLToPath(
  new URL('../../node_modules/@modelcontextprotocol/server-filesystem/dist/index.js', import.meta.url),
);

/** A provider that lists the model "good" for the right key, and quotes a wrong one back. */
async function startProvider() {
  const server = createServer(({ url, headers: { authorization } }, response) => {
    if (url === '/drop/models') return response.destroy();
    if (url !== '/v1/models') return response.writeHead(404).end();
    if (authorization === `Bearer ${API_KEY}`) return response.end('{"data": [{"id": "good"}]}');
    response.writeHead(401).end(JSON.stringify({ error: { message: `Bad key: ${authorization}` } }));
  });
  await new Promise((resolve) => server.listen(0, '127.0.0.1', resolve));
  onTestFinished(() => void server.close());
  return `http://127.0.0.1:${server.address().port}`;
}

async function worldWith({ path = '/v1', apiKey = API_KEY, ...config } = {}) {
  const providers = { local: { baseURL: (await startProvider()) + path, apiKey } };
  return new World({ [USER_CONFIG]: JSON.stringify({ model: 'local/good', providers, ...config }) });
}

async function examine(world) {
  const { code, stdout } = await world.cli(['doctor', '--json']);
  expect(stdout).not.toMatch(/key-0123456789/);
  return { code, ...Object.fromEntries(JSON.parse(stdout).map((check) => [check.name, check])) };
}

const check = (status, detail, fix) => ({
  status,
  detail: expect.stringContaining(detail),
  ...(fix && { fix: expect.stringContaining(fix) }),
});

test('a working setup passes', async () => {
  needs('git');
  const world = await worldWith({ mcpServers: { files: { command: process.execPath, args: [FILE_SERVER, '.'] } } });
  expect(await examine(world)).toMatchObject({
    code: 0,
    config: check('ok', 'protoagent.jsonc'),
    model: check('ok', 'local/good'),
    key: check('ok', 'the config file'),
    endpoint: check('ok', 'lists good'),
    ripgrep: check('ok', 'ripgrep '),
    git: check('ok', 'git version'),
    sandbox: { status: expect.stringMatching(/ok|warn/) },
    credentials: check('ok', '0 logins'),
    storage: check('ok', 'protoagent'),
    'mcp files': check('ok', 'tools from'),
  });
});

test.each([
  [
    { apiKey: 'bad-key-0123456789' },
    { code: 1, endpoint: check('fail', 'Bad key', 'Check the key in the config file') },
  ],
  [{ apiKey: '${UNSET}' }, { code: 1, key: check('fail', 'UNSET'), endpoint: { status: 'skipped' } }],
  [{ path: '/drop' }, { code: 1, endpoint: { ...check('fail', 'No answer'), fix: expect.any(String) } }],
  [{ path: '/other' }, { code: 0, endpoint: check('warn', 'no list of models', 'baseURL') }],
  [{ model: 'local/goood' }, { code: 0, endpoint: check('warn', 'Did you mean "good"?') }],
  [{ modle: 'x' }, { code: 0, config: check('warn', 'Did you mean "model"?') }],
  [{ permissions: { deny: ['bsah'] } }, { code: 1, config: check('fail', 'Did you mean "bash"?') }],
  [
    { effort: 3 },
    {
      code: 1,
      config: check('fail', 'protoagent.jsonc:1:'),
      endpoint: { status: 'skipped' },
      storage: { status: 'ok' },
    },
  ],
  [
    { mcpServers: { gone: { command: 'no-such-program' }, off: { command: 'x', enabled: false } } },
    { code: 1, 'mcp gone': check('fail', 'no-such-program', 'config'), 'mcp off': { status: 'skipped' } },
  ],
])('reports on %j', async (config, expected) => {
  expect(await examine(await worldWith(config))).toMatchObject(expected);
});

test('goes on past damaged credentials and missing programs', async () => {
  const world = await worldWith();
  world.write(`${DATA}/credentials.json`, 'oops');
  world.env.PATH = world.path();
  expect(await examine(world)).toMatchObject({
    code: 1,
    credentials: check('fail', 'delete it and sign in again'),
    git: check('warn', 'Not found', 'Install git'),
    endpoint: { status: 'ok' },
  });
});

test('with nothing set up, the table says what to do', async () => {
  const { code, stdout } = await new World().cli(['doctor']);
  expect(code).toBe(1);
  expect(stdout).toMatch(/^FAIL +model +No model is set up\.\n +Fix: .*protoagent configure/m);
});
