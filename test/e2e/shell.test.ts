import { beforeEach, expect, test } from 'vitest';
import { needsBubblewrap } from '../permissions/auto-mode.ts';
import { call } from '../support/model.ts';
import { needs } from '../support/system.ts';
import { isAlive, SKIP_PERMISSIONS, until, World } from '../support/world.ts';
import { pidIn } from '../tools/shell/support.ts';

beforeEach(() => needs('POSIX'));

const bash = (command, more) => call('bash', { command, ...more });

test('with nobody to ask, the model is told of a refusal and the run goes on', async () => {
  const world = new World({ '.env': 'HUNTER2', 'a.txt': 'ALPHA' });
  const steps = [bash('touch made'), bash('cat .env'), bash('cat a.txt'), bash('touch allowed')];
  const results = await world.play(steps, { flags: ['--allow', 'bash(touch allowed)'] });
  expect(results.map((text) => text.split(/[:\n]/)[0])).toEqual(['Refused', 'Refused', 'ALPHA', 'Exit code 0.']);
  expect([world.exists('made'), world.exists('allowed')]).toEqual([false, true]);
});

test('the model can page through output that was cut', async () => {
  const readOn = ({ messages }) => {
    const [, file_path] = /in (\S+\.txt)/.exec(messages.at(-1).content);
    return call('read_file', { file_path, offset: 49_999, limit: 1 });
  };
  const [cut, page] = await new World().play([bash('seq -f n%g 100000'), readOn]);
  expect(cut).not.toContain('n50000');
  expect(page).toContain('n50000');
});

test.each(['SIGINT', 'SIGTERM', 'SIGHUP', 'SIGKILL'])('%s ends the running command and the jobs', async (signal) => {
  const world = new World();
  const sleeper = (name) => `echo $$ > ${name}; exec sleep 300`;
  await world.script([bash(sleeper('job'), { background: true }), bash(sleeper('running'))]);
  const { child, done } = world.start(['-p', 'go', SKIP_PERMISSIONS]);
  const pids = [await pidIn(world, 'job'), await pidIn(world, 'running')];
  expect(pids.map(isAlive)).toEqual([true, true]);
  child.kill(signal);
  await done;
  await until('both to end', () => !pids.some(isAlive));
});

test('SIGKILL also ends a daemon that ignores SIGTERM, and a child with no environment', async () => {
  const world = new World({ 'stubborn.sh': 'trap "" TERM; echo $$ > $1; exec sleep 300' });
  const start = (name, options) =>
    `"${process.execPath}" -e "child_process.spawn('/bin/sh', ['stubborn.sh', '${name}'], { detached: true, stdio: 'ignore', ${options}"`;
  await world.script([bash(start('daemon', '}).unref()')), bash(start('bare', 'env: {} })'))]);
  const { child } = world.start(['-p', 'go', SKIP_PERMISSIONS]);
  const pids = [await pidIn(world, 'daemon'), await pidIn(world, 'bare')];
  child.kill('SIGKILL');
  await until('both to end', () => !pids.some(isAlive));
});

test.each([
  ['exits', [SKIP_PERMISSIONS]],
  ['is killed', [SKIP_PERMISSIONS]],
  ...(needsBubblewrap ? [] : [['exits', ['--mode', 'auto']]]),
])('with --keep-jobs, a job can go on printing after the program %s: %j', async (how, flags) => {
  // It ends by itself when the world is removed.
  const world = new World({
    'job.sh':
      'until [ -e go ] || [ ! -e job.sh ]; do echo a; sleep 0.05; done; seq 100000 && seq 100000 >&2 && touch $1',
  });
  const last = how === 'exits' ? [] : [bash('echo $$ > pid; exec sleep 300')];
  await world.script([bash('sh job.sh first', { background: true }), bash('sh job.sh second &'), ...last]);
  const { child, done } = world.start(['-p', 'go', '--keep-jobs', ...flags]);
  if (how !== 'exits') await pidIn(world, 'pid').then(() => child.kill('SIGKILL'));
  await done;
  world.write('go', '');
  await until('both jobs to finish', () => world.exists('first') && world.exists('second'));
});
