// A legacy server on stdio, written by hand so that it can misbehave. Its argument is a folder, in which it reads its
// quirks from quirks.json and notes its pids and the messages that it gets.
import { spawn } from 'node:child_process';
import { appendFileSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { createInterface } from 'node:readline';

const folder = process.argv[2];
const quirks = JSON.parse(readFileSync(join(folder, 'quirks.json'), 'utf8'));
const note = (file, line) => appendFileSync(join(folder, file), `${line}\n`);
const send = (message) => process.stdout.write(`${JSON.stringify({ jsonrpc: '2.0', ...message })}\n`);
const text = (value) => ({ content: [{ type: 'text', text: value }] });
const never = () => new Promise(() => {});

note('pids', process.pid);
process.stdout.write(quirks.stdout ?? '');
process.stderr.write(quirks.stderr ?? '', () => quirks.exitsAtOnce && process.exit(3));
if (quirks.lingers) {
  const stubborn = 'process.on("SIGTERM", () => {}); setTimeout(() => {}, 120_000)';
  note('pids', spawn(process.execPath, ['-e', stubborn], { stdio: 'inherit' }).pid);
}

const waiting = new Map();
const ask = (method, params) =>
  new Promise((resolve) => {
    const id = `ask-${waiting.size}`;
    waiting.set(id, resolve);
    send({ id, method, params });
  });

let hasDemandedVisit = false;
const calls = {
  echo: (args) => text(`echo ${args.text}`),
  /** Answers with whatever result it is given. */
  mirror: ({ result }) => result,
  env: ({ name }) => text(`${process.env[name]} in ${process.cwd()}`),
  crash: () => new Promise(() => process.stderr.write('out of cheese\n', () => process.exit(7))),
  hang: never,
  flood: () => text('x'.repeat(33 * 1024 * 1024)),
  ask: async ({ method, params }) => text(JSON.stringify(await ask(method, params))),
  visit({ url }) {
    if (hasDemandedVisit) return text('welcome back');
    hasDemandedVisit = true;
    const elicitations = [{ mode: 'url', elicitationId: '1', message: 'Pay first.', url }];
    throw { code: -32042, message: 'A visit is required', data: { elicitations } };
  },
  async slow({ steps, stepMs }, { progressToken }) {
    for (let progress = 1; progress <= steps; progress++) {
      send({ method: 'notifications/progress', params: { progressToken, progress, total: steps, message: 'baking' } });
      await new Promise((resolve) => setTimeout(resolve, stepMs));
    }
    return text('baked');
  },
  grow() {
    tools.push({ name: 'grown', inputSchema: { type: 'object' } });
    send({ method: 'notifications/tools/list_changed' });
    return text('grew');
  },
};
const tools = quirks.tools ?? Object.keys(calls).map((name) => ({ name, inputSchema: { type: 'object' } }));

const handlers = {
  initialize: ({ protocolVersion }) => ({
    protocolVersion,
    capabilities: { tools: { listChanged: true } },
    serverInfo: { name: 'quirky', version: quirks.version ?? '1' },
  }),
  'tools/list'(params) {
    const from = Number(params?.cursor ?? 0);
    const to = from + (quirks.pageSize ?? tools.length);
    return { tools: tools.slice(from, to), nextCursor: to < tools.length ? `${to}` : null };
  },
  'tools/call': ({ name, arguments: args, _meta }) => (calls[name] ? calls[name](args, _meta) : text(`${name} ran`)),
};

let isChoked = quirks.hangs;
createInterface({ input: process.stdin }).on('line', async (line) => {
  note('received', line);
  const { id, method, params, result, error } = JSON.parse(line);
  if (!method) return waiting.get(id)(result ?? error);
  if (id === undefined || isChoked) return;
  if (!handlers[method] && quirks.onUnknown === 'exit') process.exit(1);
  if (!handlers[method] && quirks.onUnknown) return void (isChoked = quirks.onUnknown === 'choke');
  try {
    if (!handlers[method]) throw { code: -32601, message: 'Method not found' };
    send({ id, result: await handlers[method](params) });
  } catch (error) {
    send({ id, error });
  }
});
