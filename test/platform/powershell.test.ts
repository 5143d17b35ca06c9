import { spawnSync } from 'node:child_process';
import { expect, test } from 'vitest';
import { shellArgv } from '../../src/platform/shell.ts';
import { needs, pretendToBe } from '../support/system.ts';
import { World } from '../support/world.ts';

const fail = (code) => `& '${process.execPath}' -e "process.exit(${code})"`;

test.each([
  ['a program that fails', `${fail(7)} # why`, 7, ''],
  ['a failure that is not the last', `${fail(7)}; echo "é 日本"`, 0, 'é 日本'],
  ['a cmdlet that fails', 'Get-Item missing', 1, ''],
  ['an exit', 'echo before; exit 3', 3, 'before'],
  ['a table before a failure', `[pscustomobject]@{ Name = 'row' }; ${fail(2)}`, 2, 'Name ---- row'],
])('PowerShell passes on the exit code and the output of %s', (_, command, status, printed) => {
  needs('pwsh');
  const world = new World();
  const host = { ...world.host(), env: {} };
  const { env } = world.host();
  pretendToBe('win32');
  const [, ...args] = shellArgv(command, host);
  const run = spawnSync('pwsh', args, { cwd: world.path(), env: { ...env, NO_COLOR: '1' }, encoding: 'utf8' });
  expect([run.status, run.stdout.trim().replace(/\s+/g, ' ')]).toEqual([status, printed]);
});
