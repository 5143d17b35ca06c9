import fc from 'fast-check';
import { expect, test } from 'vitest';
import { anthropicMessages } from '../../src/providers/wire/formats/anthropic-request.ts';
import { chatCompletions } from '../../src/providers/wire/formats/chat-request.ts';
import { openaiResponses } from '../../src/providers/wire/formats/responses-request.ts';
import { HistoryRepair } from '../../src/providers/wire/history.ts';
import { NO_QUIRKS } from '../../src/providers/wire/quirks.ts';
import { RequestWriter } from '../../src/providers/wire/request-body.ts';
import { faultIn } from '../support/model.ts';
import { image, reply, result, text, toolCall, user } from '../support/provider.ts';

const repair = (messages, quirks = {}) =>
  new HistoryRepair({ ref: 'local/m', quirks: { ...NO_QUIRKS, ...quirks }, hasImageResults: true }).extendTo(messages);
const writerFor = (format, quirks = {}) =>
  new RequestWriter(format, { ref: 'local/m', modelId: 'm', params: {}, quirks: { ...NO_QUIRKS, ...quirks } });
const REQUEST = { system: 'S', tools: [], cacheKey: 'k' };
const write = (writer, messages) => Buffer.concat(writer.write({ ...REQUEST, messages }).body).toString();

test('a call without a result is answered, and a result without a call is dropped', () => {
  const turns = repair([user('a'), result('gone', 'x'), reply({ toolCalls: [toolCall('k', { arguments: '{"a":' })] })]);
  expect(turns).toMatchObject([
    { role: 'user' },
    { calls: [{ id: 'k', arguments: '{}', isError: true, result: [text(expect.stringContaining('interrupted'))] }] },
  ]);
});

test('blank turns and parts are left out', () => {
  const turns = repair([
    user('a', ' '),
    reply({ text: '\n' }),
    user(''),
    reply({ toolCalls: [toolCall('k')] }),
    result('k', ''),
  ]);
  expect(turns).toMatchObject([{ content: [text('a')] }, { text: '', calls: [{ result: [text('(no output)')] }] }]);
});

test('an id that repeats in a later turn is replaced, and each result stays with its own call', () => {
  const step = (key) => [reply({ toolCalls: [toolCall(key, { id: 'same' })] }), result(key, key)];
  const [, first, second] = repair([user('a'), ...step('one'), ...step('two')]);
  expect(first.calls).toMatchObject([{ id: 'same', result: [text('one')] }]);
  expect(second.calls).toMatchObject([{ id: expect.stringMatching(/^\w{9}$/), result: [text('two')] }]);
});

test('an unusual id goes back unchanged to its own model only', () => {
  const idFor = (model) =>
    repair([user('a'), reply({ model, toolCalls: [toolCall('k', { id: 'f.read:0' })] })])[1].calls[0].id;
  expect([idFor('local/m'), idFor('other/m')]).toEqual(['f.read:0', expect.stringMatching(/^\w{9}$/)]);
});

test('a model that takes no images gets a note', () => {
  expect(repair([user(image())], { acceptsImages: false })[0].content).toEqual([
    text(expect.stringContaining('left out')),
  ]);
});

test('a result that is replaced deep in a long history is sent as it is now', () => {
  const steps = Array.from({ length: 40 }, (_, n) => [
    reply({ toolCalls: [toolCall(`k${n}`)] }),
    result(`k${n}`, 'long'),
  ]);
  const messages = [user('a'), ...steps.flat()];
  const writer = writerFor(chatCompletions);
  write(writer, messages);
  const shrunk = messages.with(6, result('k2', 'SHORT'));
  expect(write(writer, shrunk)).toBe(write(writerFor(chatCompletions), shrunk));
});

