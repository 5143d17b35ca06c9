// The client that the official suite runs. It only turns a scenario into a config entry and a few calls, and plays the
// user, who agrees to everything. Whatever is said to a server is said by the product.
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { createCredentialStore } from '../../src/auth/credential-store.ts';
import { startMcp } from '../../src/mcp/start-mcp.ts';
import { createHost } from '../../src/platform/host.ts';

const scenario = process.env.MCP_CONFORMANCE_SCENARIO;
const context = JSON.parse(process.env.MCP_CONFORMANCE_CONTEXT ?? '{}');
const { signal } = new AbortController();

const GRANTS = {
  'auth/client-credentials-basic': { grant: 'client_credentials' },
  'auth/client-credentials-jwt': { grant: 'client_credentials', privateKey: context.private_key_pem },
  'auth/wif-jwt-bearer': { grant: 'jwt_bearer', assertion: context.valid_jwt },
  'auth/enterprise-managed-authorization': {
    grant: 'jwt_bearer',
    assertion: context.idp_id_token,
    identityProvider: { tokenEndpoint: context.idp_token_endpoint, clientId: context.idp_client_id },
  },
  'auth/basic-cimd': { clientMetadataUrl: 'https://conformance-test.local/client-metadata.json' },
};

const config = {
  url: process.argv.at(-1),
  // The suite asks for the modern revision by name. The others are found by the probe.
  protocol: process.env.MCP_CONFORMANCE_PROTOCOL_VERSION === '2026-07-28' ? '2026-07-28' : 'auto',
  timeoutMs: 120_000,
  oauth: { clientId: context.client_id, clientSecret: context.client_secret, ...GRANTS[scenario] },
};

const user = {
  isInteractive: true,
  choose: async ({ options }) => options[0].value,
  /** Keeps what a form suggests, and leaves the redirect of a login to the browser. */
  input: ({ initial }) => (initial === undefined ? new Promise(() => {}) : Promise.resolve(initial)),
  notify({ text }) {
    console.error(text);
    if (text.startsWith('To sign in')) fetch(text.split('\n').at(-1)).catch(console.error);
  },
};

const exampleArguments = ({ properties = {}, required = [] }) =>
  Object.fromEntries(required.map((name) => [name, properties[name]?.type === 'number' ? 2 : 'example']));

function toolCalls(tools) {
  if (scenario === 'json-schema-2020-12-preservation') {
    return [{ name: tools[1].name, arguments: { schema: tools[0].inputSchema } }];
  }
  return (
    context.toolCalls ?? tools.map(({ name, inputSchema }) => ({ name, arguments: exampleArguments(inputSchema) }))
  );
}

async function exercise(mcp, server) {
  await mcp.ready(signal);
  if (server.status.state === 'needs login') await server.login(signal);
  await server.use(async () => {}, signal);

  const { tools, resources, skills } = server.catalogue;
  for (const call of toolCalls(tools)) {
    await server.use((connection) => connection.callTool(call.name, call.arguments, signal), signal);
  }
  for (const prompt of mcp.prompts()) await prompt.load('example', signal);
  for (const { uri } of resources) await server.read(uri, signal);
  // A model that takes up a skill reads its SKILL.md, and then the files which that names.
  if (scenario.startsWith('sep-2640-client-verify')) {
    for (const { uri } of skills[0].resources) await server.read(uri, signal);
  }
}

const home = mkdtempSync(join(tmpdir(), 'protoagent-conformance-'));
const host = createHost(home, { HOME: home });
const credentials = createCredentialStore(host, async () => undefined);
const mcp = startMcp({ host, servers: { suite: config }, prompter: user, credentials });
try {
  await exercise(mcp, mcp.servers[0]);
} catch (error) {
  console.error(error.message);
  process.exitCode = 1;
} finally {
  await mcp.close();
  rmSync(home, { recursive: true });
}
