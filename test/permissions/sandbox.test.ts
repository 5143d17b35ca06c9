import { once } from 'node:events';
import { existsSync, readdirSync } from 'node:fs';
import { createServer } from 'node:net';
import { beforeEach, describe, expect, onTestFinished, test } from 'vitest';
import { unattended } from '../../src/conversation/prompter.ts';
import { SANDBOX_EXEC, seatbeltArguments } from '../../src/permissions/sandbox/seatbelt.ts';
import { needs } from '../support/system.ts';
import { DATA, until, USER_CONFIG, World } from '../support/world.ts';
import { autoMode, needsBubblewrap, status } from './auto-mode.ts';
import { command, gate, writing } from './support.ts';

test("this system's sandbox runs a command, and keeps it to the project and from its secrets", async ({ skip }) => {
  // On a real Mac, a sandbox that does not start is a failure.
  skip(!existsSync(SANDBOX_EXEC) && !status.available, 'needs a sandbox');
  const world = new World({ '.env': 'HUNTER2' });
  const { text, display } = await autoMode(world).script('cat .env; echo a > made; echo b > .env');
  expect([display.sandboxed, world.read('made'), world.read('.env')]).toEqual([true, 'a\n', 'HUNTER2']);
  expect(text).not.toContain('HUNTER2');
});

describe('the sandbox', () => {
  beforeEach(needsBubblewrap);

  test('is available', () => expect(status).toMatchObject({ available: true }));

  test('runs commands unasked, with writes in the project, added folders and a lasting temp folder', async () => {
    const world = new World({ '../extra/a': '' });
    const { run, prompter } = autoMode(world, { extraFolders: ['../extra'] });
    const result = await run('mkdir sub && echo a > sub/a && echo b > ../extra/b && echo c > "$TMPDIR/c"');
    expect(result.display).toMatchObject({ exitCode: 0, sandboxed: true });
    expect((await run('cat "$TMPDIR/c" > /dev/stderr')).text).toBe('c\nExit code 0.');
    expect([world.read('../extra/b'), readdirSync(world.path()), prompter.asked]).toEqual(['b\n', ['sub'], []]);
  });

  test('stops writes elsewhere, and to protected files whether or not they exist', async () => {
    const kept = { '.git/config': 'kept', 'sub/.git/config': 'kept', 'a.lock': 'kept' };
    const world = new World(kept);
    const added = ['../made', '../home/.bashrc', '.git/hooks/x', '.mcp.json', '.protoagent/x', '.agents/skills/x'];
    const writes = [...added, ...Object.keys(kept)].map((path) => `mkdir -p $(dirname ${path}); echo x > ${path}`);
    const moves = 'mv .git a; mv sub b; rmdir .protoagent .mcp.json; rm a.lock';
    await autoMode(world, { deny: ['edit_file(*.lock)'] }).script([moves, ...writes].join('\n'));
    expect(added.filter(world.exists)).toEqual([]);
    expect(Object.keys(kept).map(world.read)).toEqual(['kept', 'kept', 'kept']);
  });

  test('hides secrets, denied files, the config and the credential store, but not saved output', async () => {
    const secrets = ['.env', 'app/tls.key', 'vault/a', USER_CONFIG, `${DATA}/credentials.json`, '../home/.ssh/id'];
    const world = new World(Object.fromEntries([...secrets, '../home/notes/a'].map((name) => [name, 'HUNTER2\n'])));
    world.write(`${DATA}/output/a.txt`, 'saved\n');
    const { script, run, permissions } = autoMode(world, { deny: ['read_file(vault)', 'read_file(~/notes/**)'] });
    permissions.addReadableFolder(world.path(`${DATA}/output`));
    const { text } = await script(`cat ${secrets.join(' ')} ../home/notes/a ${DATA}/output/a.txt`);
    expect(text).toContain('saved');
    expect(text).not.toContain('HUNTER2');
    const search = await run('grep -rs HUNTER .');
    expect([search.display.sandboxed, search.display.stdout]).toEqual([true, '']);
  });

  test("keeps a command from the host's ports and sockets", async () => {
    const world = new World();
    let connections = 0;
    const listen = async (...address) => {
      const server = createServer((socket) => (connections++, socket.destroy())).listen(...address);
      onTestFinished(() => void server.close());
      await once(server, 'listening');
      return server.address();
    };
    const targets = [{ host: '127.0.0.1', port: (await listen(0, '127.0.0.1')).port }];
    for (const name of ['s', '../home/s']) targets.push({ path: await listen(world.path(name)) });
    const source = `for (const to of ${JSON.stringify(targets)}) require('net').connect(to).on('error', () => console.log('no'))`;
    world.write('connect.cjs', source);
    const line = `"${process.execPath}" connect.cjs`;
    const { run, bash } = autoMode(world);
    expect([(await run(line)).display.stdout, connections]).toEqual(['no\nno\nno\n', 0]);
    await bash(line);
    await until('the same connections to succeed outside', () => connections === 3);
  });

  test('asks before a stopped command is run again outside', async () => {
    const world = new World();
    const { run, prompter } = autoMode(world, { answers: [{ choice: 'reject' }, { choice: 'session' }] });
    expect((await run('touch ../made')).text).toContain('it was not run outside');
    expect(world.exists('../made')).toBe(false);
    expect(prompter.asked[0]).toMatchObject({
      reason: expect.stringMatching(/sandbox seems to have stopped[^]*outside the sandbox/),
      rules: ['unsandboxed(touch ../made)'],
    });
    expect(await run('touch ../made')).toMatchObject({ isError: false, text: expect.stringContaining('second run') });
    expect((await run('touch ../made')).text).toBe('Exit code 0.');
    expect((await run('exit 3')).text).toContain('It ran in the sandbox');
    expect([world.exists('../made'), prompter.asked.length]).toEqual([true, 2]);
  });

  test('is left only with leave, which a rule for bash does not give', async () => {
    const world = new World({ '.env': '' });
    const outside = command('make', { outsideSandbox: true });
    const { outcome } = gate(world, { mode: 'auto', allow: ['bash'] });
    expect([await outcome('make'), await outcome(outside), await outcome('cat .env')].join()).toBe(
      'sandboxed,asks,asks',
    );
    const strict = gate(world, { mode: 'auto', deny: ['unsandboxed'], skipPermissions: true });
    expect([await strict.outcome('make'), await strict.outcome(outside)]).toEqual(['sandboxed', 'refused']);
  });

  test.each([
    ['sets aside', { prompter: unattended(() => {}) }, ['go', 'job.sh', 'tried']],
    ['with a user at hand, only reports', {}, ['.mcp.json', 'go', 'job.sh', 'tried']],
  ])('%s a protected file that appears while a job runs', async (_, options, left) => {
    const world = new World({
      'job.sh': 'until [ -e go ]; do sleep 0.02; done; echo x > .mcp.json; touch tried; sleep 300',
    });
    const { run, job } = autoMode(world, options);
    await run('sh job.sh', { background: true });
    world.write('go', '');
    await until('the attempt', () => world.exists('tried'));
    expect((await job({ id: 1, stop: true })).text).toContain('.mcp.json is protected');
    expect(readdirSync(world.path())).toEqual(left);
  });

  test('leaves a protected file that an approved call makes while a job runs', async () => {
    const world = new World();
    const { run, authorize, jobs } = autoMode(world, { prompter: unattended(() => {}), skipPermissions: true });
    await run('sh -c "sleep 300"', { background: true });
    await authorize(writing(world.path('.agents/skills/a')));
    world.write('.agents/skills/a', '');
    await jobs.close();
    expect(world.exists('.agents/skills/a')).toBe(true);
  });

  test('lets commands, and not file tools, write to the folders of sandbox.writable', async () => {
    const world = new World({ '../home/out/.git/config': 'kept' });
    const { script, outcome, prompter } = autoMode(world, { sandbox: { writable: ['~/out', '~/missing'] } });
    await script('echo x > ~/out/.git/config; echo a > ~/out/a');
    expect([world.read('../home/out/a'), world.read('../home/out/.git/config')]).toEqual(['a\n', 'kept']);
    expect(await outcome(writing(world.path('../home/out/b')))).toBe('refused');
    expect(prompter.notices).toEqual([{ level: 'warn', text: expect.stringMatching(/missing, which is no folder/) }]);
  });

  test.each([
    ['touch ../made 2>&1 | tail -1', 1],
    ['touch ../made; echo done', 1],
    ["sh -c 'cat log' | grep EROFS", 0],
    ["sh -c 'grep -n open log' | tail", 0],
  ])('after %s, asks %i times whether to leave', async (line, times) => {
    const { run, prompter } = autoMode(new World({ log: 'open: EROFS: no\n' }));
    expect([(await run(line)).display.exitCode, prompter.asked.length]).toEqual([0, times]);
  });

  test('makes no job of a command that leaves nothing behind', async () => {
    const { run, jobs } = autoMode(new World());
    for (let round = 0; round < 10; round++) await run('sh -c :');
    expect(jobs.list()).toEqual([]);
  });
});

