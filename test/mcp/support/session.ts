// Runs the MCP layer in-process, as an agent would.
import { fileURLToPath } from 'node:url';
import { onTestFinished } from 'vitest';
import { createCredentialStore } from '../../../src/auth/credential-store.ts';
import { startMcp } from '../../../src/mcp/start-mcp.ts';
import { scriptedPrompter } from '../../support/prompter.ts';
import { until } from '../../support/world.ts';

const node = (script, ...args) => ({
  command: process.execPath,
  args: [fileURLToPath(new URL(script, import.meta.url)), ...args],
});
const PACKAGES = '../../../node_modules/@modelcontextprotocol';

export const everything = () => node(`${PACKAGES}/server-everything/dist/index.js`, 'stdio');
export const filesystem = (folder) => node(`${PACKAGES}/server-filesystem/dist/index.js`, folder);
export const modernStdio = (legacy, delayMs = 0) => node('modern-server.js', legacy, `${delayMs}`);
export const NEVER = new AbortController().signal;

/** The config of the quirky server. Calling it again changes the quirks and not the config. */
export function quirky(world, quirks = {}) {
  world.write('../quirky/quirks.json', JSON.stringify(quirks));
  return node('quirky-server.js', world.path('../quirky'));
}

const linesOf = (world, file) =>
  world.exists(`../quirky/${file}`) ? world.read(`../quirky/${file}`).trim().split('\n') : [];
export const pidsOf = (world) => linesOf(world, 'pids').map(Number);
export const receivedBy = (world) => linesOf(world, 'received').map((line) => JSON.parse(line));
export const methodsSentTo = (world) => receivedBy(world).map(({ method }) => method);

/** Starts the servers. `server` is the first, and `call` runs a tool as the executor would. */
export function start(world, servers, { prompter = scriptedPrompter(), host = world.host(), askModel } = {}) {
  const credentials = createCredentialStore(host, async () => undefined);
  const mcp = startMcp({ host, servers, prompter, credentials, askModel });
  onTestFinished(() => mcp.close());
  const [server] = mcp.servers;
  const progress = [];
  const run = (name, args = {}, context = {}) => {
    const tool = mcp.tools(1e6).find((offered) => offered.name === name) ?? mcp.findTool(name);
    return tool.run(args, {
      signal: NEVER,
      acceptsImages: true,
      showProgress: (text) => progress.push(text),
      ...context,
    });
  };
  return {
    mcp,
    server,
    host,
    credentials,
    prompter,
    progress,
    run,
    call: async (...args) => (await run(...args)).text,
    names: (contextWindow = 1e6) => mcp.tools(contextWindow).map(({ name }) => name),
    reaches: (state) => until(`the state "${state}"`, () => server.status.state === state),
  };
}

/** Starts one server, named `fx`, and waits until it has connected or failed. */
export async function connect(world, config, options) {
  const session = start(world, { fx: config }, options);
  await session.mcp.ready(AbortSignal.abort());
  await until('the server to settle', () => session.server.status.state !== 'connecting', 50_000);
  return session;
}
