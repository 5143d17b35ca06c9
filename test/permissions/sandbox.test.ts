import { once } from 'node:events';
import { readdirSync } from 'node:fs';
import { createServer } from 'node:net';
import { describe, expect, onTestFinished, test } from 'vitest';
import { seatbeltArguments } from '../../src/permissions/sandbox/seatbelt.ts';
import { sandboxStatus } from '../../src/permissions/sandbox/status.ts';
import { createHost } from '../../src/platform/host.ts';
import { DATA, until, USER_CONFIG, World } from '../support/world.ts';
import { shellTools } from '../tools/shell/support.ts';
import { command, gate } from './support.ts';

const status = await sandboxStatus(createHost('.', process.env));

/** Runs commands in auto mode as the executor does. Scripts keep what they do from being seen beforehand. */
function autoMode(world, options = {}) {
  world.env.TMPDIR = world.root;
  const subject = gate(world, { mode: 'auto', ...options });
  const tools = shellTools(world);
  async function run(text, args) {
    const { sandbox } = await subject.authorize(text);
    const authorize = (access, reason) => subject.authorize({ ...command(text), access, reason });
    return tools.bash(text, args, { sandbox, authorize });
  }
  const script = (text) => (world.write('script.sh', text), run('sh script.sh'));
  return { ...subject, ...tools, run, script };
}

describe.skipIf(!status.available && !process.env.CI)('the sandbox', () => {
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

  test('goes on guarding a background job when another command ends, and stops it', async () => {
    const world = new World({
      'job.sh': 'until [ -e go ]; do sleep 0.02; done; echo x > .mcp.json; touch tried; sleep 300',
    });
    const { run, jobs } = autoMode(world);
    await run('sh job.sh', { background: true });
    await run('touch other');
    world.write('go', '');
    await until('the attempt', () => world.exists('tried'));
    await jobs.close();
    expect(readdirSync(world.path())).toEqual(['go', 'job.sh', 'other', 'tried']);
  });
});

test.runIf(process.platform === 'linux')('without bubblewrap, auto mode says so once and asks', async () => {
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

test('a Seatbelt profile holds no path, and denies after it allows', () => {
  const cwd = '/p") (allow default';
  const policy = { cwd, writable: [cwd], temp: '/t', readOnly: [], hidden: ['/secret'], revealed: [] };
  const [, profile, ...rest] = seatbeltArguments(policy);
  expect(profile).not.toContain('allow default');
  expect(profile.lastIndexOf('allow file-write*')).toBeLessThan(profile.indexOf('deny file-write*'));
  expect(rest).toEqual(expect.arrayContaining([`-DP0=${cwd}`, `-DP2=${cwd}/.protoagent`, '-DP6=/secret']));
});
