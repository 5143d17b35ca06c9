import { expect, test } from 'vitest';
import { loadAnswerFormat } from '../../src/headless/answer-format.ts';
import { UsageError } from '../../src/platform/errors.ts';
import { World } from '../support/world.ts';

const load = (content) => loadAnswerFormat(new World({ 'schema.json': content }).path('schema.json'));

test.each([
  ['{ "a": [1, "x  y"] }', '{"a":[1,"x  y"]}'],
  ['Here it is:\n```json\n{"a": 1}\n```\nAnything [else]?', '{"a":1}'],
  ['Sure! {"a": "\\" }"} Done.', '{"a":"\\" }"}'],
  ['{"a": 12345678901234567890, "b": 1.10}', '{"a":12345678901234567890,"b":1.10}'],
  ['{"a": "\u202e\u2028"}', '{"a":"\\u202e\\u2028"}'],
])('finds the answer in %j', async (reply, answer) => {
  expect((await load('{"type": "object"}')).check(reply)).toEqual({ answer });
});

test('follows references, and names each place that is wrong', async () => {
  const schema = { type: 'array', items: { $ref: '#/$defs/type' }, $defs: { type: { enum: ['a', 'b'] } } };
  const { check } = await load(Buffer.from(`\ufeff// Labels\r\n${JSON.stringify(schema)}`, 'utf16le'));
  expect(check('["a"]')).toEqual({ answer: '["a"]' });
  expect(check('["a", "c", 1]').problems).toMatch(/#\/1: [^]*#\/2: /);
});

test.each([
  ['', 'must be a JSON object'],
  ['{"type": "object"', 'schema.json:1:18'],
  ['{"name": "string"}', 'any answer would fit'],
  ['{"name": "answer", "schema": {"type": "object"}}', 'any answer would fit'],
  ['{"properties": {"a": "string"}}', '"string" stands where a schema'],
  ['{"properties": {"a": {"type": "strnig"}}}', 'Did you mean "string"'],
  ['{"properties": {"a": {"$ref": "#/$defs/none"}}}', 'leads to nothing'],
  ['{"items": {"$ref": "other.json"}}', 'leads to nothing'],
  ['{"anyOf": [{"pattern": "("}]}', 'Invalid regular expression'],
  ['{"required": "a"}', '"required" must be a list'],
])('refuses the schema %j', async (content, message) => {
  const error = await load(content).catch((thrown) => thrown);
  expect(error).toBeInstanceOf(UsageError);
  expect(error.message).toContain(message);
});
