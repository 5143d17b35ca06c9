import { expect, test } from 'vitest';
import { classify, explain, windowIn } from '../../src/agentic-loop/errors.ts';
import { ProviderError } from '../../src/providers/types.ts';

test.each([
  ["This model's maximum context length is 128000 tokens. However, your messages resulted in 130000 tokens.", 128000],
  ['request (21000 tokens) exceeds the available context size (16384 tokens), try increasing it', 16384],
  ['prompt is too long: 213462 tokens > 200000 maximum', 200000],
  ['input length and `max_tokens` exceed context limit: 190000 + 32000 > 200000', 200000],
  ['The input token count (1196265) exceeds the maximum number of tokens allowed (1048575)', 1048575],
  ["This model's maximum prompt length is 131072 but the request contains 537812 tokens", 131072],
  ['Cannot truncate prompt with n_keep (9000) >= n_ctx (4096)', 4096],
  ['The model is loaded with context length of only 8,192 tokens, which is not enough', 8192],
  ['Prompt contains 40000 tokens, too large for model with 32768 maximum context length', 32768],
  ['prompt token count of 140000 exceeds the limit of 128000', 128000],
  ['prompt too long; exceeded max context length by 1500 tokens', undefined],
  ['Your input exceeds the context window of this model', undefined],
])('overflow: %s', (message, window) => {
  for (const status of [400, 500, undefined]) expect(classify(new ProviderError(message, { status }))).toBe('overflow');
  expect(windowIn(new ProviderError(message))).toBe(window);
});

test.each([
  ['transient', 'busy', { status: 429 }],
  ['transient', 'Rate limit reached, so reduce the length of the prompt', { status: 429 }],
  ['transient', 'overloaded', { status: 529 }],
  ['transient', 'reset', { isNetwork: true }],
  ['transient', 'context deadline exceeded', { status: 500 }],
  ['transient', 'something broke within the stream', {}],
  ['fatal', 'bad', { type: 'invalid_request_error' }],
  ['fatal', 'bad key', { status: 401 }],
  ['fatal', 'not a model endpoint', { status: 200 }],
  ['fatal', 'You exceeded your current quota', { status: 429, code: 'insufficient_quota' }],
  ['fatal', 'come back tomorrow', { status: 429, retryAfterMs: 86_400_000 }],
])('%s: %s', (kind, message, failure) => {
  expect(classify(new ProviderError(message, failure))).toBe(kind);
});

test('the explanation says what to do', () => {
  const error = new ProviderError('Slow down', { status: 429, hint: 'See your plan.', retryAfterMs: 3_600_000 });
  expect(explain(error)).toBe('Slow down (HTTP 429)\nSee your plan.\nTry again in 60 minutes.');
});
