// The system that the tests run on. A test that needs more than it can do is skipped, and says why.
import { spawnSync } from 'node:child_process';
import { lstatSync, mkdtempSync, rmSync, statSync, symlinkSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { expect, onTestFinished, TestRunner } from 'vitest';
import { createHost } from '../../src/platform/host.ts';
import { findShell } from '../../src/platform/programs.ts';

const PLATFORM = process.platform;

function canLink() {
  const folder = mkdtempSync(join(tmpdir(), 'protoagent-link-'));
  try {
    symlinkSync('.', join(folder, 'link'));
    return lstatSync(join(folder, 'link')).isSymbolicLink();
  } catch {
    return false;
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}

const ABILITIES = {
  /** File modes and owners, signals, process groups, named pipes, a pseudo-terminal, `/bin/sh` and its tools. */
  POSIX: () => PLATFORM !== 'win32',
  Linux: () => PLATFORM === 'linux',
  Windows: () => PLATFORM === 'win32',
  /** For the commands that a model runs. On Windows it is Git's. */
  bash: () => PLATFORM !== 'win32' || findShell(createHost(tmpdir(), process.env)).name === 'Git Bash',
  links: canLink,
};
const known = new Map();

/** Skips the running test unless the system has each of these: an ability above, or else a program such as git. */
export function needs(...names) {
  for (const name of names) {
    if (!known.has(name)) known.set(name, ABILITIES[name]?.() ?? !spawnSync(name, ['--version']).error);
    if (!known.get(name)) TestRunner.getCurrentTest().context.skip(`needs ${name}`);
  }
}

/** On Windows a file has no such mode, and the folder of the user's profile keeps others out. */
export function expectPrivate(path) {
  const { mode } = statSync(path);
  if (PLATFORM !== 'win32') expect(mode & 0o777).toBe(0o600);
}

/** Makes the code under test take this system for `platform`, until the test ends. Files and processes stay what they are. */
export function pretendToBe(platform) {
  const real = Object.getOwnPropertyDescriptor(process, 'platform');
  Object.defineProperty(process, 'platform', { ...real, value: platform });
  onTestFinished(() => void Object.defineProperty(process, 'platform', real));
}
