import { appendFileSync, chmodSync, cpSync, readFileSync, renameSync, rmSync, statSync, symlinkSync } from 'node:fs';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { parseLog } from '../../src/sessions/log-reader.ts';
import { startAgent } from '../support/agent.ts';
import { call } from '../support/model.ts';
import { needs } from '../support/system.ts';
import { API_KEY, DATA, World } from '../support/world.ts';

const SESSIONS = `${DATA}/sessions`;
const fixture = (name) => new URL(`fixtures/${name}`, import.meta.url);
const TODOS = [{ id: '1', content: 'peel LYCHEE', status: 'pending', priority: 'high' }];

/** Runs one turn in an agent of its own. */
async function turn(world, prompt, options) {
  const started = await startAgent(world, options);
  await started.send(prompt);
  await started.agent.close();
  return { ...started, id: started.agent.session.id, log: `${SESSIONS}/${started.agent.session.id}.jsonl` };
}

test('history, todos and the staleness guard are restored', async () => {
  const world = new World({ 'a.txt': 'one', 'b.txt': 'one' });
  const edit = (file_path) => call('edit_file', { file_path, old_string: 'one', new_string: 'two' });
  const reads = ['a.txt', 'b.txt'].map((file_path) => call('read_file', { file_path }));
  const model = await world.script([
    ...reads,
    call('todo_write', { todos: TODOS }),
    { text: 'MANGO' },
    edit('a.txt'),
    edit('b.txt'),
  ]);
  const { id, log } = await turn(world, 'KIWI');
  world.write('b.txt', 'one, changed');
  const { agent } = await turn(world, 'again', { session: id });
  expect(model.sent()).toMatch(/KIWI.*MANGO.*again/);
  expect([agent.status.todos, world.read('a.txt'), world.read('b.txt')]).toEqual([TODOS, 'two', 'one, changed']);
  if (process.platform === 'win32') return;
  expect([log, SESSIONS].map((path) => statSync(world.path(path)).mode & 0o777)).toEqual([0o600, 0o700]);
});

test('a session without a prompt leaves no file', async () => {
  const world = new World();
  await world.script();
  const { agent } = await startAgent(world);
  await agent.switchModel('local/other');
  await agent.close();
  expect([agent.hasSession, world.exists(SESSIONS)]).toEqual([false, false]);
});

test('a key that turns up in the conversation is not saved', async () => {
  const world = new World({ 'notes.txt': `key: ${API_KEY}` });
  await world.script([call('read_file', { file_path: 'notes.txt' })]);
  const { log } = await turn(world, `my key is ${API_KEY}`);
  expect(world.read(log)).not.toContain(API_KEY);
  expect(world.read(log)).toContain('key: [secret]');
});

