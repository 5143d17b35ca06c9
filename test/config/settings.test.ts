import { statSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { openSettings } from '../../src/config/settings.ts';
import { unattended } from '../../src/conversation/prompter.ts';
import { scriptedPrompter } from '../support/prompter.ts';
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
    expect(statSync(world.path(USER_CONFIG)).mode & 0o777).toBe(0o600);
  });
});