const words = fc.constantFrom('', ' \n', 'hello', 'half \ud83d', '\udc00', 'a "quote" \\ \u2028 🙂');
const content = fc.array(fc.oneof(words, fc.constant(image())), { maxLength: 3 });
const anyCall = fc.record({
  id: fc.constantFrom('', 'a', 'a', 'call_1', 'functions.read:0', 'x'.repeat(80)),
  name: fc.constantFrom('read', '', 'a.b c'),
  arguments: fc.constantFrom('{}', '{"a":', '', '[1]', 'null', '{"a":"\\ud83d"}'),
  answer: fc.option(content),
});
const anyStep = fc.oneof(
  fc.record({ content }),
  fc.record({ text: words, calls: fc.array(anyCall, { maxLength: 3 }), model: fc.constantFrom('local/m', 'other/m') }),
);
/** Whole steps, as the loop adds them between requests. */
const anySteps = fc.array(anyStep, { maxLength: 45, size: 'max' }).map((steps) =>
  steps.map((step, n) => {
    if (step.content) return [user(...step.content), result('orphan', 'x')];
    const toolCalls = step.calls.map((call, at) => ({ ...call, key: `${n}-${at}` }));
    const results = step.calls.flatMap(({ answer }, at) => (answer ? result(`${n}-${at}`, ...answer) : []));
    return [reply({ text: step.text, model: step.model, toolCalls }), ...results];
  }),
);
const anyQuirks = fc.record({ nineCharacterIds: fc.boolean(), alternatesRoles: fc.boolean() });
const holds = (property) => fc.assert(fc.property(anySteps, anyQuirks, property), { seed: 1, numRuns: 40 });

test('any history gives a request that Chat Completions takes', () => {
  holds((steps, quirks) => {
    const body = JSON.parse(write(writerFor(chatCompletions, quirks), steps.flat()));
    expect(faultIn(body)).toBeUndefined();
    const roles = body.messages.map(({ role, tool_calls }) => (tool_calls ? 'c' : role[0])).join('');
    if (quirks.alternatesRoles) expect(roles).toMatch(/^s(u(ct+)*a)*(u(ct+)*)?$/);
  });
});

test('any history gives a request that Anthropic takes', () => {
  holds((steps) => {
    const foreign = steps.flat().map((message) => ({ ...message, model: 'other/m' }));
    const json = write(writerFor(anthropicMessages), foreign);
    const { messages } = JSON.parse(json);
    const idsIn = (message, field) => message?.content.flatMap((block) => block[field] ?? []) ?? [];
    const ids = messages.flatMap((message) => idsIn(message, 'id'));
    expect(new Set(ids).size).toBe(ids.length);
    expect(ids.filter((id) => !/^[\w-]+$/.test(id))).toEqual([]);
    expect(messages.map((_, at) => idsIn(messages[at + 1], 'tool_use_id'))).toEqual(
      messages.map((one) => idsIn(one, 'id')),
    );
    expect(json).not.toMatch(/\\ud[89a-f]|"content":\[\]|"text":"( |\\n)*"|"messages":\[\{"role":"assistant"/);
  });
});

test.each([
  ['Chat Completions', chatCompletions],
  ['Responses', openaiResponses],
  ['Anthropic Messages', anthropicMessages],
])('in %s, each request extends the one before, byte for byte', (_, format) => {
  holds((steps, quirks) => {
    const writer = writerFor(format, quirks);
    const requests = steps.map((__, at) => write(writer, steps.slice(0, at + 1).flat()));
    const unmarked = requests.map((json) => json.replaceAll(',"cache_control":{"type":"ephemeral"}', '').slice(0, -2));
    expect(unmarked.filter((json, at) => !json.startsWith(unmarked[at - 1] ?? ''))).toEqual([]);
    if (steps.length > 0) expect(requests.at(-1)).toBe(write(writerFor(format, quirks), steps.flat()));
  });
});

test('a request is the same whatever was written before it, and stays so while later ones are written', () => {
  const anyCuts = fc.array(fc.record({ length: fc.nat(120), system: fc.constantFrom('S', 'S', 'S', 'T') }));
  const property = fc.property(anySteps, anyQuirks, anyCuts, (steps, quirks, cuts) => {
    const messages = steps.flat();
    const requests = cuts.map(({ length, system }) => ({ ...REQUEST, system, messages: messages.slice(0, length) }));
    const newWriter = () => writerFor(anthropicMessages, { ...quirks, bindsThinking: true });
    const readable = ({ body, binding }) => ({ body: Buffer.concat(body).toString(), binding });
    const writer = newWriter();
    expect(requests.map((request) => writer.write(request)).map(readable)).toEqual(
      requests.map((request) => readable(newWriter().write(request))),
    );
  });
  fc.assert(property, { seed: 1, numRuns: 60 });
});
