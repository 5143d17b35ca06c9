// What undo makes of commands, with the system's reports of changes and without them.
import { appendFileSync, statSync } from 'node:fs';
import { setImmediate as nextRound } from 'node:timers/promises';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { startAgent } from '../support/agent.ts';
import { call, textOf, together } from '../support/model.ts';
import { until } from '../support/world.ts';
import { bash, COMMIT, END, IGNORED_DB, LARGE, project, sh } from './support.ts';

const MODES = `find . -name .git -prune -o -type f -printf '%p %m\\n' | sort`;

describe.each([true, false])('watched: %s', (isWatched) => {
  test.each([
    ['a rename that uncovers an ignored file', `${IGNORED_DB}; echo /app/db > .gitignore; ${COMMIT}`, 'mv app web'],
    ['a rename that keeps it ignored', `${IGNORED_DB}; echo db > .gitignore`, 'mv app web'],
    ['a rename of an ignored folder', `${IGNORED_DB}; echo /app > .gitignore`, 'mv app web'],
    ['a rename out of an ignored folder', `${IGNORED_DB}; echo /app > .gitignore`, 'mv app/db db'],
    ['a rename with empty folders', 'mkdir -p app/empty keep', 'mv app web; rmdir keep', 'mkdir keep'],
    [
      'a command that names folders above the project',
      'mkdir s; echo 1 | tee a s/b',
      'cd s; rm b; cd ..; ls / ~; echo $((4 / 2)) > a',
    ],
    ['a change of permissions', 'echo 1 > a; chmod 600 a; echo 2 > b', 'chmod 644 a; rm b'],
    ['an ignored folder, renamed twice', `${IGNORED_DB}; echo /app > .gitignore`, 'mv app web', 'mv web other'],
    ['a rename of a large file', `${LARGE} big`, 'mkdir d; mv big d/big'],
    [
      'an ignored file moved aside, then replaced',
      'echo K > .env; echo /.env > .gitignore',
      'mv .env old',
      'echo x >> old',
    ],
    [
      'an ignored file, renamed twice and changed',
      'echo K > a; echo /a > .gitignore',
      'mv a b',
      'mv b c',
      'sed -i s/K/L/ c',
    ],
    [
      'a change of what is ignored',
      `${IGNORED_DB}; echo db > app/.gitignore`,
      'echo a.js > app/.gitignore; echo b > app/a.js',
    ],
    ['a tracked file that is ignored', `mkdir v; echo 1 > v/s; ${COMMIT}; echo v/ > .gitignore`, 'echo 2 > v/s'],
    ['a tracked file in node_modules', `mkdir node_modules; echo 1 > node_modules/m; ${COMMIT}`, 'rm -r node_modules'],
    ['a file that was added by force', `echo '*.x' > .gitignore; ${COMMIT}; echo 1 > a.x`, 'git add -f a.x', 'rm a.x'],
    ['a folder that became a link', 'mkdir d; echo 1 > d/f', 'mv d e; ln -s e d', 'echo 2 > d/f'],
    ['one with an ignored file in it', `${IGNORED_DB}; echo db > .gitignore`, 'mv app web; ln -s web app'],
    ['a file that became a folder', 'echo 1 > f', 'rm f; mkdir -p f/g; echo 2 > f/g/h'],
    [
      'two folders swapped',
      'mkdir -p a/x b/x; echo A > a/x/f; echo B > b/x/f',
      'mv a t; mv b a; mv t b',
      'echo C > a/x/f',
    ],
    ['a folder made anew', 'mkdir -p d/e; echo 1 > d/e/f', 'rm -r d; mkdir -p d/e', 'echo 2 > d/e/g'],
    ['a hard link over another file', 'echo A > a; echo B > b', 'ln -f a b', 'echo more >> a'],
    ['a write through a new hard link', 'echo A > a', 'ln a b; echo more >> b'],
    ['a change that keeps size and time', 'echo 1 > f; touch -d 2001-01-01 f', 'echo 2 > f; touch -d 2001-01-01 f'],
    ['the whole project removed', 'mkdir d; echo 1 > d/f', 'rm -r ../project; mkdir ../project'],
    ['more changes than the system reports', 'echo 1 > f', 'for n in {1..9000}; do : > t; : > u; done; echo 2 > f'],
  ])('%s is undone, and redone', async (_, setUp, ...commands) => {
    const answers = ['an undo', 'Files only'];
    const { world, send, command, files, original } = await project(setUp, commands.map(bash), { isWatched, answers });
    const originalModes = sh(world, MODES);
    await send();
    const [changed, modes] = [files(), sh(world, MODES)];
    expect(changed).not.toEqual(original);
    expect(await command('/undo')).toMatch(/^Files and conversation are back/);
    expect([files(), sh(world, MODES)]).toEqual([original, originalModes]);
    expect(await command('/rewind')).toMatch(/^The files are back/);
    expect([files(), sh(world, MODES)]).toEqual([changed, modes]);
  });

  test('what is saved while the model is busy is not put down to a command', async () => {
    const save = (script, step) => () => (sh(world, script), step);
    const steps = [
      save('echo U1 > a', bash('echo C >> a')),
      save('echo U2 > b; rm c', bash('touch x')),
      save('touch y', END),
    ];
    const { world, send, command, files } = await project('touch a b c', steps, { isWatched });
    await send();
    await command('/undo');
    expect(files()).toEqual({ a: 'U1\n', b: 'U2\n', y: '' });
  });

  test("an edit beside another sub-agent's command is recorded once", async () => {
    const scripts = {
      go: [together(...['run', 'edit'].map((task) => call('sub_agent', { task })))],
      run: [bash('echo 2 > b; touch started; until grep -q two a; do sleep 0.01; done; rm started')],
      edit: [
        () => until('the command', () => world.exists('started')).then(() => call('read_file', { file_path: 'a' })),
        call('edit_file', { file_path: 'a', old_string: 'one', new_string: 'two' }),
      ],
    };
    const step = ({ messages }) => {
      const next = scripts[textOf(messages.find(({ role }) => role === 'user'))].shift() ?? END;
      return typeof next === 'function' ? next() : next;
    };
    const { world, send, command, files, original, agent } = await project(
      'echo one > a; echo 1 > b',
      Array(9).fill(step),
      { isWatched },
    );
    await send();
    const changed = agent.session.history().flatMap((record) => record.files ?? []);
    expect(changed.filter(({ path }) => path === world.path('a'))).toHaveLength(1);
    await command('/undo');
    expect(files()).toEqual(original);
  });
});

