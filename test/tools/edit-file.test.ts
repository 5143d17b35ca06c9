import { describe, expect, test } from 'vitest';
import { editFileTool } from '../../src/tools/edit-file.ts';
import { setUp, withFile } from './file-tools.ts';

describe('an exact match', () => {
  test.each([
    ['dollar patterns', 'a X\n', 'X', "$$ $& $' $1", "a $$ $& $' $1\n"],
    ['CRLF', 'a\r\nb\r\n', 'a\nb', 'a\nx\nb', 'a\r\nx\r\nb\r\n'],
    ['CRLF sent for LF', 'a\nb\n', 'a\r\nb', 'a\r\nx\r\nb', 'a\nx\nb\n'],
    ['lone CR', 'a\rb\r', 'a\nb', 'a\nx\nb', 'a\rx\rb\r'],
    ['mixed endings inside the match', 'a\r\nb\nc\rd', 'a\nb\nc\nd', 'A\nb\nC\nd', 'A\r\nb\nC\rd'],
    ['a new line takes the local ending', 'a\nb\r\nc\n', 'b', 'b\nx', 'a\nb\r\nx\r\nc\n'],
    ['a new last line', 'a\r\nb', 'b', 'b\nc', 'a\r\nb\r\nc'],
    ['the named one of two like lines', 'x\na\r\na\n', 'x\na\n', 'x\n', 'x\na\n'],
    ['emoji that share a half', 'a😀b', '😀', '😁', 'a😁b'],
    ['an empty file', '', '', 'a\r\n', 'a\r\n'],
  ])('%s', async (_, before, search, replacement, after) => {
    const { world, edit } = await withFile(before);
    expect((await edit('f', search, replacement)).text).not.toContain('loosely');
    expect(world.read('f')).toBe(after);
  });

  test('replaces as many as expected', async () => {
    const { world, edit } = await withFile('a\r\na\na');
    await edit('f', 'a', 'b\nc', { expected_replacements: 3 });
    expect(world.read('f')).toBe('b\r\nc\r\nb\nc\nb\nc');
  });

  test('answers in a line, and shows the user the diff of its preview', async () => {
    const { context, edit, world } = await withFile('1\n2\n3\n4\n5\n6');
    const preview = await editFileTool.preview({ file_path: 'f', old_string: '5', new_string: '$&\nx' }, context);
    expect(world.read('f')).toBe('1\n2\n3\n4\n5\n6');
    const { text, display } = await edit('f', '5', '$&\nx');
    const diff = '@@ -2,5 +2,6 @@\n 2\n 3\n 4\n-5\n+$&\n+x\n 6\n\\ No newline at end of file';
    expect(display).toEqual({ type: 'diff', path: 'f', diff, added: 2, removed: 1 });
    expect([text, preview]).toEqual(['Edited f (+2 -1).', display]);
  });
});

describe('a loose match', () => {
  test.each([
    ['trailing whitespace', 'a  \nb\t\nc \n', 'a\nb\n', 'a\nB\n', 'a  \nB\nc \n'],
    ['trailing whitespace', 'a\nb', 'b\n', 'B\n', 'a\nB'],
    ['trailing whitespace', 'a\nb \nc\n', 'b\n', '', 'a\nc\n'],
    ['trailing whitespace', 'f:\ng:\n\tx\n', 'f: \n', 'f:\n    y\n', 'f:\n\ty\ng:\n\tx\n'],
    [
      'indentation',
      'f\n\tif\n\t\tb\n\tz\n',
      '    if\n        b\n',
      '    if\n        b\n            c\n',
      'f\n\tif\n\t\tb\n\t\t\tc\n\tz\n',
    ],
    ['indentation', 'f\n  a\n  z\n', '    a\n', '    if\n        a\n', 'f\n  if\n    a\n  z\n'],
    ['indentation', 'f\n    if\n        b\n', '\tif\n\t\tb', '\tif\n\t\tb\nend', 'f\n    if\n        b\nend\n'],
    ['indentation', 'f\n\tif\n\t\tb\n', 'if\n  b', 'if\n  b\n\n  /*\n   */', 'f\n\tif\n\t\tb\n\n\t\t/*\n\t\t */\n'],
    ['indentation', 'f\n\tif\n\t\tb\n\tz\n', 'if\n        b\n    z', 'if\n        c\n    y', 'f\n\tif\n\t\tc\n\ty\n'],
    ['spacing within lines', 'a  =\t1\nb\u00a0= 2\n', 'a = 1\nb = 2', 'a = 3\nb = 2', 'a = 3\nb\u00a0= 2\n'],
    ['whitespace around the text', 'x = f(1);\n', '  f(1) ', '  g(2) ', 'x = g(2);\n'],
    ['whitespace around the text', 'a\n\tb\nc\n', '\n\n    b\n\n', '\n\n    B\n    C\n\n', 'a\n\tB\n\tC\nc\n'],
    [
      'whitespace around the text',
      'x = f(\n\ta,\n);\n',
      'f(\n  a,\n)',
      'g(\n  a,\n  b,\n)',
      'x = g(\n\ta,\n\tb,\n);\n',
    ],
    ['whitespace around the text', 'x\na\n', 'a\n\n', 'A\n', 'x\nA\n'],
    ['typographic punctuation', '“a” – b…\nc\n‘z’\n', '"a" - b...\nc', '"a" - b...\nC', '“a” – b…\nC\n‘z’\n'],
    ['typographic punctuation', '… it’s  so; ‘z’\n', "it's so", 'it is', '… it is; ‘z’\n'],
    ['typographic punctuation', 'say("a")\n', 'say(“a”)', 'say("b")', 'say("b")\n'],
  ])('%s: %j', async (stage, before, search, replacement, after) => {
    const { world, edit } = await withFile(before);
    const { text, display } = await edit('f', search, replacement);
    expect([world.read('f'), display.note]).toEqual([after, `matched loosely: ${stage}`]);
    expect(text).toContain('matched loosely');
  });
});

