// Renames of what undo keeps no copy of: chains, rings, names that are used again, and moves into ignored folders.
import { readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { bash, LARGE, project, sh } from './support.ts';

const SET_UP = `printf '*.db\\n*.bak\\n/tmp\\n/out\\n' > .gitignore; mkdir -p tmp/old out data/in
  for name in a.db b.db c.db tmp/t tmp/u tmp/old/o out/o data/in/d.db; do echo "was $name" > $name; done`;
const SWAP = 'mv a.db t; mv b.db a.db; mv t b.db';
const CHAIN = 'mv a.db a.bak && mv b.db a.db';

const linesOf = (printed) =>
  [...printed.matchAll(/^- (.*)/gm)].map(([, line]) => line.replace(/\*\*not restored:\*\* |`|\\/g, '')).sort();

describe.each([true, false])('watched: %s', (isWatched) => {
  test.each([
    [CHAIN],
    ['mv c.db d.db; mv b.db c.db; mv a.db b.db'],
    ['mv a.db tmp/old/a; mv b.db a.db'],
    ['mv tmp/t tmp/v; mv tmp/u tmp/t'],
    [SWAP],
    [SWAP, SWAP, CHAIN],
    ['mv a.db t; mv b.db a.db; mv c.db b.db; mv t c.db'],
    ['mv a.db d.db', 'mv d.db t.db; mv b.db d.db; mv t.db b.db'],
    ['mv tmp t; mv out tmp; mv t out'],
    ['cat tmp/t; mv tmp t; mv out tmp; mv t out'],
    ['mv out out.bak', 'mv out.bak/o out.bak/p; mv a.db out.bak/o'],
    ['mv out out.bak; mkdir out; mv a.db out/a'],
    ['mv out t; mkdir out; mv t out/older'],
    ['mv out/o out/p; mv out out.bak; cat out.bak/p'],
    ['cat out/o; mv out web'],
    ['mv a.db a.bak; echo new > a.db', 'rm a.db'],
  ])('%s is undone, and redone (%#)', async (...commands) => {
    const answers = ['an undo', 'Files only'];
    const { send, command, files, original } = await project(SET_UP, commands.map(bash), { isWatched, answers });
    await send();
    const changed = files();
    expect(changed).not.toEqual(original);
    const printed = await command('/undo');
    expect(files()).toEqual(original);
    expect(printed).toMatch(/^Files and conversation are back/);
    expect(printed).not.toContain('protoagent-');
    expect(await command('/rewind')).toMatch(/^The files are back/);
    expect(files()).toEqual(changed);
    await command('/undo files');
    expect(files()).toEqual(original);
  });

  test.each([
    'mkdir -p tmp/archive && mv a.db tmp/archive/',
    'mkdir -p new.bak/today && mv a.db new.bak/today/',
    'mkdir -p new.bak/2026/01 && mv data a.db new.bak/2026/01/',
    'mv data data.bak; mkdir -p data/in',
    'mv out out.bak; mkdir out',
    'mv out tmp/ && mkdir out',
  ])('ignored files come back after %s', async (step) => {
    const { send, command, files, original } = await project(SET_UP, [bash(step)], { isWatched });
    await send();
    expect(await command('/undo')).not.toContain('removed it');
    expect(files()).toMatchObject(original);
    expect(Object.keys(files()).filter((name) => !(name in original) && !name.endsWith('/'))).toEqual([]);
  });
});

const taken = (name, place) => `${name}, because its place is taken, so it stays at ${place}`;
const holds = (name, old) => `${name}, because it holds what was at ${old}, and may be the only copy`;
const brought = (name) => `${name}, because it came from where undo does not reach, and may be the only copy`;
const needed = (name, place) => `${name}, because moving it back would leave no ${place}, so it stays there`;
const gone = (name, place) => `${name}, because it was moved to ${place}, which is gone`;
const replaced = (name, place) => `${name}, because it was moved to ${place}, where something else is now`;
const missed = (name, what) => `${name}, because a command ${what} it, and undo does not cover what is ignored`;

test.each([
  [['mv a.db a.bak && cp b.db a.db'], 'true', [holds('a.bak', 'a.db'), taken('a.db', 'a.bak')]],
  [['mv a.db a.txt && echo new > a.db'], 'true', [missed('a.db', 'changed'), brought('a.txt')]],
  [['sed -i.bak s/a/z/ a.db'], 'true', [taken('a.db', 'a.db.bak'), holds('a.db.bak', 'a.db')]],
  [
    ['sed -i.bak s/a/z/ a.db', 'sed -i.bak s/z/y/ a.db'],
    'true',
    [replaced('a.db', 'a.db.bak'), missed('a.db.bak', 'removed')],
  ],
  [
    ['mv a.db d.db; touch a.db', 'mv a.db e.db; touch a.db'],
    'true',
    [taken('a.db', 'd.db'), holds('d.db', 'a.db'), holds('e.db', 'a.db')],
  ],
  [['mv out web && mkdir out && touch out/new'], 'true', [missed('out', 'changed'), brought('web/o')]],
  [['mv a.db b.db && echo new > a.db'], 'true', [taken('a.db', 'b.db'), missed('b.db', 'removed')]],
  [
    ['mv b.db d.db; mv a.db b.db; touch a.db'],
    'true',
    [taken('a.db', 'b.db'), taken('b.db', 'd.db'), holds('d.db', 'b.db')],
  ],
  [
    ['mv a.db d.db', 'mv d.db e.db; echo new > d.db'],
    'true',
    [replaced('a.db', 'd.db'), taken('d.db', 'e.db'), holds('e.db', 'd.db')],
  ],
  [['mv a.db ../away; mv b.db a.db'], 'true', [missed('a.db', 'removed'), needed('b.db', 'a.db')]],
  [['rm a.db', 'mv b.db a.db'], 'true', [missed('a.db', 'removed'), needed('b.db', 'a.db')]],
  [['mv a.db a.bak && cp b.db a.db'], 'rm a.bak', [gone('a.db', 'a.bak')]],
  [[CHAIN], 'rm a.bak', [gone('a.db', 'a.bak'), needed('b.db', 'a.db')]],
  [CHAIN.split(' && '), 'rm a.bak', [gone('a.db', 'a.bak'), needed('b.db', 'a.db')]],
  [
    [`${CHAIN}; mv c.db b.db`],
    'echo U > u; mv u a.bak',
    [replaced('a.db', 'a.bak'), needed('b.db', 'a.db'), needed('c.db', 'b.db')],
  ],
  [[CHAIN], 'echo U > b.db', [holds('a.bak', 'a.db'), taken('a.db', 'a.bak'), taken('b.db', 'a.db')]],
  [[CHAIN], 'mv a.db b.db; mv a.bak a.db', []],
  [[SWAP], SWAP, []],
  [['mv a.db a.txt; mv b.db a.db'], 'true', [missed('a.db', 'removed'), brought('a.txt'), needed('b.db', 'a.db')]],
  [['mv a.db a.txt; echo new > a.db', 'mv a.txt a.db'], 'true', [missed('a.db', 'changed')]],
  [['sed -i.orig s/a/z/ a.db', 'rm a.db.orig'], 'true', [missed('a.db', 'changed')]],
  [
    ['mv a.db d.db; echo new > a.db', 'mv a.db e.db; mv d.db a.db'],
    'true',
    [taken('a.db', 'e.db'), holds('e.db', 'a.db')],
  ],
  [
    ['mv a.db d.db', 'echo new > a.db', 'mv a.db e.db', 'mv d.db a.db'],
    'true',
    [taken('a.db', 'e.db'), holds('e.db', 'a.db')],
  ],
  [[SWAP], 'rm a.db', [needed('a.db', 'b.db'), gone('b.db', 'a.db')]],
  [[SWAP], 'rm b.db', [gone('a.db', 'b.db'), needed('b.db', 'a.db')]],
  [[SWAP], 'echo U > u; mv u a.db', [taken('a.db', 'b.db'), replaced('b.db', 'a.db')]],
  [[SWAP], 'echo U > u; mv u b.db', [replaced('a.db', 'b.db'), taken('b.db', 'a.db')]],
])("after %j and the user's %j, all stays where it is", async (steps, usersScript, told) => {
  const { world, send, command, files } = await project(SET_UP, steps.map(bash));
  await send();
  sh(world, usersScript);
  const before = files();
  const printed = await command('/undo');
  expect([files(), linesOf(printed)]).toEqual([before, told]);
});

test.each([
  [['mv big big.bak; echo small > big', 'rm big.bak'], 'true'],
  [['mv big big.bak; echo small > big'], 'rm big.bak'],
])("after %j and the user's %j, all that is left of a large file stays", async (steps, usersScript) => {
  const { world, send, command, files } = await project(`${SET_UP}; ${LARGE} big`, steps.map(bash));
  await send();
  sh(world, usersScript);
  await command('/undo');
  expect(files().big).toBe('small\n');
});

test('what is set aside is told of, also where its name is then moved back', async () => {
  const steps = ['mv a.db a.txt', 'mv a.txt d.db; mv b.db a.txt'].map(bash);
  const { send, command } = await project(SET_UP, steps);
  await send();
  const [, aside] = /held is in `(.*)`/.exec(await command('/undo'));
  expect(readFileSync(aside, 'utf8')).toBe('was b.db\n');
});
