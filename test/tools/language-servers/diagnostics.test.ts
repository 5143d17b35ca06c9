import { delimiter } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { fileURLToPath } from 'node:url';
import { expect, test } from 'vitest';
import { startAgent } from '../../support/agent.ts';
import { call, textOf } from '../../support/model.ts';
import { needs } from '../../support/system.ts';
import { PROJECT_CONFIG, SKIP_PERMISSIONS, until, World } from '../../support/world.ts';

const here = (name) => fileURLToPath(new URL(name, import.meta.url));
const INSTALLED = here('../../../node_modules/.bin');
const pushing = (habit, more) => ({
  fake: { command: process.execPath, args: [here('pushing-server.js'), habit], extensions: ['txt'], ...more },
});
const read = (file_path) => call('read_file', { file_path });
const edit = (file_path, old_string, new_string) => call('edit_file', { file_path, old_string, new_string });

async function play(files, languageServers, steps) {
  const world = new World(files);
  world.env.PATH += delimiter + INSTALLED;
  const model = await world.script(steps, { config: { languageServers } });
  const started = await startAgent(world);
  await started.send();
  const reported = () =>
    model.requests.at(-1).messages.flatMap((message) => textOf(message).match(/^\S+:\d+:\d+ .*/gm) ?? []);
  /** Goes on with the conversation until the model has been told of `amount` errors. */
  async function reports(amount = 1) {
    await until(
      'a report',
      async () => reported().length >= amount || void (await sleep(200), await started.send()),
      100_000,
    );
    return reported();
  }
  return { world, model, reported, reports, ...started };
}

test.each([
  {
    server: 'typescript-language-server',
    file: 'a.ts',
    text: 'export const old: number = "";\nexport const fine = 1;\n',
    change: ['export const old', 'export const added: string = 2;\nexport const old'],
    report: "a.ts:1:14 Type 'number' is not assignable to type 'string'.",
  },
  {
    server: 'pyright',
    file: 'a.py',
    text: 'print(old)\nfine = 1\n',
    change: ['print(old)', 'print(added)\nprint(old)'],
    report: 'a.py:1:7 "added" is not defined',
  },
])(
  '$server reports the new error, and not the old one',
  { timeout: 120_000 },
  async ({ server, file, text, change, report }) => {
    const { reports, prompter } = await play({ [file]: text }, { [server]: true }, [read(file), edit(file, ...change)]);
    expect([await reports(), prompter.notices]).toEqual([[report], []]);
  },
);

test('pyright learns of a module that a command has made', { timeout: 120_000 }, async () => {
  needs('bash');
  const steps = [read('a.py'), edit('a.py', 'pass', 'print(first)')];
  const { model, send, reports } = await play({ 'a.py': 'pass\n' }, { pyright: true }, steps);
  await reports();
  model.steps.push(
    call('bash', { command: 'echo "x = 1" > made.py' }),
    edit('a.py', 'print(first)', 'import made\nprint(second)'),
  );
  await send();
  expect(await reports(2)).toEqual(['a.py:1:7 "first" is not defined', 'a.py:2:7 "second" is not defined']);
});

test('pyright learns of a package that a command has installed', { timeout: 120_000 }, async () => {
  needs('bash');
  const packages = '.venv/lib/python3.11/site-packages';
  const files = {
    'a.py': 'pass\n',
    '.gitignore': '.venv\n',
    'pyrightconfig.json': '{ "venvPath": ".", "venv": ".venv" }',
    [`${packages}/old.py`]: '',
  };
  const steps = [read('a.py'), edit('a.py', 'pass', 'import old\nprint(first)')];
  const { model, send, reports } = await play(files, { pyright: true }, steps);
  await reports();
  model.steps.push(
    call('bash', { command: `echo "x = 1" > ${packages}/installed.py` }),
    edit('a.py', 'print(first)', 'import installed\nprint(second)'),
  );
  await send();
  expect(await reports(2)).toEqual(['a.py:2:7 "first" is not defined', 'a.py:3:7 "second" is not defined']);
});

