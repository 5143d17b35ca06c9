import { expect, test } from 'vitest';
import { legacyHttp, legacySse, legacyWebSocket } from '../../mcp/support/remote-servers.ts';
import { connect, NEVER, quirky } from '../../mcp/support/session.ts';
import { needs } from '../../support/system.ts';
import { World } from '../../support/world.ts';

const HI = ['mcp_fx_echo', { text: 'hi' }];
/** Prints token-number-1, then token-number-2, and so on. */
const COUNTING = 'echo >> runs; echo token-number-$(($(wc -l < runs)))';

test.each([
  ['http', legacyHttp],
  ['sse', legacySse],
])('over %s the command runs once, and once more after a 401', async (type, serve) => {
  needs('bash');
  const [world, remote] = [new World(), await serve()];
  let valid = 'token-number-1';
  remote.intercept = ({ headers }, response) =>
    headers.authorization !== `Bearer ${valid}` && response.writeHead(401).end();
  const { call, host } = await connect(world, { type, url: remote.url, tokenCommand: COUNTING });
  expect([await call(...HI), world.read('runs')]).toEqual(['echo hi', '\n']);
  valid = 'token-number-2';
  expect(await Promise.all([call(...HI), call(...HI)])).toEqual(['echo hi', 'echo hi']);
  expect([world.read('runs'), host.log.mask(valid)]).toEqual(['\n\n', '[secret]']);
});

test('a WebSocket that is refused is opened again with the next token', async () => {
  needs('bash');
  const { url } = await legacyWebSocket(({ authorization }) => authorization === 'Bearer token-number-2');
  const { call } = await connect(new World(), { url, tokenCommand: COUNTING });
  expect(await call(...HI)).toBe('echo hi');
});

test('a stdio server gets the token in its variable', async () => {
  needs('bash');
  const world = new World();
  const { call, server } = await connect(world, { ...quirky(world), tokenCommand: COUNTING, tokenEnv: 'ACCESS' });
  expect(await call('mcp_fx_env', { name: 'ACCESS' })).toMatch(/^token-number-1 /);
  await server.reconnect();
  expect(await call('mcp_fx_env', { name: 'ACCESS' })).toMatch(/^token-number-2 /);
});

test.each([
  ['echo the vault is sealed >&2; exit 2', 'failed with exit code 2. the vault is sealed'],
  ['true', 'must print the token'],
  ['echo Your token:; echo top-secret-token', 'must print the token'],
])('the command `%s` is reported, and runs only once', async (command, error) => {
  needs('bash');
  const [world, remote] = [new World(), await legacyHttp()];
  const { server } = await connect(world, { url: remote.url, tokenCommand: `echo >> runs; ${command}` });
  expect(server.status).toMatchObject({ state: 'failed', error: expect.stringContaining(error) });
  expect(server.status.error).not.toContain('top-secret');
  expect([remote.requests, world.read('runs')]).toEqual([[], '\n']);
});

test('a refused header of the config is a failure, which no login would mend', async () => {
  const remote = await legacyHttp();
  remote.intercept = ({ headers }, response) => response.writeHead(401).end(`bad: ${headers.authorization}`);
  const { server } = await connect(new World(), {
    url: remote.url,
    headers: { Authorization: 'Bearer top-secret-token' },
  });
  expect(server.status).toMatchObject({ state: 'failed', error: 'It answered HTTP 401: bad: Bearer [secret].' });
  await expect(server.login(NEVER)).rejects.toThrow('has no login');
});

test("a headersHelper's headers are sent, and anything else that it prints is an error", async () => {
  needs('bash');
  const remote = await legacyHttp();
  const { call } = await connect(new World(), { url: remote.url, headersHelper: `echo '{"X-Key": "from-helper"}'` });
  await call('mcp_fx_echo', { text: 'hi' });
  expect(remote.calls()[0].headers['x-key']).toBe('from-helper');
  expect(remote.calls()[0].headers.authorization).toBeUndefined();
  const { server } = await connect(new World(), { url: remote.url, headersHelper: 'echo token' });
  expect(server.status.error).toContain('must print a JSON object');
});
