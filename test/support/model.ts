// A scripted model on loopback. Like real services, it refuses a Chat Completions history that is not well formed.
import { createServer } from 'node:http';
import { setTimeout as sleep } from 'node:timers/promises';
import { onTestFinished } from 'vitest';

export const chunk = (delta, finish_reason = null) => ({ choices: [{ index: 0, delta, finish_reason }] });

/** A step in which the model calls one tool. `args` is an object, or the exact text to send. */
export const call = (name, args = {}) => ({ calls: [{ name, args }] });

/** A step made of the calls of several. */
export const together = (...steps) => ({ calls: steps.flatMap((step) => step.calls) });

export const textOf = ({ content }) =>
  Array.isArray(content) ? content.map((part) => part.text ?? '').join('') : (content ?? '');

function isJson(text) {
  try {
    return JSON.parse(text) !== undefined;
  } catch {
    return false;
  }
}

/** Why a real service would answer this request with a 400, or undefined. */
export function faultIn({ messages, tools = [] }) {
  const names = tools.map((tool) => tool.function.name);
  if (names.some((name) => !/^[\w-]{1,64}$/.test(name))) return 'invalid tool name';
  if (new Set(names).size < names.length) return 'duplicate tool name';
  const pending = new Set();
  for (const message of messages) {
    if (!textOf(message).isWellFormed()) return 'lone surrogate';
    if (message.role === 'tool') {
      if (!pending.delete(message.tool_call_id)) return 'tool result without a call';
      continue;
    }
    if (pending.size) return 'tool call without a result';
    if (!message.tool_calls?.length && !message.content?.length) return `empty ${message.role} message`;
    for (const { id, function: called } of message.tool_calls ?? []) {
      if (!id || pending.has(id)) return 'missing or repeated call id';
      if (!isJson(called.arguments)) return 'arguments are not JSON';
      pending.add(id);
    }
  }
  return pending.size ? 'tool call without a result' : undefined;
}

function chunksOf({ text = '', reasoning, calls = [], piece = 24, usage, finish }, serial) {
  const letters = [...text];
  const chunks = reasoning ? [chunk({ reasoning_content: reasoning })] : [];
  for (let at = 0; at < letters.length; at += piece) {
    chunks.push(chunk({ content: letters.slice(at, at + piece).join('') }));
  }
  for (const [index, { name, args }] of calls.entries()) {
    const called = { name, arguments: typeof args === 'string' ? args : JSON.stringify(args) };
    chunks.push(chunk({ tool_calls: [{ index, id: `call_${serial}_${index}`, type: 'function', function: called }] }));
  }
  chunks.push(chunk({}, finish ?? (calls.length ? 'tool_calls' : 'stop')));
  return [...chunks, { choices: [], usage: usage ?? { prompt_tokens: 100, completion_tokens: 10 } }];
}

/**
 * Serves `steps` in order, then "DONE" for ever, until the test ends. A step is one of
 *   { text, reasoning, calls, finish, usage, piece, delayMs }   an ordinary reply
 *   { chunks, end: 'drop' | 'hang' }                            exact events, of any wire format, optionally ending badly
 *   { status, error, headers }                                  an HTTP error
 * or a function of the request that gives one. A request without tools (a summary) is served from `asideSteps`.
 */
export async function startModel(steps = []) {
  const model = { steps: [...steps], asideSteps: [], requests: [], asides: [], faults: [] };
  const server = createServer(async (request, response) => {
    if (request.method !== 'POST') return response.writeHead(404).end('{}');
    const raw = Buffer.concat(await request.toArray());
    const body = { ...JSON.parse(raw.toString()), url: request.url, headers: request.headers, bytes: raw.length };
    const fail = ({ status, error = { message: `status ${status}` }, headers }) =>
      response.writeHead(status, { 'content-type': 'application/json', ...headers }).end(JSON.stringify({ error }));

    const isChat = request.url.includes('/chat/completions');
    const fault = isChat && faultIn(body);
    if (fault) {
      model.faults.push(fault);
      return fail({ status: 400, error: { message: fault } });
    }
    const isAside = !body.tools?.length;
    (isAside ? model.asides : model.requests).push(body);
    const next = isAside
      ? (model.asideSteps.shift() ?? { text: 'SUMMARY' })
      : (model.steps.shift() ?? { text: 'DONE' });
    const step = typeof next === 'function' ? await next(body) : next;
    if (step.status) return fail(step);

    response.writeHead(200, { 'content-type': 'text/event-stream' }).flushHeaders();
    for (const event of step.chunks ?? chunksOf(step, model.requests.length)) {
      if (response.destroyed) return;
      response.write(`${isChat ? '' : `event: ${event.type}\n`}data: ${JSON.stringify(event)}\n\n`);
      if (step.delayMs) await sleep(step.delayMs);
    }
    if (step.end === 'drop') response.socket.end();
    else if (step.end !== 'hang') response.end(isChat ? 'data: [DONE]\n\n' : '');
  });
  await new Promise((resolve) => server.listen(0, '127.0.0.1', resolve));
  onTestFinished(() => {
    server.closeAllConnections();
    server.close();
  });
  return Object.assign(model, {
    url: `http://127.0.0.1:${server.address().port}/v1`,
    /** The tool results in the newest request, oldest first. */
    results: () => (model.requests.at(-1)?.messages ?? []).filter(({ role }) => role === 'tool').map(textOf),
    /** The messages of the newest request, as JSON. */
    sent: () => JSON.stringify(model.requests.at(-1).messages),
  });
}