test('an error that one file of a patch causes in another is new', { timeout: 120_000 }, async () => {
  const files = { 'a.py': 'def f():\n    pass\n', 'b.py': 'from a import f\nf()\nprint(f())\n' };
  const sections = ['*** Update File: a.py', '-def f():', '+def f(x):', '*** Update File: b.py', '-f()', '+f(1)'];
  const input = ['*** Begin Patch', ...sections, '*** End Patch'].join('\n');
  const { reports } = await play(files, { pyright: true }, [call('apply_patch', { input })]);
  expect(await reports()).toEqual(['b.py:3:7 Argument missing for parameter "x"']);
});

test.each(['versioned', 'unversioned'])('a server that pushes %s lists is understood', async (habit) => {
  const steps = [read('a.txt'), edit('a.txt', 'one', 'meh\nnew BAD')];
  const { reports } = await play({ 'a.txt': 'one\nold BAD\n' }, pushing(habit), steps);
  expect(await reports()).toEqual(['a.txt:2:5 It is bad.']);
});

test('edits do not wait for a slow server, and what they have mended meanwhile is not reported', async () => {
  const steps = [
    read('a.txt'),
    edit('a.txt', 'one', 'BAD 1'),
    edit('a.txt', 'two', 'BAD 2'),
    edit('a.txt', 'BAD 1', 'fine'),
  ];
  const { world, reported, reports } = await play({ 'a.txt': 'one\ntwo\n' }, pushing('gated'), steps);
  expect([world.read('a.txt'), reported()]).toEqual(['fine\nBAD 2\n', []]);
  world.write('../gate', '');
  expect(await reports()).toEqual(['a.txt:2:1 It is bad.']);
});

test('a late error that another file has mended is not reported', async () => {
  const { world, model, send, reports } = await play({ 'a.txt': 'one\n' }, pushing('gated'), [
    read('a.txt'),
    edit('a.txt', 'one', 'LACKS b.txt\nBAD'),
  ]);
  model.steps.push(async () => {
    world.write('../gate', '');
    await until('the error to be sent', () => world.exists('../lacked'));
    return call('write_file', { file_path: 'b.txt', content: 'x' });
  });
  await send();
  expect(await reports()).toEqual(['a.txt:2:1 It is bad.']);
});

test.each([
  [pushing('dies'), 'It exited with 3. out of cheese'],
  [pushing('silent', { timeoutMs: 500 }), 'It said nothing for 0.5 s.'],
  [{ fake: { command: 'no-such-server', extensions: ['.txt'] } }, 'no-such-server was not found'],
  [{ fake: true }, 'Give it a command and extensions, or name one of tsc,'],
])('a server that fails costs one notice: %#', async (servers, reason) => {
  const { world, model, send, prompter } = await play({ 'a.txt': 'one' }, servers, [
    read('a.txt'),
    edit('a.txt', 'one', 'two'),
  ]);
  await until('the notice', () => prompter.notices.length);
  model.steps.push(edit('a.txt', 'two', 'three'));
  await send();
  expect([world.read('a.txt'), prompter.notices]).toEqual([
    'three',
    [{ level: 'warn', text: expect.stringContaining(reason) }],
  ]);
});

test('a server starts with the first edit of its files, and from a trusted config only', async () => {
  const script = 'require("fs").writeFileSync("../started", "")';
  const languageServers = { marker: { command: process.execPath, args: ['-e', script], extensions: ['.txt'] } };
  const world = new World({ 'a.txt': 'one', [PROJECT_CONFIG]: JSON.stringify({ languageServers }) });
  const write = (file_path) => call('write_file', { file_path, content: 'x' });
  await world.play([write('b.txt')]);
  await world.play([read('a.txt'), write('c.md')], { flags: [SKIP_PERMISSIONS, '--trust'] });
  expect(world.exists('../started')).toBe(false);
  const started = () => until('the server', () => world.exists('../started')).then(() => ({ text: 'DONE' }));
  await world.play([write('d.txt'), started], { flags: [SKIP_PERMISSIONS, '--trust'] });
});

test('doctor suggests the setting for the servers that are installed', async () => {
  const world = new World();
  world.env.PATH = INSTALLED + delimiter + world.env.PATH;
  const { stdout } = await world.cli(['doctor']);
  expect(stdout).toContain('"languageServers": { "typescript-language-server": true, "pyright": true');
});
