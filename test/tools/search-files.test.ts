import { execFileSync } from 'node:child_process';
import { symlinkSync, utimesSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { findRipgrep } from '../../src/tools/search/ripgrep.ts';
import { search } from '../../src/tools/search/search.ts';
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
    return {
      world,
      find: async (search_term, more = {}) => (await search({ search_term, ...more }, context, locate)).text,
    };
  }

  test('newest files come first', async () => {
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

  test('explains a bad regex', async () => {
    await expect(project({ a: '' }).find('call(')).rejects.toThrow(/not a valid regex.*(unclosed|Unterminated) group/);
  });

  test('stops when aborted', async () => {
    await expect(project({ a: 'hit' }, { signal: AbortSignal.abort() }).find('hit')).rejects.toThrow(/aborted/);
  });
});

test('the fallback gives up on a catastrophic regex', async () => {
  const { context } = setUp({ a: `${'a'.repeat(60)}!` });
  await expect(search({ search_term: '(a+)+$' }, context, noRipgrep)).rejects.toThrow('takes too long');
});
