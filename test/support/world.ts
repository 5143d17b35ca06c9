// One test's surroundings: a new home, a new project, a scripted model and the built program.
import { spawn } from 'node:child_process';
import { existsSync, mkdirSync, mkdtempSync, readFileSync, realpathSync, writeFileSync } from 'node:fs';
import { rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { fileURLToPath } from 'node:url';
import { expect, onTestFinished } from 'vitest';
import { createHost } from '../../src/platform/host.ts';
import { isolatedEnv } from './isolation.ts';
import { startModel } from './model.ts';
import { needs } from './system.ts';

export const BIN = fileURLToPath(new URL('../../bin/protoagent.js', import.meta.url));
export const SKIP_PERMISSIONS = '--dangerously-skip-permissions';
const ON_WINDOWS = process.platform === 'win32' && '../home/AppData/Local/protoagent';
export const CONFIG = ON_WINDOWS || '../home/.config/protoagent';
export const USER_CONFIG = `${CONFIG}/protoagent.jsonc`;
export const PROJECT_CONFIG = '.protoagent/protoagent.jsonc';
export const DATA = ON_WINDOWS || '../home/.local/share/protoagent';
export const API_KEY = 'test-key-0123456789';

/** Resolves with the first truthy value of `test`. */
export async function until(what, test, timeoutMs = 30_000) {
  for (const deadline = Date.now() + timeoutMs; Date.now() < deadline; await sleep(15)) {
    const value = await test();
    if (value) return value;
  }
  throw new Error(`Timed out waiting for ${what}`);
}

export function isAlive(pid) {
  try {
    process.kill(pid, 0);
    return process.platform !== 'linux' || !/^State:\s+Z/m.test(readFileSync(`/proc/${pid}/status`, 'utf8'));
  } catch {
    return false;
  }
}

/** Make one inside a test; it is removed when the test ends. Paths are relative to the project. */
export class World {
  root = realpathSync.native(mkdtempSync(join(tmpdir(), 'protoagent-test-')));
  env = isolatedEnv(join(this.root, 'home'));
  model;

  constructor(files = {}) {
    for (const folder of ['home', 'project']) mkdirSync(join(this.root, folder));
    for (const [name, content] of Object.entries(files)) this.write(name, content);
    // Not at once: Windows keeps a folder for as long as a file in it is being closed.
    onTestFinished(() => rm(this.root, { recursive: true, force: true, maxRetries: 5 }));
  }

  path = (name = '.') => join(this.root, 'project', name);
  exists = (name) => existsSync(this.path(name));
  bytes = (name) => readFileSync(this.path(name));
  read = (name) => readFileSync(this.path(name), 'utf8');
  host = () => createHost(this.path(), this.env);

  write(name, content) {
    mkdirSync(dirname(this.path(name)), { recursive: true });
    writeFileSync(this.path(name), content);
  }

  /** Starts a model that plays `steps`, and makes it the user's configured one, `local/scripted`. */
  async script(steps = [], { model = {}, provider = {}, config = {} } = {}) {
    const runsCommands = steps.some(({ calls = [] }) => calls.some(({ name }) => name === 'bash'));
    if (runsCommands || config.hooks) needs('bash');
    this.model = await startModel(steps);
    const models = { scripted: { contextWindow: 200_000, ...model } };
    const providers = { local: { baseURL: this.model.url, apiKey: API_KEY, ...provider, models } };
    this.write(USER_CONFIG, JSON.stringify({ providers, ...config }, null, 2));
    return this.model;
  }

  /** Starts the built program. An `input` of null leaves its stdin open. */
  start(args, input = '') {
    const child = spawn(process.execPath, [BIN, ...args], { cwd: this.path(), env: this.env });
    onTestFinished(() => void child.kill('SIGKILL'));
    const printed = { stdout: '', stderr: '' };
    for (const name of ['stdout', 'stderr']) {
      child[name].setEncoding('utf8').on('data', (text) => (printed[name] += text));
    }
    child.stdin.on('error', () => {});
    if (input !== null) child.stdin.end(input);
    const done = new Promise((resolve) => child.on('close', (code) => resolve({ code, ...printed })));
    return { child, printed, done };
  }

  /** Runs the built program to its end: `{ code, stdout, stderr }`. */
  cli = (args, input) => this.start(args, input).done;

  /** Plays `steps` to their end in one headless run, and gives the tool results that the model last saw. */
  async play(steps, { flags = [SKIP_PERMISSIONS], ...options } = {}) {
    const model = await this.script(steps, options);
    const { code, stderr } = await this.cli(['-p', 'go', ...flags]);
    expect({ code, faults: model.faults, left: model.steps }, stderr).toEqual({ code: 0, faults: [], left: [] });
    return model.results();
  }
}
