// The main screens, as a terminal emulator shows them. After a wanted change, run vitest with --update.
import { describe, expect, test } from 'vitest';
import { call, chunk, together } from '../support/model.ts';
import { ctrl, KEYS, openTerminal } from '../support/terminal.ts';
import { World } from '../support/world.ts';

const ANSWER = `## Findings

The **total** is rounded in \`cart.js\`, see [the docs](https://example.com/round).

1. Read the file
   - it has two exports
2. Change one line

> Money is kept in cents.

| Item | 価格 | Note |
| --- | ---: | --- |
| Tea | 450 | rounds down, which loses a cent |
| 菓子 | 1200 | exact |

\`\`\`js
const total = Math.round(cents * 0.85); // in cents
\`\`\`
That is all.`;
const CART = 'export function total(cents) {\n  return Math.floor(cents * 0.85);\n}\n';
const TODOS = ['completed', 'in_progress', 'pending'].map((status, n) => {
  return { id: `${n}`, content: ['Find the cause', 'Fix the rounding', 'Run the tests'][n], status, priority: 'high' };
});

/** Without what differs from run to run. */
const steady = (screen) =>
  screen
    .replace(/^protoagent \d.*/m, 'protoagent <version> · <folder>')
    .replace(/[⠀-⣿] (.*) · \d+s/, '⠋ $1 · 0s')
    .replace(/· (\d+ms|[\d.]+s)$/gm, '· <time>');

describe.each([80, 40])('at %i columns', (columns) => {
  async function open(steps) {
    const world = new World({ 'src/cart.js': CART, 'src/card.js': '' });
    await world.script(steps, { model: { inputPricePerMillion: 300, outputPricePerMillion: 1500 } });
    const terminal = openTerminal(world, [], { columns });
    await terminal.idle();
    return terminal;
  }

  test('the prompt and its menus', async () => {
    const terminal = await open([]);
    expect(steady(terminal.screen())).toMatchSnapshot('start');
    terminal.type('/exp');
    await terminal.waitFor(/❯ \/exp\n/);
    expect(steady(terminal.screen())).toMatchSnapshot('commands');
    terminal.type(ctrl('u'), 'A first line that is longer than forty columns\x1b[13;2uand @car');
    await terminal.waitFor('@src/cart.js');
    expect(steady(terminal.screen())).toMatchSnapshot('files');
  });

  test('an answer', async () => {
    const terminal = await open([{ reasoning: 'Rounding, surely.\nOr the tax.\nNo, rounding.\nYes.', text: ANSWER }]);
    terminal.submit('Why is the total off?');
    await terminal.waitFor('That is all.');
    await terminal.idle();
    expect(steady(terminal.scrollback())).toMatchSnapshot();
  });

  test('a turn with tools', async () => {
    const terminal = await open([
      together(call('search_files', { search_term: 'floor' }), call('read_file', { file_path: 'src/cart.js' })),
      call('edit_file', { file_path: 'src/cart.js', old_string: 'floor', new_string: 'round' }),
      call('bash', { command: 'echo 1 passed; echo 1 failed >&2; touch ran; exit 1' }),
      call('todo_write', { todos: TODOS }),
      { chunks: [chunk({ content: 'One test still' })], end: 'hang' },
    ]);
    terminal.submit('Fix the total');
    await terminal.waitFor(/Change src[^]*Enter to/);
    expect(steady(terminal.scrollback())).toMatchSnapshot('approving an edit');
    terminal.type(KEYS.enter);
    await terminal.waitFor(/Run this command[^]*Enter to/);
    expect(steady(terminal.screen())).toMatchSnapshot('approving a command');
    terminal.type(KEYS.enter);
    await terminal.waitFor('One test still');
    terminal.submit('Then update the docs');
    await terminal.waitFor('1 queued');
    expect(steady(terminal.screen())).toMatchSnapshot('working');
  });
});
