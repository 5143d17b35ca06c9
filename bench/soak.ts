// 2,000 steps in one session, with compactions, aborts and MCP restarts. Unlike the other benchmarks, this one can fail.
import { readdirSync, statSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { fileURLToPath } from 'node:url';
import { setFlagsFromString } from 'node:v8';
import { expect, test } from 'vitest';
import { startAgent } from '../test/support/agent.ts';
import { call, chunk } from '../test/support/model.ts';
import { DATA, World } from '../test/support/world.ts';
import { childrenOf, range } from './support/figures.ts';

const STEPS_A_TURN = 50;
/** For what the context holds at the moment. The log grows by four times this. */
const HEAP_SLACK_MB = 1;
const MB = 1024 * 1024;
const SERVER = fileURLToPath(new URL('../test/mcp/support/quirky-server.js', import.meta.url));

function stepOf(n) {
  const text = `Step ${n}. `.repeat(60);
  if (n % STEPS_A_TURN === 5) return call('mcp_q_crash');
  if (n % 25 === 7) return call('bash', { command: `echo ${n} > out.txt` });
  if (n % 25 === 9) return call('search_files', { search_term: `line ${n % 100}` });
  return {
    text,
    piece: 200,
    ...(n % 2 ? call('mcp_q_echo', { text: `${n}` }) : call('read_file', { file_path: 'a.txt', offset: n % 40 })),
  };
}

async function measure() {
  await sleep(500);
  globalThis.gc();
  return {
    heapMb: Number((process.memoryUsage().heapUsed / MB).toFixed(1)),
    listeners: process.eventNames().reduce((sum, name) => sum + process.listenerCount(name), 0),
    descriptors: readdirSync('/proc/self/fd').length,
    children: childrenOf(process.pid).length,
  };
}

test('soak', async () => {
  // Compiled code counts as heap, and would go on growing long after the warm-up.
  for (const flag of ['--no-opt', '--no-sparkplug']) setFlagsFromString(flag);
  const world = new World({
    'a.txt': range(100)
      .map((n) => `line ${n} of the file\n`)
      .join(''),
    '../q/quirks.json': '{}',
  });
  const mcpServers = { q: { command: process.execPath, args: [SERVER, world.path('../q')] } };
  const model = await world.script([], { model: { contextWindow: 20_000 }, config: { mcpServers } });
  const { agent, send, events, prompter } = await startAgent(world);
  const warnings = [];
  process.on('warning', (warning) => warnings.push(warning.message));
  agent.subscribe((event) => event.type === 'text_delta' && event.text === 'STALL' && agent.abort());

  const done = { steps: 0, summaries: 0, aborts: 0 };
  async function work(turns) {
    for (const turn of range(turns)) {
      const ending = turn % 2 ? { chunks: [chunk({ content: 'STALL' })], end: 'hang' } : { text: 'Done.' };
      model.steps = [...range(STEPS_A_TURN).map((n) => stepOf(done.steps + n)), ending];
      expect((await send(`turn ${turn}`)).stopReason).toBe(turn % 2 ? 'aborted' : 'end_turn');
      done.steps += STEPS_A_TURN;
      done.summaries += model.asides.length;
      done.aborts += turn % 2;
      for (const kept of [events, model.requests, model.asides, prompter.notices]) kept.length = 0;
    }
  }

  await work(10);
  Object.assign(done, { steps: 0, summaries: 0, aborts: 0 });
  const rows = { 'warmed up': await measure() };
  const logMb = () => statSync(world.path(`${DATA}/sessions/${agent.session.id}.jsonl`)).size / MB;
  while (done.steps < 2000) {
    await work(10);
    rows[`${done.steps} steps`] = { ...(await measure()), logMb: Number(logMb().toFixed(1)) };
  }
  console.table(rows);
  console.log({ ...done, serverStarts: world.read('../q/pids').trim().split('\n').length });

  expect({ warnings, faults: model.faults }).toEqual({ warnings: [], faults: [] });
  expect(done.summaries).toBeGreaterThan(10);
  const { heapMb: baseline, ...counts } = rows['warmed up'];
  for (const row of Object.values(rows)) {
    expect(row.heapMb).toBeLessThan(baseline + HEAP_SLACK_MB);
    for (const [name, count] of Object.entries(counts)) expect(row[name], name).toBeLessThanOrEqual(count);
  }
});
