import { pathToFileURL } from 'node:url';
import { expect, test } from 'vitest';
import { mentionsIn } from '../../src/agent/mentions-in-text.ts';
import { needs } from '../support/system.ts';
import { World } from '../support/world.ts';

test.each([
  ['@a.js:10-20,', 'a.js', { first: 10, last: 20 }],
  ['(@a.js#L20-L10)', 'a.js', { first: 10, last: 20 }],
  ['@a.js:7:15', 'a.js', { first: 7, last: 7 }],
  ['@"b c.js":2-3', 'b c.js', { first: 2, last: 3 }],
  ['@b\\ c.js.', 'b c.js', undefined],
  ["@'b c.js':2,4", 'b c.js', { first: 2, last: 4 }],
  ['@a.js:10-', 'a.js', { first: 10 }],
  ["@a.js's", 'a.js', undefined],
  ['请看@a.js:3-4，然后改。', 'a.js', { first: 3, last: 4 }],
  ['「@説明.md」を読む', '説明.md', undefined],
  ['@a.js를', 'a.js', undefined],
  ['@log:1', 'log:1', undefined],
  ['@app/(auth)/page.tsx', 'app/(auth)/page.tsx', undefined],
])('%s', (typed, name, lines) => {
  if (name.includes(':')) needs('POSIX');
  const world = new World({ log: '', [name]: '' });
  const found = mentionsIn(`See ${typed} and me@a.js`, world.host());
  expect(found.map((mention) => [mention.path, mention.lines])).toEqual([[world.path(name), lines]]);
});

test.each([
  ['@a.js,@in/b.js', ['a.js', 'in/b.js']],
  ['@a.js和@in/b.js、@in/。', ['a.js', 'in/b.js', 'in']],
  ['@in/说明.md josé@a.js', [undefined]],
  ['@in最终版.md', [undefined]],
  ['@in最终版v2.md', [undefined]],
  ['@in里的b.js有问题', ['in']],
  ['@in里的文件 @a.js和b.js', ['in', 'a.js']],
])('%s, without spaces', (typed, names) => {
  const world = new World({ 'a.js': '', 'in/b.js': '' });
  expect(mentionsIn(typed, world.host()).map(({ path }) => path)).toEqual(
    names.map((name) => name && world.path(name)),
  );
});

test.each([
  ['escaped', (path) => path.replace(/[ '()]/g, '\\$&')],
  ['in single quotes', (path) => `'${path.replaceAll("'", "'\\''")}'`],
  ['in double quotes', (path) => `"${path}"`],
  ['as it is', (path) => path],
  ['with a plain space', (path) => path.replace('\u202f', ' ')],
  ['as a URL', (path) => pathToFileURL(path).href],
  ['from home', (path) => path.replace(/.*[\\/]home/, '~')],
  ['twice', (path) => `${path} ${path}`],
])('a dropped image, %s', (how, spell) => {
  if (how === 'escaped') needs('POSIX');
  const name = "../home/Tom's shot (2) 9.15\u202fAM.PNG";
  const world = new World({ [name]: '' });
  const found = mentionsIn(`Unlike /gone.png, ${spell(world.path(name))}. Why?`, world.host());
  expect(found).toEqual([expect.objectContaining({ path: world.path(name), isDropped: true })]);
});
