import fc from 'fast-check';
import { expect, test } from 'vitest';
import * as z from 'zod';
import { parseArguments, repairJson } from '../../src/agentic-loop/arguments.ts';

test.each([
  [String.raw`{"a":"x\|y"}`, { a: String.raw`x\|y` }],
  [String.raw`{"a":"\bword\s+\d"}`, { a: String.raw`\bword\s+\d` }],
  [String.raw`{"a":"C:\users\me"}`, { a: String.raw`C:\users\me` }],
  [String.raw`{"a":"\\s is fine, \w is not\n", "b":"\b"}`, { a: '\\s is fine, \\w is not\n', b: '\b' }],
  ['{"a":"two\nlines\tand a tab"}', { a: 'two\nlines\tand a tab' }],
  [JSON.stringify('{"a":1}'), { a: 1 }],
])('%s is repaired', (text, value) => {
  expect(JSON.parse(repairJson(text))).toEqual(value);
});

test('valid JSON is never changed, and a cut is never closed', () => {
  const property = fc.property(fc.dictionary(fc.string(), fc.jsonValue()), fc.nat(), (value, at) => {
    const text = JSON.stringify(value);
    const cut = text.slice(0, at % text.length);
    expect([repairJson(text), repairJson(cut)]).toEqual([text, cut]);
    expect(() => parseArguments(z.object({}), cut)).toThrow('cut off');
  });
  fc.assert(property, { seed: 2, numRuns: 300 });
});

const schema = z.object({ path: z.string(), limit: z.int().optional(), tags: z.array(z.string()).optional() });

test('values in the wrong form are forgiven, and the others are left alone', () => {
  expect(parseArguments(schema, '{"path":"5","limit":"5","tags":"[\\"a\\"]"}')).toEqual({
    path: '5',
    limit: 5,
    tags: ['a'],
  });
  expect(parseArguments(schema, '{"path":"a","limit":null}')).toEqual({ path: 'a' });
});

test('each invalid argument is named', () => {
  expect(() => parseArguments(schema, '{"limit":"many"}')).toThrow(/- path: .*\n- limit: /);
});
