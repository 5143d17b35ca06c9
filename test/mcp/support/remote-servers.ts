// MCP servers on loopback, one for each transport, built on the official SDKs.
import { randomUUID } from 'node:crypto';
import { once } from 'node:events';
import { createServer as createHttpServer } from 'node:http';
import { Readable } from 'node:stream';
import { pipeline } from 'node:stream/promises';
import { McpServer } from '@modelcontextprotocol/sdk/server/mcp.js';
import { SSEServerTransport } from '@modelcontextprotocol/sdk/server/sse.js';
import { StreamableHTTPServerTransport } from '@modelcontextprotocol/sdk/server/streamableHttp.js';
import { createMcpHandler } from '@modelcontextprotocol/server';
import { onTestFinished } from 'vitest';
import { WebSocketServer } from 'ws';
import * as z from 'zod';
import { createServer } from './modern-server.js';

/** An HTTP server that lasts as long as the test. `drop` cuts every connection. */
export async function listen(handler) {
  const server = createHttpServer(handler).listen(0, '127.0.0.1');
  await once(server, 'listening');
  onTestFinished(() => void server.close().closeAllConnections());
  return { server, origin: `http://127.0.0.1:${server.address().port}`, drop: () => server.closeAllConnections() };
}

/** Keeps the `requests`. Where a test sets `intercept` and that gives a truthy value, it has answered the request. */
async function serve(handle) {
  const remote = { requests: [], calls: () => remote.requests.filter(({ body }) => body?.method === 'tools/call') };
  const http = await listen(async (request, response) => {
    const raw = Buffer.concat(await request.toArray()).toString();
    const seen = {
      method: request.method,
      url: request.url,
      headers: request.headers,
      body: raw ? JSON.parse(raw) : undefined,
    };
    remote.requests.push(seen);
    if (!(await remote.intercept?.(seen, response))) await handle(request, response, seen.body);
  });
  return Object.assign(remote, http, { url: `${http.origin}/mcp` });
}

function legacyServer() {
  const server = new McpServer({ name: 'legacy', version: '1' });
  const echo = ({ text }) => ({ content: [{ type: 'text', text: `echo ${text}` }] });
  server.registerTool('echo', { inputSchema: { text: z.string() }, annotations: { readOnlyHint: true } }, echo);
  server.registerTool('hang', {}, () => new Promise(() => {}));
  return server;
}

/** `legacy` is "reject" for a server of 2026 only, and "stateless" for one of both eras. */
export async function modernHttp(legacy = 'reject') {
  const state = { moreTools: [] };
  const handler = createMcpHandler(() => createServer(state), { legacy });
  onTestFinished(() => handler.close());
  const remote = await serve(async ({ url, method, headers }, response, body) => {
    const answer = await handler.fetch(
      new Request(remote.origin + url, { method, headers, body: JSON.stringify(body) }),
    );
    response.writeHead(answer.status, Object.fromEntries(answer.headers)).flushHeaders();
    await pipeline(Readable.from(answer.body ?? []), response).catch(() => {});
  });
  return Object.assign(remote, { state, notify: handler.notify });
}

/** Streamable HTTP with `sessions`, which a test may clear. An unknown session gets `expiredStatus`. */
export async function legacyHttp(expiredStatus = 404) {
  const sessions = new Map();
  const remote = await serve(async (request, response, body) => {
    const id = request.headers['mcp-session-id'];
    if (id && !sessions.has(id)) return response.writeHead(expiredStatus).end();
    if (id) return sessions.get(id).transport.handleRequest(request, response, body);
    const server = legacyServer();
    const onsessioninitialized = (id) => void sessions.set(id, { transport, server });
    const transport = new StreamableHTTPServerTransport({ sessionIdGenerator: randomUUID, onsessioninitialized });
    await server.connect(transport);
    await transport.handleRequest(request, response, body);
  });
  return Object.assign(remote, { sessions });
}

export function legacySse() {
  const sessions = new Map();
  return serve(async (request, response, body) => {
    if (request.method === 'GET') {
      const transport = new SSEServerTransport('/messages', response);
      sessions.set(`/messages?sessionId=${transport.sessionId}`, transport);
      return legacyServer().connect(transport);
    }
    await (sessions.get(request.url)?.handlePostMessage(request, response, body) ?? response.writeHead(405).end());
  });
}

export async function legacyWebSocket(admits = () => true) {
  const { server, origin } = await listen();
  const requests = [];
  const sockets = new WebSocketServer({ server, verifyClient: ({ req }) => (requests.push(req), admits(req.headers)) });
  sockets.on('connection', (socket) => {
    const transport = { start() {}, close() {}, send: async (message) => socket.send(JSON.stringify(message)) };
    socket.on('message', (frame) => transport.onmessage(JSON.parse(frame)));
    void legacyServer().connect(transport);
  });
  const drop = () => sockets.clients.forEach((socket) => socket.terminate());
  onTestFinished(drop);
  return { url: `${origin.replace('http', 'ws')}/mcp`, requests, drop };
}
