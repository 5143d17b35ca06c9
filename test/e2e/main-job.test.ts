import { execFileSync } from 'node:child_process';
import { expect, test } from 'vitest';
import { call } from '../support/model.ts';
import { needs } from '../support/system.ts';
import { KEYS, openTerminal } from '../support/terminal.ts';
import { World } from '../support/world.ts';

const SUM = 'export const sum = (numbers) => numbers.reduce((a, b) => a - b, 0);\n';
const SUM_TEST = `import { sum } from './src/sum.mjs';
console.log(sum([1, 2]) === 3 ? 'sum is right' : 'sum is wrong');
process.exitCode = sum([1, 2]) === 3 ? 0 : 1;
`;

test('a person has a failing test fixed, quits, and resumes', async () => {
  needs('git');
  const world = new World({ 'src/sum.mjs': SUM, 'test.mjs': SUM_TEST });
  execFileSync('git', ['init', '-q'], { cwd: world.path(), env: world.env });
  const model = await world.script([
    call('bash', { command: 'node test.mjs' }),
    call('search_files', { search_term: 'const sum' }),
    call('read_file', { file_path: 'src/sum.mjs' }),
    call('edit_file', { file_path: 'src/sum.mjs', old_string: 'a - b', new_string: 'a + b' }),
    call('bash', { command: 'node test.mjs' }),
    { text: 'It **subtracted**. The test passes now.' },
    { text: 'Only src/sum.mjs.' },
  ]);

  const terminal = openTerminal(world);
  terminal.submit('Make the test pass');
  await terminal.waitFor('Run this command?');
  await terminal.answer('s', KEYS.enter);
  await terminal.waitFor('Change src/sum.mjs?');
  expect(terminal.screen()).toMatch(/1 - .*a - b.*\n.*1 \+ .*a \+ b/);
  expect(world.read('src/sum.mjs')).toBe(SUM);
  await terminal.answer(KEYS.enter);
  await terminal.waitFor('It subtracted. The test passes now.');
  expect(world.read('src/sum.mjs')).toBe(SUM.replace('a - b', 'a + b'));
  expect(terminal.scrollback()).toMatch(
    /✗ exit 1[^]*sum is wrong[^]*Search[^]*Read[^]*Edit[^]*✓ exit 0[^]*sum is right/,
  );
  expect(model.results()[1]).toContain('sum.mjs');

  await terminal.idle();
  terminal.submit('/quit');
  expect(await terminal.exited()).toBe(0);
  const [, id] = /^protoagent --session (\w{8})$/m.exec(terminal.scrollback());

  const resumed = openTerminal(world, ['--session', id]);
  await resumed.waitFor('The test passes now.');
  expect(resumed.scrollback()).toMatch(/❯ Make the test pass[^]*Edit src\/sum.mjs {2}\+1 −1/);
  resumed.submit('Which files changed?');
  await resumed.waitFor('Only src/sum.mjs.');
  expect(model.sent()).toMatch(/Make the test pass.*sum is right.*Which files changed/);
  expect(model.faults).toEqual([]);
});
