import { execFileSync } from 'node:child_process';
import { mkdirSync, symlinkSync } from 'node:fs';
import { expect, test } from 'vitest';
import { anchorConfig } from '../../src/config/anchor.ts';
import { findProgram } from '../../src/platform/programs.ts';
import { shellLaunch } from '../../src/platform/shell.ts';
import { needs, pretendToBe } from '../support/system.ts';
import { World } from '../support/world.ts';
import { gate, reading, writing } from './support.ts';

test('on macOS what is forbidden is so in any letter case and composition, and what is allowed is not widened', async () => {
  needs('POSIX');
  pretendToBe('darwin');
  const world = new World();
  const deny = ['read_file(secrets/**)', 'read_file(./caf\u00e9.txt)', 'read_file(cle\u0301-*)'];
  const { outcome } = gate(world, { deny, allow: ['edit_file(docs/a)'], extraFolders: ['~'] });
  for (const name of ['Secrets/k.txt', 'cafe\u0301.txt', 'CL\u00c9-1']) {
    expect([await outcome(reading(world.path(name))), await outcome(`cat ${name}`)], name).toEqual([
      'refused',
      'refused',
    ]);
  }
  expect(await outcome(reading(world.path('../home/.Config/GH/hosts.yml')))).toBe('asks');
  expect(await outcome(writing(world.path('DOCS/a')))).toBe('asks');
  expect(await outcome('rm -rf ../HOME')).toBe('refused');
});

test("on macOS a here-document that Apple's bash would end early is not taken for text", async () => {
  needs('POSIX');
  pretendToBe('darwin');
  const { outcome } = gate(new World(), { allow: ['bash(git commit *)'] });
  const commit = (body) => outcome(`git commit -m "$(cat <<'EOF'\n${body}\nEOF\n)"`);
  expect([await commit('fix `a` (b)'), await commit('1) $(touch made)')]).toEqual(['runs', 'asks']);
});

test('on Windows a rule may be written with backslashes, and a saved one keeps its escapes', async () => {
  const world = new World();
  const host = world.host();
  pretendToBe('win32');
  const { outcome } = gate(world, { host, deny: ['read_file(app\\vault\\**)', 'read_file(./pages/\\[id].ts)'] });
  const outcomes = [];
  for (const name of ['app/Vault/a', 'pages/[id].ts', 'app/other'])
    outcomes.push(await outcome(reading(world.path(name))));
  expect(outcomes).toEqual(['refused', 'refused', 'runs']);
});

test("on Windows a path means the same in Git Bash's form, in a rule and in a command", async () => {
  needs('Windows');
  const world = new World({ 'vault/a': '', 'open/a': '' });
  const inBash = (name) =>
    world
      .path(name)
      .replaceAll('\\', '/')
      .replace(/^(.):/, (_, drive) => `/${drive.toLowerCase()}`);
  for (const folder of ['vault', inBash('vault'), world.path('vault')]) {
    const { exceptions } = gate(world, { deny: [`read_file(${folder}/**)`], skipPermissions: true });
    const reads = [`cat ${inBash('vault/a')}`, `cat '${world.path('VAULT/a')}'`, `cd ${inBash('vault')} && cat a`];
    expect(await exceptions('refused', reads), folder).toEqual([]);
    expect(await exceptions('runs', [`cat ${inBash('open/a')}`]), folder).toEqual([]);
  }
  const wipes = [
    '/c',
    '/c/*',
    '/c/Windows',
    'C:/Users',
    "'C:\\'",
    inBash('../home'),
    '~',
    '"$HOME"',
    '"C:\\\\"*',
    '/c/Windows/System32',
  ];
  delete world.env.HOME;
  const { exceptions } = gate(world, { skipPermissions: true });
  expect(
    await exceptions(
      'refused',
      wipes.map((path) => `rm -rf ${path}`),
    ),
  ).toEqual([]);
});

test('on Windows a rule holds for a drive, for a folder outside, from a subfolder, and for a batch file', async () => {
  needs('Windows');
  const permissions = { deny: ['read_file(app\\[id]\\**)', 'read_file(conf\\{prod,stage}\\**)'] };
  const world = new World({ 'app/[id]/a': '', 'conf/prod/a': '', 'pkg/a': '', '../other/vault/a': '' });
  const refuses = (deny, commands) => gate(world, { deny, skipPermissions: true }).exceptions('refused', commands);
  const anchored = anchorConfig({ permissions }, world.path(), world.path('pkg')).permissions.deny;
  expect([
    ...(await refuses(anchored, ["cat 'app/[id]/a'", 'cat conf/prod/a'])),
    ...(await refuses([`read_file(${world.path().slice(0, 3)})`], ['cat pkg/a'])),
    ...(await refuses([`read_file(${world.path('../other/vault')}\\**)`], ['cp -r ../other x'])),
    ...(await refuses(['bash(npm publish*)'], ['npm.cmd publish'])),
  ]).toEqual([]);
});

test("on Windows the project's own ls.exe is not taken for the system's", async () => {
  needs('Windows');
  const world = new World({ 'bin/ls.exe': '' });
  world.env.PATH = world.path('bin');
  expect(await gate(world).outcome('ls')).toBe('asks');
});

// These are only ever judged.
test("on Windows, PowerShell's and cmd's ways to wipe are refused too", async () => {
  needs('Windows');
  const { exceptions } = gate(new World(), { skipPermissions: true });
  expect(
    await exceptions('refused', [
      ...['Remove-Item -Recurse -Force ~', 'Remove-Item C:\\Users -Recurse', 'del -r $env:USERPROFILE\\*'],
      ...["powershell -NoProfile -Command 'ls; Remove-Item -Recurse -Force $HOME'", 'cmd //c "rd /s /q C:\\\\"'],
      ...['cmd.exe /c rmdir /s /q "%USERPROFILE%"', "cmd //c rd //s 'C:\\Program Files'", 'format C: /y'],
      ...['cmd //c "rd /q/s C:\\Users"', 'rm -rf //server/share/*'],
    ]),
  ).toEqual([]);
  expect(
    await exceptions('runs', [
      ...['Remove-Item -Recurse -Force build, *', 'Remove-Item ~\\*.log', 'cmd //c "rd /s /q node_modules"'],
      ...['Remove-Item -Recurse $env:UNSET\\x', 'echo format C:', 'pwsh -c "Get-ChildItem -Recurse ~"'],
      ...['rm -r "my dir"/*', 'rm -r "$HOME"/.cache/x', 'Remove-Item -r "my dir"/*', 'git commit -m "a; rm -r / b"'],
      'grep -E "a|Format-Volume|b" a.ps1',
    ]),
  ).toEqual([]);
});

test('Git Bash gets a long command whole, and not as an argument', () => {
  needs('POSIX');
  const world = new World();
  mkdirSync(world.path('../Git/bin'), { recursive: true });
  symlinkSync(findProgram('bash', world.host()), world.path('../Git/bin/bash.exe'));
  const host = { ...world.host(), env: { ProgramFiles: world.root } };
  pretendToBe('win32');
  const text = `"$a" ${'x'.repeat(20_000)}`;
  const { argv, env } = shellLaunch(`echo '${text}' "\${PROTOAGENT_COMMAND-unset}"`, host);
  expect(argv.join().length).toBeLessThan(1000);
  expect(execFileSync(argv[0], argv.slice(1), { env, encoding: 'utf8', stdio: ['ignore', 'pipe', 'pipe'] })).toBe(
    `${text} unset\n`,
  );
});
