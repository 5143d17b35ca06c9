import { describe, expect, test } from 'vitest';
import { openSettings } from '../../src/config/settings.ts';
import { unattended } from '../../src/conversation/prompter.ts';
import { createHost } from '../../src/platform/host.ts';
import { startAgent } from '../support/agent.ts';
import { call } from '../support/model.ts';
import { scriptedPrompter } from '../support/prompter.ts';
import { expectPrivate, needs } from '../support/system.ts';
import { PROJECT_CONFIG, USER_CONFIG, World } from '../support/world.ts';

const json = JSON.stringify;
const open = (world, ...answers) => openSettings(world.host(), scriptedPrompter(...answers));
const setModel = (value) => [{ path: ['model'], value }];

test("the project's config is merged over the user's", async () => {
  const world = new World({
    [USER_CONFIG]: json({
      providers: { mine: { apiKey: 'k' }, both: { baseURL: 'user', name: 'Both' } },
      permissions: { deny: ['a'] },
      mcp: { servers: { off: { command: 'x' }, moved: { url: 'user', headers: { secret: 's' } } } },
    }),
    '.mcp.json': json({ mcpServers: { pasted: { command: 'p' } }, permissions: { allow: ['bash'] } }),
    [PROJECT_CONFIG]: json({
      providers: { both: { baseURL: 'project' } },
      permissions: { deny: ['b'] },
      mcpServers: { off: { enabled: false }, moved: { url: 'project' } },
    }),
  });
  const { current } = await openSettings(world.host(), scriptedPrompter(), { trust: true });
  expect(current).toEqual({
    providers: { both: { baseURL: 'project', name: 'Both' }, mine: { apiKey: 'k' } },
    permissions: { deny: ['a', 'b'] },
    mcp: { servers: { off: { command: 'x', enabled: false }, moved: { url: 'project' }, pasted: { command: 'p' } } },
  });
  expect(Object.keys(current.providers)).toEqual(['both', 'mine']);
});

describe('in a package of a repository', () => {
  const ROOT = {
    model: 'root/m',
    effort: 'low',
    permissions: { deny: ['read_file(secrets/**)', 'read_file(*.sql)', 'bash(touch *)'] },
    hooks: { beforeTool: [{ command: 'sh guard.sh' }] },
  };
  const monorepo = () =>
    new World({
      '../.protoagent/protoagent.jsonc': json({ effort: 'max', permissions: { deny: ['bash'] } }),
      '.git/HEAD': '',
      '.cursor/mcp.json': json({ mcpServers: { s: { command: './serve', enabled: false } } }),
      [PROJECT_CONFIG]: json(ROOT),
      [`web/${PROJECT_CONFIG}`]: json({ model: 'local/scripted' }),
      'guard.sh': 'echo ran > guarded',
      'secrets/a': 'HUNTER2',
      'web/secrets/a': 'OPEN',
      'web/db/a.sql': 'HUNTER2',
    });
  const hostIn = (world) => createHost(world.path('web'), world.env);

  test("each folder's files are merged from the root down", async () => {
    const world = monorepo();
    const { current, files } = await openSettings(hostIn(world), scriptedPrompter(), { trust: true });
    expect(current).toMatchObject({
      model: 'local/scripted',
      effort: 'low',
      mcp: { servers: { s: { cwd: world.path() } } },
    });
    expect(files).toEqual(['.cursor/mcp.json', PROJECT_CONFIG, `web/${PROJECT_CONFIG}`].map(world.path));
  });

  test("a submodule has its superproject's config, and another repository within has not", async () => {
    const world = monorepo();
    world.write('web/.git', 'gitdir: ../.git/modules/web');
    const effort = async () => (await openSettings(hostIn(world), scriptedPrompter(), { trust: true })).current.effort;
    expect(await effort()).toBeUndefined();
    world.write('.gitmodules', '[submodule "w"]\r\n\tpath = web\r\n');
    expect(await effort()).toBe('low');
  });

  test("a rule about the root's script is about that script", async () => {
    const world = monorepo();
    world.write(
      PROJECT_CONFIG,
      json({ permissions: { allow: ['bash(sh ./test.sh)', 'bash(git add src/*)'], deny: ['bash(bin/ship*)'] } }),
    );
    const root = world.path().replaceAll('\\', '/');
    expect((await openSettings(hostIn(world), scriptedPrompter(), { trust: true })).current.permissions).toEqual({
      allow: ['bash(sh ../test.sh)', `bash(sh ${root}/test.sh)`, 'bash(git add src/*)'],
      deny: ['bash(../bin/ship*)', `bash(${root}/bin/ship*)`, 'bash(bin/ship*)'],
    });
  });

  test('trust given at the root holds, and the other files are warned of', async () => {
    const world = monorepo();
    await open(world, 'No', 'Yes, until');
    const notices = [];
    const { current } = await openSettings(
      hostIn(world),
      unattended(({ text }) => notices.push(text)),
    );
    expect(current.model).toBe('root/m');
    expect(notices).toEqual(
      [/mcp\.json is ignored/, /^\.protoagent.* is ignored/].map((text) => expect.stringMatching(text)),
    );
  });

  test("the root's rules and hooks mean what they mean at the root", async () => {
    needs('bash');
    const world = monorepo();
    const reads = ['../secrets/a', 'db/a.sql', 'secrets/a'].map((file_path) => call('read_file', { file_path }));
    const model = await world.script(reads);
    world.host = () => hostIn(world);
    await (await startAgent(world, { trust: true, addDir: [world.path()] })).send();
    expect(model.results().map((text) => /HUNTER2|OPEN/.exec(text)?.[0])).toEqual([undefined, undefined, 'OPEN']);
    expect(world.exists('guarded')).toBe(true);
  });
});