test('a change that the system does not report is found when the turn ends', async () => {
  const { world, send, command } = await project('echo A > a', [
    bash('ln a ../twin; echo more >> ../twin; rm ../twin'),
  ]);
  await send();
  await command('/undo');
  expect(world.read('a')).toBe('A\n');
});

test('an edit through one name of a file is undone in the other, also once they are parted', async () => {
  const edit = [call('read_file', { file_path: 'a' }), call('write_file', { file_path: 'a', content: '2' })];
  const { send, command, files, original } = await project('echo 1 > a; ln a b', [...edit, bash('rm b')]);
  await send();
  await command('/undo');
  expect(files()).toEqual(original);
});

test.each([
  ['a job', 'true', call('bash', { command: 'sleep 9; touch late', background: true }), 'by the job sleep 9'],
  ['a checkout', `touch a; ${COMMIT}`, bash('git checkout -qb other'), "git's HEAD"],
  [
    'removed packages',
    'mkdir -p node_modules/m',
    bash('rm -r node_modules'),
    '`node_modules`, because a command removed it',
  ],
])('after %s, the files are not said to be back', async (_, setUp, step, told) => {
  const { send, command, files } = await project(setUp, [bash('date > made'), step]);
  await send();
  const printed = await command('/undo');
  expect([printed.includes('are back'), printed.includes(told), files().made], printed).toEqual([
    false,
    true,
    undefined,
  ]);
});

test('an ignored file that is renamed twice and then edited goes all the way back', async () => {
  const edit = [call('read_file', { file_path: 'c.db' }), call('write_file', { file_path: 'c.db', content: '2' })];
  const steps = [bash('mv a.db b.db'), bash('mv b.db c.db'), ...edit];
  const { send, command, files, original } = await project(`echo 1 > a.db; echo '*.db' > .gitignore`, steps);
  await send();
  expect(await command('/undo')).toMatch(/^Files and conversation are back/);
  expect(files()).toEqual(original);
});

test('ignored files come back out of a folder that was given an ignored name', async () => {
  const setUp = `${IGNORED_DB}; mkdir -p app/in/node_modules; echo M > app/in/node_modules/m; printf 'db\\n*.bak' > .gitignore`;
  const { send, command, files, original } = await project(setUp, [bash('mv app app.bak')]);
  await send();
  const printed = await command('/undo');
  expect(files()).toEqual({ ...original, 'app.bak/a.js': 'a\n', 'app.bak/in/': '' });
  expect([printed.includes('`app.bak`, because a command made it'), printed.includes('removed it')], printed).toEqual([
    true,
    false,
  ]);
});

test.each([
  'mv app app.bak; mkdir app',
  'mkdir new.bak; mv app new.bak/',
  'mv app old.bak/first',
  'mv app/db old.bak/',
])('an ignored file comes back after %s', async (step) => {
  const setUp = `${IGNORED_DB}; mkdir old.bak; echo O > old.bak/o; printf 'db\\n*.bak' > .gitignore`;
  const { send, command, files, original } = await project(setUp, [bash(step)]);
  await send();
  expect(await command('/undo')).not.toContain('removed it');
  expect([original['app/db'], files()]).toEqual([expect.any(String), expect.objectContaining(original)]);
});

