import { describe, expect, test } from 'vitest';
import { startAgent } from '../support/agent.ts';
import { call, chunk, textOf, together } from '../support/model.ts';
import { until, World } from '../support/world.ts';

const read = (file_path) => call('read_file', { file_path });
const bash = (command) => call('bash', { command });
const PRICES = { inputPricePerMillion: 1000, outputPricePerMillion: 2000, cachedPricePerMillion: 100 };

async function start(steps, { model: settings, ...options } = {}) {
  const world = new World({ 'a.txt': 'ALPHA\n', 'b.txt': 'BETA\n' });
  const model = await world.script(steps, { model: settings });
  return { world, model, ...(await startAgent(world, options)) };
}

test('a turn streams, runs tools, and counts tokens and cost', async () => {
  const usage = { prompt_tokens: 1000, completion_tokens: 100, prompt_tokens_details: { cached_tokens: 400 } };
  const steps = [
    { ...read('a.txt'), reasoning: 'Look.', usage },
    { text: 'It says ALPHA.', usage },
  ];
  const { send, events } = await start(steps, { model: PRICES });
  expect(await send()).toEqual({
    text: 'It says ALPHA.',
    stopReason: 'end_turn',
    steps: 2,
    usage: { inputTokens: 2000, outputTokens: 200, cachedTokens: 800, costUsd: expect.closeTo(1.68) },
  });
  expect(events.map(({ type }) => type).filter((type) => type !== 'status')).toEqual([
    ...['turn_start', 'user_message', 'reasoning_delta', 'assistant_message', 'tool_start', 'tool_end'],
    ...['text_delta', 'assistant_message', 'turn_end'],
  ]);
});

test('the first request, with every built-in tool, is under 8 KB', async () => {
  const world = new World({ '.agents/skills/s/SKILL.md': '---\ndescription: A skill.\n---\nDo it.' });
  const model = await world.script();
  await (await startAgent(world)).send();
  expect(model.requests[0].tools).toHaveLength(13);
  expect(model.requests[0].bytes).toBeLessThan(8000);
});

test('reads run together, and a change waits for them and holds up what follows', async () => {
  const write = call('write_file', { file_path: 'c.txt', content: 'GAMMA' });
  const { send, events, model } = await start([together(read('a.txt'), read('b.txt'), write, read('c.txt'))]);
  await send();
  const order = events.map(({ type }) => ({ tool_start: '(', tool_end: ')' })[type] ?? '').join('');
  expect(order).toBe('(())()()');
  expect(model.results()).toEqual([/ALPHA/, /BETA/, /c\.txt/, /GAMMA/].map((text) => expect.stringMatching(text)));
});

describe('a call that cannot run gets a result that says why', () => {
  test.each([
    [call('read_fil', {}), 'There is no tool named "read_fil". Did you mean "read_file"?'],
    [call('read_file', {}), '- file_path: '],
    [{ ...call('write_file', '{"file_path":"x","content":"ha'), finish: 'length' }, 'split it into smaller calls'],
  ])('%j', async (step, text) => {
    const { send, model, world } = await start([step]);
    expect((await send()).stopReason).toBe('end_turn');
    expect(model.results()).toEqual([expect.stringContaining(text)]);
    expect(world.exists('x')).toBe(false);
  });
});

