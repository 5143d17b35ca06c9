import { expect, test } from 'vitest';
import { call, chunk, textOf } from '../support/model.ts';
import { needs } from '../support/system.ts';
import { ctrl, KEYS, openTerminal } from '../support/terminal.ts';
import { PROJECT_CONFIG, SKIP_PERMISSIONS, World } from '../support/world.ts';

const STALLED = { chunks: [chunk({ content: 'Still going' })], end: 'hang' };
const lastPrompt = (model) => textOf(model.requests.at(-1).messages.findLast(({ role }) => role === 'user'));
const numbered = (length, lineOf) => Array.from({ length }, (_, n) => lineOf(n)).join('\n');
// eslint-disable-next-line no-control-regex -- the sequences that clear the screen and the scrollback
const CLEAR = /\x1b\[[23]J/;

async function open(steps, { args = [SKIP_PERMISSIONS], files = {}, ...options } = {}) {
  const world = new World(files);
  const model = await world.script(steps);
  return { world, model, terminal: openTerminal(world, args, options) };
}

/** A step that waits, once the model has been asked, until `release` is called. */
function gate(step) {
  let release;
  const released = new Promise((resolve) => (release = resolve));
  return { step: () => released.then(() => step), release };
}

test('long blocks, drafts and diffs never clear a short screen, and each line is printed once', async () => {
  const answer = [
    `\`\`\`js\n${numbered(60, (n) => `const code${n}end = 1;`)}\n\`\`\``,
    numbered(60, (n) => `- item${n}end`),
    `| a | b |\n|-|-|\n${numbered(60, (n) => `| cell${n}end | x |`)}`,
  ].join('\n\n');
  const write = call('write_file', { file_path: 'a.txt', content: numbered(200, (n) => `written-${n}`) });
  const { terminal } = await open([{ text: answer, delayMs: 3, ...write }], { args: [], rows: 14 });
  await terminal.idle();
  terminal.type(numbered(40, (n) => `draft-${n}`).replaceAll('\n', '\x1b[13;2u'));
  await terminal.waitFor('draft-39');
  terminal.type(KEYS.enter);
  await terminal.answer(ctrl('o'));
  await terminal.until('the whole diff', () => terminal.scrollback().includes('written-199'));
  terminal.type('n', KEYS.enter);
  await terminal.waitFor('DONE');
  expect(terminal.scrollback().match(/(code|item|cell)\d+end/g)).toEqual(answer.match(/(code|item|cell)\d+end/g));
  expect(terminal.scrollback()).not.toMatch(/Esc to stop[^]*DONE/);
  expect(terminal.output()).not.toMatch(CLEAR);
});

test('keys typed during start-up are kept, and the cursor stands at the caret', async () => {
  const { terminal } = await open([], { env: { CI: 'true' } });
  terminal.type('日本語');
  await terminal.idle();
  terminal.type(KEYS.left, '!');
  await terminal.waitFor('❯ 日本!語');
  expect(terminal.emulator.buffer.active.cursorX).toBe(7);
});

test('a queued message can be taken back, and reaches the model at the next step', async () => {
  const first = gate(call('list_directory'));
  const { terminal, model } = await open([first.step], { args: ['start'] });
  await terminal.until('the request', () => model.requests.length > 0);
  terminal.submit('use tabs');
  await terminal.waitFor('↳ use tabs');
  terminal.type(KEYS.up);
  await terminal.waitFor(/^(?![^]*queued)[^]*❯ use tabs/);
  terminal.submit(' only');
  await terminal.waitFor('↳ use tabs only');
  first.release();
  await terminal.waitFor('DONE');
  expect([model.requests.length, lastPrompt(model)]).toEqual([2, 'use tabs only']);
});

test('Esc stops the turn, keeps what came, and puts a queued message back in the draft', async () => {
  const { terminal } = await open([STALLED], { args: ['start'] });
  await terminal.waitFor('Still going');
  terminal.submit('never sent');
  await terminal.waitFor('1 queued');
  terminal.type('\x1b');
  await terminal.waitFor(/Still going\n\n│ Stopped.\n\n❯ never sent\n/);
});

test('typing that runs into an approval goes on into the draft, and approves nothing', async () => {
  const write = gate(call('write_file', { file_path: 'a.txt', content: 'x' }));
  const { terminal, world } = await open([write.step], { args: ['start'] });
  await terminal.waitFor('Thinking');
  const typing = setInterval(() => terminal.type('x'), 20);
  await terminal.waitFor('❯ xx');
  write.release();
  await terminal.waitFor(/Create a.txt\?[^]*❯ xx/).finally(() => clearInterval(typing));
  terminal.type(KEYS.escape);
  await terminal.waitFor(/Stopped[^]*❯ xx/);
  expect(world.exists('a.txt')).toBe(false);
});

test('/expand, /collapse and Ctrl+O redraw output that is already printed', async () => {
  const steps = [call('bash', { command: 'seq -f row-%g-end 1 45' })];
  const { terminal } = await open(steps, { args: ['go', SKIP_PERMISSIONS], rows: 70 });
  await terminal.waitFor(/41 more lines[^]*DONE/);
  await terminal.idle();
  terminal.submit('/expand');
  await terminal.waitFor('row-20-end');
  expect(terminal.scrollback().match(/row-\d+-end/g)).toHaveLength(45);
  terminal.submit('/collapse');
  await terminal.waitForNo('row-20-end');
  expect(terminal.scrollback().match(/row-\d+-end|DONE|protoagent \d/g)).toHaveLength(6);
  terminal.type(ctrl('o'));
  await terminal.waitFor('row-20-end');
  expect(terminal.output()).not.toMatch(CLEAR);
});

test('no text from a model, a command or a file name acts on the terminal, and NO_COLOR gives no styles', async () => {
  needs('POSIX');
  const noise = '\x1b]0;TITLE\x07\x1b[?1049h\x1b[31m\x9b2J';
  const steps = [
    { reasoning: noise, text: `said${noise} &#27;[?1049h`, piece: 3, ...call('bash', { command: 'cat noisy*' }) },
    call('read_file', { file_path: `missing${noise}` }),
  ];
  const { terminal } = await open(steps, { files: { [`noisy${noise}`]: `printed${noise}` }, env: { NO_COLOR: '1' } });
  await terminal.idle();
  terminal.submit('go');
  await terminal.waitFor(/said[^]*printed[^]*missing[^]*DONE/);
  terminal.type('@noisy');
  await terminal.waitFor(/❯ @noisy[^]*❯ @noisy/);
  terminal.type(KEYS.tab, 'end');
  await terminal.waitFor(/❯ @noisy.* end/);
  // eslint-disable-next-line no-control-regex -- what must not get through
  expect(terminal.output()).not.toMatch(/\x1b\](?!2;(. )?(project · protoagent)?\x07)|\x1b\[\?1049|\x9b|\x1b\[[\d;]*m/);
});

test('a light background, which the terminal reports, gives light diff rows', async () => {
  const { terminal } = await open([call('write_file', { file_path: 'a.txt', content: 'x' })]);
  await terminal.until('the question', () => terminal.output().includes('\x1b]11;?'));
  terminal.type('\x1b]11;rgb:ffff/ffff/ffff\x07');
  terminal.submit('go');
  await terminal.waitFor('DONE');
  expect(terminal.output()).toContain('\x1b[48;5;194m');
});

test('resizing, even to a sliver, repeats nothing and loses nothing', async () => {
  const { terminal } = await open([{ text: 'MANGO' }], { args: ['go'] });
  await terminal.waitFor('MANGO');
  await terminal.idle();
  for (const [letter, columns] of Object.entries({ x: 30, y: 100, z: 8, w: 80 })) {
    const printed = terminal.output().length;
    terminal.resize(columns, 30);
    await terminal.until('a new frame', () => terminal.output().length > printed);
    terminal.type(letter);
    await terminal.waitFor(new RegExp(`❯ \\w*${letter}\n`));
  }
  expect(terminal.scrollback()).toMatch(/^protoagent.*\n\n❯ go\n\nMANGO\n+❯ xyzw\n.*\n?.*context$/);
});

test('!, @ and the keys for the mode', async () => {
  const { terminal, model } = await open([], { args: [], files: { 'src/notes.md': 'PAPAYA' } });
  await terminal.idle();
  terminal.type(KEYS.shiftTab);
  await terminal.waitFor('edit mode');
  terminal.type('\x1bm'.repeat(3));
  await terminal.waitFor('ask mode');
  terminal.submit('!echo $((6 * 7))');
  await terminal.waitFor(/exit 0.*\n│ {3}42/);
  await terminal.idle();
  terminal.type('see @snts');
  await terminal.waitFor('@src/notes.md');
  terminal.type(KEYS.tab, KEYS.enter);
  await terminal.waitFor('DONE');
  expect(model.sent()).toMatch(/42.*see @src\/notes.md.*PAPAYA/);
});

test('a message queued during a command of your own is sent when it ends', async () => {
  const { terminal, world, model } = await open([], { args: ['!until test -e go; do sleep 0.05; done; echo KIWI'] });
  await terminal.waitFor('Running bash');
  terminal.submit('explain');
  await terminal.waitFor('1 queued');
  world.write('go', '');
  await terminal.waitFor('DONE');
  expect(model.sent()).toMatch(/KIWI.*KIWI.*explain/);
});

test('Ctrl+G edits the draft in $EDITOR, and Ctrl+R finds it in the next run', async () => {
  const files = { 'my editor.sh': 'read word; printf "%s\\n" "$(cat "$1") $word" > "$1"' };
  const { terminal, world, model } = await open([], { files, env: { EDITOR: 'echo EDITING; sh "my editor.sh"' } });
  await terminal.idle();
  terminal.type('draft', ctrl('g'));
  await terminal.waitFor('EDITING');
  terminal.type('edited\r');
  await terminal.waitFor('❯ draft edited');
  terminal.type('\r');
  await terminal.waitFor('DONE');
  expect(lastPrompt(model)).toBe('draft edited');
  terminal.type(ctrl('d'));
  await terminal.exited();

  const next = openTerminal(world);
  await next.idle();
  next.type(ctrl('r'), 'edi', KEYS.enter);
  await next.waitFor('❯ draft edited');
});

test('/model changes the model and keeps the conversation', async () => {
  const { model, terminal } = await open([{ text: 'MANGO' }], { args: ['remember this'] });
  await terminal.waitFor('MANGO');
  await terminal.idle();
  terminal.submit('/model local/other');
  await terminal.waitFor(/mode · local\/other/);
  await terminal.idle();
  terminal.submit('again');
  await terminal.waitFor('DONE');
  expect(model.requests.at(-1).model).toBe('other');
  expect(model.sent()).toContain('MANGO');
});

test('a question at start-up is asked inline, and the first prompt waits for it', async () => {
  const files = { [PROJECT_CONFIG]: '{ "permissions": { "allow": ["bash"] } }' };
  const { terminal, model } = await open([], { args: ['hello'], files });
  await terminal.waitFor(/Before we start[^]*[Tt]rust/);
  expect(model.requests).toEqual([]);
  await terminal.answer(KEYS.enter);
  await terminal.waitFor('DONE');
});

test('a subcommand asks its question, and prints where the question was', async () => {
  const world = new World();
  const terminal = openTerminal(world, ['init']);
  await terminal.answer('this proj', KEYS.enter);
  expect(await terminal.exited()).toBe(0);
  expect(terminal.scrollback()).not.toContain('│');
  expect(terminal.scrollback()).toContain('.protoagent/');
  expect(world.exists(PROJECT_CONFIG)).toBe(true);
});
