import { readdirSync, rmSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { unattended } from '../../src/conversation/prompter.ts';
import { expectPrivate } from '../support/system.ts';
import { DATA, until, World } from '../support/world.ts';
import { gate, mcpCall, outcomes } from './support.ts';

describe('an approval', () => {
  const savedFile = (world) => `${DATA}/permissions/${readdirSync(world.path(`${DATA}/permissions`))[0]}`;

  test.each([
    ['once', 'asks', 'asks'],
    ['session', 'runs', 'asks'],
    ['always', 'runs', 'runs'],
  ])('given %s: the next call %s, and in a new session it %s', async (choice, next, later) => {
    const world = new World();
    const { authorize, outcome } = gate(world, { answers: [{ choice }] });
    expect(await authorize('make')).toEqual({ allowed: true, readOnly: false });
    expect([await outcome('make'), await gate(world).outcome('make')]).toEqual([next, later]);
  });

  test('that is rejected passes the message on', async () => {
    const { authorize } = gate(new World(), { answers: [{ choice: 'reject', message: 'use ninja' }] });
    expect(await authorize('make')).toEqual({ allowed: false, reason: expect.stringContaining('use ninja') });
  });

  test('is refused where nobody can be asked, naming the flag', async () => {
    const { authorize } = gate(new World(), { prompter: unattended(() => {}) });
    expect(await authorize('make')).toEqual({
      allowed: false,
      reason: expect.stringContaining("--allow 'bash(make)'"),
    });
  });

  test('for the session spares a call that was waiting; an abort frees one at once', async () => {
    let answer;
    const { authorize, prompter } = gate(new World(), {
      answers: [() => new Promise((resolve) => (answer = resolve))],
    });
    const first = authorize(mcpCall('mcp_a_b'));
    await until('the question', () => answer);
    const second = authorize(mcpCall('mcp_a_b'));
    expect(await authorize(mcpCall('mcp_a_c'), AbortSignal.abort())).toMatchObject({ allowed: false });
    answer({ choice: 'session' });
    expect(await Promise.all([first, second])).toEqual(Array(2).fill({ allowed: true, readOnly: false }));
    expect(prompter.asked).toHaveLength(1);
  });

  test('is saved privately, outside the project, without losing what others save meanwhile', async () => {
    const world = new World();
    await Promise.all(['a', 'b', 'c'].map((text) => gate(world, { answers: [{ choice: 'always' }] }).authorize(text)));
    const { version, allow } = JSON.parse(world.read(savedFile(world)));
    expect([version, allow.sort()]).toEqual([1, ['bash(a)', 'bash(b)', 'bash(c)']]);
    expectPrivate(world.path(savedFile(world)));
    expect(readdirSync(world.path())).toEqual([]);
  });

  test.each(['{"version":1,"allow":["bash', '{"version":2,"allow":["bash"]}'])('leaves %s as it is', async (text) => {
    const world = new World();
    await gate(world, { answers: [{ choice: 'always' }] }).authorize('a');
    world.write(savedFile(world), text);
    const subject = gate(world, { answers: [{ choice: 'always' }] });
    expect(await outcomes(subject, ['make', 'make'])).toBe('asks runs');
    expect(world.read(savedFile(world))).toBe(text);
    expect(subject.prompter.notices.map((notice) => notice.text).join()).toMatch(/ignored.*this session only/);
    rmSync(world.path(savedFile(world)));
    expect(await subject.permissions.listRules()).toEqual([{ text: 'bash(make)', effect: 'allow', source: 'session' }]);
  });
});
