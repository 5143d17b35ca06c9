import iconv from 'iconv-lite';
import { describe, expect, test } from 'vitest';
import { call, chunk, textOf } from '../support/model.ts';
import { needs } from '../support/system.ts';
import { DATA, isAlive, SKIP_PERMISSIONS, until, World } from '../support/world.ts';

const PRICED = { model: { inputPricePerMillion: 1000, outputPricePerMillion: 10_000 } };
const JSON_RUN = ['-p', 'go', '--output-format', 'json'];
const SLEEPER = call('bash', { command: 'echo $$ > pid; exec sleep 600' });
const linesOf = (text) =>
  text
    .trimEnd()
    .split('\n')
    .map((line) => JSON.parse(line));
const pidIn = (world) => until('the command', () => world.exists('pid') && Number(world.read('pid')));

describe('formats', () => {
  const steps = [{ text: 'Looking.', ...call('list_directory') }, { text: 'It is \x1b[2Jempty.' }];

  test('text: only the answer is on stdout', async () => {
    const world = new World();
    await world.script(steps);
    expect(await world.cli(['-p', 'go'])).toEqual({
      code: 0,
      stdout: 'It is empty.\n',
      stderr: '> list_directory .\n',
    });
  });

  test('json: one object, whose session can be resumed', async () => {
    const world = new World();
    const model = await world.script(steps, PRICED);
    const [result, ...more] = linesOf((await world.cli(JSON_RUN)).stdout);
    expect([result, ...more]).toEqual([
      {
        type: 'result',
        sessionId: expect.stringMatching(/^[0-9a-z]{8}$/),
        text: 'It is \x1b[2Jempty.',
        stopReason: 'end_turn',
        steps: 2,
        usage: { inputTokens: 200, outputTokens: 20, cachedTokens: 0, costUsd: expect.closeTo(0.4) },
      },
    ]);
    await world.cli(['-p', 'more', '--session', result.sessionId]);
    expect(model.sent()).toContain('Looking.');
  });

  test('stream-json: the events, then the result', async () => {
    const world = new World();
    await world.script(steps);
    const { stdout } = await world.cli(['-p', 'go', '--output-format', 'stream-json']);
    const reply = ['text_delta', 'assistant_message'];
    expect(
      linesOf(stdout)
        .map(({ type }) => type)
        .filter((type) => type !== 'status'),
    ).toEqual(['turn_start', 'user_message', reply, 'tool_start', 'tool_end', reply, 'turn_end', 'result'].flat());
  });
});

describe('exit codes', () => {
  test.each([
    [['-p'], 'There is no prompt'],
    [['-p', 'go', '--output-format', 'xml'], 'Choose from text, json, stream-json'],
    [['-p', 'go', '--session', 'missing1'], 'There is no session'],
    [['-p', 'go', '--output-schema', 'none.json'], 'There is no schema file'],
    [['-p', '/nothing'], 'There is no command'],
  ])('2 for %j, before any request', async (args, message) => {
    const world = new World();
    const model = await world.script();
    expect(await world.cli(args)).toEqual({ code: 2, stdout: '', stderr: expect.stringContaining(message) });
    expect(model.requests).toEqual([]);
  });

  const listings = ['.', './', './.'].map((directory_path) => call('list_directory', { directory_path }));
  test.each([
    ['error', 0, [], [{ status: 401 }], {}],
    ['max_steps', 2, ['--max-steps', '2'], listings, {}],
    ['max_cost', 2, ['--max-cost', '0.3'], listings, PRICED],
    ['max_cost', 1, ['--max-cost', '100'], listings, {}],
  ])('1 for %s after %i steps', async (stopReason, steps, flags, script, options) => {
    const world = new World();
    await world.script(script, options);
    const { code, stdout, stderr } = await world.cli([...JSON_RUN, ...flags]);
    const result = JSON.parse(stdout);
    expect({ code, ...result }).toMatchObject({ code: 1, stopReason, steps });
    expect(stderr).toContain(`Error: ${result.error}\n`);
  });
});

