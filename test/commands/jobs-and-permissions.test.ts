import { expect, test } from 'vitest';
import { jobsCommand } from '../../src/commands/jobs.ts';
import { permissionsCommand } from '../../src/commands/permissions.ts';
import { gate } from '../permissions/support.ts';
import { World } from '../support/world.ts';
import { shellTools } from '../tools/shell/support.ts';

async function printed(command, args, services, prompter) {
  let text = '';
  await command.run(args, { agent: { services }, prompter, print: (markdown) => (text += markdown) });
  return text;
}

test('/jobs lists jobs and stops them', async () => {
  const { bash, jobs } = shellTools(new World());
  const run = (args) => printed(jobsCommand, args, { jobs });
  expect(await run('')).toBe('There are no background jobs.');
  await bash('sleep 300', { background: true });
  expect(await run('')).toBe('- Job 1 · Running · `sleep 300`');
  expect(await run('stop 1')).toBe('- Job 1 · Stopped · `sleep 300`');
  await expect(run('stop 2')).rejects.toThrow('There is no job "2"');
  await expect(run('kill')).rejects.toThrow('Use /jobs');
});

test('/permissions lists rules with their source, and removes those that were granted', async () => {
  const world = new World();
  const answers = [{ choice: 'always' }, { choice: 'session' }, 'bash(a)'];
  const { permissions, prompter, authorize, exceptions } = gate(world, { deny: ['webfetch'], answers });
  const run = (args) => printed(permissionsCommand, args, { permissions }, prompter);
  await authorize('a');
  await authorize('b');
  expect(await run('')).toContain(
    '- deny `webfetch` (config or flag)\n- allow `bash(a)` (saved for this project)\n- allow `bash(b)` (this session)',
  );
  expect([await run('remove'), await run('remove bash(b)')]).toEqual(['Removed `bash(a)`.', 'Removed `bash(b)`.']);
  expect(await exceptions('asks', ['a', 'b'])).toEqual([]);
  expect(await gate(world).outcome('a')).toBe('asks');
  await expect(run('remove webfetch')).rejects.toThrow('edit the config');
});