describe('retries', () => {
  test('wait as the server asks, are shown, and drop the half reply', async () => {
    const broken = { chunks: [chunk({ content: 'Half' })], end: 'drop' };
    const { send, sleeps, eventsOf } = await start([{ status: 429, headers: { 'retry-after': '7' } }, broken]);
    expect(await send()).toMatchObject({ text: 'DONE', steps: 1 });
    expect(sleeps[0]).toBe(7000);
    expect(eventsOf('retry').map(({ attempt }) => attempt)).toEqual([2, 3]);
  });

  test('are bounded, and the prompt survives them', async () => {
    const { send, model } = await start(Array(6).fill({ status: 503, error: { message: 'Down' } }));
    expect(await send('first')).toMatchObject({ stopReason: 'error', error: expect.stringContaining('Down') });
    expect(model.requests).toHaveLength(6);
    await send('second');
    expect(model.sent()).toMatch(/first.*second/);
  });

  test.each([
    [500, 'false', 'error'],
    [400, 'true', 'end_turn'],
  ])('follow x-should-retry on a %i', async (status, word, stopReason) => {
    const { send } = await start([{ status, headers: { 'x-should-retry': word } }]);
    expect((await send()).stopReason).toBe(stopReason);
  });

  test('can be aborted while they wait', async () => {
    const { agent, send, host, world, model } = await start([{ status: 429, headers: { 'retry-after': '200' } }]);
    host.clock = world.host().clock;
    agent.subscribe(({ type }) => type === 'retry' && setImmediate(() => agent.abort()));
    expect((await send()).stopReason).toBe('aborted');
    expect(model.requests).toHaveLength(1);
  });
});

describe('a reply with no answer', () => {
  test('is followed up three times at most', async () => {
    const { send, model } = await start(Array(9).fill({ text: ' ' }));
    expect(await send()).toMatchObject({ stopReason: 'error', steps: 4 });
    expect(model.faults).toEqual([]);
  });

  test('is continued where the output limit cut it', async () => {
    const { send } = await start([{ text: 'One, tw', finish: 'length' }, { text: 'o, three.' }]);
    expect(await send()).toMatchObject({ stopReason: 'end_turn', text: 'One, two, three.' });
  });
});

describe('a call that the server kept back', () => {
  const error = { message: "attempted to call tool 'grep' which was not in request.tools", code: 'tool_use_failed' };

  test('is for the model to correct', async () => {
    const { send, model } = await start([{ status: 400, error }, read('a.txt')]);
    expect((await send()).stopReason).toBe('end_turn');
    expect(textOf(model.requests[1].messages.at(-1))).toContain("'grep'");
  });

  test('three times in a row at most', async () => {
    const { send, model } = await start(Array(9).fill({ status: 400, error }));
    expect(await send()).toMatchObject({ stopReason: 'error', error: expect.stringContaining("'grep'") });
    expect(model.requests).toHaveLength(4);
  });
});

describe('a call left in the text', () => {
  const written = (name, args) => ({
    text: `I will do it.\n<tool_call>${JSON.stringify({ name, arguments: args })}</tool_call>`,
  });

  test('is run through the permissions, and goes back as a real call', async () => {
    const steps = [written('read_file', { file_path: 'a.txt' }), written('bash', { command: 'touch made' })];
    const { send, model, world } = await start(steps, { asks: true, mode: 'plan' });
    expect((await send()).text).toBe('DONE');
    expect([model.results()[0], world.exists('made'), model.faults]).toEqual([
      expect.stringContaining('ALPHA'),
      false,
      [],
    ]);
    expect(model.sent()).not.toContain('<tool_call>');
  });

  test('that the output limit split is asked for again', async () => {
    const { text } = written('write_file', { file_path: 'made', content: 'x' });
    const { send, model } = await start([{ text: text.slice(0, 60), finish: 'length' }, { text: text.slice(60) }]);
    expect(await send()).toMatchObject({ text: 'DONE', steps: 3 });
    expect(textOf(model.requests[2].messages.at(-1))).toContain('smaller calls');
  });

  test('that cannot be read is asked for again, and then the server is blamed', async () => {
    const { send } = await start(Array(9).fill({ text: '<tool_call>{"name": "bash", "arguments": {"comm' }));
    expect(await send()).toMatchObject({ stopReason: 'error', steps: 4, error: expect.stringContaining('--jinja') });
  });
});

