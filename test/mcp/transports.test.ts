import { readdirSync } from 'node:fs';
import { expect, test } from 'vitest';
import { unattended } from '../../src/conversation/prompter.ts';
import { DATA, isAlive, until, World } from '../support/world.ts';
import { legacyHttp, legacySse, legacyWebSocket, listen } from './support/remote-servers.ts';
import { connect, NEVER, pidsOf, quirky, start } from './support/session.ts';

test.each([
  ['http', legacyHttp, 'http'],
  ['streamable-http', legacyHttp, 'http'],
  ['sse', legacySse, 'sse'],
  ['http', legacySse, 'sse'],
  ['websocket', legacyWebSocket, 'websocket'],
  [undefined, legacyWebSocket, 'websocket'],
])('type %s carries calls and headers (%#)', async (type, serve, transport) => {
  const [world, remote] = [new World(), await serve()];
  world.env.TEAM = 'blue';
  const { server, call } = await connect(world, { type, url: remote.url, headers: { 'X-Team': '${TEAM}' } });
  expect(server.status).toMatchObject({ state: 'connected', transport, toolCount: 2 });
  expect(await call('mcp_fx_echo', { text: 'héllo 🌍' })).toBe('echo héllo 🌍');
  expect(new Set(remote.requests.map(({ headers }) => headers['x-team']))).toEqual(new Set(['blue']));
});

test("a process gets the user's environment under its own, and its folder", async () => {
  const world = new World({ 'sub/file': '' });
  Object.assign(world.env, { KEPT: 'user', CHANGED: 'user' });
  const { call } = await connect(world, { ...quirky(world), env: { CHANGED: 8080 }, cwd: 'sub' });
  expect(await call('mcp_fx_env', { name: 'KEPT' })).toBe(`user in ${world.path('sub')}`);
  expect(await call('mcp_fx_env', { name: 'CHANGED' })).toBe(`8080 in ${world.path('sub')}`);
});

test('logging on stdout is skipped, and stderr goes only to the log', async () => {
  const world = new World();
  const stdout = 'Listening\r\n{"level":"info"}\n[1,\n\nnull\n';
  const { call, prompter } = await connect(world, quirky(world, { stdout, stderr: 'chatter\n'.repeat(40_000) }));
  expect(await call('mcp_fx_echo', { text: 'hi' })).toBe('echo hi');
  expect(prompter.notices).toEqual([]);
  expect(world.read(`${DATA}/logs/${readdirSync(world.path(`${DATA}/logs`))[0]}`)).toContain('fx stderr: chatter');
});

test('a failure names the server and shows the end of its stderr, without secrets or control sequences', async () => {
  const world = new World();
  const stderr = `${'noise\n'.repeat(5000)}\x1b[31mbad key hunter2-hunter2\n`;
  const config = {
    ...quirky(world, { stderr, exitsAtOnce: true }),
    env: { API_KEY: 'hunter2-hunter2', AUTHOR: 'bad key ' },
  };
  const { prompter } = await connect(world, config);
  const { text } = await until('a notice', () => prompter.notices[0]);
  expect(text).toMatch(/^MCP server fx: .*exited with code 3[^]*\nbad key \[secret\]$/);
  expect(text.length).toBeLessThan(2000);
});

test.each([
  [{ command: 'no-such-command' }, 'The command "no-such-command" was not found'],
  [{ command: 'sh', cwd: 'gone' }, 'gone does not exist'],
  [{ command: '${UNSET}' }, 'needs the environment variable UNSET'],
  [{}, 'either a "command" or a "url"'],
  [{ type: 'stdio' }, 'needs a "command"'],
  [{ url: 'localhost:80' }, 'starts with http:// or https://'],
  [{ url: 'http://me:secret@127.0.0.1/' }, 'Authorization header'],
  [{ url: 'http://127.0.0.1/', headers: { 'X-Key': 'a\r\nb' } }, 'X-Key'],
  [{ command: 'sh', tokenCommand: 'true' }, '"tokenEnv"'],
  [{ command: 'sh', tokenEnv: 'T', oauth: {} }, '"oauth.issuer"'],
])('the entry %j fails alone', async (config, error) => {
  const remote = await legacyHttp();
  const { mcp, names } = start(
    new World(),
    { bad: config, good: { url: remote.url } },
    { prompter: unattended(() => {}) },
  );
  await mcp.ready(NEVER);
  expect(mcp.servers[0].status).toMatchObject({ state: 'failed', error: expect.stringContaining(error) });
  expect(JSON.stringify(mcp.servers[0].status)).not.toContain('me:secret');
  expect(names()).toContain('mcp_good_echo');
});

