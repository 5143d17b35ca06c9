import { readFileSync } from 'node:fs';
import { Validator } from '@cfworker/json-schema';
import { parse } from 'jsonc-parser';
import { expect, test } from 'vitest';
import { configSchema } from '../../src/config/schema.ts';
import { USER_CONFIG, World } from '../support/world.ts';

const SCHEMA_URL = new URL('../../protoagent.schema.json', import.meta.url);
const fits = (config) => new Validator(JSON.parse(readFileSync(SCHEMA_URL, 'utf8')), '7').validate(config).valid;

test.each([
  [true, {}],
  [true, { model: 'a/b', effort: 'high', permissions: { allow: ['bash(ls*)'] } }],
  [
    true,
    { providers: { a: { api: 'openai-responses', models: { b: { contextWindow: 1, defaultParams: { x: [] } } } } } },
  ],
  [
    true,
    { mcp: { servers: { a: { command: 'x', args: [1, 'b'], env: { A: true } } } }, mcpServers: { b: { url: 'u' } } },
  ],
  [true, { hooks: { afterTool: [{ command: 'x', tools: ['*'] }] } }],
  [false, []],
  [false, { modle: 'a/b' }],
  [false, { effort: 'huge' }],
  [false, { providers: { a: { models: { b: { contextWindow: 0 } } } } }],
  [false, { providers: { a: { models: { b: { contextWindow: 1.5 } } } } }],
  [false, { mcpServers: { a: { oauth: { callbackPort: 70_000 } } } }],
  [false, { permissions: { allow: 'bash' } }],
  [false, { hooks: { afterTool: [{}] } }],
])('the schema and the validator both say %s to %j', (isValid, config) => {
  expect([fits(config), configSchema.safeParse(config).success]).toEqual([isValid, isValid]);
});

test('init links the schema, and every example that it writes fits', async () => {
  const world = new World();
  await world.cli(['init', '--user']);
  const config = parse(world.read(USER_CONFIG).replace(/^ {2}\/\/ (?=[" }])/gm, ''));
  expect(config).toMatchObject({ $schema: SCHEMA_URL.href, providers: {}, mcp: {}, hooks: {} });
  expect(fits(config)).toBe(true);
});