describe('a refusal changes nothing', () => {
  const block = 'top\nfunction f() {\n  check(user);\n  charge(card);\n}\n';
  test.each([
    ['several matches', 'a\nb\na\n', 'a', 'x', {}, /occurs 2 times \(lines 1, 3\)/],
    ['too few matches', 'a\n', 'a', 'x', { expected_replacements: 2 }, /occurs 1 time/],
    ['overlapping matches', '}\n}\n}\n', '}\n}', 'x', {}, /occurs 2 times/],
    ['several loose matches', '  go\n    go\n', '\tgo', 'x', {}, /loosely.*lines 1, 2/],
    [
      'several loose matches, though expected',
      '  go\n    go\n',
      '\tgo',
      'x',
      { expected_replacements: 2 },
      /must be unique/,
    ],
    [
      'an invented middle',
      block,
      'function f() {\n  log(user);\n  charge(card);\n}',
      'x',
      {},
      /differ at line 3:\n1\ttop\n2\tfunction/,
    ],
    ['a slip in one word', block, 'chrage(card);', 'x', {}, /4\t {2}charge\(card\)/],
    ['a change already made', block, '  check(usr);', '  check(user);', {}, /already there, at line 3/],
    ['part of a word', 'foobar\n', ' foo ', ' x ', {}, /not found/],
    ['words run together', 'ab\n', 'a b', 'x', {}, /not found/],
    ['part of an ellipsis', '“a…\n', '"a.', 'x', {}, /not found/],
    ['only whitespace', 'a\n\nb\n', '  ', 'x', {}, /not found/],
    ['line numbers in the search text', block, '1\ttop\n2\tfunction f() {', 'x', {}, /Leave out the line numbers/],
    ['line numbers in the new text', block, 'top', '1\tTOP', {}, /line numbers/],
    ['an empty search text', 'a\n', '', 'x', {}, /Give old_string/],
    ['no change', 'a\n', 'a', 'a', {}, /are the same/],
    ['half a character', 'a😀\n', '\ud83d', 'x', {}, /lone surrogate/],
    ['half a character in the new text', 'a\n', 'a', '\ude00', {}, /lone surrogate/],
  ])('%s', async (_, before, search, replacement, more, message) => {
    const { world, edit } = await withFile(before);
    await expect(edit('f', search, replacement, more)).rejects.toThrow(message);
    expect(world.read('f')).toBe(before);
  });
});

