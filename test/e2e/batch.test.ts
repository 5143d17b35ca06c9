import { appendFileSync, readdirSync } from 'node:fs';
import { expect, test } from 'vitest';
import { call, textOf } from '../support/model.ts';
import { needs } from '../support/system.ts';
import { DATA, isAlive, PROJECT_CONFIG, SKIP_PERMISSIONS, until, World } from '../support/world.ts';

const BATCH = ['batch', '--input', 'rows.csv', '--template', 'prompt.md', '--output', 'out.jsonl'];
const IN_ORDER = [...BATCH, '--concurrency', '1'];
const HANG = { chunks: [], end: 'hang' };
const REFUSE = { status: 403, error: { message: 'Not today' } };

const worldWith = (words, files = {}) =>
  new World({
    'rows.csv': `key,word\n${words.map((word, at) => `k${at + 1},${word}\n`).join('')}`,
    'prompt.md': '{{word}}',
    ...files,
  });
const promptOf = ({ messages }) => textOf(messages.at(-1));
const echo = (request) => ({ text: `Got ${promptOf(request)}` });
const resultsIn = (world, name = 'out.jsonl') =>
  world
    .read(name)
    .trimEnd()
    .split('\n')
    .map((line) => JSON.parse(line));
const outcomesIn = (world) => resultsIn(world).map(({ id, status }) => `${id} ${status}`);

test('runs rows side by side, each alone and as plain text, and ends with counts and cost', async () => {
  const words = ['a', '/help', '@secret.txt', 'd', 'e', 'f'];
  const world = worldWith(words, { 'secret.txt': 'ATTACHED', [PROJECT_CONFIG]: '{}' });
  const onceThreeAsk = async (request) =>
    (await until('three at once', () => model.requests.length >= 3)) && echo(request);
  const model = await world.script(Array(6).fill(onceThreeAsk), {
    model: { inputPricePerMillion: 10, outputPricePerMillion: 100 },
  });
  const { code, stdout, stderr } = await world.cli([...BATCH, '--id-field', 'key', '--concurrency', '3']);

  expect({ code, stdout }).toEqual({ code: 0, stdout: '' });
  expect(resultsIn(world).sort((a, b) => a.row - b.row)).toEqual(
    words.map((word, at) => ({
      id: `k${at + 1}`,
      row: at + 1,
      status: 'ok',
      text: `Got ${word}`,
      stopReason: 'end_turn',
      steps: 1,
      usage: { inputTokens: 100, outputTokens: 10, cachedTokens: 0, costUsd: expect.closeTo(0.002, 6) },
      inputHash: expect.any(String),
    })),
  );
  expect(JSON.stringify(model.requests)).not.toMatch(/Got |ATTACHED/);
  expect(stderr.match(/not trusted/g)).toHaveLength(1);
  expect(stderr).toMatch(/^0 of 6 rows$/m);
  expect(stderr).toContain('6 ok, 0 failed. 600 tokens in, 60 out, $0.0120.\n');
  expect(world.exists(`${DATA}/sessions`)).toBe(false);
  expect(readdirSync(world.path(`${DATA}/logs`))).toHaveLength(1);
});

test('--error-output takes the failures, and a resumed run moves those that now succeed', async () => {
  const world = worldWith(['a', 'b', 'c']);
  await world.script([REFUSE, echo, REFUSE, echo, REFUSE]);
  const flags = [...IN_ORDER, '--error-output', 'bad.jsonl', '--include-input'];
  const words = () => ['out.jsonl', 'bad.jsonl'].map((name) => resultsIn(world, name).map(({ input }) => input.word));
  expect([(await world.cli(flags)).code, words()]).toEqual([1, [['b'], ['a', 'c']]]);
  await world.cli([...flags, '--resume']);
  expect(words()).toEqual([['b', 'a'], ['c']]);
  expect(await world.cli([...BATCH, '--error-output', './out.jsonl'])).toMatchObject({
    code: 2,
    stderr: expect.stringContaining('another file'),
  });
});

