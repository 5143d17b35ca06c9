import { readdirSync } from 'node:fs';
import { dirname } from 'node:path';
import { expect, test } from 'vitest';
import { API_KEY, DATA, PROJECT_CONFIG, USER_CONFIG, World } from '../support/world.ts';

test.each([
  [['--mode', 'wild'], 'Choose from ask, edit, auto, plan'],
  [['--max-steps', '0'], 'whole number above 0'],
  [['--modle', 'x'], 'Did you mean one of --mode, --model'],
  [['--fork'], '--fork needs a session'],
  [['--resume'], 'needs the terminal'],
  [['--continue'], 'no session to continue'],
  [['--add-dir', 'nowhere'], '--add-dir needs a folder that exists'],
  [[], 'OPENAI_API_KEY'],
])('%j exits with 2, and says what to do', async (args, advice) => {
  expect(await new World().cli(['-p', 'hi', ...args])).toEqual({
    code: 2,
    stdout: '',
    stderr: expect.stringContaining(advice),
  });
});

test('--help lists every command, and --version prints the version', async () => {
  const world = new World();
  const { stdout } = await world.cli(['--help']);
  for (const name of 'configure init sessions models doctor mcp auth acp batch permissions completion'.split(' '))
    expect(stdout).toContain(`\n  ${name} `);
  expect((await world.cli(['--version'])).stdout).toMatch(/^\d+\.\d+\.\d+\n$/);
});

test("with -p, a command's name is a prompt", async () => {
  const world = new World();
  await world.script();
  expect(await world.cli(['-p', 'init'])).toEqual({ code: 0, stdout: 'DONE\n', stderr: '' });
});

test('init writes a config that is trusted and valid, and replaces one only by force, keeping a copy', async () => {
  const world = new World();
  await world.script();
  expect((await world.cli(['init', '--project'])).stdout).toBe(`${world.path(PROJECT_CONFIG)}\n`);
  expect((await world.cli(['-p', 'hi'])).stderr).toBe('');
  const old = world.read(USER_CONFIG);
  expect(await world.cli(['init', '--user'])).toMatchObject({ code: 2, stderr: expect.stringContaining('--force') });
  const { stderr } = await world.cli(['init', '--user', '--force']);
  expect(world.read(`${USER_CONFIG}${/\.\d+\.bak/.exec(stderr)[0]}`)).toBe(old);
});

test('neither the log nor an error holds the key, even where the server repeats it', async () => {
  const world = new World();
  await world.script([{ status: 401, error: { message: `Wrong key ${API_KEY}` } }]);
  const { code, stderr } = await world.cli(['-p', 'hi', '--log-level', 'TRACE']);
  const log = readdirSync(world.path(`${DATA}/logs`))
    .map((name) => world.read(`${DATA}/logs/${name}`))
    .join();
  expect(code).toBe(1);
  expect(log).toMatch(/DEBUG Request[^]*Wrong key/);
  expect(log + stderr).not.toContain(API_KEY);
});

test.each(['node x.js', 'node x.js --mode auto', './run.sh all --force', 'cd a && b', 'A=1 b c', 'node -p 1'])(
  'permissions check %s asks for quotes, and starts no agent',
  async (command) => {
    const world = new World();
    world.env.PATH = dirname(process.execPath);
    const model = await world.script();
    const result = await world.cli(['permissions', 'check', ...command.split(' ')]);
    expect([result.code, result.stderr, model.requests]).toEqual([2, expect.stringContaining('in quotes'), []]);
  },
);

test.each([['completion is broken'], ['permissions are wrong'], ['permissions check the login flow']])(
  '"%s" is a prompt',
  async (prompt) => {
    const world = new World();
    const model = await world.script();
    await world.cli(prompt.split(' '));
    expect(model.requests[0].messages.at(-1).content).toBe(prompt);
  },
);