describe('in a pipeline', () => {
  test('piped text follows the prompt, or is the prompt, and is never a mention or a command', async () => {
    const world = new World({ 'secret.txt': 'ATTACHED' });
    const model = await world.script();
    await world.cli(['-p', 'Explain'], 'see @secret.txt');
    await world.cli(['-p'], Buffer.from('\ufeff/help é @secret.txt', 'utf16le'));
    expect(model.requests.map(({ messages }) => textOf(messages.at(-1)))).toEqual([
      expect.stringMatching(/^Explain\s*see @secret.txt$/),
      '/help é @secret.txt',
    ]);
  });

  test('piped text in a code page is read as that', async () => {
    const world = new World();
    const model = await world.script();
    const text = 'Ошибка: не удалось открыть файл настроек, потому что доступ к нему запрещён.';
    await world.cli(['-p'], iconv.encode(text, 'windows-1251'));
    expect(model.requests[0].messages.at(-1).content).toBe(text);
  });

  test('says that it waits for piped input, and goes on when that ends', async () => {
    const world = new World();
    await world.script();
    const { child, printed, done } = world.start(['-p', 'go'], null);
    await until('the notice', () => printed.stderr.includes('Waiting for piped input'));
    child.stdin.end('late');
    expect(await done).toMatchObject({ code: 0, stdout: 'DONE\n' });
  });

  test('a closed stdout ends it quietly, with its background jobs', async () => {
    const world = new World();
    const endless = { text: 'word '.repeat(5000), piece: 5, delayMs: 20 };
    await world.script([call('bash', { ...SLEEPER.calls[0].args, background: true }), endless]);
    const { child, printed, done } = world.start(['-p', 'go', '--output-format', 'stream-json', SKIP_PERMISSIONS]);
    const pid = await pidIn(world);
    await until('the reply', () => printed.stdout.includes('text_delta'));
    child.stdout.destroy();
    expect(await done).toMatchObject({ code: 0, stderr: expect.stringMatching(/^> bash .*\n$/) });
    expect(isAlive(pid)).toBe(false);
  });

  test.each(['SIGINT', 'SIGTERM'])('%s ends the command and saves a session that can go on', async (signal) => {
    const world = new World();
    const model = await world.script([SLEEPER]);
    const { child, done } = world.start([...JSON_RUN, SKIP_PERMISSIONS]);
    const pid = await pidIn(world);
    child.kill(signal);
    const { code, stdout, stderr } = await done;
    const { sessionId, stopReason } = JSON.parse(stdout);
    expect({ code, stopReason, isAlive: isAlive(pid) }).toEqual({ code: 130, stopReason: 'aborted', isAlive: false });
    expect(stderr).toContain(`protoagent --session ${sessionId}`);
    expect((await world.cli(['-p', 'again', '--session', sessionId])).code).toBe(0);
    expect({ results: model.results().length, faults: model.faults }).toEqual({ results: 1, faults: [] });
  });

  test('a signal in mid-reply keeps what was said', async () => {
    needs('POSIX');
    const world = new World();
    await world.script([{ chunks: [chunk({ content: 'Half a thought' })], end: 'hang' }]);
    const { child, printed, done } = world.start(['-p', 'go', '--output-format', 'stream-json']);
    await until('the reply', () => printed.stdout.includes('Half a thought'));
    child.kill('SIGINT');
    const { sessionId } = linesOf((await done).stdout).at(-1);
    expect(world.read(`${DATA}/sessions/${sessionId}.jsonl`)).toContain('Half a thought');
  });

  test('a signal while a command waits for an MCP server sends nothing', async () => {
    needs('POSIX');
    const world = new World({ '.protoagent/commands/go.md': 'Go' });
    const silent = { command: 'sh', args: ['-c', 'echo $$ > pid; exec sleep 600'] };
    const model = await world.script([], { config: { mcpServers: { silent } } });
    const { child, done } = world.start(['-p', '/go']);
    const pid = await pidIn(world);
    child.kill('SIGTERM');
    expect({ code: (await done).code, requests: model.requests }).toEqual({ code: 130, requests: [] });
    await until('the server to end', () => !isAlive(pid));
  });
});

describe('--output-schema', () => {
  const schema = { type: 'object', properties: { count: { type: 'integer' } }, required: ['count'] };
  const args = ['-p', 'go', '--output-schema', 'schema.json'];

  test('uses tools, sends a wrong answer back with its errors, and prints the right one', async () => {
    const world = new World({ 'schema.json': JSON.stringify(schema) });
    const model = await world.script([
      call('list_directory'),
      { text: '{"count": "one"}' },
      { text: '{ "count": 1 }' },
    ]);
    expect(await world.cli(args)).toMatchObject({ code: 0, stdout: '{"count":1}\n' });
    expect(textOf(model.requests[2].messages.at(-1))).toContain('#/count');
    expect(model.requests[2].response_format.json_schema.schema).toEqual(schema);
  });

  test('fails after two corrections, with nothing on stdout', async () => {
    const world = new World({ 'schema.json': JSON.stringify(schema) });
    const model = await world.script();
    expect(await world.cli(args)).toEqual({ code: 1, stdout: '', stderr: expect.stringContaining('It is not JSON') });
    expect(model.requests).toHaveLength(3);
  });

  test('works with a server that has no structured output', async () => {
    const world = new World({ 'schema.json': JSON.stringify(schema) });
    const reply = (request) =>
      request.response_format
        ? { status: 400, error: { message: 'response_format is not supported' } }
        : { text: '{"count":2}' };
    await world.script([{ text: 'Two.' }, reply, reply]);
    expect(await world.cli(args)).toMatchObject({ code: 0, stdout: '{"count":2}\n' });
  });
});
