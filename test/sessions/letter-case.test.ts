// Undo of what a command did, on any system: the command is played by the test, so no shell is needed.
import { renameSync, rmSync } from 'node:fs';
import { expect, test } from 'vitest';
import { startAgent } from '../support/agent.ts';
import { call } from '../support/model.ts';
import { World } from '../support/world.ts';
import { filesIn } from './support.ts';

const FILES = { 'readme.md': 'one\n', 'src/deep/a.txt': 'a\n', 'src/b.log': 'b\n', 'data/db': 'db\n' };
const move = (from, to) => ({
  command: `mv ${from} ${to}`,
  // Wine would take a direct rename for no change.
  work: (world) => (renameSync(world.path(from), world.path('x')), renameSync(world.path('x'), world.path(to))),
});
const edit = (name, text) => ({ command: `echo ${text} > ${name}`, work: (world) => world.write(name, `${text}\n`) });

test.each([
  [
    'an edit and a removal',
    edit('readme.md', 'two'),
    { command: 'rm -r src/deep', work: (world) => rmSync(world.path('src/deep'), { recursive: true }) },
  ],
  ['a file', move('readme.md', 'README.md')],
  ['a file between two edits', edit('readme.md', 'two'), move('readme.md', 'README.md'), edit('README.md', 'three')],
  ['a folder', move('src', 'Src')],
  ['a folder, and an edit in it', move('src', 'Src'), edit('Src/deep/a.txt', 'two')],
  ['an ignored folder', move('data', 'Data')],
])('%s is undone and redone, whatever the letter case', async (_, ...commands) => {
  const world = new World({ ...FILES, '.gitignore': '*.log\n[Dd]ata\n' });
  const original = filesIn(world.path());
  await world.script();
  const { agent, send, command, prompter } = await startAgent(world);
  await send();
  for (const { command: text, work } of commands) {
    const access = { type: 'command', command: text };
    await agent.services.changes.track(agent.session, access, async () => work(world), new AbortController().signal);
  }
  const changed = filesIn(world.path());
  expect(changed).not.toEqual(original);
  expect(await command('/undo')).not.toMatch(/not restored/i);
  expect([filesIn(world.path()), prompter.asked]).toEqual([original, []]);
  prompter.answers.push('an undo', 'Files and');
  await command('/rewind');
  expect(filesIn(world.path())).toEqual(changed);
});

test('a patch that would change only the letter case of a name renames the file, or says to use a command', async () => {
  const world = new World(FILES);
  const foldsCase = world.exists('README.md');
  const input = '*** Begin Patch\n*** Update File: readme.md\n*** Move to: README.md\n@@\n-one\n+two\n*** End Patch';
  const [result] = await world.play([call('apply_patch', { input })]);
  expect(result).toContain(foldsCase ? 'letter case' : 'README.md');
  expect(filesIn(world.path())).toMatchObject(foldsCase ? { 'readme.md': 'one\n' } : { 'README.md': 'two\n' });
});
