import { chmodSync, readdirSync, statSync, symlinkSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { applyPatchTool } from '../../src/tools/apply-patch.ts';
import { needs } from '../support/system.ts';
import { latin1, setUp } from './file-tools.ts';

const update = (chunks, name = 'f') => `*** Update File: ${name}\n${chunks}`;

describe('an update', () => {
  test.each([
    ['no @@', 'a\nb\n', ' a\n-b\n+B', 'a\nB\n'],
    ['mixed endings', 'a\r\nb\nc\r\n', '@@\n a\n+x\n b\n-c\n+C', 'a\r\nx\nb\nC\r\n'],
    ['no final newline', 'a\nb', '@@\n-b\n+B\n+C\n\\ No newline at end of file', 'a\nB\nC'],
    ['its last line gone', 'a\nb\nc', '@@\n-b\n@@\n-c', 'a'],
    ['a line after an open end', 'a', '@@\n a\n+b\n*** End of File', 'a\nb'],
    ['every line gone', 'a', '-a', ''],
    ['an empty file', '', '+a', 'a\n'],
    ['chunks in order', 'x\nm\nx\n', '@@\n-m\n+M\n\n@@\n-x\n+X', 'x\nM\nX\n'],
    ['an anchor', 'def a():\n  x\ndef b():\n  x\n', '@@ def b():\n-  x\n+  y', 'def a():\n  x\ndef b():\n  y\n'],
    [
      'anchors that nest, in part',
      'class A {\nf\nx\nclass B {\nf\nx\n',
      '@@ class B\n@@ f\n-x\n+y',
      'class A {\nf\nx\nclass B {\nf\ny\n',
    ],
    ['an anchor that is quoted too', 'f\nx\n', '@@ f\n f\n-x\n+y', 'f\ny\n'],
    ['one anchor for two chunks', 'f\nx\ny\n', '@@ f\n-x\n+X\n@@ f\n-y\n+Y', 'f\nX\nY\n'],
    ["a unified diff's header", 'a\n', '@@ -1,1 +1,1 @@ nowhere\n-a\n+b', 'b\n'],
    [
      'an inner anchor under another outer one',
      'A:\n run:\n  0\nB:\n stop:\n  0\n run:\n  0\n',
      '@@ A:\n@@  run:\n-  0\n+  1\n@@ B:\n@@  run:\n-  0\n+  2',
      'A:\n run:\n  1\nB:\n stop:\n  0\n run:\n  2\n',
    ],
    [
      'two chunks in one method',
      'A:\n run:\n  x\n  y\nB:\n run:\n  y\n',
      '@@ A:\n@@  run:\n-  x\n+  X\n@@ A:\n@@  run:\n-  y\n+  Y',
      'A:\n run:\n  X\n  Y\nB:\n run:\n  y\n',
    ],
    ['a quoted byte-order mark', '\ufeffa\n', '-\ufeffa\n+\ufeffz', '\ufeffz\n'],
    ['the end of the file', 'x\nm\nx\n', '@@\n-x\n+X\n*** End of File', 'x\nm\nX\n'],
    ['a blank line without its space', 'a\n\nb\n', '@@\n a\n\n-b\n+B', 'a\n\nB\n'],
    [
      'markers as text',
      '*** End Patch\n*** Add File: x\n',
      ' *** End Patch\n *** Add File: x\n+y',
      '*** End Patch\n*** Add File: x\ny\n',
    ],
  ])('with %s answers in a line', async (_, before, chunks, after) => {
    const { world, patch } = setUp({ f: before });
    const { text } = await patch(update(chunks));
    expect([world.read('f'), text]).toEqual([after, expect.stringMatching(/^Edited f \(\+\d -\d\)\.$/)]);
  });

  test.each([
    ['trailing whitespace', 'a  \nb\n', ' a\n-b\n+B', 'a  \nB\n'],
    ['indentation', 'f\n\tif\n\t\tb\n', '     if\n-        b\n+        c', 'f\n\tif\n\t\tc\n'],
    ['indentation', 'f\n    a\n', '    a\n+    b', 'f\n    a\n    b\n'],
    ['indentation', 'f:\n  g:\n    a\n    b\n', '     a\n-   b\n+   c', 'f:\n  g:\n    a\n    c\n'],
    ['indentation', 'f:\n  a\n', '- a\n+ b:\n+   c', 'f:\n  b:\n    c\n'],
    ['indentation', 'f\n    a\n', '-   a\n+   if\n+       b\n+z', 'f\n    if\n        b\nz\n'],
    ['indentation', 'f:\n  g:\n    a\n', '-   a\n+     b\n+ h', 'f:\n  g:\n      b\n  h\n'],
    ['indentation', 'f\n    a\n', '-   a\n+    b', 'f\n    b\n'],
    ['indentation', ' * a\nf\n', '-* a\n+* b\n f\n+  g', ' * b\nf\n  g\n'],
    ['indentation', 'f\n    a\n', '-   a\n+   b\n+    c\n+g\n+    d', 'f\n    b\n    c\ng\n    d\n'],
    ['typographic punctuation', '“a” – b\nc\n', ' "a" - b\n-c\n+C', '“a” – b\nC\n'],
    ['took the first', 'x\nx\n', '-x\n+y', 'y\nx\n'],
    ['trailing whitespace', 'a:\n  0 \nc:\n  0\n', '@@ a:\n-  0\n+  1', 'a:\n  1\nc:\n  0\n'],
    ['beyond the block of its @@ line', 'a:\n  x\nc:\n  0\n', '@@ a:\n-  0\n+  1', 'a:\n  x\nc:\n  1\n'],
    ['took the nearest', 'x\nm\nx\n', '@@ -3,1 +3,1 @@\n-x\n+y', 'x\nm\ny\n'],
    ['went below its @@ line', 'a:\n  x\nb:\n  y\n', '@@ a:\n+  log', 'a:\n  log\n  x\nb:\n  y\n'],
    ['went to the end', 'a\nb\n', '@@ a\n+z\n@@\n-b\n+B', 'a\nB\nz\n'],
  ])('says "%s", and shows what it did', async (note, before, chunks, after) => {
    const { world, patch } = setUp({ f: before });
    const { text } = await patch(update(chunks));
    expect([world.read('f'), text]).toEqual([after, expect.stringContaining(`${note}).\n@@`)]);
  });
});

test('several files change as previewed, and a move keeps the mode and the encoding', async () => {
  needs('POSIX');
  const { world, context, patch } = setUp({
    a: latin1('caf\xe9 d\xe9j\xe0\r\ntwo\r\n'),
    d: 'x\n',
    bin: Buffer.alloc(9),
  });
  chmodSync(world.path('a'), 0o755);
  const body =
    '*** Update File: a\n*** Move to: in/b\n-two\n+2\n*** Add File: c\n+x\n\n+y\n\n*** Delete File: d\n*** Delete File: bin';
  const input = `apply_patch <<'EOF'\r\n*** Begin Patch\n${body}\n *** End Patch \nEOF`;
  const paths = ['a', 'in/b', 'c', 'd', 'bin'];
  expect(applyPatchTool.access({ input }, context.host)).toEqual({ type: 'writes', paths: paths.map(world.path) });
  const preview = await applyPatchTool.preview({ input }, context);
  expect(paths.filter(world.exists)).toEqual(['a', 'd', 'bin']);
  const { text, display } = await patch(body);
  expect([paths.filter(world.exists), display]).toEqual([['in/b', 'c'], preview]);
  expect(text).toMatch(
    /^Edited in\/b \(\+1 -1; moved from a; encoding.*\nCreated c \(3 lines\).\nDeleted d.\nDeleted bin.$/,
  );
  expect([world.bytes('in/b').toString('latin1'), world.read('c')]).toEqual([
    'caf\xe9 d\xe9j\xe0\r\n2\r\n',
    'x\n\ny\n',
  ]);
  expect(statSync(world.path('in/b')).mode & 0o777).toBe(0o755);
});

test('each section works on what the ones before it left', async () => {
  needs('links');
  const { world, patch } = setUp({ a: '1\n', b: '2\n', r: 'old\r\n' });
  symlinkSync('a', world.path('link'));
  const swap = [update('*** Move to: t', 'a'), update('*** Move to: a', 'b'), update('*** Move to: b', 't')];
  const again = [update('-1\n+3', 'b'), update('-3\n+4', 'b'), '*** Delete File: r\n*** Add File: r\n+new'];
  await patch([...swap, ...again, '*** Delete File: link'].join('\n'));
  expect([...['a', 'b', 'r'].map(world.read), ...['t', 'link'].map(world.exists)]).toEqual([
    '2\n',
    '4\n',
    'new\r\n',
    false,
    false,
  ]);
});

test.each(['old\n', 'new\n'])(
  'a move onto a deleted file that held %j shows the loss, and keeps its mode',
  async (old) => {
    needs('POSIX');
    const { world, patch } = setUp({ x: old, y: 'new\n' });
    chmodSync(world.path('y'), 0o755);
    const { text, display } = await patch(`*** Delete File: x\n${update('*** Move to: x', 'y')}`);
    expect(text).toBe('Deleted x.\nEdited x (+0 -0; moved from y).');
    expect(display.diffs[0].diff).toContain(`-${old.trim()}`);
    expect([world.read('x'), statSync(world.path('x')).mode & 0o777, world.exists('y')]).toEqual([
      'new\n',
      0o755,
      false,
    ]);
  },
);

test('a link is deleted without what it leads to, and not replaced in the same patch', async () => {
  needs('links');
  const { world, patch } = setUp({ 'folder/a': 'kept' });
  symlinkSync('folder', world.path('to-folder'));
  symlinkSync('folder/a', world.path('to-file'));
  await expect(patch('*** Delete File: to-file\n*** Add File: to-file\n+x')).rejects.toThrow('add it in the next');
  expect((await patch('*** Delete File: to-folder\n*** Delete File: to-file')).display.diffs[1].removed).toBe(0);
  expect([world.exists('to-folder'), world.exists('to-file'), world.read('folder/a')]).toEqual([false, false, 'kept']);
});

test.each([
  '*** Add File: link/new\n+x',
  '*** Add File: to-link/new\n+x',
  '*** Delete File: link/a\n*** Add File: link/a\n+x',
  update('-kept\n+x', 'link/a'),
  update('*** Move to: link/b', 'b'),
])('nothing is reached by a link that the patch has deleted: %j', async (section) => {
  needs('links');
  const { world, patch } = setUp({ 'folder/a': 'kept', b: 'b' });
  symlinkSync('folder', world.path('link'));
  symlinkSync('link', world.path('to-link'));
  await expect(patch(`*** Delete File: link\n${section}`)).rejects.toThrow('reached by the link link,');
  expect([readdirSync(world.path('link')), world.read('folder/a')]).toEqual([['a'], 'kept']);
});

test('the deletion of a link is told of when what it led to is moved', async () => {
  needs('links');
  const { world, patch } = setUp({ a: 'a\n' });
  symlinkSync('a', world.path('link'));
  expect((await patch(`*** Delete File: link\n${update('*** Move to: b', 'a')}`)).text).toMatch(
    /^Deleted link.\n.*moved from a/,
  );
});

test.each([update('*** Move to: a b\n-1\n+2', 'a\u00a0b'), '*** Delete File: a\u00a0b\n*** Add File: a b\n+2'])(
  'a new name that only looks like the old is refused, not passed over: %j',
  async (body) => {
    const { world, patch } = setUp({ 'a\u00a0b': '1\n' });
    await expect(patch(body)).rejects.toThrow('Only a command can rename it');
    expect(world.read('a\u00a0b')).toBe('1\n');
    await patch(update('*** Move to: a b\n-1\n+2', 'a b'));
    expect(world.read('a\u00a0b')).toBe('2\n');
  },
);

test.each([
  ['*** Add File: g\n+x', /g exists already/],
  [update('*** Move to: g\n-b\n+c'), /g exists already/],
  [update('-missing\n+x', 'g'), /in g, chunk 1 quotes lines that are not there/],
  [update('@@ nowhere\n-one\n+x', 'g'), /is to follow "nowhere"/],
  [update('-two\n+2\n@@\n-one\n+1', 'g'), /chunk 2 matches at line 1, but must lie after line 2/],
  [update('-one\n+1\n*** End of File', 'g'), /must lie at the end/],
  [update('-one\n-two\n+// ... rest unchanged', 'g'), /would take the place/],
  [update('one', 'g'), /its line 6 is "one"/],
  ['*** Update File: g', /no lines follow/],
  ['*** Add File: n\nx', /begins with \+/],
  ['*** Delete File: gone', /gone does not exist/],
  ['*** Delete File: folder', /is a directory/],
  ['*** Delete File: locked', /read-only/],
  ['*** Add File: g/below\n+x', /could not be written/],
  [update('*** Move to: plain', '.env'), /has not been read/],
])('%j leaves every file as it was', async (section, message) => {
  const files = { f: 'a\n', g: 'one\ntwo\n', 'folder/a': '', locked: 'x', '.env': 'KEY=1' };
  const { world, patch } = setUp(files, { isHidden: (path) => path.endsWith('.env') });
  chmodSync(world.path('locked'), 0o444);
  await expect(patch(`${update('-a\n+b')}\n${section}`)).rejects.toThrow(message);
  expect(Object.keys(files).map(world.read)).toEqual(Object.values(files));
});

test('a patch that was cut off is refused', async () => {
  const { call } = setUp({ f: 'a\nb\n' });
  await expect(call(applyPatchTool, { input: `*** Begin Patch\n${update('-a')}` })).rejects.toThrow('End Patch');
});

test('a patch tells of a syntax error, and is no read of the rest of the file', async () => {
  const { patch, write } = setUp({ 'a.js': 'one();\ntwo();\n' });
  expect((await patch(update('-one();\n+one(;', 'a.js'))).text).toContain('syntax error:\na.js:1');
  await expect(write('a.js', 'new')).rejects.toThrow('not been shown');
});

test('a chunk whose anchor lies above the chunk before is not put in a later function', async () => {
  const { patch } = setUp({ f: 'a:\n  0\nb:\n  1\nc:\n  0\n' });
  await expect(patch(update('@@ b:\n-  1\n+  2\n@@ a:\n-  0\n+  3'))).rejects.toThrow("go in the file's order");
});
