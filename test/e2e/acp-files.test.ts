// Files through editors that are not quite truthful. Neovim's ways are those of avante.nvim and CodeCompanion.
import { readFileSync, writeFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { pick, startEditor } from '../support/editor.ts';
import { call } from '../support/model.ts';
import { needs } from '../support/system.ts';
import { World } from '../support/world.ts';

const READ = call('read_file', { file_path: 'f.txt' });
const EDIT = call('edit_file', { file_path: 'f.txt', old_string: 'a', new_string: 'A' });
const onDisk = (path) => readFileSync(path, 'utf8');
const asNeovim = (text) => text.replaceAll('\r\n', '\n').replace(/\n$/, '');

async function play(content, files, steps = [READ, EDIT]) {
  const world = new World(content === undefined ? {} : { 'f.txt': content });
  const model = await world.script(steps);
  const capabilities = { fs: { readTextFile: true, writeTextFile: true } };
  const editor = await startEditor(world, { capabilities, files, flags: ['--dangerously-skip-permissions'] });
  const id = await editor.open();
  await editor.prompt(id, 'go');
  return { world, editor, id, result: model.results().at(-1), status: editor.calls().at(-1).status };
}

test.each(['a\nb\n', 'a\nb\n\n', 'a\nb', 'a\r\nb\r\n'])('an edit in Neovim keeps the end of %j', async (text) => {
  const { world, status } = await play(text, { read: (path) => asNeovim(onDisk(path)) });
  expect([world.read('f.txt'), status]).toEqual([text.replace('a', 'A'), 'completed']);
});

test('so does one to a buffer with unsaved changes, and one that the editor saves with a newline more', async () => {
  let typed = 'a\ntyped';
  const write = (path, text) => void ((typed = undefined), writeFileSync(path, text));
  const unsaved = await play('a\n', { read: (path) => typed ?? asNeovim(onDisk(path)), write });
  expect(unsaved.world.read('f.txt')).toBe('A\ntyped\n');
  const adding = { read: (path) => asNeovim(onDisk(path)), write: (path, text) => writeFileSync(path, `${text}\n`) };
  expect((await play('a\n', adding)).world.read('f.txt')).toBe('A\n');
});

test('a buffer that has not caught up with a command does not undo its work', async () => {
  let buffer = 'a';
  const write = (path, text) => void ((buffer = asNeovim(text)), writeFileSync(path, text));
  const steps = [READ, call('bash', { command: 'echo more >> f.txt' }), READ, EDIT];
  expect((await play('a\n', { read: () => buffer, write }, steps)).world.read('f.txt')).toBe('A\nmore\n');
});

test.each([
  ['gives the failure as its result', () => 'Failed to write file', 'It said: Failed to write file'],
  ['does nothing', () => ({}), 'did not write f.txt'],
  ['fails', () => Promise.reject(new Error('E45')), 'did not write f.txt'],
])('a write by an editor that %s is a failure', async (_, write, words) => {
  const { world, result, status } = await play('a\n', { write });
  expect([world.read('f.txt'), status, result]).toEqual(['a\n', 'failed', expect.stringContaining(words)]);
  const created = await play(undefined, { write }, [call('write_file', { file_path: 'f.txt', content: 'x' })]);
  expect(created.status).toBe('failed');
});

test.each([0, 2])('a write that is cut short after %i bytes is a failure, and the file is put back', async (length) => {
  const { world, editor, result } = await play('a\nb\n', {
    write: (path, text) => writeFileSync(path, text.slice(0, length)),
  });
  expect([result, editor.text()]).toEqual(Array(2).fill(expect.stringContaining('only a part')));
  expect(world.read('f.txt')).toBe('a\nb\n');
});

test('an editor that puts carriage returns on by itself does not double them', async () => {
  const write = (path, text) => writeFileSync(path, `${text.split('\n').join('\r\n')}\r\n`);
  const { world } = await play('a\r\nb\r\n', { read: (path) => asNeovim(onDisk(path)), write });
  expect(world.read('f.txt')).toBe('A\r\nb\r\n');
});

test('an empty file is made though the editor makes none', async () => {
  const { world } = await play(undefined, { write: () => ({}) }, [
    call('write_file', { file_path: 'f.txt', content: '' }),
  ]);
  expect(world.read('f.txt')).toBe('');
});

test('the user is told of lines that a buffer was saved over, and can have them back', async () => {
  const read = (path) => (onDisk(path).startsWith('A') ? onDisk(path) : 'a');
  const { world, editor, id } = await play('a\npulled\n', { read });
  expect(editor.text()).toContain('lacked 1 line');
  await editor.prompt(id, '/undo');
  expect(world.read('f.txt')).toBe('a\npulled\n');
});

test('a write that the editor formats is made', async () => {
  const { world, status } = await play('a\n', { write: (path, text) => writeFileSync(path, `// ${text}`) });
  expect([world.read('f.txt'), status]).toEqual(['// A\n', 'completed']);
});

test.each(['C#/a.cs', '100%/a.cs', 'why?/a b.cs'])('an unescaped link to %s is attached', async (name) => {
  if (name.includes('?')) needs('POSIX');
  const world = new World({ [name]: 'LINKED' });
  const model = await world.script();
  const editor = await startEditor(world);
  await editor.prompt(await editor.open(), { type: 'resource_link', name, uri: `file://${world.path(name)}` });
  expect(model.sent()).toContain('LINKED');
});

test("a sub-agent's edit is shown once as it is made, names the sub-agent, and is there after a reload", async () => {
  const world = new World({ 'f.txt': 'a\n' });
  await world.script([call('sub_agent', { task: 'Mend it' }), READ, EDIT]);
  const editor = await startEditor(world, { answers: [pick('Allow once')] });
  const id = await editor.open();
  await editor.prompt(id, 'go');
  const diffsIn = (calls) => calls.flatMap(({ content }) => content).filter(({ type }) => type === 'diff');
  const diff = { type: 'diff', path: world.path('f.txt'), oldText: 'a\n', newText: 'A\n' };
  expect(editor.asked[0].toolCall.title).toMatch(/^edit_file f.txt \(sub-agent: .*Mend it/);
  expect(editor.calls()).toMatchObject([{ name: 'sub_agent' }, { kind: 'edit', status: 'completed' }]);
  expect(diffsIn(editor.calls())).toEqual([diff]);
  await editor.quit();
  const reloaded = await startEditor(world);
  await reloaded.load(id);
  expect(diffsIn(reloaded.calls())).toEqual([diff]);
});

test('a patch shows each of its files, when it is asked about and when it is made', async () => {
  const world = new World({ 'f.txt': 'a\n', 'old.txt': 'gone\n' });
  const changes = '*** Update File: f.txt\n@@\n-a\n+A\n*** Add File: new.txt\n+new\n*** Delete File: old.txt';
  const patch = call('apply_patch', { input: `*** Begin Patch\n${changes}\n*** End Patch` });
  await world.script([READ, call('read_file', { file_path: 'old.txt' }), patch]);
  const capabilities = { fs: { readTextFile: true, writeTextFile: true } };
  const editor = await startEditor(world, { capabilities, answers: [pick('Allow once')] });
  await editor.prompt(await editor.open(), 'go');
  for (const { content } of [editor.asked[0].toolCall, editor.calls().at(-1)]) {
    expect(content.filter(({ type }) => type === 'diff')).toEqual([
      { type: 'diff', path: world.path('f.txt'), oldText: 'a\n', newText: 'A\n' },
      { type: 'diff', path: world.path('new.txt'), oldText: null, newText: 'new\n' },
      { type: 'diff', path: world.path('old.txt'), oldText: 'gone\n', newText: '' },
    ]);
  }
});
