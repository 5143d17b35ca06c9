import { chmodSync } from 'node:fs';
import { expect, test } from 'vitest';
import { needs } from '../../support/system.ts';
import { setUp } from '../file-tools.ts';
import { SAMPLES } from './samples.ts';

const checked = Object.entries(SAMPLES).filter(([name]) => !['a.c', 'a.md'].includes(name));

test.each(checked)('%s: valid code passes, and an edit that breaks it is made and told of', async (name, [source]) => {
  const { world, write, edit } = setUp();
  expect((await write(name, source)).text).toMatch(/^Created [^\n]*$/);
  const line = source.split('\n').findLastIndex((text) => text.includes('BODY')) + 1;
  const old = source.split('\n')[line - 1];
  const { text } = await edit(name, old, old.replace(/(\/\/ )?BODY/, ') ] BROKEN'));
  expect([world.read(name), text]).toEqual([
    expect.stringContaining('BROKEN'),
    expect.stringMatching(/syntax error:\n/),
  ]);
  expect(text).toContain(`${name}:${line}`);
});

test.each([
  ['a.jsx', 'const A = () => <a href="?a=1&b=2">R & D &amp; more</a>;\n'],
  ['a.tsx', 'const A = (p: B & C) => <p title="Q&A">{p.a && p.b} Q&A</p>;\n'],
  ['a.rs', 'fn A(raw: Vec<u8>) {\n    g(&raw, &raw[1..], &raw.len(), &raw const X);\n}\n'],
  ['a.rs', 'unsafe extern "C" {\n    pub safe fn A(x: i32);\n    safe static B: i32;\n    unsafe static C: i32;\n}\n'],
  ['a.cpp', 'void A(Options o = {}, int n = {}) {\n}\n'],
  ['a.cpp', 'class W {\n  Q_OBJECT\npublic slots:\n  void A() {}\nsignals:\n  void b();\n};\n'],
  ['a.ts', 'function A() {\n  return db.$queryRaw<User[]>`SELECT 1` ?? sql<Array<Row>[]>`2`;\n}\n'],
  ['a.tsx', 'function A() {\n  return styled(B)<{\n    on: { f: () => void };\n  }>`color: red;`;\n}\n'],
  ['a.ts', 'function A() {\n  return [all.filter((i) => i<n[0]).map((x) =>`<b>${x[0]}</b>`), `${i<n[0]}>`];\n}\n'],
  [
    'A.cs',
    'class C {\n  int?[] A() {\n    List<int>[] e = [];\n    G([], a ?? [], b ? [] : []);\n    if (e is []) return [];\n  }\n}\n',
  ],
])('%s: %j derails the grammar, but is no error', async (name, source) => {
  const { world, write, read, editWith } = setUp();
  expect((await write(name, source)).text).toMatch(/^Created [^\n]*$/);
  const [signature] = /(?<=^ *)\S.*\bA\b[^)]*\)/m.exec(source);
  expect((await read(name, { outline: true })).text).toContain(signature);
  await editWith(name, { symbol: 'A', new_string: '' });
  expect(world.read(name)).not.toContain(signature);
});

test('an error below code that derails the grammar is told of at its own line', async () => {
  const source = 'const A = styled.a<{\n  on: boolean;\n}>`x`;\n\nlet = = 2;\n';
  expect((await setUp().write('a.ts', source)).text).toMatch(/syntax error:\na.ts:5: [^\n]*$/);
});

test('an old error is never reported, wherever it moves; a new one beside it is', async () => {
  const { read, edit } = setUp({
    'a.js': 'function a() {\n  one();\n}\n\nlet = = 2;\n\nfunction b() {\n  two();\n}\n',
  });
  await read('a.js');
  expect((await edit('a.js', 'one();', 'one();\n  more();\n  more();')).text).not.toContain('syntax');
  expect((await edit('a.js', '= 2', '= 3')).text).not.toContain('syntax');
  expect((await edit('a.js', 'two();', 'two(;')).text).toMatch(/syntax error:\na.js:10: [^\n]*$/);
});

test.each([
  ['a.c', 'int f( {'],
  ['a.h', 'int f( {'],
  ['a.ts', "export type * from './b';\ninterface A<in out T> {}\n"],
  ['a.ts', 'interface A<\n  in S,\n\n  out T extends B = B,\n> {}\n'],
  ['a.py', 'type Id = int\ndef first[T](items: list[T]): pass\n'],
  ['a.go', 'package a\nvar a = new(uint(1))'],
  ['tsconfig.json', '{\n  // why\n  "a": 1,\n}'],
])('nothing is said of %s: %j', async (name, source) => {
  expect((await setUp().write(name, source)).text).not.toContain('syntax');
});

test.each([
  ['package.json', '{\n  "a": 1,\n}'],
  ['a.json', '{\n  "a": 1\n  "b": 2\n}'],
])('broken JSON is told of: %s', async (name, source) => {
  expect((await setUp().write(name, source)).text).toContain(`syntax error:\n${name}:3: `);
});

test("Python's own parser finds wrong indentation, and runs nothing of the project's", async () => {
  needs('POSIX', 'python3');
  const trap = 'open(__file__ + ".ran", "w")';
  const { world, context, write } = setUp({ 'json.py': trap, 'bin/python3': '#!/bin/sh\ntouch "$0.ran"' });
  chmodSync(world.path('bin/python3'), 0o755);
  context.host.env = { ...process.env, PATH: `${world.path('bin')}:${process.env.PATH}`, PYTHONPATH: world.path() };
  const { text } = await write('a.py', 'def f():\n    é = 1\n      b = 2\n');
  expect(text).toMatch(/a.py:3: unexpected indent \(Python 3/);
  expect([world.exists('json.py.ran'), world.exists('bin/python3.ran')]).toEqual([false, false]);
});

test('without Python, the grammar is used', async () => {
  const { context, write } = setUp();
  context.host.env = { PATH: '' };
  expect((await write('a.py', 'def f(:\n    pass\n')).text).toMatch(/a.py:1: missing "\)"$/);
});