test.each([
  [['mv a.db d.db', 'mv b.db d.db'], { 'b.db': 'BB\n' }],
  [['mv a.db c.db', 'mv c.db d.db', 'mv b.db d.db'], { 'b.db': 'BB\n' }],
  [['mv a.db c.db', 'mv c.db ../t.db; mv b.db c.db; cp ../t.db b.db'], { 'b.db': 'A\n', 'c.db': 'BB\n' }],
])("after %j, no file is given another's name", async (steps, left) => {
  const setUp = `echo A > a.db; echo BB > b.db; echo '*.db' > .gitignore`;
  const { send, command, files } = await project(setUp, steps.map(bash));
  await send();
  expect(await command('/undo')).toMatch(/`a.db`, because it was moved to/);
  expect(files()).toEqual({ '.gitignore': '*.db\n', ...left });
});

test('the other name of a removed hard link is not taken for where it went', async () => {
  const setUp = `mkdir old.db; echo A > a.db; ln a.db old.db/a; echo '*.db' > .gitignore`;
  const { send, command, files } = await project(setUp, [bash('rm a.db; cat old.db/a')]);
  await send();
  expect(await command('/undo')).toContain('`a.db`, because a command removed it');
  expect(files()['old.db/a']).toBe('A\n');
});

test("the user's file is not moved back in the place of one that was moved", async () => {
  const { world, send, command, files } = await project(`echo D > a.db; echo '*.db' > .gitignore`, [
    bash('mv a.db old.db'),
  ]);
  await send();
  sh(world, 'echo U > new; mv new old.db');
  expect(await command('/undo')).toContain('where something else is now');
  expect(files()['old.db']).toBe('U\n');
});

test('a save during a command that can change only what it names is not put down to it', async () => {
  const { world, send, command, files } = await project('echo 1 > a; mkfifo ../pipe', [
    bash('touch started; cat ../pipe > out'),
  ]);
  const turn = send();
  await until('the command', () => world.exists('started'));
  sh(world, 'echo U | tee a new > ../pipe');
  await turn;
  await command('/undo');
  expect(files()).toEqual({ a: 'U\n', new: 'U\n' });
});

test('an ignore file keeps its rules with a comment in a code page', async () => {
  const { send, command } = await project(`printf '# \\xc8\\xd5\\xd6\\xbe\\nlog\\n' > .gitignore`, [
    bash('date > log'),
  ]);
  await send();
  expect(await command('/undo')).toContain('undo does not cover what is ignored');
});

test('a private file comes back private, and one whose name is not UTF-8 comes back', async () => {
  const setUp = `echo K > key; chmod 600 key; mkdir $'d\\xe9'; echo old > $'d\\xe9/caf\\xe9'`;
  const world = (await project('true', [])).world;
  sh(world, setUp);
  await world.script([bash('rm -r ./*')]);
  const { send, command } = await startAgent(world);
  await send();
  await command('/undo');
  expect([statSync(world.path('key')).mode & 0o777, sh(world, `cat $'d\\xe9/caf\\xe9'`)]).toEqual([0o600, 'old\n']);
});

test('an ignored file that the agent has edited is covered from then on', async () => {
  const edit = [call('read_file', { file_path: 'd/e' }), call('write_file', { file_path: 'd/e', content: '2' })];
  const steps = [bash('touch x'), ...edit, bash('echo 3 >> d/e')];
  const { send, command, files, original } = await project('mkdir d; echo 1 > d/e; echo d > .gitignore', steps);
  await send();
  await command('/undo');
  expect(files()).toEqual(original);
});

test('commands are undone without git', async () => {
  const { world, host, send, command } = await project(
    `echo 1 > a; ${COMMIT}; mkdir ../bin; ln -s /bin/{ba,}sh ../bin`,
    [bash('echo 2 > a')],
  );
  host.env = { ...host.env, PATH: world.path('../bin') };
  await send();
  expect(world.read('a')).toBe('2\n');
  await command('/undo');
  expect(world.read('a')).toBe('1\n');
});

test("a repository's own config gets no program run", async () => {
  const { world, send } = await project(`touch a; ${COMMIT}; git config core.fsmonitor 'touch ../ran; false'`, [
    bash('touch b'),
  ]);
  await send();
  expect([world.exists('b'), world.exists('../ran')]).toEqual([true, false]);
});

describe('the last look after a turn', () => {
  test('finds a write that the system did not report', async () => {
    const step = bash('ln a ../twin && echo more >> ../twin && rm ../twin');
    const { send, command, files, original } = await project('echo 1 > a', [step], { isWatched: true });
    await send();
    expect(files().a).toBe('1\nmore\n');
    await command('/undo');
    expect(files()).toEqual(original);
  });

  test("leaves the user's saves alone, though they are dated within a command", async () => {
    const { send, command, files, world, agent } = await project('echo 1 > mine', [bash('touch made; sleep 0.1')], {
      isWatched: true,
    });
    // The clock leaps ahead of that of the files while the command runs.
    const { now } = Date;
    const clock = vi.spyOn(Date, 'now').mockImplementation(() => now() + ('made' in files() ? 5000 : 0));
    onTestFinished(() => clock.mockRestore());
    await send();
    let isSettled = false;
    void agent.services.changes.settle().then(() => (isSettled = true));
    for (; !isSettled; await nextRound()) appendFileSync(world.path('mine'), 'x');

    const { mine } = files();
    await command('/undo');
    expect(files()).toEqual({ mine });
  });
});
