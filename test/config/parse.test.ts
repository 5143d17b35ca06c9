import fc from 'fast-check';
import { parse } from 'jsonc-parser';
import { readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { applyEdit } from '../../src/config/edit.ts';
import { parseConfig } from '../../src/config/parse.ts';
import { configTemplate } from '../../src/config/template.ts';
import { fillVariables } from '../../src/config/variables.ts';
import { UsageError } from '../../src/platform/errors.ts';

test.each([
  ['{\n  "model" "x"\n}', 'c.jsonc:2:11: colon expected'],
  ['{\r\n  "model": “x”\r\n}', 'c.jsonc:2:12: unexpected text; keys and strings need straight double quotes'],
  ['{ "model": "C:\\me" }', 'c.jsonc:1:12: invalid escape; write a backslash as \\\\'],
  ['{ "providers": { "a": {\n "baseURL": 5 } } }', 'c.jsonc:2:13: providers.a.baseURL: Invalid input: expected string'],
  ['{ "hooks": { "turnEnd": [\n{}] } }', 'c.jsonc:2:1: hooks.turnEnd.0.command: '],
  ['[]', 'c.jsonc:1:1: the config: Invalid input: expected object'],
  ['['.repeat(100_000), 'c.jsonc:1:1: nested too deeply'],
])('error %#', (text, message) => {
  expect(() => parseConfig('c.jsonc', text)).toThrow(message);
});

test('unknown and repeated keys are warnings', () => {
  const text = '{ "modle": "a",\n"providers": { "p": { "baseUrl": "u" } },\n"effort": "low", "effort": "high" }';
  const { config, warnings } = parseConfig('c.jsonc', text);
  expect(config).toEqual({ providers: { p: {} }, effort: 'high' });
  expect(warnings.sort()).toEqual([
    'c.jsonc:1:3: unknown key "modle" is ignored. Did you mean "model"?',
    'c.jsonc:2:23: unknown key "baseUrl" is ignored. Did you mean "baseURL"?',
    'c.jsonc:3:1: "effort" is set again further on, which wins.',
  ]);
});

test('the example, and the template with its examples switched on, are valid', () => {
  const example = readFileSync(new URL('../../protoagent.jsonc.example', import.meta.url), 'utf8');
  const template = configTemplate('file:///schema.json').replace(/^ {2}\/\/ (?=["} ])/gm, '');
  for (const text of [example, template]) {
    expect(parseConfig('c.jsonc', text)).toMatchObject({ config: { hooks: {}, mcp: {} }, warnings: [] });
  }
});

test('any text either loads or gets an error with a place', () => {
  const pieces = [
    '{',
    '}',
    '[',
    ']',
    ':',
    ',',
    '"model"',
    '"providers"',
    '"__proto__"',
    '"x"',
    '1',
    'null',
    '//',
    '/*',
    '\n',
  ];
  const property = fc.property(fc.array(fc.constantFrom(...pieces), { maxLength: 14 }), (list) => {
    try {
      parseConfig('c.jsonc', `{${list.join('')}}`);
    } catch (error) {
      expect([error instanceof UsageError, error.message]).toEqual([
        true,
        expect.stringMatching(/^c\.jsonc:\d+:\d+: /),
      ]);
    }
  });
  fc.assert(property, { seed: 4, numRuns: 1000 });
});

test('variables are filled in once, and an unset one is named', () => {
  const env = { A: '${B}$&', EMPTY: '' };
  expect(fillVariables({ list: ['${A}', '${EMPTY:-x}', '${EMPTY}', '$A'], n: 1 }, env, 'It')).toEqual({
    list: ['${B}$&', 'x', '', '$A'],
    n: 1,
  });
  expect(() => fillVariables('${TOKEN}', env, 'The server')).toThrow('The server needs the environment variable TOKEN');
});

describe('an edit', () => {
  test.each([
    ['', ['a', 'b'], 1, '{\n  "a": {\n    "b": 1\n  }\n}\n'],
    ['// only a comment', ['a'], 1, '// only a comment\n{\n  "a": 1\n}\n'],
    ['{\r\n\t"a": 1 // one\r\n}', ['b'], [2], '{\r\n\t"a": 1, // one\r\n\t"b": [\r\n\t\t2\r\n\t]\r\n}'],
    ['{ "a": /* old */ 1, }', ['a'], 2, '{ "a": /* old */ 2, }'],
    ['{\n  // about a\n  "a": 1,\n  "b": 2\n}', ['a'], undefined, '{\n  // about a\n  "b": 2\n}'],
    ['{\n  "a": 1, // one\n  "b": 2\n}', ['b'], undefined, '{\n  "a": 1 // one\n}'],
    ['{ "a": 1, "a": 2 }', ['a'], 3, '{ "a": 1, "a": 3 }'],
  ])('of %j at %j', (text, path, value, expected) => {
    expect(applyEdit('c.jsonc', text, { path, value })).toBe(expected);
  });

  test('changes one value and keeps every comment, however the file is laid out', () => {
    const key = fc.constantFrom('a', 'b', 'c');
    const gap = fc.constantFrom('', ' ', '\n', '\r\n  ', ' // note\n', '/* note */');
    const value = fc.option(fc.integer(), { nil: undefined, freq: 2 });
    const inputs = [fc.dictionary(key, fc.integer()), fc.infiniteStream(gap), fc.boolean(), key, value];
    const property = fc.property(...inputs, (object, gaps, hasTrailingComma, changed, newValue) => {
      const next = () => gaps.next().value;
      const properties = Object.entries(object).map(([name, number]) => `${next()}"${name}": ${number}${next()}`);
      const text = `{${properties.join(',')}${hasTrailingComma && properties.length ? ',' : ''}${next()}}`;
      const edited = applyEdit('c.jsonc', text, { path: [changed], value: newValue });
      const errors = [];
      expect([parse(edited, errors, { allowTrailingComma: true }), errors]).toEqual([
        { ...object, [changed]: newValue },
        [],
      ]);
      expect(edited.match(/note/g)).toEqual(text.match(/note/g));
    });
    fc.assert(property, { seed: 5, numRuns: 1000 });
  });
});