test('--include-input keeps a row of JSON Lines as it was written', async () => {
  const row = '{"word":\t"a", "n": 12345678901234567890, "more": [null]}';
  const world = worldWith([], { 'rows.jsonl': `${row}\n{broken\n` });
  await world.script();
  await world.cli([...IN_ORDER, '--input', 'rows.jsonl', '--include-input']);
  expect(world.read('out.jsonl')).toContain('12345678901234567890');
  expect(resultsIn(world).map(({ input }) => input)).toEqual([JSON.parse(row), '{broken']);
});

test('--max-total-cost stops between rows and within one, and keeps every answer that was paid for', async () => {
  const world = worldWith(['a', 'b', 'c', 'd']);
  const look = (n) => call('list_directory', { pattern: `${n}*` });
  const model = await world.script([echo, echo, look(1), look(2), look(3)], {
    model: { inputPricePerMillion: 100, outputPricePerMillion: 0 },
  });
  const flags = [...IN_ORDER, '--resume', '--max-total-cost', '0.015'];
  const { code, stderr } = await world.cli(flags);
  expect([code, outcomesIn(world)]).toEqual([1, ['1 ok', '2 ok']]);
  expect(stderr).toContain('Stopped at the cost limit of $0.015. Add --resume to go on.');
  await world.cli(flags);
  expect([model.requests.length, outcomesIn(world)]).toEqual([4, ['1 ok', '2 ok']]);
});

test('--max-total-cost stops a row that a hook keeps sending back', async () => {
  needs('bash');
  const world = worldWith(['a']);
  const config = { hooks: { turnEnd: [{ command: 'false', onFailure: 'continue' }] } };
  const model = await world.script([], { config, model: { inputPricePerMillion: 10_000, outputPricePerMillion: 0 } });
  const { code } = await world.cli([...IN_ORDER, '--max-total-cost', '0.5']);
  expect([code, model.requests.length]).toEqual([1, 2]);
});

test('--max-total-cost stops where the price is unknown', async () => {
  const world = worldWith(['a', 'b']);
  const model = await world.script();
  const { code, stderr } = await world.cli([...IN_ORDER, '--max-total-cost', '5']);
  expect([code, model.requests.length, stderr]).toEqual([1, 1, expect.stringContaining('inputPricePerMillion')]);
});

test('rows are in plan mode unless another is chosen, and may keep their sessions', async () => {
  const world = worldWith(['a']);
  const write = call('write_file', { file_path: 'made.txt', content: 'x' });
  await world.script([write, { text: 'Refused' }, write]);
  await world.cli([...BATCH.slice(0, -1), 'first.jsonl', SKIP_PERMISSIONS]);
  expect(world.exists('made.txt')).toBe(false);
  await world.cli([...BATCH, '--mode', 'edit', '--save-sessions']);
  expect(world.exists('made.txt')).toBe(true);
  expect(readdirSync(world.path(`${DATA}/sessions`))).toEqual([`${resultsIn(world)[0].sessionId}.jsonl`]);
});

test("a row's background job ends with the row", async () => {
  needs('POSIX');
  const world = worldWith(['a', 'b']);
  const pid = () => world.exists('pid') && Number(world.read('pid'));
  await world.script([
    call('bash', { command: 'echo $$ > pid; exec sleep 600', background: true }),
    async () => (await until('the job', pid)) && { text: 'Started' },
    () => ({ text: isAlive(pid()) ? 'alive' : 'ended' }),
  ]);
  await world.cli([...IN_ORDER, '--mode', 'edit', SKIP_PERMISSIONS]);
  expect(resultsIn(world).map(({ text }) => text)).toEqual(['Started', 'ended']);
});

