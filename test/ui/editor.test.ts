import { appendFileSync } from 'node:fs';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { Composer } from '../../src/ui/editor/composer.ts';
import { fieldRows } from '../../src/ui/editor/field-rows.ts';
import { bestMatches } from '../../src/ui/editor/fuzzy.ts';
import { HistoryFile } from '../../src/ui/editor/history-file.ts';
import { withCaret } from '../../src/ui/terminal/screen.ts';
import { graphemesOf, widthOf } from '../../src/ui/text/width.ts';
import { expectPrivate } from '../support/system.ts';
import { ctrl, KEYS } from '../support/terminal.ts';
import { DATA, until, World } from '../support/world.ts';
import { keysOf, SEEDED } from './canvas.ts';

const { enter, tab, backspace, up, down, left, right } = KEYS;
const WIDTH = 12;
const paste = (text) => `\x1b[200~${text}\x1b[201~`;
const LONG = 'line\n'.repeat(30);

function open() {
  const sent = [];
  const composer = new Composer(
    (text) => sent.push(text) > 0,
    () => {},
  );
  composer.completion.source = {
    commands: () => [
      { name: 'clear' },
      { name: 'model' },
      { name: 'mode' },
      { name: 'review', argumentHint: '<file>' },
    ],
    mentions: async () => [{ mention: 'src/main.ts' }, { mention: 'my notes.md' }],
  };
  const press = (...reads) => reads.flatMap((read) => keysOf(read)).forEach((key) => composer.handle(key, WIDTH));
  const shown = () =>
    `${composer.field.text.slice(0, composer.field.caret)}|${composer.field.text.slice(composer.field.caret)}`;
  return { composer, sent, press, shown };
}

test.each([
  ['Backspace takes a whole grapheme', ['a👨‍👩‍👧e\u0301🇯🇵', backspace, backspace, backspace], 'a|'],
  ['arrows go by grapheme', ['a👍🏽b', left, left, ctrl('d')], 'a|b'],
  ['Ctrl+A and Ctrl+E stay on the line', ['a\nbc', ctrl('a'), '<', ctrl('e')], 'a\n<bc|'],
  ['Ctrl+W goes back to a space', ['git add a/b.ts ', ctrl('w')], 'git add |'],
  ['Alt+Backspace goes back a word', ['a/bé', '\x1b\x7f'], 'a/|'],
  ['Ctrl+K and Ctrl+Y move text', ['one two', '\x1bb', ctrl('k'), ctrl('a'), ctrl('y')], 'two|one '],
  ['Ctrl+U can be undone', ['one', ctrl('u'), '\x1f'], 'one|'],
  ['every way to a new line', ['a', '\x1b[13;2u', '\x1b[27;2;13~', '\x1b\r', '\n', '\\', enter], 'a\n\n\n\n\n|'],
  ['Up keeps the column', ['日本語\nabcd', up], '日本|語\nabcd'],
  ['Up moves within a wrapped line', ['one two three four', up], 'one two| three four'],
  ['Up and Down go through history', ['a', enter, 'b', enter, 'draft', up, up, up, down], 'b|'],
  ['Down comes back to the draft', ['a', enter, 'draft', up, down], 'draft|'],
  [
    'Ctrl+R finds older prompts',
    ['fix a', enter, 'Fix b', enter, 'c', enter, ctrl('r'), 'fix', ctrl('r'), enter],
    'fix a|',
  ],
  ['a paste keeps its lines and loses its escapes', [paste('a\r\n\tb\x1b[2J\rc')], 'a\n\tb\nc|'],
  ['a long paste is folded', ['see ', paste(LONG)], 'see [Paste #1: 30 lines]|'],
  ['Tab opens it', [paste(LONG), tab], `${LONG}|`],
  ['Backspace removes it whole', ['a', paste(LONG), backspace], 'a|'],
  ['Tab completes a command', ['/mo', down, tab], '/mode |'],
  ['Enter waits for an argument that is needed', ['/rev', enter], '/review |'],
])('%s', (_, reads, expected) => {
  const { press, shown } = open();
  press(...reads);
  expect(shown()).toBe(expected);
});

test.each([
  [[paste(`${LONG}$&`), ' why', enter], [`${LONG}$& why`]],
  [['/cl', enter], ['/clear']],
  [['/mode', enter], ['/mode']],
  [['/usr/bin is missing', enter], ['/usr/bin is missing']],
  [['  ', enter], []],
])('%j sends %j', (reads, expected) => {
  const { press, sent } = open();
  press(...reads);
  expect(sent).toEqual(expected);
});

test('@ completes a path from scattered letters, and quotes one with spaces', async () => {
  const { composer, press, shown } = open();
  press('see @smt');
  await until('suggestions', () => composer.completion.suggestions.length > 0);
  press(enter, '@notes', tab);
  expect(shown()).toBe('see @src/main.ts @"my notes.md" |');
});

test('the name of a file counts for more than scattered letters', () => {
  const paths = ['docs/a/p/p.md', 'src/mapper.ts', 'src/ui/App.tsx', 'README.md'];
  expect(bestMatches('app', paths, String, 9)).toEqual(['src/ui/App.tsx', 'src/mapper.ts', 'docs/a/p/p.md']);
});

test('whatever is pressed, the caret lies between graphemes and shows within the rows allowed', () => {
  const edits = [
    backspace,
    up,
    down,
    left,
    right,
    '\n',
    '\x1bb',
    '\x1bf',
    '\x1bd',
    '\x1f',
    ...[...'aekuwyd'].map(ctrl),
  ];
  fc.assert(
    fc.property(
      fc.array(fc.constantFrom(...edits, 'ab ', '   ', '日本語', '👨‍👩‍👧', 'e\u0301'), { size: 'medium' }),
      (reads) => {
        const { composer, press } = open();
        press(...reads);
        const { text, caret } = composer.field;
        expect([...graphemesOf(text.slice(0, caret)), ...graphemesOf(text.slice(caret))]).toEqual(graphemesOf(text));
        const { rows } = fieldRows(composer.field, WIDTH, 3);
        expect(rows.length).toBeLessThanOrEqual(3);
        expect(rows.filter((row) => widthOf(row) > WIDTH)).toEqual([]);
        expect(rows.filter((row) => row.includes(withCaret('x').split('x')[0]))).toHaveLength(1);
      },
    ),
    SEEDED,
  );
});

test('history is private, shared between runs, free of secrets, and survives a torn line', async () => {
  const world = new World();
  const host = world.host();
  host.log.addSecret('hunter2hunter2');
  const [first, second] = [new HistoryFile(host), new HistoryFile(host)];
  first.append('two\nlines');
  await first.written;
  appendFileSync(world.path(`${DATA}/history.jsonl`), '\n"torn');
  second.append('use hunter2hunter2');
  await second.written;
  expect(await first.load()).toEqual(['two\nlines', 'use [secret]']);
  expectPrivate(world.path(`${DATA}/history.jsonl`));
});

test('history keeps the latest thousand prompts', async () => {
  const world = new World({ [`${DATA}/history.jsonl`]: Array.from({ length: 2000 }, (_, n) => `"${n}"`).join('\n') });
  const file = new HistoryFile(world.host());
  expect((await file.load()).at(0)).toBe('1000');
  await file.written;
  expect(world.read(`${DATA}/history.jsonl`).trim().split('\n')).toHaveLength(1000);
});