test('a reply that repeats without end is cut, asked for again once, and not sent back whole', async () => {
  const endless = { chunks: Array(150).fill(chunk({ content: 'Now the summary. '.repeat(10) })), end: 'hang' };
  const { send, model } = await start([endless, endless]);
  expect(await send()).toMatchObject({ stopReason: 'repetition', steps: 2 });
  expect(model.sent().match(/Now the summary/g).length).toBeLessThan(80);
});

describe('repetition', () => {
  test.each([
    [[read('a.txt')], 6],
    [[read('a.txt'), read('b.txt')], 12],
  ])('of %j is warned of, then stopped', async (cycle, steps) => {
    const { send, model } = await start(Array(20).fill(cycle).flat());
    expect(await send()).toMatchObject({ stopReason: 'repetition', steps });
    expect(model.sent().match(/You are repeating yourself/g)).toHaveLength(1);
  });

  test('with changing results goes on', async () => {
    const { send } = await start(Array(8).fill(bash('echo x >> n; wc -l < n')));
    expect(await send()).toMatchObject({ stopReason: 'end_turn', steps: 9 });
  });
});

describe('an abort', () => {
  test('keeps the partial text, and runs no partial call', async () => {
    const half = { index: 0, id: 'x', function: { name: 'bash', arguments: '{"command":"touch made"}' } };
    const chunks = [chunk({ tool_calls: [half] }), chunk({ content: 'So far' })];
    const { agent, send, model, world } = await start([{ chunks, end: 'hang' }]);
    const unsubscribe = agent.subscribe(({ type }) => type === 'text_delta' && agent.abort());
    expect(await send()).toMatchObject({ stopReason: 'aborted', text: 'So far' });
    unsubscribe();
    await send('again');
    expect(model.requests[1].messages.slice(1).map(textOf)).toEqual([
      'go',
      'So far',
      expect.stringContaining('stopped'),
      'again',
    ]);
    expect(world.exists('made')).toBe(false);
  });

  test('answers every pending call', async () => {
    const { agent, send, world, eventsOf } = await start([
      together(bash('touch started; sleep 60'), bash('touch made')),
    ]);
    const turn = send();
    await until('the command', () => world.exists('started'));
    agent.abort();
    expect((await turn).stopReason).toBe('aborted');
    expect(eventsOf('tool_end').map(({ message }) => message.isError)).toEqual([true, true]);
    expect(world.exists('made')).toBe(false);
  });
});

describe('limits', () => {
  test.each([
    [{ maxSteps: 2 }, { stopReason: 'max_steps', steps: 2 }],
    [
      { maxCost: 0.2, model: PRICES },
      { stopReason: 'max_cost', steps: 2 },
    ],
    [{ maxCost: 0.2 }, { stopReason: 'max_cost', error: expect.stringContaining('cost is unknown') }],
  ])('%j', async (options, result) => {
    const { send } = await start([read('a.txt'), read('b.txt'), read('a.txt')], options);
    expect(await send()).toMatchObject(result);
  });
});

test('a message sent during a turn reaches the model at the next step, unless it is withdrawn', async () => {
  const { agent, send, model } = await start([
    () => (agent.steer({ typed: 'never mind' }), agent.withdraw(), agent.steer({ typed: 'also this' }), read('a.txt')),
    () => (agent.steer({ typed: 'and this' }), { text: 'Finished.' }),
  ]);
  expect(await send()).toMatchObject({ text: 'DONE', steps: 3 });
  const said = model.requests.map(({ messages }) => textOf(messages.at(-1)));
  expect(said).toEqual(['go', 'also this', 'and this']);
});

test('a server that cuts the prompt without a word is noticed', async () => {
  const { send, eventsOf } = await start([{ text: 'Eh?', usage: { prompt_tokens: 4096, completion_tokens: 1 } }]);
  await send('word '.repeat(10_000));
  expect(eventsOf('notice')).toMatchObject([{ level: 'warn', text: expect.stringContaining('4,096 tokens') }]);
});
