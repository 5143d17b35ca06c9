import { readdirSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { call, textOf } from '../support/model.ts';
import { DATA, SKIP_PERMISSIONS, until, World } from '../support/world.ts';

test('killed at any point, a session resumes with every finished message, and its next request is valid', async () => {
  const world = new World({ 'a.txt': 'ALPHA' });
  const model = await world.script();
  let serial = 0;
  const work = () => {
    serial += 1;
    const tools = [
      call('bash', { command: `echo ${serial} | tee -a log` }),
      call('read_file', { file_path: 'a.txt', limit: serial }),
      call('write_file', { file_path: `f${serial}`, content: 'x' }),
    ];
    return { ...tools[serial % 3], text: `Step ${serial}, in several pieces.`, piece: 6, delayMs: 1 };
  };
  await world.cli(['-p', 'begin']);

  // Whatever was reported as finished before the kill must be in every later request.
  const finished = [];
  for (const [round, [events, ms]] of fc.sample(fc.tuple(fc.nat(40), fc.nat(15)), { seed: 7, numRuns: 20 }).entries()) {
    model.steps = Array(200).fill(work);
    const run = world.start(['-p', `round ${round}`, '-c', SKIP_PERMISSIONS, '--output-format', 'stream-json']);
    await until('the moment to kill', () => run.printed.stdout.split('\n').length > events + 1);
    await sleep(ms);
    run.child.kill('SIGKILL');
    const lines = (await run.done).stdout.split('\n').slice(0, -1);
    finished.push(
      ...lines.flatMap((line) => JSON.parse(line).message ?? []).map((message) => message.text ?? textOf(message)),
    );
  }
  model.steps = [];
  expect(await world.cli(['-p', 'end', '-c'])).toMatchObject({ code: 0, stdout: 'DONE\n' });
  expect(model.faults).toEqual([]);
  expect(finished.length).toBeGreaterThan(40);
  const sent = model.requests.at(-1).messages.map(textOf);
  expect(sent.reduce((found, text) => found + Number(text === finished[found]), 0)).toBe(finished.length);
}, 180_000);

test('sessions list, show, export, fork and delete', async () => {
  const world = new World();
  await world.script([{ text: 'noted \x1b]0;title\x07MANGO' }]);
  await world.cli(['-p', 'remember\nKIWI']);
  const [{ id, ...summary }] = JSON.parse((await world.cli(['sessions', 'list', '--json'])).stdout);
  expect(summary).toEqual({ title: 'remember KIWI', cwd: world.path(), updatedAt: expect.any(String) });
  expect((await world.cli(['sessions', 'show', id])).stdout).toContain('## Assistant\n\nnoted MANGO\n');

  await world.cli(['sessions', 'export', id, '-o', `${DATA}/sessions/exported.json`]);
  expect(JSON.parse(world.read(`${DATA}/sessions/exported.json`))).toMatchObject({
    id,
    provider: 'local',
    model: 'scripted',
    completionMessages: [{ role: 'user', content: 'remember\nKIWI' }, { role: 'assistant' }],
  });
  const fork = await world.cli(['-p', 'on', '--session', 'exported', '--fork', '--output-format', 'json']);
  expect(world.model.sent()).toMatch(/KIWI.*MANGO/);

  expect((await world.cli(['sessions', 'delete', id, 'exported'])).code).toBe(0);
  expect(readdirSync(world.path(`${DATA}/sessions`))).toEqual([`${JSON.parse(fork.stdout).sessionId}.jsonl`]);
  expect((await world.cli(['sessions', 'show', id])).code).toBe(2);
});
