import { expect, test } from 'vitest';
import { ANTHROPIC, connect, image, reply, RESPONSES, result, tool, toolCall, user } from '../support/provider.ts';

const refusal = (message, status = 400) => ({ status, body: { error: { message } } });
const thought = { reasoning: 'Hm.', opaque: { reasoningField: 'reasoning_content' } };
const LOOP = [
  user('a', image()),
  reply({ toolCalls: [toolCall('call_1')], ...thought }),
  result('call_1', 'x'),
  user('b'),
];
const TOOLS = [tool('read'), tool('odd', { type: 'object', properties: { a: { type: 'string', pattern: '(?=x)' } } })];
const FULL = {
  messages: LOOP,
  tools: TOOLS,
  maxOutputTokens: 9000,
  cacheKey: 'k',
  outputSchema: { type: 'object' },
  isCorrection: true,
};
const claude = { api: ANTHROPIC, effort: 'low' };

test.each([
  ['Unrecognized request argument supplied: stream_options', {}, 'stream_options'],
  [
    "Unsupported value: 'temperature' does not support 0 with this model.",
    { defaultParams: { temperature: 0 } },
    'temperature',
  ],
  [
    "Unsupported parameter: 'max_tokens' is not supported. Use 'max_completion_tokens' instead.",
    {},
    '"max_tokens"',
    '"max_completion_tokens":9000',
  ],
  [
    "Unsupported parameter: 'max_tokens'",
    { defaultParams: { max_tokens: 50 } },
    '"max_tokens"',
    '"max_completion_tokens":50',
  ],
  [
    'body.max_completion_tokens: Extra inputs are not permitted',
    { defaultParams: { max_completion_tokens: 50 } },
    'max_completion_tokens',
    '"max_tokens":50',
  ],
  [
    'max_tokens: 9000 > 8192, which is the maximum allowed number of output tokens for m-20241022',
    claude,
    '9000',
    '"max_tokens":8192',
  ],
  [
    'max_tokens is too large: 7000. This model supports at most 4096 completion tokens',
    { defaultParams: { max_tokens: 7000 } },
    '7000',
    '"max_tokens":4096',
  ],
  ["'messages.2' : property 'reasoning_content' is unsupported", {}, 'reasoning_content'],
  ['"llama3" does not support thinking', { effort: 'low' }, 'reasoning_effort'],
  [
    'Your organization must be verified to generate reasoning summaries.',
    { api: RESPONSES, effort: 'low' },
    'summary',
    '"effort":"low"',
  ],
  [
    "Unsupported parameter: 'reasoning.effort' is not supported with this model.",
    { api: RESPONSES, effort: 'low' },
    'effort',
  ],
  ['Encrypted content is not supported with this model.', { api: RESPONSES }, 'include'],
  ['Unknown parameter: prompt_cache_key', { api: RESPONSES }, 'prompt_cache_key'],
  ['adaptive thinking is not supported on this model', claude, 'adaptive', 'budget_tokens'],
  ['output_config.format.schema: additionalProperties must be false', claude, 'json_schema', '"effort":"low"'],
  ['system.0.cache_control: Extra inputs are not permitted', claude, 'cache_control'],
  ['This response_format type is unavailable now', {}, 'response_format'],
  ['json mode cannot be combined with tool/function calling', {}, 'response_format'],
  ['Tool call id was call_1 but must be a-z, A-Z, 0-9, with a length of 9.', {}, 'call_1'],
  ["Unexpected role 'user' after role 'tool'", {}, '"x"},{"role":"user"', '"OK."'],
  ['Could not process image', {}, 'AAAA', 'the server refused it'],
  ['unknown variant `image_url`, expected `text`', {}, 'AAAA', 'does not take images'],
  [
    'Invalid JSON payload received. Unknown name "pattern" at tools[0].function_declarations[1]',
    {},
    'pattern',
    '"odd"',
  ],
  ['model m is not accessible via the /chat/completions endpoint', {}, '"messages"', '"input"'],
])('"%s"', async (message, options, gone, added = '') => {
  const { ask, adapt, server } = await connect([refusal(message)], options);
  expect(await adapt(FULL)).toMatch(/\.$/);
  await ask(FULL);
  const [before, after] = server.requests.map(({ text }) => text);
  expect(before).toContain(gone);
  expect(after).not.toContain(gone);
  expect(after).toContain(added);
});

test.each([
  ["This model's maximum context length is 4096 tokens. Lower max_tokens.", 400],
  ['input length and `max_tokens` exceed context limit: 199000 + 9000 > 200000', 400],
  ['Rate limit reached for requests with an image', 429],
  ['Incorrect API key for stream_options', 401],
  ['The model `m` does not exist', 404],
  ['Internal error', 500],
  ['m does not support tools', 400],
  ['tool call validation failed: parameters for tool read did not match schema', 400],
])('nothing is changed for "%s"', async (message, status) => {
  expect(await (await connect([refusal(message, status)])).adapt(FULL)).toBeUndefined();
});

test('a tool that is refused even when simplified is left out, and named', async () => {
  const refused = refusal("Invalid schema for function 'odd'");
  const { ask, adapt, sent } = await connect([refused, refused]);
  await adapt({ tools: TOOLS });
  expect(await adapt({ tools: TOOLS })).toContain('the tool odd');
  await ask({ tools: TOOLS });
  expect(sent().tools.map((one) => one.function.name)).toEqual(['read']);
});

test('a server that demands reasoning gets the field on every reply', async () => {
  const { ask, adapt, sent } = await connect([
    refusal('The `reasoning_content` in the thinking mode must be passed back to the API.'),
  ]);
  const messages = [...LOOP, reply({ text: 'Plain.' }), user('c')];
  await adapt({ messages });
  await ask({ messages });
  expect(sent().messages.flatMap((message) => message.reasoning_content ?? [])).toEqual(['Hm.', '']);
});

test('one bad image costs only itself, and later ones are sent', async () => {
  const { ask, adapt, sent, model } = await connect([refusal('Invalid image data', 500)]);
  const messages = [user(image()), user(image())];
  await adapt({ messages });
  await ask({ messages: [...messages, user(image())] });
  expect(
    sent()
      .messages.slice(1)
      .map(({ content }) => typeof content),
  ).toEqual(['object', 'string', 'object']);
  expect(model.acceptsImages).toBe(true);
});

test('a model that turns out to take no images says so', async () => {
  const { adapt, model } = await connect([refusal('No endpoints found that support image input', 404)]);
  await adapt({ messages: [user(image())] });
  expect(model.acceptsImages).toBe(false);
});

test('two requests that are refused side by side are both worth repeating', async () => {
  const { adapt } = await connect(Array(2).fill(refusal('Unknown field stream_options')));
  expect(await Promise.all([adapt(), adapt()])).toEqual(Array(2).fill(expect.stringContaining('stream_options')));
});

test.each([{}, { api: RESPONSES }, claude])(
  'adapting ends, even to a server that minds everything: %j',
  async (options) => {
    const everything = `Unsupported max_tokens max_completion_tokens max_output_tokens 2000 image; tool call id length;
    roles must alternate; reasoning_content; cache_control; adaptive; schema of tools[0]; stream_options store 'reasoning'`;
    const { adapt } = await connect(Array(40).fill(refusal(everything)), {
      ...options,
      defaultParams: { max_tokens: 5000 },
    });
    let tries = 1;
    while (await adapt(FULL)) tries += 1;
    expect(tries).toBeGreaterThan(5);
    expect(tries).toBeLessThan(20);
  },
);
