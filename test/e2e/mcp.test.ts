import { expect, test } from 'vitest';
import { everything, modernStdio, pidsOf, quirky } from '../mcp/support/session.ts';
import { startAgent } from '../support/agent.ts';
import { call } from '../support/model.ts';
import { openTerminal } from '../support/terminal.ts';
import { isAlive, PROJECT_CONFIG, until, USER_CONFIG, World } from '../support/world.ts';

const withServers = (servers) => ({ config: { mcp: { servers } } });

test('a headless run gets instructions, mentions and tools, and leaves no process', async () => {
  const world = new World();
  const servers = {
    fx: quirky(world, { lingers: true }),
    new: modernStdio('reject'),
    gone: { command: 'no-such-command' },
  };
  const model = await world.script([call('mcp_new_echo', { text: 'hi' }), call('mcp_fx_echo')], withServers(servers));
  const { code, stderr } = await world.cli(['-p', 'See @new:skill://baking/SKILL.md.', '--allow', 'mcp_new_*']);
  expect([code, stderr]).toEqual([0, expect.stringContaining('MCP server gone: The command')]);
  expect(model.results()).toEqual(['echo hi', expect.not.stringContaining('echo undefined')]);
  expect(model.sent()).toMatch(/Be kind\..*Knead well\./);
  await until('every process to end', () => !pidsOf(world).some(isAlive));
});

test('a server does not outlive a program that is told to end', async () => {
  const world = new World();
  await world.script([], withServers({ fx: quirky(world, { lingers: true, hangs: true }) }));
  const { child } = world.start(['-p', 'go']);
  await until('both processes', () => pidsOf(world).length === 2);
  child.kill('SIGTERM');
  await until('every process to end', () => !pidsOf(world).some(isAlive));
});

test('the terminal is usable while a server hangs, and /mcp shows it', async () => {
  const world = new World();
  await world.script([], withServers({ fx: quirky(world, { hangs: true }) }));
  const terminal = openTerminal(world);
  await terminal.idle();
  terminal.submit('/mcp');
  await terminal.waitFor(/fx.* · connecting/);
});

test('/mcp disables and enables a server for good, and prompts are commands', async () => {
  const world = new World();
  const model = await world.script([], {
    config: { mcpServers: { fx: everything(), off: { url: 'x', disabled: true } } },
  });
  const { command, agent } = await startAgent(world, { answers: ['fx'] });
  await until(
    'the prompts',
    () => agent.services.mcp.prompts().length > 0 && agent.services.mcp.servers[0].status.state === 'connected',
  );
  expect(await command('/mcp')).toMatch(
    /^- `fx` · connected · stdio · legacy 2025-11-25 · .* · \d+ tools\n- `off` · disabled\n/,
  );
  await command('/fx:args-prompt Oslo');
  expect(model.sent()).toContain('weather in Oslo');

  expect(await command('/mcp disable fx')).toBe('- `fx` · disabled');
  expect(JSON.parse(world.read(USER_CONFIG)).mcpServers.fx.enabled).toBe(false);
  expect(await command('/mcp enable')).toContain('connected');
  await expect(command('/mcp reconnect fz')).rejects.toThrow('Did you mean "fx"?');
  await expect(command('/mcp restart')).rejects.toThrow('reconnect|enable');
});

test('mcp add, list, tools, call, disable and remove', async () => {
  const world = new World({ [USER_CONFIG]: '// Mine.\n{}\n' });
  const mcp = (...args) => world.cli(['mcp', ...args]);
  const { command, args } = quirky(world);
  expect((await mcp('add', 'fx', '--env', 'A=b=c', '--', command, ...args, '--flag')).code).toBe(0);
  expect(JSON.parse((await mcp('list', '--json')).stdout)).toMatchObject([
    { name: 'fx', state: 'connected', era: 'legacy', protocolVersion: '2025-11-25', toolCount: 10 },
  ]);
  expect((await mcp('tools', 'fx')).stdout).toMatch(/^echo\nmirror\n/);
  expect((await mcp('call', 'fx', 'env', '{"name":"A"}')).stdout).toMatch(/^b=c in /);
  const failure = JSON.stringify({ result: { isError: true, content: [{ type: 'text', text: '\x1b[2Jno' }] } });
  expect(await mcp('call', 'fx', 'mirror', failure)).toMatchObject({ code: 1, stdout: 'no\n' });
  await mcp('disable', 'fx');
  expect(await mcp('tools', 'fx')).toMatchObject({ code: 1, stderr: expect.stringContaining('mcp enable fx') });
  expect((await mcp('remove', 'fx')).code).toBe(0);
  expect(world.read(USER_CONFIG)).toMatch(/^\/\/ Mine\.\n[^x]*$/);
  expect(pidsOf(world).some(isAlive)).toBe(false);
});

test("a server of .mcp.json needs trust, and is disabled in the project's config", async () => {
  const world = new World();
  const shared = JSON.stringify({ mcpServers: { fx: quirky(world) } });
  world.write('.mcp.json', shared);
  expect([(await world.cli(['mcp', 'list', '--json'])).stdout, pidsOf(world)]).toEqual(['[]\n', []]);
  await world.cli(['mcp', 'disable', 'fx', '--trust']);
  expect((await world.cli(['mcp', 'list', '--trust'])).stdout).toMatch(/fx +disabled/);
  expect([world.exists(PROJECT_CONFIG), world.read('.mcp.json')]).toEqual([true, shared]);
});

test('mcp list names a file of servers that is passed over', async () => {
  const world = new World({ '.mcp.json': '{}', '.vscode/mcp.json': '{"servers": {"web": {"command": "x"}}}' });
  expect(await world.cli(['mcp', 'list', '--json', '--trust'])).toMatchObject({
    stdout: '[]\n',
    stderr: expect.stringMatching(/\.vscode.mcp\.json is not read, because \.mcp\.json is/),
  });
});

test.each([
  [['add', 'fx', 'other'], 'Use --force'],
  [['add', 'a b', 'x'], 'A name is'],
  [['add', 'web', 'ftp://127.0.0.1/'], 'starts with http://'],
  [['add', 'web', 'http://127.0.0.1/', '--header', 'oops'], 'Name: value'],
  [['remove', 'fz'], 'Did you mean "fx"?'],
  [['call', 'fx', 'echo', '[1]'], 'JSON object'],
  [['call', 'fx', 'ecoh'], 'Did you mean "echo"?'],
  [['logout', 'fx'], 'has no login'],
])('mcp %j is wrong usage, and changes nothing', async (args, message) => {
  const world = new World();
  const config = JSON.stringify({ mcpServers: { fx: quirky(world) } });
  world.write(USER_CONFIG, config);
  expect(await world.cli(['mcp', ...args])).toMatchObject({ code: 2, stderr: expect.stringContaining(message) });
  expect(world.read(USER_CONFIG)).toBe(config);
});