describe('a range of lines', () => {
  test.each([
    ['a\r\nb\r\nc\r\n', 2, 2, 'x\ny', 'a\r\nx\r\ny\r\nc\r\n'],
    ['a\nb\nc\n', 2, undefined, 'x\n', 'a\nx\nc\n'],
    ['a\nb\nc\n', 1, 2, '', 'c\n'],
    ['a\nb\nc', 3, 3, 'x\n', 'a\nb\nx'],
    ['a\nb\nc', 2, 3, '', 'a'],
    ['a\nb\n', 2, 1, 'x', 'a\nx\nb\n'],
    ['a\nb', 3, 2, 'x', 'a\nb\nx'],
    ['a\nb\n', 1, 1, '\n', '\nb\n'],
  ])('%j, %d to %s, with %j', async (before, first, last, replacement, after) => {
    const { world, editLines } = await withFile(before);
    await editLines('f', first, last, replacement);
    expect(world.read('f')).toBe(after);
  });

  test.each([
    [0, 1],
    [2, 3],
    [3, 1],
  ])('%d to %d is refused', async (first, last) => {
    const { editLines } = await withFile('a\nb\n');
    await expect(editLines('f', first, last, 'x')).rejects.toThrow('has lines 1 to 2');
  });

  test('is refused below an edit that moved the lines, until they are read again', async () => {
    const { world, read, editLines } = await withFile('a\nb\nc\nd\n');
    await editLines('f', 2, 2, 'b1\nb2');
    await editLines('f', 1, 1, 'A');
    await expect(editLines('f', 4, 4, 'D')).rejects.toThrow('moved the lines from 2 on');
    await read('f');
    await editLines('f', 5, 5, 'D');
    expect(world.read('f')).toBe('A\nb1\nb2\nc\nD\n');
  });

  test('singles out one of several matches of old_string', async () => {
    const { world, edit } = await withFile('a\na\na\n');
    await edit('f', 'a', 'b', { start_line: 2, end_line: 2 });
    expect(world.read('f')).toBe('a\nb\na\n');
  });
});

test('a missing file is created by an empty old_string, and otherwise gets suggestions', async () => {
  const { world, edit } = setUp({ 'config.ts': '' });
  await expect(edit('confg.ts', 'a', 'b')).rejects.toThrow('Did you mean config.ts?');
  await edit('new.ts', '', 'a\n');
  expect(world.read('new.ts')).toBe('a\n');
});

describe('replace_all and edits', () => {
  test.each([
    [{ old_string: 'a', new_string: 'aa', replace_all: true }, 'aa aa\r\nb\r\naa\r\n', '+2 -2; 3 replacements'],
    [
      { old_string: 'a', new_string: 'x', replace_all: true, start_line: 1, end_line: 2 },
      'x x\r\nb\r\na\r\n',
      '+1 -1; 2 replacements',
    ],
    [
      {
        edits: [
          { old_string: 'b', new_string: 'c\nd' },
          { old_string: 'd\na', new_string: 'e' },
        ],
      },
      'a a\r\nc\r\ne\r\n',
      '+2 -2',
    ],
    [{ old_string: 'b', new_string: 'c', edits: [{ old_string: 'c', new_string: 'd' }] }, 'a a\r\nd\r\na\r\n', '+1 -1'],
    [
      { old_string: 'b', new_string: 'c', edits: [], symbol: '', start_line: 0, replace_all: false },
      'a a\r\nc\r\na\r\n',
      '+1 -1',
    ],
    [
      { old_string: 'b', new_string: 'bc', edits: [{ old_string: 'b', new_string: 'bc' }] },
      'a a\r\nbc\r\na\r\n',
      '+1 -1',
    ],
    [{ old_string: 'b', new_string: 'c', edits: [{ old_string: '', new_string: '' }] }, 'a a\r\nc\r\na\r\n', '+1 -1'],
    [{ old_string: '', new_string: '', edits: [{ old_string: 'b', new_string: 'c' }] }, 'a a\r\nc\r\na\r\n', '+1 -1'],
  ])('%j', async (args, after, size) => {
    const { world, editWith } = await withFile('a a\r\nb\r\na\r\n');
    expect([(await editWith('f', args)).text, world.read('f')]).toEqual([`Edited f (${size}).`, after]);
  });

  test.each([
    [
      {
        edits: [
          { old_string: 'b', new_string: 'c' },
          { old_string: 'z', new_string: 'c' },
        ],
      },
      /^Edit 2 of 2 failed, so none was made/,
    ],
    [
      {
        edits: [
          { old_string: 'b', new_string: 'c' },
          { old_string: '', new_string: 'c' },
        ],
      },
      /needs an old_string/,
    ],
    [{ edits: [{ old_string: 'b', new_string: 'c' }], start_line: 2 }, /do not apply/],
    [{ old_string: 'a', new_string: 'c', replace_all: true, expected_replacements: 2 }, /occurs 3 times/],
    [{ old_string: 'a', new_string: 'c', replace_all: true, start_line: 2 }, /not in those lines/],
    [{ old_string: 'b' }, /Give new_string/],
  ])('%j changes nothing', async (args, message) => {
    const { world, editWith } = await withFile('a a\nb\na\n');
    await expect(editWith('f', args)).rejects.toThrow(message);
    expect(world.read('f')).toBe('a a\nb\na\n');
  });

  test('a loose edit and a line edit show the model what they did', async () => {
    const { edit, editLines } = await withFile('a \nb\n');
    expect((await edit('f', 'a\n', 'x\n')).text).toMatch(/\n-a \n\+x/);
    expect((await editLines('f', 2, 2, 'y')).text).toMatch(/\n-b\n\+y/);
  });
});