describe('damage', () => {
  test.each([
    ['half a record', (text) => `${text}{"type":"mess`],
    ['no last newline', (text) => text.trimEnd()],
    ['NUL bytes before a record', (text) => text.replace('\n', `\n${'\0'.repeat(99)}`)],
    ['a line of nonsense', (text) => text.replace('\n', '\n{"type":"message","seq":1,"message":7}\n')],
    ['a broken header', (text) => text.slice(5)],
    ['a byte-order mark and CRLF', (text) => `\ufeff${text.replaceAll('\n', '\r\n')}`],
  ])('%s costs no message', async (_, damage) => {
    const world = new World();
    const model = await world.script([{ text: 'MANGO' }]);
    const { id, log } = await turn(world, 'KIWI');
    world.write(log, damage(world.read(log)));
    await turn(world, 'PAPAYA', { session: id });
    await turn(world, 'last', { session: id });
    expect(model.sent()).toMatch(/KIWI.*MANGO.*PAPAYA.*last/);
  });

  test('a cut at any byte leaves every whole line readable', () => {
    const bytes = readFileSync(fixture('format1a.jsonl'));
    const { records } = parseLog('log', bytes);
    const property = fc.property(fc.nat(bytes.length), (length) => {
      const lines = bytes.toString('latin1', 0, length + 1).split('\n').length - 1;
      expect(parseLog('log', bytes.subarray(0, length)).records).toEqual(records.slice(0, Math.max(0, lines - 1)));
    });
    fc.assert(property, { seed: 6, numRuns: 300 });
  });

  test('a full disk is reported, and nothing is missing once there is room', async () => {
    needs('Linux');
    const world = new World();
    await world.script();
    const { agent, send, prompter } = await startAgent(world);
    await send('one');
    const log = world.path(`${SESSIONS}/${agent.session.id}.jsonl`);
    renameSync(log, `${log}.aside`);
    symlinkSync('/dev/full', log);
    await send('two');
    renameSync(`${log}.aside`, log);
    appendFileSync(log, '{"half');
    await send('three');
    expect(prompter.notices).toMatchObject([
      { level: 'error', text: expect.stringContaining('ENOSPC') },
      { level: 'info' },
    ]);
    const saved = parseLog(log, readFileSync(log)).records.flatMap(
      ({ message }) => message?.typed ?? message?.text ?? [],
    );
    expect(saved).toEqual(['one', 'DONE', 'two', 'DONE', 'three', 'DONE']);
  });

  test.each(['alone', 'with its folder'])(
    'a log that is removed %s while open is written again, whole',
    async (how) => {
      if (how !== 'alone') needs('POSIX');
      const world = new World();
      await world.script();
      const { agent, send } = await startAgent(world);
      await send('KIWI');
      rmSync(world.path(how === 'alone' ? `${SESSIONS}/${agent.session.id}.jsonl` : SESSIONS), { recursive: true });
      await send('PAPAYA');
      expect(world.read(`${SESSIONS}/${agent.session.id}.jsonl`)).toMatch(/^{"type":"session"[^]*KIWI[^]*PAPAYA/);
    },
  );
});

describe('a session that is open elsewhere', () => {
  test('is offered as a fork, which leaves the original alone', async () => {
    const world = new World();
    const model = await world.script();
    const first = await startAgent(world);
    await first.send('KIWI');
    const { id } = first.agent.session;
    await expect(startAgent(world, { session: id })).rejects.toThrow('add --fork');
    const fork = await turn(world, 'PAPAYA', { session: id, answers: ['Fork'] });
    expect(model.sent()).toMatch(/KIWI.*PAPAYA/);
    expect(fork.id).not.toBe(id);
    expect(world.read(`${SESSIONS}/${id}.jsonl`)).not.toContain('PAPAYA');
  });
});

test.each(['zzzzzzzz', '../../x', ''])('the id "%s" is refused', async (session) => {
  const world = new World({ [`${DATA}/../x.jsonl`]: '' });
  await world.script();
  await expect(startAgent(world, { session })).rejects.toThrow('There is no session');
});

describe('formats', () => {
  function withFixture(name) {
    const world = new World();
    cpSync(fixture(name), world.path(`${SESSIONS}/${name}`));
    return world;
  }

  // This fixture stands for what users have stored. Never change it: add another.
  test('a format-1 log opens whole', async () => {
    const world = withFixture('format1a.jsonl');
    const model = await world.script();
    const { agent, prompter } = await turn(world, 'and now', { session: 'format1a' });
    expect(prompter.notices).toMatchObject([{ text: expect.stringContaining('another folder') }]);
    expect(agent.status).toMatchObject({ model: 'local/scripted', todos: TODOS, usage: { inputTokens: 1000 } });
    expect(agent.replay().flatMap((event) => event.message?.typed ?? [])).toEqual([
      'Rename one to two',
      '!echo hi',
      'Go on',
      'and now',
    ]);
    expect(model.sent()).toMatch(/SUMMARY.*Go on.*Going on.*and now/);
    expect(model.sent()).not.toContain('A wrong turn');
  });

  test('a newer format is refused, and left alone', async () => {
    const text = '{"type":"session","version":99}\n';
    const world = new World({ [`${SESSIONS}/future00.jsonl`]: text });
    await world.script();
    await expect(startAgent(world, { session: 'future00' })).rejects.toThrow(/format 99.*Upgrade protoagent/);
    expect(world.read(`${SESSIONS}/future00.jsonl`)).toBe(text);
  });

  test('a ProtoAgent 0.1 file goes on under its id, and stays unchanged', async () => {
    const session = '0f8fad5b-d9cb-469f-a165-70867728950e';
    const world = withFixture(`${session}.json`);
    chmodSync(world.path(`${SESSIONS}/${session}.json`), 0o400);
    const model = await world.script();
    await turn(world, 'PAPAYA', { session });
    const { agent } = await turn(world, 'last', { continue: true });
    expect(model.sent()).toMatch(/Earlier summary.*KIWI.*a\.txt.*PAPAYA.*last/);
    expect(model.sent()).not.toContain('old prompt');
    expect([model.faults, agent.status.todos, agent.services.sessions.list().length]).toEqual([[], TODOS, 1]);
    expect(world.bytes(`${SESSIONS}/${session}.json`)).toEqual(readFileSync(fixture(`${session}.json`)));
  });
});

test('/clear starts afresh, /resume goes back, and /export never overwrites', async () => {
  const world = new World();
  const model = await world.script();
  const answers = [({ options }) => options.find(({ label }) => label.includes('KIWI')).label];
  const { send, command, eventsOf } = await startAgent(world, { answers });
  await send('KIWI');
  await command('/clear');
  await send('PAPAYA');
  expect(model.sent()).not.toContain('KIWI');
  await command('/resume');
  await send('back');
  expect(model.sent().match(/KIWI|PAPAYA|back"/g)).toEqual(['KIWI', 'back"']);
  expect(eventsOf('conversation_reset')).toHaveLength(2);
  await command('/export talk.md');
  expect(world.read('talk.md')).toMatch(/^# KIWI\n[^]*## User\n\nback\n\n## Assistant\n\nDONE\n$/);
  await expect(command('/export talk.md')).rejects.toThrow('exists already');
});
