import { beforeEach, expect, test } from 'vitest';
import { needsBubblewrap } from '../permissions/auto-mode.ts';
import { needs } from '../support/system.ts';
import { USER_CONFIG, World } from '../support/world.ts';

beforeEach(() => needs('bash'));

const lines = (...commands) => commands.map((command) => JSON.stringify({ command })).join('\n');
const parsed = ({ stdout }) =>
  stdout
    .trim()
    .split('\n')
    .map((line) => JSON.parse(line));

test('judges each line in order, under the config and the flags, and runs none', async () => {
  const world = new World({ [USER_CONFIG]: '{ "permissions": { "allow": ["bash(touch *)"] } }' });
  const input = lines('git status', 'ls', 'touch made', 'go test ./a', 'rm a');
  const result = await world.cli(['permissions', 'check', '--json', '--deny', 'bash(rm *)'], input);
  expect(parsed(result).map(({ verdict }) => verdict)).toEqual(['run', 'run', 'run', 'ask', 'refuse']);
  expect(parsed(result)[3]).toEqual({ verdict: 'ask', rules: ['bash(go test *)'], reason: expect.any(String) });
  expect([result.code, world.exists('made')]).toEqual([0, false]);
});

test('explains one command in words', async ({ skip }) => {
  needsBubblewrap({ skip });
  const check = async (text) => (await new World().cli(['permissions', 'check', '--mode', 'auto', text])).stdout;
  expect(await check('make')).toBe('sandbox: make\n  In auto mode it runs in the sandbox.\n');
  expect(await check('git add .')).toMatch(/^ask: git add \.\n.*repository.*\n.*would save: everyday_git\n$/);
});

test('a bad line keeps its place, and the exit code tells of it', async () => {
  const result = await new World().cli(
    ['permissions', 'check', '--json'],
    `\ufeff${lines('ls')}\r\n\nls\n{"command":1}\n${lines('', 'ls')}`,
  );
  expect(parsed(result).map(({ verdict }) => verdict)).toEqual(['run', 'refuse', 'refuse', 'refuse', 'run']);
  expect([parsed(result)[1].reason, result.code]).toEqual([expect.stringContaining('Line 3'), 2]);
});

test('a line ends only at a newline, and must be UTF-8', async () => {
  const input = Buffer.concat([
    Buffer.from(`${lines('echo a\u2028b')}\n`),
    Buffer.from(lines('cat caf\xe9'), 'latin1'),
  ]);
  const result = await new World().cli(['permissions', 'check', '--json'], input);
  expect(parsed(result)).toMatchObject([
    { verdict: 'run' },
    { reason: expect.stringContaining('Line 2 is not UTF-8') },
  ]);
});
