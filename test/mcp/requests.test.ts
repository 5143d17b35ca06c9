import { pathToFileURL } from 'node:url';
import { describe, expect, test } from 'vitest';
import { unattended } from '../../src/conversation/prompter.ts';
import { elicit } from '../../src/mcp/requests/elicitation.ts';
import { standInBrowser } from '../support/browser.ts';
import { scriptedPrompter } from '../support/prompter.ts';
import { until, World } from '../support/world.ts';
import { modernHttp } from './support/remote-servers.ts';
import { connect, NEVER, quirky } from './support/session.ts';

const form = (properties, required = Object.keys(properties)) => ({
  message: 'Tell me.',
  requestedSchema: { type: 'object', properties, required },
});
const SAMPLING = {
  systemPrompt: 'Be brief.',
  maxTokens: 50,
  messages: [{ role: 'user', content: { type: 'text', text: 'Hi?' } }],
};

/** `ask` has the server make a request of us, and gives what it got back. */
async function asking(options, config = {}) {
  const world = new World();
  const session = await connect(world, { ...quirky(world), ...config }, options);
  const ask = async (method, params, context) =>
    JSON.parse(await session.call('mcp_fx_ask', { method, params }, context));
  return { ...session, world, ask };
}

describe('a form', () => {
  async function fillIn(request, ...answers) {
    const prompter = scriptedPrompter(...answers);
    const result = await elicit('fx', request, { prompter }, NEVER);
    expect(prompter.answers).toEqual([]);
    return { result, asked: prompter.asked };
  }

  test.each([
    [{ type: 'string', minLength: 2, maxLength: 3 }, ['', 'a', 'abcd', '🌍🌍'], '🌍🌍'],
    [{ type: 'string', format: 'email' }, ['me', 'me@example.com'], 'me@example.com'],
    [{ type: 'string', format: 'date' }, ['2026-02-30', '2026-02-28'], '2026-02-28'],
    [{ type: 'integer', minimum: 1 }, ['x', '1.5', '0', '2'], 2],
    [{ type: 'number', maximum: 1 }, ['Infinity', '2', '0'], 0],
    [{ type: 'boolean' }, ['No'], false],
    [{ type: 'string', enum: ['r', 'g'], enumNames: ['Red', 'Green'] }, ['Green'], 'g'],
    [{ type: 'string', oneOf: [{ const: 'r', title: 'Red' }] }, ['Red'], 'r'],
    [
      { type: 'array', items: { enum: ['a', 'b'] }, maxItems: 1, default: ['a'] },
      ['[ ] b', 'Done', '[x] a', 'Done'],
      ['b'],
    ],
  ])('asks for %j until the answer is valid', async (field, answers, value) => {
    const { result } = await fillIn(form({ field }), 'Answer', ...answers, 'Send');
    expect(result).toEqual({ action: 'accept', content: { field: value } });
  });

  test('names the server, suggests defaults, and can be reviewed and edited', async () => {
    const request = form({ name: { type: 'string', title: 'Name', default: 'Ann' }, age: { type: 'integer' } }, [
      'name',
    ]);
    const { result, asked } = await fillIn(
      request,
      'Answer',
      'Bob',
      '40',
      'Edit',
      ({ initial }) => initial,
      '',
      'Send',
    );
    expect(asked.every(({ title }) => title.includes('MCP server fx'))).toBe(true);
    expect([asked[1].initial, asked[3].detail]).toEqual(['Ann', 'Tell me.\n\nName: Bob\nage: 40']);
    expect(result).toEqual({ action: 'accept', content: { name: 'Bob' } });
  });

  test.each([
    [['Decline'], 'decline'],
    [[undefined], 'cancel'],
    [['Answer', undefined], 'cancel'],
    [['Answer', 'secret', 'Decline'], 'decline'],
    [['Answer', 'secret', 'Cancel'], 'cancel'],
  ])('sends nothing after %j', async (answers, action) => {
    expect((await fillIn(form({ name: { type: 'string' } }), ...answers)).result).toEqual({ action });
  });

  test('works with a modern server', async () => {
    const prompter = scriptedPrompter('Answer', 'Ann', 'Send');
    const { call } = await connect(new World(), { url: (await modernHttp()).url }, { prompter });
    expect(await call('mcp_fx_greet')).toBe('hello Ann');
  });

  test('keeps its call from timing out', async () => {
    const prompter = scriptedPrompter(() => new Promise((resolve) => setTimeout(resolve, 4200, 'Send')));
    const { ask } = await asking({ prompter }, { timeoutMs: 4000 });
    expect(await ask('elicitation/create', form({}))).toEqual({ action: 'accept', content: {} });
  });

  test('is withdrawn when its call is cancelled', async () => {
    const signals = [];
    const prompter = { ...scriptedPrompter(), choose: (_, signal) => new Promise(() => signals.push(signal)) };
    const { ask } = await asking({ prompter });
    const user = new AbortController();
    const call = ask('elicitation/create', form({}), { signal: user.signal });
    await until('the question', () => signals[0]);
    user.abort();
    await expect(call).rejects.toThrow('cancelled');
    expect(signals[0].aborted).toBe(true);
  });
});

