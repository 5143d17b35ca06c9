// What carries the work forward in the terminal: plans, questions, going back, and the clipboard.
import { chmodSync } from 'node:fs';
import { crc32, deflateSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { call, textOf } from '../support/model.ts';
import { ctrl, KEYS, openTerminal } from '../support/terminal.ts';
import { World } from '../support/world.ts';

const write = (name) => call('write_file', { file_path: name, content: 'x' });
const lastPrompt = (model) => textOf(model.requests.at(-1).messages.findLast(({ role }) => role === 'user'));

/** `programs` are shell scripts that stand first on the PATH. */
async function open(steps, { args = [], programs = {}, files = {}, env = {} } = {}) {
  const world = new World(files);
  const model = await world.script(steps);
  for (const [name, script] of Object.entries(programs)) {
    world.write(`../bin/${name}`, `#!/bin/sh\n${script}\n`);
    chmodSync(world.path(`../bin/${name}`), 0o755);
  }
  const terminal = openTerminal(world, args, { env: { PATH: `${world.path('../bin')}:${world.env.PATH}`, ...env } });
  /** Waits for `text`, and for the turn to end. */
  const settled = (text) => terminal.waitFor(text).then(terminal.idle);
  return { world, model, terminal, settled };
}

function png(side) {
  function part(type, data) {
    const bytes = Buffer.concat([Buffer.alloc(4), Buffer.from(type), data, Buffer.alloc(4)]);
    bytes.writeUInt32BE(data.length);
    bytes.writeUInt32BE(crc32(bytes.subarray(4, -4)), bytes.length - 4);
    return bytes;
  }
  const header = part('IHDR', Buffer.of(0, 0, 0, side, 0, 0, 0, side, 8, 0, 0, 0, 0));
  const pixels = part('IDAT', deflateSync(Buffer.alloc(side * (side + 1))));
  return Buffer.concat([Buffer.from('\x89PNG\r\n\x1a\n', 'latin1'), header, pixels, part('IEND', Buffer.of())]);
}

test('a sentence typed at an approval refuses the call and reaches the model', async () => {
  const { world, model, terminal } = await open([write('a.txt')], { args: ['go'] });
  await terminal.answer('y');
  await terminal.waitFor('Enter to choose Yes');
  terminal.submit('es, but call it b.txt');
  await terminal.waitFor('DONE');
  expect([world.exists('a.txt'), lastPrompt(model)]).toEqual([false, 'yes, but call it b.txt']);
});

test.each([
  ['its own option', ['e', KEYS.enter]],
  ['Shift+Tab', [KEYS.shiftTab, KEYS.enter]],
])('an approval accepts all further edits with %s', async (_, keys) => {
  const { world, terminal } = await open([write('a.txt'), write('b.txt')], { args: ['go'] });
  await terminal.answer(...keys);
  await terminal.waitFor(/DONE[^]*edit mode/);
  expect([world.exists('a.txt'), world.exists('b.txt')]).toEqual([true, true]);
});

test('a plain question in plan mode is left alone, a message keeps planning, and one key carries the plan out', async () => {
  const plan = (version) => ({ text: `## Plan\n1. Write a.txt, version ${version}` });
  const steps = [{ text: '1. It adds\n2. It rounds' }, plan(1), plan(2), write('a.txt')];
  const { world, terminal, settled } = await open(steps, { args: ['/plan What does the cart do?'] });
  await settled('It rounds');
  expect(terminal.screen()).toMatch(/❯ Describe.*\n {2}plan mode/);
  terminal.submit('Fix it');
  await terminal.answer('yes, and add a test', KEYS.enter);
  await terminal.waitFor(/version 2[^]*Carry out this plan[^]*plan mode/);
  await terminal.answer(KEYS.enter);
  await terminal.waitFor(/DONE[^]*edit mode/);
  expect(world.exists('a.txt')).toBe(true);
});

test("the model's question takes an answer in the user's own words", async () => {
  const { model, terminal } = await open([call('ask_user', { question: 'Which?', options: ['A', 'B'] })], {
    args: ['go'],
  });
  await terminal.answer('neither, use files', KEYS.enter);
  await terminal.waitFor('DONE');
  expect([model.results(), lastPrompt(model)]).toEqual([['The user answered: neither, use files'], 'go']);
});

test('/undo and Esc Esc put the prompt back in the draft, and a command can still follow', async () => {
  const { terminal, settled } = await open(
    ['ONE', 'TWO', 'THREE'].map((text) => ({ text })),
    { args: ['first'] },
  );
  await settled('ONE');
  terminal.submit('second');
  await settled('TWO');
  terminal.submit('third');
  await settled('THREE');
  terminal.submit('/undo');
  await settled(/❯ third\n {2}ask mode/);
  terminal.submit('/undo');
  await settled(/❯ second\n {2}ask mode/);
  terminal.type(ctrl('u'), KEYS.escape, KEYS.escape);
  await terminal.answer('first', KEYS.enter);
  await terminal.waitFor('What goes back?');
  terminal.type(KEYS.enter);
  await terminal.waitFor(/❯ first\n {2}ask mode/);
});

test('--resume lists the sessions, and sends its prompt to the one that is picked', async () => {
  const world = new World();
  const model = await world.script([{ text: 'MANGO' }]);
  await world.cli(['-p', 'remember']);
  const terminal = openTerminal(world, ['--resume', 'and now']);
  await terminal.waitFor(/❯ \w{8} · .* · remember/);
  terminal.type(KEYS.enter);
  await terminal.waitFor(/MANGO[^]*and now[^]*DONE/);
  await terminal.idle();
  expect(model.sent()).toMatch(/MANGO.*and now/);
  terminal.submit('/new');
  await terminal.waitFor('The last conversation is saved');
});

test('/copy uses the system clipboard, and over SSH asks the terminal', async () => {
  const steps = [{ text: 'Run **this**:\n```make\nall:\n\techo é\n```' }];
  const options = { args: ['go'], programs: { pbcopy: 'cat > "$HOME/copied"' } };
  const local = await open(steps, options);
  await local.settled('echo é');
  local.terminal.submit('/copy code');
  await local.terminal.waitFor('Copied 2 lines');
  expect(local.world.read('../home/copied')).toBe('all:\n\techo é');

  const remote = await open(steps, { ...options, env: { SSH_TTY: '/dev/pts/9' } });
  await remote.settled('echo é');
  remote.terminal.submit('/copy');
  await remote.terminal.waitFor('OSC 52');
  expect(remote.terminal.output()).toContain(`\x1b]52;c;${Buffer.from(steps[0].text).toString('base64')}\x07`);
  expect(remote.world.exists('../home/copied')).toBe(false);
});

test('Ctrl+V attaches the image on the clipboard, unless its label is deleted', async () => {
  // The others would read the developer's own clipboard.
  const programs = { 'wl-paste': 'cat "$HOME/clip"', osascript: 'false', 'powershell.exe': 'false' };
  const { world, model, terminal } = await open([], { programs });
  await terminal.idle();
  terminal.type(ctrl('v'));
  await terminal.waitFor('no image on the clipboard');
  for (const [number, side] of [
    [1, 16],
    [2, 32],
  ]) {
    world.write('../home/clip', png(side));
    terminal.type(ctrl('v'));
    await terminal.waitFor(`[Image #${number}: ${side}×${side}]`);
  }
  terminal.submit(`${KEYS.backspace} what is this?`);
  await terminal.waitFor('DONE');
  expect(model.sent().match(/(?<=data:image\/png;base64,)[^"]+/g)).toEqual([png(16).toString('base64')]);
});

test("the window's title says whether it works or waits, and is given back", async () => {
  const { terminal, settled } = await open([write('a.txt')]);
  const titles = [];
  terminal.emulator.onTitleChange((title) => titles.push(title));
  terminal.emulator.options.windowOptions = { pushTitle: true, popTitle: true };
  terminal.emulator.write('\x1b]2;my shell\x07');
  await terminal.idle();
  terminal.submit('go');
  await terminal.answer(KEYS.enter);
  await settled('DONE');
  terminal.type(ctrl('d'));
  await terminal.exited();
  expect(titles).toEqual(expect.arrayContaining(['', '● ', '? '].map((mark) => `${mark}project · protoagent`)));
  expect(titles.at(-1)).toBe('my shell');
});
