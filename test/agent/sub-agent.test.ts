import { expect, test } from 'vitest';
import { startAgent } from '../support/agent.ts';
import { call, together } from '../support/model.ts';
import { until, World } from '../support/world.ts';

const delegate = (task, more) => call('sub_agent', { task, ...more });

test('a child has its own context, cannot nest, shows progress, and is paid for', async () => {
  const world = new World({ 'a.txt': 'ALPHA' });
  const model = await world.script([delegate('look'), call('read_file', { file_path: 'a.txt' }), { text: 'REPORT' }]);
  const { send, eventsOf } = await startAgent(world);
  expect(await send('PARENT')).toMatchObject({ steps: 2, usage: { inputTokens: 400 } });
  const child = model.requests[1];
  expect(child.messages.slice(1)).toEqual([{ role: 'user', content: 'look' }]);
  expect(child.tools.map((tool) => tool.function.name)).not.toContain('sub_agent');
  expect(model.results()).toEqual(['REPORT']);
  expect(eventsOf('tool_progress')).toMatchObject([{ text: 'read_file a.txt' }]);
});

test('several run at once, and what they change can be undone', async () => {
  const world = new World();
  const meet = (mine, other) => call('bash', { command: `touch ${mine}; until [ -e ${other} ]; do sleep 0.05; done` });
  const child = ({ messages }) => (messages.length > 2 ? { text: 'met' } : meet(...messages[1].content.split(' ')));
  const model = await world.script([together(delegate('a b'), delegate('b a')), child, child, child, child]);
  const { send, command, prompter } = await startAgent(world);
  await send();
  expect(model.results()).toEqual(['met', 'met']);
  await command('/undo');
  expect([world.exists('a'), world.exists('b'), prompter.asked]).toEqual([false, false, []]);
});

test("a child's approvals reach the user", async () => {
  const world = new World();
  await world.script([delegate('write'), call('write_file', { file_path: 'x', content: 'x' })]);
  const { send, prompter } = await startAgent(world, { asks: true, answers: [{ choice: 'reject' }] });
  await send();
  expect(prompter.asked).toMatchObject([{ call: { name: 'write_file' } }]);
  expect(world.exists('x')).toBe(false);
});

test('an abort stops the child', async () => {
  const world = new World();
  const model = await world.script([delegate('wait'), { chunks: [], end: 'hang' }]);
  const { agent, send } = await startAgent(world);
  const turn = send();
  await until('the child to ask', () => model.requests.length === 2);
  agent.abort();
  expect((await turn).stopReason).toBe('aborted');
});

test('a child stops at max_iterations, and says so', async () => {
  const world = new World();
  const model = await world.script([
    delegate('list', { max_iterations: 1 }),
    { ...call('list_directory'), text: 'Hm.' },
  ]);
  await (await startAgent(world)).send();
  expect(model.results()).toEqual([
    'The sub-agent did not finish. Stopped at the limit of 1 step.\nIts last words:\nHm.',
  ]);
});
