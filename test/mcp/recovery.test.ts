import { expect, test } from 'vitest';
import { isUnreachable } from '../../src/mcp/connection/failures.ts';
import { until, World } from '../support/world.ts';
import { legacyHttp, legacySse, legacyWebSocket, modernHttp } from './support/remote-servers.ts';
import { connect, methodsSentTo, pidsOf, quirky } from './support/session.ts';

const HI = ['mcp_fx_echo', { text: 'hi' }];
const streamsOf = (remote) => remote.requests.filter(({ method }) => method === 'GET');

test('a crashed server keeps its tools and starts again on next use, and the fatal call is not repeated', async () => {
  const world = new World();
  const { mcp, call, server } = await connect(world, quirky(world));
  const before = mcp.tools(1e6);
  await expect(call('mcp_fx_crash')).rejects.toThrow(/^MCP server fx: .*not repeated.*code 7[^]*out of cheese/);
  expect([server.status.state, pidsOf(world).length]).toEqual(['failed', 1]);
  expect(await Promise.all([call(...HI), call(...HI)])).toEqual(['echo hi', 'echo hi']);
  expect(pidsOf(world)).toHaveLength(2);
  expect(methodsSentTo(world).filter((method) => method === 'tools/call')).toHaveLength(3);
  expect(mcp.tools(1e6).every((tool, index) => tool === before[index])).toBe(true);
});

test.each([404, 400, 401])('a session that expires with %i is opened again, once for all calls', async (status) => {
  const remote = await legacyHttp(status);
  const { call } = await connect(new World(), { url: remote.url });
  await until('the stream', () => streamsOf(remote).length === 1);
  remote.sessions.clear();
  expect(await Promise.all([call(...HI), call(...HI), call(...HI)])).toEqual(Array(3).fill('echo hi'));
  expect(remote.sessions.size).toBe(1);
});

test('a refused call is tried again only once', async () => {
  const remote = await legacyHttp();
  const { call } = await connect(new World(), { url: remote.url });
  remote.intercept = ({ body }, response) => body?.method === 'tools/call' && response.writeHead(404).end();
  await expect(call(...HI)).rejects.toThrow('HTTP 404');
  expect(remote.calls()).toHaveLength(2);
});

test.each([
  ['a dropped connection', (response) => response.destroy()],
  ['a 502', (response) => response.writeHead(502).end()],
  ['a stream that ends early', (response) => response.writeHead(200, { 'content-type': 'text/event-stream' }).end()],
])('after %s the outcome is unknown, and the call is not repeated', async (_, fail) => {
  const remote = await legacyHttp();
  const { call } = await connect(new World(), { url: remote.url });
  remote.intercept = ({ body }, response) => body?.method === 'tools/call' && fail(response);
  await expect(call(...HI)).rejects.toThrow('took effect is unknown');
  expect(remote.calls()).toHaveLength(1);
  remote.intercept = undefined;
  expect(await call(...HI)).toBe('echo hi');
});

test('a stream outlasts an outage in the same session, and what changed meanwhile is fetched', async () => {
  const remote = await legacyHttp();
  const { names } = await connect(new World(), { url: remote.url });
  await until('the stream', () => streamsOf(remote).length === 1);
  remote.intercept = ({ method }, response) => method === 'GET' && response.writeHead(503).end();
  remote.drop();
  await until('a failed attempt', () => streamsOf(remote).length === 2);
  [...remote.sessions.values()][0].server.registerTool('late', {}, () => {});
  remote.intercept = undefined;
  await until('the new tool', () => names().includes('mcp_fx_late'));
  expect(remote.sessions.size).toBe(1);
});

test('a restarted HTTP server is connected to again without a call', async () => {
  const remote = await legacyHttp();
  const { reaches } = await connect(new World(), { url: remote.url });
  await until('the stream', () => streamsOf(remote).length === 1);
  remote.sessions.clear();
  remote.drop();
  await until('a new session', () => remote.sessions.size === 1);
  await reaches('connected');
});

test.each([
  ['sse', legacySse],
  ['websocket', legacyWebSocket],
])('a lost %s connection fails its calls, and comes back by itself', async (type, serve) => {
  const remote = await serve();
  const { call, reaches } = await connect(new World(), { type, url: remote.url });
  const hanging = expect(call('mcp_fx_hang')).rejects.toThrow('unknown');
  await call(...HI);
  remote.drop();
  await hanging;
  await reaches('connected');
  expect(await call(...HI)).toBe('echo hi');
});

test("a modern server's list changes are heard, also after its stream broke", async () => {
  const remote = await modernHttp();
  const { names } = await connect(new World(), { url: remote.url });
  remote.state.moreTools.push('first');
  await until('the first tool', () => (remote.notify.toolsChanged(), names().includes('mcp_fx_first')));
  remote.drop();
  remote.state.moreTools.push('second');
  await until('the second tool', () => names().includes('mcp_fx_second'));
});

test.each([
  ['connect', true],
  ['read', false],
])('EHOSTUNREACH from %s means that nothing was sent: %s', (syscall, expected) => {
  const cause = Object.assign(new Error(), { code: 'EHOSTUNREACH', syscall });
  expect(isUnreachable(new TypeError('fetch failed', { cause }))).toBe(expected);
});
