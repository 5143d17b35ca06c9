import { execFileSync } from 'node:child_process';
import { chmodSync, symlinkSync, utimesSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { findRipgrep } from '../../src/tools/search/ripgrep.ts';
import { search } from '../../src/tools/search/search.ts';
import { needs, pretendToBe } from '../support/system.ts';
import { SAMPLES } from './code/samples.ts';
import { setUp } from './file-tools.ts';

const noRipgrep = async () => undefined;
const pathsIn = (text) =>
  text
    .split('\n')
    .map((row) => row.split(':')[0])
    .sort();

test('ripgrep is installed', async () => expect(await findRipgrep()).toMatch(/rg(\.exe)?$/));

describe.each([
  ['ripgrep', findRipgrep],
  ['the fallback', noRipgrep],
])('through %s', (_, locate) => {
  function project(files, overrides = {}) {
    const { world, context } = setUp(files, overrides);
    const ask = async (search_term, more = {}) => (await search({ search_term, ...more }, context, locate)).text;
    return {
      world,
      /** The whole result, and the same without the line that says how the term was taken. */
      ask,
      find: async (term, more = {}) => (await ask(term, more)).replace(/\n\[Searched as (a name|a regex)\.\]$/, ''),
    };
  }

  test('newest files come first', async () => {
    // For the colon in a name.
    needs('POSIX');
    const { world, find } = project({ a: 'x\n--force 1\n', b: '--force 2\r\n', 'c:d': '--force 3' });
    ['a', 'c:d', 'b'].forEach((name, age) => utimesSync(world.path(name), 1e9 + age, 1e9 + age));
    expect(await find('--force \\d$')).toBe('b:1:--force 2\nc:d:1:--force 3\na:2:--force 1');
  });

  test.each([[{}], [{ '.git/config': 'hit' }]])('ignore files hold, with %j', async (repository) => {
    const names = ['made/a', 'src/a.log', 'src/keep.log', 'src/local', 'src/a', '.github/a', 'node_modules/p/a'];
    const ignores = { '.gitignore': 'made/\r\n*.log\r\n', 'src/.gitignore': '!keep.log', 'src/.ignore': '/local' };
    const { find } = project({ ...Object.fromEntries(names.map((name) => [name, 'hit'])), ...ignores, ...repository });
    expect(pathsIn(await find('hit'))).toEqual(['.github/a', 'src/a', 'src/keep.log']);
    expect(pathsIn(await find('hit', { directory_path: 'src' }))).toEqual(['src/a', 'src/keep.log']);
    expect(await find('hit', { directory_path: 'made' })).toBe('made/a:1:hit');
    expect(await find('hit', { directory_path: 'node_modules/p' })).toBe('node_modules/p/a:1:hit');
  });

  test('an ignore file holds below a comment in a legacy encoding', async () => {
    const { find } = project({
      '.gitignore': Buffer.from('# \xc8\xd5\xd6\xbe\nbuild\n', 'latin1'),
      'build/a': 'hit',
      a: 'hit',
    });
    expect(await find('hit')).toBe('a:1:hit');
  });

  test('takes extensions, either case, one file and look-ahead', async () => {
    const { find } = project({ 'a.ts': 'Hit', 'b.md': 'Hit', 'c.py': Buffer.from('\ufeffHit', 'utf16le') });
    expect(await find('hit')).toMatch(/^No matches/);
    expect(pathsIn(await find('hit', { case_sensitive: false, file_extensions: ['.ts', '*.py'] }))).toEqual([
      'a.ts',
      'c.py',
    ]);
    expect(await find('H(?=it)', { directory_path: 'b.md' })).toBe('b.md:1:Hit');
  });

  test('leaves out hidden and binary files, pipes, and whatever lies behind a link', async () => {
    needs('POSIX');
    const files = { '.env': 'hit', '../outside/a': 'hit', bin: '\0\0\0\0hit' };
    const { world, find } = project(files, { isHidden: (path) => path.endsWith('.env') });
    symlinkSync('../outside', world.path('door'));
    symlinkSync('.env', world.path('alias'));
    execFileSync('mkfifo', [world.path('pipe')]);
    expect(await find('hit')).toMatch(/^No matches/);
    await expect(find('hit', { directory_path: 'alias' })).rejects.toThrow('left out of searches');
    await expect(find('hit', { directory_path: 'pipe' })).rejects.toThrow('is a pipe');
  });

  test('says what was cut, and no file crowds out the rest', async () => {
    const { find } = project(Object.fromEntries([...'abcdefgh'].map((name) => [name, 'hit\n'.repeat(500)])));
    const rows = (await find('hit')).split('\n');
    expect(rows.pop()).toMatch(/Showing 100 of 4,000 matches in 8 files/);
    expect(new Set(pathsIn(rows.join('\n'))).size).toBe(5);
  });

  test('shows the part of a long line that matches', async () => {
    const { find } = project({ a: `${'é'.repeat(50_000)}hit${'z'.repeat(50_000)}` });
    expect(await find('hit')).toMatch(/^a:1:…é{100}hitz{197}…$/);
  });

  test.each([
    ['call(', /^a:1:call\(items\[0\]\)\n\[Searched as literal text, since it is no valid regex: .+\]$/],
    ['items[0]', /^a:1:.*\n\[Searched as literal text, since as a regex it matches nothing.\]$/],
    ['c.ll\\(', /^a:1:.*\n\[Searched as a regex.\]$/],
    ['$total', /^a:2:\$total\n\[Searched as a name.\]$/],
    ['gone(', /^No matches. Searched as literal text, since it is no valid regex/],
  ])('says how it took %s', async (term, result) => {
    expect(await project({ a: 'call(items[0])\n$total\n' }).ask(term)).toMatch(result);
  });

  test('a glob or a file name gives files, and still the lines that have it', async () => {
    const files = { 'src/(auth)/login.ts': '', 'b.ts': '', Makefile: '', '.env.ts': '', notes: 'see login.ts\n' };
    const { ask } = project(files, { isHidden: (path) => path.includes('.env') });
    const opening = '[Files by that name or glob:]\n';
    expect(await ask('*.ts')).toBe(`${opening}b.ts\nsrc/(auth)/login.ts`);
    expect(await ask('(auth)/**')).toMatch(`${opening}src/(auth)/login.ts`);
    expect(await ask('Makefile')).toBe(`${opening}Makefile`);
    expect(await ask('login.ts')).toBe(
      `${opening}src/(auth)/login.ts\n[Lines that have it:]\nnotes:1:see login.ts\n[Searched as a regex.]`,
    );
  });

  test('a name gives its definitions first, however many files use it', async () => {
    const uses = Array.from({ length: 130 }, (_, n) => [
      `app/${n}.ts`,
      `const total = cart.total(${n});\nif (total) {}`,
    ]);
    const local = uses.map(([name, text]) => [name, `function page() {\n  ${text}\n}`]);
    const { world, ask } = project({
      'z/cart.ts': 'class Cart {\n  total(): number {\n  }\n}',
      ...Object.fromEntries(local),
    });
    utimesSync(world.path('z/cart.ts'), 1e9, 1e9);
    const definition = '[Definitions:]\nz/cart.ts:2:  total(): number {  [Cart.total, lines 2-3]\n';
    expect(await ask('total')).toMatch(`${definition}[Uses:]\napp/`);
    expect(await ask('Cart.total')).toBe(
      `${definition}[Searched as a name. For its uses through an object or an import, search for total.]`,
    );
  });

  test.each([
    ['a || b', 'f:1:if (a || b)'],
    ['(a || b)', 'f:1:if (a || b)'],
    ['a ||', 'f:1:if (a || b)\nf:2:a ||= 1'],
    ['\\w ||= 1', 'f:2:a ||= 1'],
  ])('in %j the two bars are text', async (term, rows) => {
    const { ask } = project({ f: 'if (a || b)\na ||= 1\nother' });
    expect(await ask(term)).toBe(`${rows}\n[Searched as a regex, with || as text.]`);
  });

  test('every definition of every language is found by its name', { timeout: 240_000 }, async () => {
    const samples = Object.fromEntries(Object.entries(SAMPLES).filter(([name]) => name !== 'a.md'));
    const { ask } = project(Object.fromEntries(Object.entries(samples).map(([name, [text]]) => [name, text])));
    const missed = [];
    for (const [file, [, listed]] of Object.entries(samples)) {
      for (const name of new Set(listed.match(/[\w?]+(?= \d)/g))) {
        const text = await ask(name, { directory_path: file });
        if (!text.startsWith('[Definitions:]')) missed.push(`${file} ${name}`);
      }
    }
    expect(missed).toEqual([]);
  });

  test('takes context, globs and files_only', async () => {
    const text = 'a\nhit\nb\nhit\nc\nd\ne\r\nhit';
    const { find } = project({ 'src/a.txt': text, 'src/a.test.txt': 'hit', 'lib/b.md': 'hit', 'c.md': 'hit' });
    expect((await find('hit', { context: 1, glob: 'a.txt' })).replaceAll('src/a.txt', '').split('\n')).toEqual(
      '-1-a :2:hit -3-b :4:hit -5-c -- -7-e :8:hit'.split(' '),
    );
    expect(await find('hit', { files_only: true, glob: '*.txt,!*.test.*' })).toBe('src/a.txt: 3 matches');
    expect(pathsIn(await find('hit', { glob: '*.{md,js}' }))).toEqual(['c.md', 'lib/b.md']);
    expect(pathsIn(await find('hit', { glob: 'lib/*.md src/*.test.txt' }))).toEqual(['lib/b.md', 'src/a.test.txt']);
    expect(await find('hit', { glob: '*.py' })).toContain('leaves no file');
    expect(pathsIn(await find('hit', { glob: 'lib' }))).toEqual(['lib/b.md']);
    expect(pathsIn(await find('hit', { glob: 'lib/*.md', directory_path: 'lib' }))).toEqual(['lib/b.md']);
  });

  test.each([
    [{ '../.git/HEAD': '', '../.gitignore': '*' }],
    [{ '../.git/HEAD': '', '../.gitignore': '*\n!*/\n!.bashrc' }],
    [{ '../.git/info/exclude': '/*' }],
    [{ '../.gitignore': '*' }],
  ])('works below a home that ignores everything: %j', async (home) => {
    const { find } = project({ ...home, '.gitignore': '*.log', 'src/a': 'hit', 'src/a.log': 'hit' });
    expect([await find('hit'), await find('hit', { directory_path: 'src' })]).toEqual(['src/a:1:hit', 'src/a:1:hit']);
  });

  test('stops when aborted', async () => {
    await expect(project({ a: 'hit' }, { signal: AbortSignal.abort() }).find('hit')).rejects.toThrow(/aborted/);
  });
});

test('the fallback gives up on a catastrophic regex', async () => {
  const { context } = setUp({ a: `${'a'.repeat(60)}!` });
  await expect(search({ search_term: '(a+)+$' }, context, noRipgrep)).rejects.toThrow('takes too long');
});

test.each([
  ['exits in silence', '#!/bin/sh\nexit 1'],
  ['lacks a library', '#!/bin/sh\necho "libc.so.6: not found" >&2; exit 127'],
  ['lacks its loader', '#!/no/such/loader'],
  ['crashes in a search', '#!/bin/sh\ncase "$*" in *--version) echo ripgrep ;; *) kill -KILL $$ ;; esac'],
])('a ripgrep that %s gives way to the fallback', async (_, script) => {
  needs('POSIX');
  const { world, context } = setUp({ a: 'hit', '../rg': script });
  chmodSync(world.path('../rg'), 0o755);
  expect((await search({ search_term: 'hit' }, context, async () => world.path('../rg'))).text).toMatch(/^a:1:hit/);
});

test('on Windows a glob may have backslashes', async () => {
  const { context, list } = setUp({ 'src/(app)/a.ts': 'hit', 'b.ts': 'hit' });
  const find = async (request) => (await search(request, context, noRipgrep)).text;
  pretendToBe('win32');
  expect(await list({ pattern: '.\\src\\(app)\\*.ts' })).toBe('src/(app)/a.ts');
  expect(await find({ search_term: 'hit', glob: 'src\\**\\*.ts' })).toMatch(/^src\/\(app\)\/a.ts:1:hit\n\[/);
  expect(await find({ search_term: 'src\\**\\*.ts' })).toContain('glob:]\nsrc/(app)/a.ts');
  expect(await list({ pattern: `${context.host.cwd.toUpperCase()}/b.*` })).toBe('b.ts');
  await expect(list({ pattern: 'd:\\other\\*' })).rejects.toThrow('must be relative');
});

test("outside a repository, ignore files above the folder are read in ripgrep's own way", async () => {
  const ignores = { '.gitignore': 'build/\n*.json\n!*.{config,schema}.json', 'sub/.gitignore': '!build/' };
  const { search } = setUp({ ...ignores, 'sub/build/a': 'hit', 'sub/a.config.json': 'hit', 'sub/b.json': 'hit' });
  const found = (await search('hit', { directory_path: 'sub' })).match(/^sub\S*(?=:1:)/gm);
  expect(found.sort()).toEqual(['sub/a.config.json', 'sub/build/a']);
});
