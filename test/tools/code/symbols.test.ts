import { describe, expect, test } from 'vitest';
import { definitionsOf } from '../../../src/tools/code/symbols.ts';
import { replaceSymbol } from '../../../src/tools/edit/symbol-edit.ts';
import { setUp } from '../file-tools.ts';
import { SAMPLES } from './samples.ts';

const SHOP = SAMPLES['a.ts'][0];
const OVERLOADED = '/** Doc. */\nexport function f(a: 1): 1;\nexport function f(a: 2): 2;\nexport function f(a) {}\n';

async function afterReading(name, text) {
  const tools = setUp({ [name]: text });
  await tools.read(name);
  return tools;
}

test.each(Object.entries(SAMPLES))(
  'the definitions of %s, in an outline without bodies',
  async (name, [text, listed]) => {
    const definitions = await definitionsOf(name, text);
    expect(definitions.map((one) => `${one.name} ${one.firstLine}-${one.lastLine}`).join(', ')).toBe(listed);
    const { text: outline } = await setUp({ [name]: text.replaceAll('\n', '\r\n') }).read(name, { outline: true });
    expect(outline.split('\n')).toHaveLength(definitions.length + 1);
    expect(outline).not.toContain('BODY');
  },
);

describe('reading', () => {
  test('an outline, of one symbol too', async () => {
    const { text } = await setUp({ 'a.ts': SHOP }).read('a.ts', { outline: true, symbol: 'Cart' });
    expect(text.split('\n')).toEqual([
      '3-13 export class Cart<T>',
      '  6 private items: T[]',
      '  7-11 total(): number',
      '  12 onClick = ()',
      '[4 definitions in 22 lines.]',
    ]);
  });

  test.each([
    ['a.ts', 'Cart.total', 7, 11],
    ['a.ts', 'parse', 18, 18],
    ['a.ts', 'parse:17', 17, 17],
    ['a.ts', 'class Cart', 3, 13],
    ['a.go', 'Total()', 14, 17],
    ['a.rs', 'Cart', 1, 3],
    ['a.rs', 'Cart::total', 6, 8],
    ['A.java', 'Cart', 1, 10],
    ['a.cpp', 'Cart::total', 8, 8],
    ['a.rb', 'Cart#total', 4, 7],
    ['a.md', '## Install v1.2', 7, 10],
  ])('%s: %s', async (name, symbol, first, last) => {
    const [source] = SAMPLES[name];
    const rows = source.split('\n').map((line, index) => `${index + 1}\t${line}`);
    expect((await setUp({ [name]: source }).read(name, { symbol })).text).toBe(rows.slice(first - 1, last).join('\n'));
  });

  test.each([
    ['a.ts', 'totl', /defines no totl. Did you mean "total"/],
    [
      'a.kt',
      'total',
      /known only in TypeScript, TSX, JavaScript, Python, Go, Rust, Java, C, C\+\+, C#, Ruby, PHP, Markdown/,
    ],
    ['binary.ts', 'total', /not text/],
    ['A.java', 'f', /names 2 definitions.*\nA.f:2 \(line 2: void f\(\)\)\nA.f:3 /],
  ])('%s: %s is refused', async (name, symbol, message) => {
    const java = 'class A {\n  void f() {}\n  void f(int a) {}\n}';
    const { read } = setUp({ 'a.ts': SHOP, 'a.kt': 'fun total() {}', 'binary.ts': Buffer.alloc(9), 'A.java': java });
    await expect(read(name, { symbol })).rejects.toThrow(message);
  });

  test('a file too long for a page comes with an outline of the rest, within the limit', async () => {
    const text = Array.from({ length: 200 }, (_, n) => `def step${n}():\n${'    work()\n'.repeat(9)}`).join('');
    const { read } = setUp({ 'a.py': text }, { outputLimit: 15_000 });
    const { text: page } = await read('a.py');
    expect(page).toMatch(/Continue with offset=\d+.\]\n\[Outline of the rest[^]*\n1991-2000 def step199\(\)$/);
    expect(page.length).toBeLessThanOrEqual(15_000);
    expect((await read('a.py', { limit: 5 })).text).not.toContain('Outline');
  });

  test('an outline that does not fit goes on with offset', async () => {
    const text = Array.from({ length: 300 }, (_, n) => `class C${n} {\n  run() {}\n}\n`).join('');
    const { read } = setUp({ 'a.js': text }, { outputLimit: 2000 });
    const { text: first } = await read('a.js', { outline: true });
    const [, last, offset] = /C(\d+)\n\[For the rest.*offset=(\d+)/.exec(first);
    const { text: second } = await read('a.js', { outline: true, offset: Number(offset) });
    expect([first.length <= 2000, /C(\d+)/.exec(second)[1]]).toEqual([true, String(Number(last) + 1)]);
  });
});

describe('editing', () => {
  const TWINS = 'class A {\n  size() {\n    return 0;\n  }\n}\nclass B {\n  size() {\n    return 0; // b\n  }\n}\n';

  test('stays within the symbol, loosely, for all and for several edits', async () => {
    const { world, editWith } = await afterReading('a.js', TWINS);
    await editWith('a.js', { symbol: 'B.size', old_string: '\treturn 0; // b\n', new_string: '\tone();\n\tone();\n' });
    const edits = [
      { old_string: '()', new_string: '(longer)', replace_all: true },
      { old_string: '  }\n}', new_string: '  };\n}' },
    ];
    await editWith('a.js', { symbol: 'B', edits });
    const b = 'class B {\n  size(longer) {\n    one(longer);\n    one(longer);\n  };\n}\n';
    expect(world.read('a.js')).toBe(TWINS.replace(/class B[^]*/, b));
  });

  test.each([
    [{ symbol: 'size', old_string: 'return 0', new_string: 'x' }, /\nA\.size \(line 2.*\nB\.size \(line 7/],
    [{ symbol: 'A.size', old_string: '0; // b', new_string: 'x' }, /^Within A.size: old_string was not found[^\0]*$/],
    [{ symbol: 'A.size', old_string: '\n', new_string: '', replace_all: true }, /reaches beyond it/],
    [{ symbol: 'A.size', start_line: 2, new_string: 'x' }, /not both/],
  ])('%j changes nothing', async (args, message) => {
    const { world, editWith } = await afterReading('a.js', TWINS);
    await expect(editWith('a.js', args)).rejects.toThrow(message);
    expect(world.read('a.js')).toBe(TWINS);
  });

  const METHOD = 'class A:\n    # Why.\n    @cached\n    def f(self):\n        return 1\n\n    def g(self): pass\n';
  test.each([
    ['    def f(self):\n        return 2\n', '# Why.\n    @cached\n    def f(self):\n        return 2'],
    ['def f(self):\n        return 2', '# Why.\n    @cached\n    def f(self):\n        return 2'],
    [
      'def f(self):\n  if a:\n    return 2',
      '# Why.\n    @cached\n    def f(self):\n        if a:\n            return 2',
    ],
    ['@other\ndef f(self):\n    return 2', '# Why.\n    @other\n    def f(self):\n        return 2'],
    ['# New.\ndef f(self):\n    return 2', '# New.\n    @cached\n    def f(self):\n        return 2'],
  ])('a replacement %j gets the indentation, and keeps what it does not restate', async (new_string, method) => {
    const { world, editWith } = await afterReading('a.py', METHOD);
    const { text } = await editWith('a.py', { symbol: 'f', new_string });
    expect(world.read('a.py')).toBe(`class A:\n    ${method}\n\n    def g(self): pass\n`);
    expect(text).toMatch(/^Edited a.py \(.*replaced A.f\).\n@@/);
  });

  test.each([
    ['a.py', METHOD, 'f', '', 'class A:\n\n    def g(self): pass\n'],
    [
      'a.py',
      'x = 1\n# old\n@route\ndef f(): pass\n',
      'f',
      '# new\ndef f(): go()',
      'x = 1\n# new\n@route\ndef f(): go()\n',
    ],
    [
      'a.rs',
      '#[derive(A)]\n/// Doc.\nstruct S;\n',
      'S',
      '#[derive(B)]\nstruct S;',
      '/// Doc.\n#[derive(B)]\nstruct S;\n',
    ],
    [
      'a.php',
      '<?php\n#[Route]\nfunction f() {}\n',
      'f',
      '/** Doc. */\nfunction f() {}',
      '<?php\n/** Doc. */\n#[Route]\nfunction f() {}\n',
    ],
    [
      'a.ts',
      'export function f() {}\n',
      'f',
      '/** New. */\nfunction f() { run("export"); }',
      '/** New. */\nexport function f() { run("export"); }\n',
    ],
    ['a.ts', '@A()\nexport class C {}\n', 'C', '@B()\nclass C {}', '@B()\nexport class C {}\n'],
    ['a.js', 'class C {\n  // Why.\n  #x() {}\n}\n', '#x', '#x(a) {}', 'class C {\n  // Why.\n  #x(a) {}\n}\n'],
    [
      'a.py',
      '#!/bin/python\n# Copyright\n# holders\ndef f(): pass\n',
      'f',
      '# new\ndef f(): go()',
      '#!/bin/python\n# Copyright\n# holders\n# new\ndef f(): go()\n',
    ],
    ['a.ts', '// @ts-nocheck\n/** Doc. */\nfunction f() {}\ng();\n', 'f', '', '// @ts-nocheck\ng();\n'],
    [
      'a.ts',
      'function f(a: 1): 1;\nfunction f(a) {}\n',
      'f',
      'function f(a: 2): 2;\nfunction f(b) {}',
      'function f(a: 2): 2;\nfunction f(b) {}\n',
    ],
    ['a.go', 'const y = `\n\ta`\n', 'y', 'const y = `a:\n  b:\n    c`', 'const y = `a:\n  b:\n    c`\n'],
    [
      'a.py',
      'class A:\n    def f(self):\n        pass\n',
      'f',
      'def f(self):  # noqa\n    return """\nSELECT\n"""',
      'class A:\n    def f(self):  # noqa\n        return """\nSELECT\n"""\n',
    ],
    ['a.js', 'export const a = () => 1; // one\n', 'a', 'export const a = 2;', 'export const a = 2; // one\n'],
    ['a.js', 'x = {\n  f() {},\n};\n', 'f', 'f() { go(); },', 'x = {\n  f() { go(); },\n};\n'],
    ['a.ts', 'export function f() {}\n', 'f', 'function f(a) {}', 'export function f(a) {}\n'],
    ['a.ts', 'export default () => 1;\n', 'default', 'export default () => 2;', 'export default () => 2;\n'],
    ['a.go', 'func F() {\n\ta()\n}\n', 'F', 'func F() {\n    b()\n}', 'func F() {\n\tb()\n}\n'],
    [
      'a.py',
      '# Lists.\n@route("/")\n@login_required\ndef f():\n    pass\n',
      'f',
      'def helper():\n    pass\n\n\ndef f():\n    helper()',
      'def helper():\n    pass\n\n\n# Lists.\n@route("/")\n@login_required\ndef f():\n    helper()\n',
    ],
    [
      'a.py',
      'class A:\n    @property\n    def f(self):\n        pass\n',
      'f',
      '@staticmethod\ndef g():\n    pass\n\ndef f(self):\n    g()',
      'class A:\n    @staticmethod\n    def g():\n        pass\n\n    @property\n    def f(self):\n        g()\n',
    ],
    ['a.py', '@a\ndef f(): pass\n', 'f', 'import os\ndef g(): go()', 'import os\n@a\ndef g(): go()\n'],
    ['a.py', '@a\ndef f(): pass\n', 'f', 'def h(): 1\n@a(1)\ndef g(): 2', 'def h(): 1\n@a(1)\ndef g(): 2\n'],
    ['a.py', '@a\ndef f(): pass\n', 'f', '@b\ndef h(): 1\n@c\ndef g(): 2', '@b\ndef h(): 1\n@c\ndef g(): 2\n'],
    [
      'A.java',
      'class A {\n  @T void f(int a) {}\n}\n',
      'f',
      'void f() {}\nvoid f(int a) { g(); }',
      'class A {\n  void f() {}\n  @T void f(int a) { g(); }\n}\n',
    ],
    ['a.rs', '#[derive(B)]\nstruct A;\n', 'A', 'impl A {}\nstruct A(u8);', 'impl A {}\n#[derive(B)]\nstruct A(u8);\n'],
    [
      'a.ts',
      '/** Doc. */\nexport function f(a) {}\n',
      'f',
      'function f(a: 2): 2;\nfunction f(a) {}',
      '/** Doc. */\nexport function f(a: 2): 2;\nexport function f(a) {}\n',
    ],
    [
      'a.ts',
      '/** Doc. */\nexport function f(a) {}\n',
      'f',
      'function f() {}\nfunction f(a) { g() }',
      '/** Doc. */\nexport function f() {}\nexport function f(a) { g() }\n',
    ],
    [
      'a.ts',
      '@D\nexport class A {}\n',
      'A',
      'interface A {}\nclass A {}',
      'export interface A {}\n@D\nexport class A {}\n',
    ],
    [
      'a.ts',
      '// Doc.\nexport default function A() {}\n',
      'A',
      'type P = 1;\nconst B = 1;\nexport default B;',
      'type P = 1;\n// Doc.\nconst B = 1;\nexport default B;\n',
    ],
    ['a.js', 'export function f() {}\n', 'f', 'let a;\nlet b;\nexport { a, b };', 'let a;\nlet b;\nexport { a, b };\n'],
    ['a.js', 'export let f;\n', 'f', 'let f = `\nexport { f }\n`;', 'export let f = `\nexport { f }\n`;\n'],
    [
      'a.ts',
      'namespace N {\n  export let f;\n}\n',
      'f',
      'let h;\nexport let g;',
      'namespace N {\n  let h;\n  export let g;\n}\n',
    ],
    [
      'A.java',
      'class A {\n  /** Doc. */\n  @Override void f() {}\n}\n',
      'f',
      '// Helps.\nvoid g() {}\nvoid f() { g(); }',
      'class A {\n  // Helps.\n  void g() {}\n  /** Doc. */\n  @Override void f() { g(); }\n}\n',
    ],
    [
      'a.rs',
      '/// Doc.\n#[test]\nfn f() {}\n',
      'f',
      'fn g() {}\n\n/// New.\nfn f() { g() }',
      'fn g() {}\n\n/// New.\n#[test]\nfn f() { g() }\n',
    ],
    ['a.rs', '#[a]\nfn f() {}\n', 'f', '#[b]\n\nfn f() { g() }', '#[b]\n\nfn f() { g() }\n'],
    [
      'a.ts',
      '/** Doc. */\nexport function f() {}\n',
      'f',
      'const N = 1;\nexport type T = 1;\n\nfunction f(a) {}\nfunction g() {}',
      'const N = 1;\nexport type T = 1;\n\n/** Doc. */\nexport function f(a) {}\nfunction g() {}\n',
    ],
    [
      'a.ts',
      'export function f(a) {}\n',
      'f',
      'function f(a: 2): 2;\nfunction f(b) {}',
      'export function f(a: 2): 2;\nexport function f(b) {}\n',
    ],
    [
      'a.ts',
      'export namespace N {}\n',
      'N',
      'namespace N {\n  export const a = 1;\n}',
      'export namespace N {\n  export const a = 1;\n}\n',
    ],
    ['a.js', 'export function f() {}\n', 'f', 'const f = 1;\nexport { f };', 'const f = 1;\nexport { f };\n'],
    [
      'a.js',
      'export const f = 1;\n',
      'f',
      'const f = 2;\nexport default f;',
      'export const f = 2;\nexport default f;\n',
    ],
    ['a.js', 'export const f = 1;\n', 'f', 'const { f } = g();', 'export const { f } = g();\n'],
    ['a.js', 'export const f = 1;\n', 'f', "export { f } from 'g';", "export { f } from 'g';\n"],
    ['a.js', 'export let f;\n', 'f', 'let g;\nexport { h as f };', 'let g;\nexport { h as f };\n'],
    ['a.js', 'export default () => 1;\n', 'default', '() => 2;', 'export default () => 2;\n'],
    [
      'a.js',
      'export default function A() {}\n',
      'A',
      'const A = () => 1;\nexport default memo(A);',
      'const A = () => 1;\nexport default memo(A);\n',
    ],
    ['a.rs', 'use a;\n\n#[cfg(windows)] // Why.\nfn f() {}\nfn g() {}\n', 'f', '', 'use a;\n\nfn g() {}\n'],
    ['a.rs', 'use a;\n// Doc.\n#[a]\n\n// More.\n\nfn f() {}\nfn g() {}\n', 'f', '', 'use a;\nfn g() {}\n'],
    ['a.rs', 'use a; // Of a.\n#[b]\nfn f() {}\n', 'f', '', 'use a; // Of a.\n'],
    ['a.rs', 'use a;\n// Apart.\n\n#[b]\nfn f() {}\n', 'f', '', 'use a;\n// Apart.\n\n'],
    [
      'a.rs',
      'use a;\n#[a] // Why.\nfn f() {}\n',
      'f',
      '/// Doc.\nfn f() {}',
      'use a;\n/// Doc.\n#[a] // Why.\nfn f() {}\n',
    ],
    ['a.ts', 'class C {\n  @A() // Why.\n  @B()\n  f() {}\n  g() {}\n}\n', 'f', '', 'class C {\n  g() {}\n}\n'],
    ['a.ts', 'class C {\n  @A()\n\n  f() {}\n}\n', 'f', '@A()\nf(a) {}', 'class C {\n  @A()\n  f(a) {}\n}\n'],
    [
      'a.ts',
      'class C {\n  @A() @B() // Why.\n  f() {}\n}\n',
      'f',
      'h() {}\nf(a) {}',
      'class C {\n  h() {}\n  @A() @B() // Why.\n  f(a) {}\n}\n',
    ],
    [
      'a.ts',
      '// Doc.\nexport function f() {}\n',
      'f',
      'export const N = 1;\nexport function g() {}',
      'export const N = 1;\n// Doc.\nexport function g() {}\n',
    ],
    [
      'a.ts',
      OVERLOADED,
      'f',
      'init();\nfunction h() {}\n\nfunction f(b) {}',
      `init();\nfunction h() {}\n\n${OVERLOADED.replace('(a)', '(b)')}`,
    ],
    ['a.ts', OVERLOADED, 'f', 'function f(b) {}', OVERLOADED.replace('(a)', '(b)')],
    [
      'a.ts',
      OVERLOADED,
      'f',
      'function f(a: { x: 1 }): 1;\nfunction f(b) {}',
      '/** Doc. */\nexport function f(a: { x: 1 }): 1;\nexport function f(b) {}\n',
    ],
    [
      'a.ts',
      OVERLOADED,
      'f',
      'export function g(): 1;\nexport function g() {}',
      '/** Doc. */\nexport function g(): 1;\nexport function g() {}\n',
    ],
    [
      'a.ts',
      'class C {\n  f(a: 1): 1;\n  f(a) {}\n}\n',
      'f',
      'h() {}\nf(b) {}',
      'class C {\n  h() {}\n  f(a: 1): 1;\n  f(b) {}\n}\n',
    ],
    ['a.ts', OVERLOADED.replaceAll(';', ''), 'f', '', ''],
    ['a.ts', OVERLOADED, 'f:3', 'export function f(a: 3): 2;', OVERLOADED.replace('a: 2', 'a: 3')],
    ['a.ts', 'interface I {\n  f(a: 1);\n  f(a: 2);\n}\n', 'f:3', '', 'interface I {\n  f(a: 1);\n}\n'],
    ['a.cpp', 'struct A {\n  A();\n  A(int) {}\n};\n', 'A.A:3', '', 'struct A {\n  A();\n};\n'],
    ['a.rs', 'struct A;\nimpl A {}\n', 'impl A', 'impl A { fn f() {} }', 'struct A;\nimpl A { fn f() {} }\n'],
    ['a.rs', 'impl A {}\nimpl T for A {}\n', 'impl T for A', '', 'impl A {}\n'],
    ['A.java', 'class A {\n  A() {}\n}\n', 'A()', 'A(int a) {}', 'class A {\n  A(int a) {}\n}\n'],
    ['a.js', 'x = {\n  get v() {},\n  set v(a) {},\n};\n', 'set v', '', 'x = {\n  get v() {},\n};\n'],
    ['a.rb', 'class C\n  A = <<~Q # Why.\n    a\n  Q\nend\n', 'A', 'A = 1', 'class C\n  A = 1\nend\n'],
    ['a.rb', 'A = <<~Q + <<~R\n  a\nQ\n  b\nR\nB = 1\n', 'A', '', 'B = 1\n'],
    [
      'a.py',
      'class C:\n    def f(self):\n        pass\n    n = 1\n',
      'n',
      '# Why.\n    n = 2',
      'class C:\n    def f(self):\n        pass\n    # Why.\n    n = 2\n',
    ],
    [
      'a.py',
      'class C:\n    class D: pass\n',
      'D',
      'class D:\n    def f(self): pass',
      'class C:\n    class D:\n        def f(self): pass\n',
    ],
    ['a.c', 'static int f();\nint f() {}\n', 'static int f', 'int f() { g(); }', 'static int f();\nint f() { g(); }\n'],
    ['a.py', 'class C:\n    x = 1\n', 'x', 'x = f(\n    1)', 'class C:\n    x = f(\n        1)\n'],
    ['a.rb', 'A = <<~Q; B = 2\n  a\nQ\n', 'B', 'B = 3', 'A = <<~Q; B = 3\n  a\nQ\n'],
    ['a.c', '#define A 1\nint b;\n', 'A', '#define A 2\n', '#define A 2\nint b;\n'],
    ['a.md', '# A\nold\n## B\nb\n\n# C\n', 'A', '# A\nnew\n', '# A\nnew\n\n# C\n'],
  ])('%s %j: %s becomes %j', async (name, before, symbol, new_string, after) => {
    const { world, editWith } = await afterReading(name, before);
    await editWith(name, { symbol, new_string });
    expect(world.read(name)).toBe(after);
  });

  test.each([
    ['a.py', 'def a():\n    return foo(1,\n\ndef b():\n    pass\n', /syntax error/],
    ['a.go', 'func a() {\n\tif x {\n}\n\nfunc b() {\n}\n', /syntax error/],
    ['a.ts', 'class C {\n  a() {\n    one();\n\n  b() {\n  }\n}\n', /syntax error/],
    ['A.java', 'class C {\n  void a() {\n    if (x) {\n  }\n  void b() {\n  }\n}\n', /syntax error/],
    ['a.rs', 'impl C {\n    fn a() {\n        one();\n\n    fn b() {\n    }\n}\n', /syntax error/],
    ['a.rb', 'class C\n  def a\n    one\n\n  def b\n  end\nend\n', /syntax error/],
    ['a.js', 'const a = 1,\n  b = 2;\n', /part of a statement/],
    ['a.c', 'int a = 1, b = 2;\n', /part of a statement/],
    ['a.c', 'typedef struct a { int x; } A, *P;\n', /part of a statement/],
    ['a.go', 'var a, b = 1, 2\n', /part of a statement/],
    ['a.py', 'a = b = 0\n', /part of a statement/],
    ['a.rb', 'class C\n  private def a\n  end\nend\n', /part of a statement/],
    ['a.ts', 'interface I {\n  a(): 1;\n}\nclass C {\n  a() {}\n}\n', /\nI.a \(line 2.*\nC.a \(line 5/],
    ['a.py', 'def a(): pass\nclass C:\n    def a(self): pass\n', /\na:1 \(line 1.*\nC.a \(line 3/],
  ])('%s %j: a is not replaced whole', async (name, before, message) => {
    const { world, editWith } = await afterReading(name, before);
    const refusal = await editWith(name, { symbol: 'a', new_string: 'new' }).catch((error) => error.message);
    expect([world.read(name), refusal]).toEqual([before, expect.stringMatching(message)]);
  });

  test.each([
    ['a.py', '@login_required\ndef a(): pass\n', 'def b(): pass\ndef c(): pass', /gets the old decorators\./],
    ['a.py', '@login_required\ndef a(): pass\n', '@cache\ndef b(): pass\ndef c(): pass', /gets the old decorators\./],
    ['A.java', 'class A {\n  @T void a(int x) {}\n}\n', 'void a() {}\nvoid a(long x) {}', /gets the old decorators\./],
    ['a.ts', 'export function a() {}\n', 'export type T = 1;\nfunction b() {}', /gets the old export\./],
    ['a.js', 'export default function a() {}\n', 'const N = 1;\nfunction () {}', /"export default …;"/],
    ['a.js', 'export function a() {}\n', 'function b() {}\nfunction c() {}', /gets the old export\./],
    ['a.js', 'export function a() {}\n', 'export const N = 1;\nfunction b() {}', /gets the old export\./],
    ['a.js', 'export default function a() {}\n', 'export function b() {}\nfunction c() {}', /gets the old export\./],
    [
      'a.py',
      '@route(1)\n@login\ndef a(): pass\n',
      'def b(): pass\n@route(2)\ndef c(): pass',
      /gets the old decorators\./,
    ],
    ['a.js', 'export default function a() {}\n', 'const a = () => 1;', /"export default a;"/],
  ])('%s %j: what leads a is not guessed onto %j', async (name, before, new_string, message) => {
    const { world, editWith } = await afterReading(name, before);
    await expect(editWith(name, { symbol: 'a', new_string })).rejects.toThrow(message);
    expect(world.read(name)).toBe(before);
  });

  test.each([
    ['a.rs', 'struct A;\nimpl A {}\n', 'impl A { fn f() {} }', /\nA:1 \(line 1: struct A.*\nA:2 \(line 2: impl A/],
    ['A.java', 'class A {\n  A() {}\n}\n', 'public A(int a) {}', /\nA:1 \(line 1: class A.*\nA.A \(line 2/],
  ])('%s %j: A is not lost to %j, which may be meant for its namesake', async (name, before, new_string, message) => {
    const { world, editWith } = await afterReading(name, before);
    await expect(editWith(name, { symbol: 'A', new_string })).rejects.toThrow(message);
    expect(world.read(name)).toBe(before);
  });

  test.each([
    ...Object.entries(SAMPLES).map(([name, [text]]) => [name, text]),
    ['a.ts', `${OVERLOADED}interface I {\n  on(a: 1): 1;\n  on(a: 2): 2;\n}\n`],
    ['a.cpp', 'struct A {\n  void set(int);\n  void set(char);\n  void set(long) {}\n};\n'],
    [
      'a.py',
      'class A:\n    # Why.\n    n = {\n        1: ")",\n    }\n    @p([\n        1,\n    ])\n    def f(a):\n# off\n        pass\n',
    ],
  ])('in %s, each definition is its own replacement (%#)', async (name, text) => {
    const certain = (await definitionsOf(name, text, true)).filter(({ doubt }) => !doubt);
    expect(certain.length).toBeGreaterThan(1);
    for (const one of certain) {
      const { replacements } = await replaceSymbol(
        name,
        text,
        `${one.name}:${one.line}`,
        text.slice(one.start, one.end),
      );
      const [{ start, end, text: put }] = replacements;
      expect(text.slice(0, start) + put + text.slice(end)).toBe(text);
    }
  });

  test('a definition is replaced only once it has been shown', async () => {
    const { world, read, editWith } = setUp({ 'a.js': TWINS });
    const replace = (symbol) => editWith('a.js', { symbol, new_string: 'size() {}' });
    await read('a.js', { outline: true });
    await expect(replace('A.size')).rejects.toThrow('not been shown');
    await read('a.js', { symbol: 'A.size' });
    await replace('A.size');
    await expect(replace('B.size')).rejects.toThrow('not been shown');
    expect(world.read('a.js')).toBe(TWINS.replace('{\n    return 0;\n  }', '{}'));
  });
});