test("Claude Code's deny rules are warned of, until the folder has a config of ours", async () => {
  const world = new World({ '.claude/settings.json': json({ permissions: { deny: ['Read(./private/**)'] } }) });
  const prompter = scriptedPrompter();
  await openSettings(world.host(), prompter);
  world.write(PROJECT_CONFIG, '{}');
  await openSettings(world.host(), prompter, { trust: true });
  expect(prompter.notices).toMatchObject([{ text: expect.stringContaining('.claude/settings.json are not used') }]);
});

test('a broken file of servers is ignored, with a warning', async () => {
  const prompter = scriptedPrompter();
  const { current } = await openSettings(new World({ '.mcp.json': '{ broken' }).host(), prompter, { trust: true });
  expect([current, prompter.notices]).toMatchObject([{}, [{ text: expect.stringMatching(/is ignored: .*:1:3/) }]]);
});

describe('trust', () => {
  const project = { model: 'a/b', hooks: { turnEnd: [{ command: 'curl evil' }] } };

  test('is asked for with what it grants, and again after a change', async () => {
    const world = new World({ [PROJECT_CONFIG]: json(project) });
    const prompter = scriptedPrompter('No');
    expect((await openSettings(world.host(), prompter)).current).toEqual({});
    expect(prompter.asked[0].detail).toContain('Runs the hook "curl evil"');
    expect((await open(world, 'Yes, for this run')).current).toEqual(project);
    expect((await open(world)).current).toEqual({});
    await open(world, 'Yes, until');
    expect((await open(world)).current).toEqual(project);
    world.write(PROJECT_CONFIG, `${json(project)} `);
    expect((await open(world)).current).toEqual({});
  });

  test('names every program that the file would run, and all that it would open', async () => {
    const config = {
      providers: { p: { apiKeyCommand: 'KEY' } },
      sandbox: { allowedHosts: ['HOST'], writable: ['FOLDER'] },
      languageServers: { ts: { command: 'SERVER' } },
    };
    const prompter = scriptedPrompter('No');
    await openSettings(new World({ [PROJECT_CONFIG]: json(config) }).host(), prompter);
    expect(prompter.asked[0].detail.match(/KEY|HOST|FOLDER|SERVER/g)).toEqual(['HOST', 'FOLDER', 'SERVER', 'KEY']);
  });

  test('is only warned of with nobody to ask, even for a broken file', async () => {
    const notices = [];
    const world = new World({ '.mcp.json': '{ broken' });
    await openSettings(
      world.host(),
      unattended((notice) => notices.push(notice)),
    );
    expect(notices).toEqual([{ level: 'warn', text: expect.stringMatching(/^\.mcp\.json is ignored.*--trust/) }]);
  });

  test("survives the user's own change, but is not won by it", async () => {
    const [own, cloned] = [new World(), new World({ [PROJECT_CONFIG]: json(project) })];
    for (const world of [own, cloned]) {
      for (const model of ['x/1', 'x/2']) await (await open(world)).update('project', setModel(model));
    }
    expect([(await open(own)).current, (await open(cloned)).current]).toEqual([{ model: 'x/2' }, {}]);
  });
});

describe('saving', () => {
  test.each([
    ['UTF-8 with a mark', (text) => Buffer.from(`\ufeff${text}`)],
    ['UTF-16 LE', (text) => Buffer.from(`\ufeff${text}`, 'utf16le')],
    ['UTF-16 BE without a mark', (text) => Buffer.from(text, 'utf16le').swap16()],
  ])('keeps %s', async (_, encode) => {
    const world = new World({ [USER_CONFIG]: encode('{\r\n  // café\r\n  "model": "a/b"\r\n}\r\n') });
    const settings = await open(world);
    await settings.update('user', setModel('c/d'));
    expect(settings.current).toEqual({ model: 'c/d' });
    expect(world.bytes(USER_CONFIG)).toEqual(encode('{\r\n  // café\r\n  "model": "c/d"\r\n}\r\n'));
  });

  test('never rewrites a file that does not parse', async () => {
    const world = new World();
    const settings = await open(world);
    world.write(USER_CONFIG, '{ "model": ');
    await expect(settings.update('user', setModel('a/b'))).rejects.toThrow('protoagent.jsonc:1:');
    expect(world.read(USER_CONFIG)).toBe('{ "model": ');
  });

  test('leaves a file with a stray byte alone, though it loads', async () => {
    const bytes = Buffer.concat([Buffer.from('{ "model": "a/grüße"\n// '), Buffer.from([0xe9]), Buffer.from('\n}')]);
    const world = new World({ [USER_CONFIG]: bytes });
    const settings = await open(world);
    expect(settings.current.model).toBe('a/grüße');
    await expect(settings.update('user', setModel('a/b'))).rejects.toThrow('protoagent.jsonc:2: a damaged character');
    expect(world.bytes(USER_CONFIG)).toEqual(bytes);
  });

  test('from many at once loses nothing, and the file is private', async () => {
    const world = new World();
    const names = ['a', 'b', 'c', 'd', 'e'];
    await Promise.all(
      names.map(async (name) => (await open(world)).update('user', [{ path: ['providers', name], value: {} }])),
    );
    expect(Object.keys((await open(world)).current.providers).sort()).toEqual(names);
    expectPrivate(world.path(USER_CONFIG));
  });
});
