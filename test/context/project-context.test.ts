import { mkdirSync, symlinkSync } from 'node:fs';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { splitFrontMatter } from '../../src/context/markdown-file.ts';
import { loadProjectContext } from '../../src/context/project-context.ts';
import { createHost } from '../../src/platform/host.ts';
import { startAgent } from '../support/agent.ts';
import { call, textOf } from '../support/model.ts';
import { scriptedPrompter } from '../support/prompter.ts';
import { World } from '../support/world.ts';

const CONFIG = '../home/.config/protoagent';
const skill = (description, body = 'BODY') => `---\ndescription: ${description}\n---\n${body}\n`;
const read = (file_path) => call('read_file', { file_path });

async function load(world, folder = '.') {
  const prompter = scriptedPrompter();
  const context = await loadProjectContext(createHost(world.path(folder), world.env), prompter);
  return { ...context, warnings: prompter.notices.map(({ text }) => text) };
}

describe('instructions', () => {
  test("are the user's, then from the repository's root down, in any encoding", async () => {
    const world = new World({
      '../AGENTS.md': 'ABOVE',
      [`${CONFIG}/AGENTS.md`]: 'USER',
      'AGENTS.md': Buffer.from('\ufeffROOT é\r\n', 'utf16le'),
      'CLAUDE.md': 'SHADOWED',
      'sub/CLAUDE.md': Buffer.from('SUB \x80', 'latin1'),
    });
    mkdirSync(world.path('.git'));
    expect((await load(world, 'sub')).system.match(/ABOVE|USER|ROOT é|SHADOWED|SUB €/g)).toEqual([
      'USER',
      'ROOT é',
      'SUB €',
    ]);
  });

  test('cannot be a link to a secret', async () => {
    const world = new World({ '../home/.ssh/id_rsa': 'HUNTER2' });
    symlinkSync(world.path('../home/.ssh/id_rsa'), world.path('AGENTS.md'));
    const { system, warnings } = await load(world);
    expect(system).not.toContain('HUNTER2');
    expect(warnings).toEqual(['AGENTS.md is skipped: it is a link to a file that is not Markdown']);
  });

  test('of a nested folder arrive once, when the agent first works there', async () => {
    const world = new World({ 'top.txt': '', 'a/AGENTS.md': 'NESTED', 'a/b/x.txt': '', 'a/y.txt': '' });
    const model = await world.script([read('top.txt'), read('a/b/x.txt'), { text: 'ok' }, read('a/y.txt')]);
    const { send } = await startAgent(world);
    await send();
    await send();
    const counts = model.requests.map(({ messages }) => JSON.stringify(messages).split('NESTED').length - 1);
    expect(counts).toEqual([0, 0, 1, 1, 1]);
  });
});

describe('skills', () => {
  test("the project's win, and a broken one is reported and skipped", async () => {
    const world = new World({
      '../home/.agents/skills/pdf/SKILL.md': skill('Mine'),
      '.protoagent/skills/pdf/SKILL.md': `\ufeff${skill('Use when: a PDF comes up')}`.replaceAll('\n', '\r\n'),
      [`${CONFIG}/skills/long/SKILL.md`]: skill('>\n  Two\n  lines'),
      '.agents/skills/bare/SKILL.md': 'No front matter',
      '.agents/skills/bad/SKILL.md': skill('"unclosed'),
    });
    const { system, warnings } = await load(world);
    expect(system).toContain('- long: Two lines\n- pdf: Use when: a PDF comes up');
    expect(system).not.toContain('BODY');
    expect(warnings).toEqual(
      [/bad\/SKILL.md is skipped/, /bare\/SKILL.md is skipped: it needs/].map((text) => expect.stringMatching(text)),
    );
  });

  test("those at the repository's root hold in its folders", async () => {
    const world = new World({ '.git/HEAD': '', '.agents/skills/pdf/SKILL.md': skill('PDFs'), 'sub/a': '' });
    expect((await load(world, 'sub')).skills).toMatchObject([{ name: 'pdf' }]);
  });

  test('activating one gives its body, and its files can be read but not written', async () => {
    const folder = '../home/.agents/skills/pdf';
    const world = new World({ [`${folder}/SKILL.md`]: skill('PDFs'), [`${folder}/more.txt`]: 'MORE' });
    const file_path = world.path(`${folder}/more.txt`);
    const write = call('write_file', { file_path, content: '' });
    const model = await world.script([call('activate_skill', { name: 'pdf' }), read(file_path), write]);
    const { send, command } = await startAgent(world);
    await send();
    expect(model.results().join()).toMatch(/BODY[^]*MORE/);
    expect(world.read(`${folder}/more.txt`)).toBe('MORE');
    expect(await command('/skills')).toBe('- **pdf** (active): PDFs');
  });
});

test('a Markdown command takes its arguments as text, and cannot replace a built-in one', async () => {
  const world = new World({
    '.protoagent/commands/fix.md': '---\ndescription: Fix a bug\nargument-hint: [bug]\n---\nFix $ARGUMENTS now.',
    [`${CONFIG}/commands/plain.md`]: 'Review it.',
    [`${CONFIG}/commands/help.md`]: 'Never used.',
  });
  const model = await world.script();
  const { command } = await startAgent(world);
  await command('/fix $& $1');
  await command('/plain twice');
  await command('/init');
  expect(model.requests.map(({ messages }) => textOf(messages.at(-1)))).toEqual([
    'Fix $& $1 now.',
    'Review it.\n\ntwice',
    expect.stringContaining('AGENTS.md'),
  ]);
  expect(await command('/help')).toContain('- `/fix [bug]` Fix a bug');
  await expect(command('/fxi')).rejects.toThrow('There is no command /fxi. Did you mean /fix?');
});

test('front matter never eats into the body', async () => {
  const property = fc.asyncProperty(fc.array(fc.oneof(fc.string(), fc.constant('---'))), async (lines) => {
    const body = lines.join('\n');
    expect(await splitFrontMatter(`---\nname: x\n---\n${body}`)).toEqual({ fields: { name: 'x' }, body: body.trim() });
  });
  await fc.assert(property, { seed: 3, numRuns: 200 });
});
