// Random histories of edits, commands, kills, moves and undos, each checked against the simulator's own record.
// HISTORIES and FIRST_SEED choose which. PROGRAM names another built checkout to try. See docs/sessions.md.
import { mkdtempSync, readdirSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { afterAll, beforeAll, test } from 'vitest';
import { needs } from '../support/system.ts';
import { History } from './history.ts';
import { makeTemplate } from './moves.ts';

const { HISTORIES, FIRST_SEED = 1, PROGRAM = fileURLToPath(new URL('../..', import.meta.url)) } = process.env;
const seeds = Array.from({ length: Number(HISTORIES ?? 30) }, (_, n) => Number(FIRST_SEED) + n);
// An undo that is killed between noting a move and making it; a copy whose original can go back only after a rename.
if (!HISTORIES) seeds.push(1561, 1904);
const MODULES = ['cli/open-agent', 'commands/index', 'platform/host', 'sessions/snapshots/tracker'];

const program = { bin: join(PROGRAM, 'bin/protoagent.js') };
const counts = {};
let template;

beforeAll(async () => {
  for (const name of MODULES) Object.assign(program, await import(join(PROGRAM, `src/${name}.ts`)));
  template = mkdtempSync(join(tmpdir(), 'protoagent-template-'));
}, 120_000);

afterAll(() => {
  rmSync(template, { recursive: true });
  if (HISTORIES) console.table(counts);
});

test.each(seeds)('history %i', async (seed) => {
  needs('Linux', 'git');
  if (readdirSync(template).length === 0) makeTemplate(template);
  const history = new History(seed, program, counts);
  await history.play(template).catch((error) => {
    error.message += `\n\n${history.story.join('\n')}`;
    throw error;
  });
});
