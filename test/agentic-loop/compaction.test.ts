import { expect, test } from 'vitest';
import { startAgent } from '../support/agent.ts';
import { call, together } from '../support/model.ts';
import { DATA, World } from '../support/world.ts';

const WINDOW = 12_000;
const read = (n) => call('read_file', { file_path: `f${n}.txt` });
const range = (length) => Array.from({ length }, (_, n) => n);
/** A step with much text, which only a summary can shrink. */
const talk = (n) => ({ ...call('list_directory', { pattern: `${n}*` }), text: `Thought ${n}. `.repeat(400) });
const overflow = (message) => ({ status: 400, error: { message } });

async function start(steps, contextWindow = WINDOW, files = {}) {
  const texts = Object.fromEntries(range(20).map((n) => [`f${n}.txt`, `the text of file ${n}\n`.repeat(200)]));
  const world = new World({ ...texts, ...files });
  const model = await world.script(steps, { model: { contextWindow } });
  const largest = () => Math.max(...[...model.requests, ...model.asides].map(({ bytes }) => bytes / 4));
  return { world, model, largest, ...(await startAgent(world)) };
}

test('old tool output goes first, with no summary, and the log keeps it', async () => {
  const { send, model, largest, world, agent } = await start(range(20).map(read));
  expect((await send()).stopReason).toBe('end_turn');
  expect([model.faults, model.asides]).toEqual([[], []]);
  expect(largest()).toBeLessThan(WINDOW);
  expect([model.results()[0], model.results()[19]]).toEqual(
    [/dropped/, /file 19/].map((text) => expect.stringMatching(text)),
  );
  expect(world.read(`${DATA}/sessions/${agent.session.id}.jsonl`)).toContain('the text of file 0');
});

test('a summary keeps the task, the todos, active skills and the newest step, also after a resume', async () => {
  const todos = [{ id: '1', content: 'peel LYCHEE', status: 'pending', priority: 'high' }];
  const steps = [call('activate_skill', { name: 's' }), call('todo_write', { todos }), ...range(20).map(talk)];
  const skill = { '.agents/skills/s/SKILL.md': '---\ndescription: A skill.\n---\nMind the QUINCE.' };
  const { send, model, largest, agent, world } = await start(steps, WINDOW, skill);
  expect((await send('find the KIWI')).stopReason).toBe('end_turn');
  expect(model.asides.length).toBeGreaterThan(1);
  expect(largest()).toBeLessThan(WINDOW);
  expect(model.sent()).toMatch(/KIWI.*SUMMARY.*LYCHEE.*QUINCE.*Thought 19/);
  expect(model.sent()).not.toContain('Thought 0');

  const { messages } = model.requests.at(-1);
  await agent.close();
  await (await startAgent(world, { continue: true })).send();
  expect(model.requests.at(-1).messages.slice(0, messages.length)).toEqual(messages);
  expect(model.faults).toEqual([]);
});

test('one step whose results alone fill the window is cut', async () => {
  const { send, model, largest } = await start([together(...range(16).map(read))]);
  expect((await send()).stopReason).toBe('end_turn');
  expect(largest()).toBeLessThan(WINDOW);
  expect(model.results()).toHaveLength(16);
});

test("the server's count is believed over the estimate", async () => {
  const full = { ...read(9), usage: { prompt_tokens: 190_000, completion_tokens: 1 } };
  const { send, model } = await start([...range(9).map(read), full], 200_000);
  await send();
  expect(model.requests.at(-1).bytes).toBeLessThan(model.requests.at(-2).bytes / 2);
});

test.each([
  ['fails', { status: 400, error: { message: 'No.' } }],
  ['is empty', { text: '' }],
  ['is longer than what it replaces', { text: 'long '.repeat(20_000), piece: 50_000 }],
])('a summary that %s changes nothing, and two of them stop the turn', async (_, aside) => {
  const { send, model, agent, eventsOf } = await start(range(20).map(talk));
  model.asideSteps.push(...Array(20).fill(aside));
  expect(await send()).toMatchObject({ stopReason: 'error', error: expect.stringContaining('gained nothing') });
  expect(eventsOf('notice').filter(({ level }) => level === 'warn')).toHaveLength(2);
  expect(agent.session.conversation.context).toEqual(agent.session.history().filter(({ type }) => type === 'message'));
});

test('an overflow error teaches the real window, and a history far over it is summarised in pieces', async () => {
  const error = overflow("This model's maximum context length is 8000 tokens.");
  const { send, model, agent } = await start([...range(20).map(talk), error], 200_000);
  expect((await send()).stopReason).toBe('end_turn');
  expect(agent.status.contextWindow).toBe(8000);
  expect(model.asides.length).toBeGreaterThan(3);
  expect(Math.max(...[...model.asides, model.requests.at(-1)].map(({ bytes }) => bytes / 4))).toBeLessThan(8000);
});

test('an overflow error without numbers shrinks the request too', async () => {
  const { send, model } = await start([...range(10).map(read), overflow('The prompt is too long')], 200_000);
  expect((await send()).stopReason).toBe('end_turn');
  expect(model.requests.at(-1).bytes).toBeLessThan(model.requests.at(-2).bytes * 0.7);
});

test('a window too small for the tools is explained', async () => {
  const { send, model } = await start([overflow('n_keep (2000) >= n_ctx (1024)')]);
  expect((await send()).error).toMatch(/tools alone.*1,024 tokens.*--ctx-size/);
  expect(model.requests).toHaveLength(1);
});

test('/compact summarises with a focus, and /context and /cost show the figures', async () => {
  const { send, model, command } = await start(range(3).map(talk), 200_000);
  expect(await command('/compact')).toBe('Nothing was compacted.');
  await send();
  expect(await command('/context')).toMatch(/of 200,000 tokens[^]*\| Replies \| 3,\d{3} \|/);
  expect(await command('/compact the parser')).toMatch(/^Compacted from about/);
  expect(JSON.stringify(model.asides[0].messages)).toContain('Give most room to: the parser');
  expect(await command('/cost')).toMatch(/Input: 500 tokens.*\n.*Output: 50 tokens\n.*Cost: unknown/);
});

test('a rewind to before a summary brings back what it replaced', async () => {
  const { send, model, command } = await start([talk(0), { text: 'ok' }, ...range(12).map((n) => talk(n + 1))]);
  await send('first');
  await send('second');
  expect(model.sent()).not.toContain('Thought 0');
  await command('/undo');
  await send('third');
  expect(model.sent()).toMatch(/first.*Thought 0.*third/);
  expect(model.sent()).not.toMatch(/SUMMARY|second/);
});