test('an address that is no MCP server, or where nothing listens, is reported as such', async () => {
  const { origin, server } = await listen((_, response) => response.writeHead(404).end('<html>Not found</html>'));
  expect((await connect(new World(), { url: origin })).server.status.error).toBe('It answered HTTP 404.');
  server.close().closeAllConnections();
  expect((await connect(new World(), { url: origin })).server.status.error).toMatch(/^It cannot be reached/);
});

test.each([{ enabled: false }, { disabled: true }])('%j starts nothing until it is enabled', async (flag) => {
  const world = new World();
  const { server, names } = await connect(world, { ...quirky(world), ...flag });
  expect([server.status.state, pidsOf(world)]).toEqual(['disabled', []]);
  await server.reconnect();
  expect(names()).toContain('mcp_fx_echo');
  await server.disable();
  expect([names(), pidsOf(world).some(isAlive)]).toEqual([[], false]);
});

test.each([
  ['connected', {}],
  ['connecting', { hangs: true }],
])('closing a server that is %s ends its stubborn descendants', async (state, quirks) => {
  const world = new World();
  const { mcp, reaches, prompter } = start(world, { fx: quirky(world, { lingers: true, ...quirks }) });
  await until('both processes', () => pidsOf(world).length === 2);
  await reaches(state);
  await mcp.close();
  await until('them to end', () => !pidsOf(world).some(isAlive));
  expect(prompter.notices).toEqual([]);
});

test('closing ends an HTTP session', async () => {
  const remote = await legacyHttp();
  await (await connect(new World(), { url: remote.url })).mcp.close();
  await until('the goodbye', () => remote.requests.some(({ method }) => method === 'DELETE'));
});

test('a message past the limit is refused on stdio', async () => {
  const world = new World();
  const { call } = await connect(world, quirky(world));
  await expect(call('mcp_fx_flood')).rejects.toThrow('limit of 32 MB');
  expect(await call('mcp_fx_echo', { text: 'hi' })).toBe('echo hi');
});

test.each(['application/json', 'text/event-stream'])('a message past the limit is refused as %s', async (type) => {
  const remote = await legacyHttp();
  const { call } = await connect(new World(), { url: remote.url });
  remote.intercept = ({ body }, response) =>
    body?.method === 'tools/call' && response.writeHead(200, { 'content-type': type }).end(Buffer.alloc(33 << 20, 'x'));
  await expect(call('mcp_fx_echo')).rejects.toThrow('limit of 32 MB');
});

test('a hung server holds up only the first turn, and is named', async () => {
  const [world, remote] = [new World(), await legacyHttp()];
  const { mcp, prompter } = start(world, { slow: quirky(world, { hangs: true }), quick: { url: remote.url } });
  await until('the quick server', () => mcp.servers[1].status.state === 'connected');
  await mcp.ready(NEVER);
  await mcp.ready(NEVER);
  expect(mcp.servers[0].status.state).toBe('connecting');
  expect(prompter.notices).toEqual([{ level: 'info', text: expect.stringContaining('slow is still connecting') }]);
});

test('headless, a hung server is waited for until its time-out', async () => {
  const world = new World();
  const config = { ...quirky(world, { hangs: true }), timeoutMs: 300 };
  const { mcp, server, reaches } = start(world, { fx: config }, { prompter: unattended(() => {}) });
  await mcp.ready(NEVER);
  await reaches('failed');
  expect(server.status.error).toContain('did not answer within 0.3 s');
  expect(pidsOf(world).some(isAlive)).toBe(false);
});