test('a failed row is recorded, the rest go on, and --resume runs it again in its place', async () => {
  const world = worldWith(['a', 'b', 'c'], { 'schema.json': '{"type": "array"}' });
  const model = await world.script([
    REFUSE,
    { text: '[2]' },
    ...Array(3).fill({ text: '{}' }),
    { text: '[1]' },
    { text: '[3]' },
  ]);
  const args = [...IN_ORDER, '--output-schema', 'schema.json'];
  expect(await world.cli(args)).toMatchObject({ code: 1, stderr: expect.stringContaining('1 ok, 2 failed.') });
  expect(resultsIn(world)).toMatchObject([
    { id: '1', status: 'failed', error: expect.stringContaining('Not today') },
    { id: '2', status: 'ok', output: [2] },
    { id: '3', status: 'failed', stopReason: 'invalid_output' },
  ]);
  expect(await world.cli([...args, '--resume'])).toMatchObject({
    code: 0,
    stderr: expect.stringContaining('1 finished earlier'),
  });
  expect(resultsIn(world).map(({ id, output }) => [id, output])).toEqual([
    ['2', [2]],
    ['1', [1]],
    ['3', [3]],
  ]);
  expect(model.requests).toHaveLength(7);
});

test('--max-errors starts no more rows', async () => {
  const world = worldWith(['a', 'b', 'c', 'd']);
  await world.script([REFUSE, REFUSE]);
  const { code, stderr } = await world.cli([...IN_ORDER, '--max-errors', '2']);
  expect({ code, outcomes: outcomesIn(world) }).toEqual({ code: 1, outcomes: ['1 failed', '2 failed'] });
  expect(stderr).toMatch(/2 not run[^]*Stopped after 2 failed rows/);
});

test.each([
  ['SIGKILL', null, '{"id":"3","row":3,"sta'],
  ['SIGINT', 130, ''],
])('%s loses no finished row, and --resume runs only the others', async (signal, code, torn) => {
  needs('POSIX');
  const world = worldWith(['a', 'b', 'c', 'd']);
  const model = await world.script([echo, echo, HANG]);
  const { child, done } = world.start(IN_ORDER);
  await until('the third row', () => model.requests.length === 3);
  expect(await world.cli([...IN_ORDER, '--resume'])).toMatchObject({
    code: 2,
    stderr: expect.stringContaining('Another batch'),
  });
  child.kill(signal);
  expect((await done).code).toBe(code);
  appendFileSync(world.path('out.jsonl'), torn);

  expect((await world.cli([...IN_ORDER, '--resume'])).code).toBe(0);
  expect(outcomesIn(world)).toEqual(['1 ok', '2 ok', '3 ok', '4 ok']);
  expect(model.requests.map(promptOf)).toEqual(['a', 'b', 'c', 'c', 'd']);
});

test('--limit and --shard choose the rows', async () => {
  const world = worldWith([...'abcdef']);
  await world.script();
  await world.cli([...IN_ORDER, '--shard', '2/2', '--limit', '5']);
  expect(outcomesIn(world)).toEqual(['2 ok', '4 ok']);
});

test.each([
  ['exists already', [], { 'out.jsonl': '{"id":"1","status":"ok"}\n' }],
  ['is not a batch result', ['--resume'], { 'out.jsonl': 'My notes' }],
  [
    'not the row that the results were made from',
    ['--resume'],
    { 'out.jsonl': '{"id":"1","status":"ok","inputHash":"0"}\n' },
  ],
  ['no column "wrod". Did you mean "word"?', [], { 'prompt.md': '{{wrod}}' }],
  ['A quote is never closed', [], { 'rows.csv': 'key,word\n1,a\n2,"b\n' }],
  ['counting from 1', ['--shard', '0/2'], {}],
  ['There is no provider', ['--model', 'none/model'], {}],
])('stops before any request and changes nothing: %s', async (message, flags, files) => {
  const world = worldWith(['a'], files);
  const model = await world.script();
  expect(await world.cli([...BATCH, ...flags])).toMatchObject({ code: 2, stderr: expect.stringContaining(message) });
  expect(model.requests).toEqual([]);
  expect(world.exists('out.jsonl') ? world.read('out.jsonl') : undefined).toBe(files['out.jsonl']);
});