describe('a page', () => {
  const page = (url) => ({ mode: 'url', elicitationId: '1', message: 'Pay first.', url });

  test('is opened in BROWSER only with consent, and its address stays text', async () => {
    const world = new World();
    const browser = standInBrowser(world);
    const services = { host: world.host(), prompter: scriptedPrompter('Decline', 'Open') };
    expect(await elicit('fx', page('http://127.0.0.1/no'), services, NEVER)).toEqual({ action: 'decline' });
    expect(await elicit('fx', page('file:///etc/passwd'), services, NEVER)).toEqual({ action: 'decline' });
    const url = 'http://127.0.0.1/?a=$(id)&b=$&';
    expect(await elicit('fx', page(url), services, NEVER)).toEqual({ action: 'accept' });
    expect(await browser.address()).toBe(url);
    expect(services.prompter.asked[1]).toMatchObject({
      title: expect.stringMatching(/fx .* on 127.0.0.1$/),
      detail: `Pay first.\n\n${url}`,
    });
  });

  test('that a server demands is visited, and then the call is made again', async () => {
    const { call, prompter } = await asking({ prompter: scriptedPrompter('Open', 'Try again') });
    expect(await call('mcp_fx_visit', { url: 'http://127.0.0.1/pay' })).toBe('welcome back');
    expect(prompter.notices[0].text).toContain('http://127.0.0.1/pay');
  });
});

test('sampling asks first, and shows the model only what the server sent', async () => {
  const requests = [];
  const askModel = async (request) => (requests.push(request), { model: 'local/m', text: 'Hello.', cutOff: 'length' });
  const { ask, prompter } = await asking({ prompter: scriptedPrompter('Decline', 'Allow'), askModel });
  expect(await ask('sampling/createMessage', SAMPLING)).toMatchObject({ code: -1 });
  expect(requests).toEqual([]);
  expect(await ask('sampling/createMessage', SAMPLING)).toEqual({
    role: 'assistant',
    model: 'local/m',
    content: { type: 'text', text: 'Hello.' },
    stopReason: 'maxTokens',
  });
  expect(prompter.asked[0]).toMatchObject({
    title: expect.stringContaining('fx'),
    detail: 'system: Be brief.\nuser: Hi?',
  });
  expect(requests).toEqual([
    {
      system: 'Be brief.',
      maxOutputTokens: 50,
      messages: [{ role: 'user', content: [{ type: 'text', text: 'Hi?' }] }],
    },
  ]);
});

test('headless, elicitation and sampling are declined, and roots are answered', async () => {
  const notices = [];
  const { ask, world } = await asking({
    prompter: unattended((notice) => notices.push(notice)),
    askModel: expect.unreachable,
  });
  expect(await ask('elicitation/create', form({}))).toEqual({ action: 'decline' });
  expect(await ask('sampling/createMessage', SAMPLING)).toMatchObject({ code: -1 });
  expect(notices).toHaveLength(2);
  expect(await ask('roots/list')).toEqual({ roots: [{ uri: pathToFileURL(world.path()).href, name: 'project' }] });
});
