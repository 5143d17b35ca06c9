import { chmodSync, symlinkSync } from 'node:fs';
import { delimiter } from 'node:path';
import { expect, test } from 'vitest';
import { createHost } from '../../src/platform/host.ts';
import { launchOf } from '../../src/platform/launch.ts';
import { findCommand, findProgram, findShell } from '../../src/platform/programs.ts';
import { needs, pretendToBe } from '../support/system.ts';
import { World } from '../support/world.ts';

const EXE = process.platform === 'win32' ? '.exe' : '';

/** A world with these programs, and a host in `cwd` whose PATH has `folders`. */
function withPrograms(names, folders, cwd = '.') {
  const world = new World(Object.fromEntries(names.map((name) => [name, ''])));
  for (const name of names) chmodSync(world.path(name), 0o755);
  const PATH = ['.', '', ...folders.map((folder) => world.path(folder))].join(delimiter);
  return { world, host: createHost(world.path(cwd), { ...world.env, PATH, PROGRAMFILES: undefined }) };
}

test("a program that we run ourselves is never the project's, whatever PATH says", () => {
  const folders = ['.', 'bin', '../node_modules/.bin', '../usr'];
  const { world, host } = withPrograms(
    folders.map((folder) => `${folder}/git${EXE}`),
    folders,
  );
  expect(findProgram('git', host)).toBe(world.path(`../usr/git${EXE}`));
});

test('nor is it one that a link leads into the project for', () => {
  needs('POSIX');
  const { world, host } = withPrograms(['git', '../usr/other'], ['../usr']);
  symlinkSync(world.path('git'), world.path('../usr/git'));
  expect(findProgram('git', host)).toBeUndefined();
});

test('the home is no project', () => {
  const { world, host } = withPrograms([`../home/bin/git${EXE}`], ['../home/bin'], '../home');
  expect(findProgram('git', host)).toBe(world.path(`../home/bin/git${EXE}`));
});

test('a command that the user names is found on PATH or by its path, and never just for being in the folder', () => {
  const { world, host } = withPrograms([`tool${EXE}`, `bin/server${EXE}`], ['bin']);
  expect(['server', './tool', 'tool'].map((command) => findCommand(command, host))).toEqual([
    world.path(`bin/server${EXE}`),
    world.path(`tool${EXE}`),
    undefined,
  ]);
});

test('on Windows a command may be a batch file, and the shell is Git Bash or else PowerShell', () => {
  const programs = ['../Git/cmd/git.exe', '../Git/bin/bash.exe', '../wsl/bash.exe', '../wsl/npx', '../wsl/npx.cmd'];
  const [withGit, without] = [['../wsl', '../Git/cmd'], ['../wsl']].map((folders) => withPrograms(programs, folders));
  pretendToBe('win32');
  expect(findCommand('npx', without.host)).toBe(without.world.path('../wsl/npx.cmd'));
  expect(findShell(withGit.host).path).toBe(withGit.world.path('../Git/bin/bash.exe'));
  expect(findShell(without.host)).toEqual({ name: 'PowerShell', path: expect.stringContaining('System32') });
});

test("on Windows a script's interpreter is not the project's", () => {
  needs('Windows');
  const { world, host } = withPrograms(['node.exe', 'node.cmd', '../usr/node.exe'], ['../usr']);
  world.write('../server.js', '#!/usr/bin/env node\n');
  expect(launchOf('../server.js', ['a'], host)).toMatchObject({
    command: world.path('../usr/node.exe'),
    args: [world.path('../server.js'), 'a'],
  });
});
