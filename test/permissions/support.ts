import { createPermissions } from '../../src/permissions/permissions.ts';
import { scriptedPrompter } from '../support/prompter.ts';
import { World } from '../support/world.ts';

const request = (name, access, subject = '') => ({ call: { key: 'k', name, kind: 'run', subject }, access });

export const command = (text, more = {}) => request('bash', { type: 'command', command: text, ...more }, text);
export const reading = (path, tool = 'read_file') => request(tool, { type: 'read', path });
export const writing = (path, tool = 'write_file') => request(tool, { type: 'write', path });
export const fetching = (url, insist = false) => request('webfetch', { type: 'fetch', url, insist });
export const mcpCall = (name) => request(name, { type: 'mcp', server: 'files', readOnly: true });
export const plain = (name) => request(name, { type: 'none' });

/** A little source, a secret, and a file outside. */
export const project = (files) =>
  new World({
    'src/a.ts': 'a\n',
    'src/b.ts': 'b\n',
    'main.go': '',
    '.env': 'TOKEN=1\n',
    '../outside/file': '',
    ...files,
  });

/** Permissions for `world`, whose user gives `answers` and then dismisses every question. Nothing is ever run. */
export function gate(world, { answers = [], allow = [], ask = [], deny = [], ...options } = {}) {
  // Commands are judged as for Git Bash, installed or not.
  if (process.platform === 'win32') world.write('../home/AppData/Local/Programs/Git/bin/bash.exe', '');
  const prompter = options.prompter ?? scriptedPrompter(...answers);
  const defaults = { mode: 'ask', extraFolders: [], skipPermissions: false };
  const permissions = createPermissions({
    ...defaults,
    host: world.host(),
    prompter,
    rules: { allow, ask, deny },
    ...options,
  });
  const authorize = (wanted, signal = new AbortController().signal) =>
    permissions.authorize(typeof wanted === 'string' ? command(wanted) : wanted, signal);

  /** "runs", "sandboxed", "asks" or "refused". A text stands for a command. */
  async function outcome(wanted) {
    const before = prompter.asked.length;
    const verdict = await authorize(wanted);
    if (prompter.asked.length > before) return 'asks';
    if (!verdict.allowed) return 'refused';
    return verdict.sandbox ? 'sandboxed' : 'runs';
  }

  /** The commands whose outcome is not `expected`, each with its own. */
  async function exceptions(expected, commands) {
    const found = [];
    for (const text of commands) {
      const actual = await outcome(text);
      if (actual !== expected) found.push(`${actual}: ${text}`);
    }
    return found;
  }

  return { permissions, prompter, authorize, outcome, exceptions };
}

/** The outcomes of `requests`, as one text. */
export async function outcomes({ outcome }, requests) {
  const found = [];
  for (const request of requests) found.push(await outcome(request));
  return found.join(' ');
}
