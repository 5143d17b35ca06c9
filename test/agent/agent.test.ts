import { expect, test } from 'vitest';
import { startAgent } from '../support/agent.ts';
import { call } from '../support/model.ts';
import { needs } from '../support/system.ts';
import { USER_CONFIG, World } from '../support/world.ts';

test('mentions attach files and folders, and count as reads', async () => {
  const world = new World({ 'a.txt': 'ALPHA\n', 'my docs/b.txt': 'BETA\n' });
  const model = await world.script([call('edit_file', { file_path: 'a.txt', old_string: 'ALPHA', new_string: 'A' })]);
  await (await startAgent(world)).send('see @a.txt, and @"my docs" but not me@a.txt or @nobody');
  expect(model.sent()).toMatch(/@nobody.*attached path=\\"a.txt.*ALPHA.*attached path=\\"my docs.*b\.txt/);
  expect(world.read('a.txt')).toBe('A\n');
});

test.each([
  ['../outside.txt', { choice: 'once' }, true],
  ['../outside.txt', { choice: 'reject' }, false],
  ['.env', { choice: 'once' }, true],
  ['.env', { choice: 'reject' }, false],
])('a mention of %s is asked about (%j)', async (path, answer, isSent) => {
  const world = new World({ [path]: 'HUNTER2' });
  const model = await world.script();
  const { send, prompter } = await startAgent(world, { asks: true, answers: [answer] });
  await send(`see @${path}`);
  expect(prompter.asked).toMatchObject([{ title: `Attach ${path.replace('../', '')} to your message?` }]);
  expect(model.sent().includes('HUNTER2')).toBe(isSent);
});

test("the user's own command runs unasked, is shown again on resume, and reaches the model", async () => {
  needs('bash');
  const world = new World();
  const model = await world.script();
  const { agent, send } = await startAgent(world, { asks: true, mode: 'plan' });
  await agent.runShell('echo $((6 * 7)) | tee made');
  expect(agent.replay()).toMatchObject([
    { type: 'user_message', message: { typed: '!echo $((6 * 7)) | tee made' } },
    { type: 'tool_start' },
    { type: 'tool_end', message: { display: { stdout: expect.stringContaining('42'), exitCode: 0 } } },
  ]);
  await send();
  expect(model.sent()).toContain('42');
});

test('the model is told when plan mode starts and ends, and the system prompt stays the same', async () => {
  const world = new World();
  const model = await world.script();
  const { send, command } = await startAgent(world);
  await send('KIWI');
  await command('/mode plan');
  await send('second');
  await send('third');
  await command('/mode EDIT');
  await send('fourth');
  expect(model.sent().match(/KIWI|second|third|fourth|Plan mode is \w+/g)).toEqual([
    'KIWI',
    'Plan mode is on',
    'second',
    'third',
    'Plan mode is off',
    'fourth',
  ]);
  expect(model.requests[3].messages[0]).toEqual(model.requests[0].messages[0]);
});

test('a session keeps a model that was chosen for it, and otherwise follows the config', async () => {
  const world = new World();
  const model = await world.script();
  const run = async (options) => {
    const { agent, send } = await startAgent(world, options);
    await send();
    await agent.close();
    return model.requests.at(-1).model;
  };
  await run({});
  world.write(USER_CONFIG, world.read(USER_CONFIG).replace('scripted', 'newer'));
  expect(await run({ continue: true })).toBe('newer');
  expect(await run({ continue: true, model: 'local/org/chosen' })).toBe('org/chosen');
  expect(await run({ continue: true })).toBe('org/chosen');
});

test('a prompt that could never fit is refused at once, and the conversation goes on', async () => {
  const world = new World();
  const model = await world.script([], { model: { contextWindow: 8000 } });
  const { send } = await startAgent(world);
  expect((await send('word '.repeat(10_000))).error).toMatch(/not sent.*window is 8,000 tokens/);
  expect((await send()).text).toBe('DONE');
  expect([model.requests.length, model.asides.length]).toEqual([1, 0]);
});

test('the model is told of added folders', async () => {
  const world = new World({ '../lib/a.txt': '' });
  const model = await world.script();
  await (await startAgent(world, { addDir: ['../lib'] })).send();
  expect(model.requests[0].messages[0].content).toContain(`You may also work in: ${world.path('../lib')}`);
});

test('the first request says what the project holds, and a resumed one begins with the same bytes', async () => {
  const world = new World({ 'quince.txt': '' });
  const model = await world.script();
  await world.cli(['-p', 'go']);
  world.write('later.txt', '');
  await world.cli(['-p', '-c', 'again']);
  const [first, resumed] = model.requests.map(({ messages }) => messages[0].content);
  expect([first, resumed]).toEqual([expect.stringContaining('quince.txt'), first]);
});

test.each([
  ['replace', 'edit_file'],
  ['patch', 'apply_patch'],
])('a model whose format is %s is offered %s alone, and a patch runs for either', async (editFormat, offered) => {
  const world = new World();
  const input = '*** Begin Patch\n*** Add File: a.txt\n+one\n*** End Patch';
  await world.play([call('apply_patch', { input })], { model: { editFormat } });
  const names = world.model.requests[0].tools.map((tool) => tool.function.name);
  expect([names.filter((name) => /edit|patch/.test(name)), world.read('a.txt')]).toEqual([[offered], 'one\n']);
});
