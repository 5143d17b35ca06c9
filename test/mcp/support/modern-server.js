// A server on the official SDK. As a program it serves stdio: arguments are `serve` or `reject` (legacy clients), and
// a delay before it starts to read.
import { createHash } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import { fileURLToPath } from 'node:url';
import { acceptedContent, inputRequired, McpServer } from '@modelcontextprotocol/server';
import { serveStdio } from '@modelcontextprotocol/server/stdio';
import * as z from 'zod';

const text = (value) => ({ content: [{ type: 'text', text: value }] });

const SKILL_URI = 'skill://baking/SKILL.md';
const SKILL = '---\nname: baking\ndescription: How to bake\n---\nKnead well.\n';

/** `state` outlives the server object, which over HTTP lasts for one request. */
export function createServer(state = {}) {
  const capabilities = { extensions: { 'io.modelcontextprotocol/skills': {} } };
  const server = new McpServer({ name: 'modern', version: '2' }, { instructions: 'Be kind.', capabilities });
  const addTool = (name) => server.registerTool(name, {}, () => text(`${name} ran`));
  server.registerTool('echo', { inputSchema: z.object({ text: z.string() }) }, (args) => text(`echo ${args.text}`));
  server.registerTool('grow', {}, () => (addTool('grown'), text('grew')));
  server.registerTool('greet', {}, ({ mcpReq }) => {
    const answer = acceptedContent(mcpReq.inputResponses, 'who');
    if (answer) return text(`hello ${answer.name}`);
    const requestedSchema = { type: 'object', properties: { name: { type: 'string' } }, required: ['name'] };
    return inputRequired({ inputRequests: { who: inputRequired.elicit({ message: 'Who?', requestedSchema }) } });
  });
  server.registerResource('long', 'text://long', {}, ({ href }) => ({
    contents: [{ uri: href, text: 'word\n'.repeat(50_000) }],
  }));
  for (const name of state.moreTools ?? []) addTool(name);

  server.registerResource('baking', SKILL_URI, {}, () => ({
    contents: [{ uri: SKILL_URI, text: state.skill ?? SKILL }],
  }));
  const file = {
    uri: SKILL_URI,
    size: SKILL.length,
    digest: `sha256:${createHash('sha256').update(SKILL).digest('hex')}`,
  };
  const skills = [{ uri: SKILL_URI, frontmatter: { name: 'baking', description: 'How to bake' }, resources: [file] }];
  server.server.setRequestHandler('skills/list', { params: z.object({}) }, () => ({
    skills,
    ttlMs: 0,
    cacheScope: 'private',
  }));
  return server;
}

if (process.argv[1] === fileURLToPath(import.meta.url)) {
  await sleep(Number(process.argv[3] ?? 0));
  serveStdio(() => createServer(), { legacy: process.argv[2] });
}
