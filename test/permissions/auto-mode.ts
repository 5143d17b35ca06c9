import { execFileSync } from 'node:child_process';
import { once } from 'node:events';
import { createServer } from 'node:http';
import { onTestFinished } from 'vitest';
import { sandboxStatus } from '../../src/permissions/sandbox/status.ts';
import { createHost } from '../../src/platform/host.ts';
import { shellTools } from '../tools/shell/support.ts';
import { command, gate } from './support.ts';

export const status = await sandboxStatus(createHost('.', process.env));
/** On CI a missing sandbox is a failure, not a reason to skip. */
const hasBubblewrap = process.platform === 'linux' && (status.available || process.env.CI);
export const needsBubblewrap = ({ skip }) => skip(!hasBubblewrap, 'needs bubblewrap');

/** Runs commands in auto mode as the executor does. Scripts keep what they do from being seen beforehand. */
export function autoMode(world, options = {}) {
  world.env.TMPDIR = world.root;
  const subject = gate(world, { mode: 'auto', ...options });
  const tools = shellTools(world);
  async function run(text, args) {
    const { allowed, reason, sandbox } = await subject.authorize(command(text, { cwd: world.path(args?.cwd) }));
    if (!allowed) return { text: reason, isError: true };
    const authorize = (access, why) => subject.authorize({ ...command(text), access, reason: why });
    return tools.bash(text, args, { sandbox, authorize, isHidden: subject.permissions.isHidden });
  }
  const script = (text, before = '') => (world.write('script.sh', text), run(`${before}sh script.sh`));
  return { ...subject, ...tools, run, script };
}

/** A server outside the sandbox: on loopback, but not at the address that the sandbox has for itself. */
export async function outsideServer(handle, address = '127.0.0.2') {
  const seen = [];
  const server = createServer((request, response) => {
    seen.push(request);
    if (typeof handle === 'string') response.end(handle);
    else handle(request, response);
  }).listen(0, address);
  onTestFinished(() => void server.close().closeAllConnections());
  await once(server, 'listening');
  return { host: `${address}:${server.address().port}`, seen, server };
}

/** Runs a script outside the sandbox, in the world's project. */
export const sh = (world, script) =>
  execFileSync('bash', ['-ec', script], { cwd: world.path(), env: world.env, encoding: 'utf8', stdio: 'pipe' }).trim();

export const INIT = 'git init -qb main; git config user.name t; git config user.email t@example.com';
export const COMMIT = 'git add -A; git commit -qm first';