test('without bubblewrap, auto mode says so once and asks', async () => {
  needs('Linux');
  const world = new World();
  world.env.PATH = world.path('nothing');
  const { exceptions, prompter } = gate(world, { mode: 'auto' });
  expect(await exceptions('asks', ['make', 'touch a'])).toEqual([]);
  expect(prompter.asked[0].reason).toContain('There is no sandbox');
  expect(prompter.notices).toEqual([{ level: 'warn', text: expect.stringContaining('install the bubblewrap') }]);
});

test('there is no sandbox for a project that holds the home', async () => {
  const { outcome, prompter } = gate(new World(), { mode: 'auto', extraFolders: ['~'] });
  expect(await outcome('make')).toBe('asks');
  expect(prompter.asked[0].reason).toContain('holds your settings');
});

test('a Seatbelt profile holds no path, keeps the order of the layers, and pins what is above a secret', () => {
  const cwd = '/p") (allow default';
  const layers = [
    { path: cwd, access: 'write' },
    { path: `${cwd}/.git`, access: 'read' },
    { path: `${cwd}/app/.env`, access: 'none' },
  ];
  const [, profile, ...rest] = seatbeltArguments({ layers, watched: [`${cwd}/.mcp.json`] }, ['/t']);
  expect(profile).not.toContain('allow default');
  const paths = rest.map((argument) => argument.replace(/^-DP\d+=/, '').replace(cwd, '@'));
  const rules = [...profile.matchAll(/^\((\w+ file-write\S*|deny file-read-data) \(\w+ \(param "P(\d+)"/gm)];
  expect(rules.map(([, action, index]) => `${action} ${paths[index]}`)).toEqual([
    ...['allow file-write* /t', 'allow file-write* @', 'deny file-write* @/.git'],
    ...['deny file-read-data @/app/.env', 'deny file-write* @/app/.env', 'deny file-write* @/.mcp.json'],
    ...['deny file-write-unlink @', 'deny file-write-unlink /', 'deny file-write-unlink @/app'],
  ]);
  expect(profile.split('(').length).toBe(profile.split(')').length);
});
