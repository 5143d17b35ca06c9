// Attaches what a prompt names with `@` (files, images, folders and MCP resources), and images that were dropped on it.
import { basename } from 'node:path';
import { toolContext } from '../agentic-loop/executor.ts';
import type { Turn } from '../agentic-loop/turn.ts';
import { textPart, type Attached, type ContentPart } from '../conversation/messages.ts';
import { mergeSeen } from '../conversation/seen.ts';
import { messageOf } from '../platform/errors.ts';
import { shortPath } from '../platform/paths.ts';
import { randomId } from '../sessions/session.ts';
import { listDirectoryTool } from '../tools/list-directory.ts';
import { readFileTool } from '../tools/read-file.ts';
import { contentOf, type Tool } from '../tools/common/types.ts';
import { mentionsIn, type Mention } from './mentions-in-text.ts';
import type { Services } from './services.ts';

export interface Attachments {
  content: ContentPart[];
  seen: Record<string, string>;
  /** What was attached and what could not be, for people. */
  attached: Attached[];
}

/** A word after `@` that looks like a file's name, and not like a person's, a decorator's or a package's. */
const FILE_LIKE = /^(?:[.~]*\/|.*\/.*\.\w|[\w-]+\.[a-z]{1,4}\W*$|[\w.-]+\.\w+[:#]L?\d)/;

async function attachResource(name: string, { mcp }: Services, turn: Turn): Promise<Partial<Attachments>> {
  const content = await mcp?.readMention(name, turn.signal);
  if (content) return { content, attached: [{ name }] };
  // The model gets the words as they are, since they may be meant for a file that it is to make.
  return FILE_LIKE.test(name) ? { attached: [{ name, detail: 'there is no such file', isError: true }] } : {};
}

async function attach(mention: Mention, services: Services, turn: Turn): Promise<Partial<Attachments>> {
  const { path, isFolder, lines } = mention;
  if (path === undefined) return attachResource(mention.text, services, turn);
  if (mention.isDropped && !turn.model().acceptsImages) throw new Error('this model takes no images');
  const range = lines && { offset: lines.first - 1, limit: lines.last && lines.last - lines.first + 1 };
  const [tool, args]: [Tool, object] = isFolder
    ? [listDirectoryTool, { directory_path: path }]
    : [readFileTool, { file_path: path, ...range }];
  const name = shortPath(path, services.host.cwd);
  const call = { key: randomId(), name: tool.name, kind: tool.kind, subject: name, path };
  // The rules for the model's reads hold here too: a prompt may have been pasted, or come from a script.
  const title = `Attach ${basename(path)} to your message?`;
  const verdict = await turn.permissions.authorize({ call, title, access: { type: 'read', path } }, turn.signal);
  if (!verdict.allowed) throw new Error(verdict.reason);
  const result = await tool.run(tool.schema.parse(args), toolContext(turn, call));
  const text = `<attached path=${JSON.stringify(name)}>\n${result.text}\n</attached>`;
  const detail = result.display?.type === 'summary' ? result.display.summary : undefined;
  return { content: contentOf({ ...result, text }), seen: result.seen, attached: [{ name, detail }] };
}

/** A word after `@` that names nothing is left as the text it is. A failure is reported, and the prompt still goes. */
export async function attachMentions(typed: string, services: Services, turn: Turn): Promise<Attachments> {
  const all: Attachments = { content: [], seen: {}, attached: [] };
  for (const mention of mentionsIn(typed, services.host)) {
    try {
      const { content = [], seen = {}, attached = [] } = await attach(mention, services, turn);
      all.content.push(...content);
      all.attached.push(...attached);
      for (const [path, record] of Object.entries(seen)) all.seen[path] = mergeSeen(all.seen[path], record);
    } catch (error) {
      const detail = messageOf(error);
      const text = `${mention.isDropped ? '' : '@'}${mention.text} was not attached: ${detail}`;
      all.content.push(textPart(text));
      all.attached.push({ name: mention.text, detail, isError: true });
      turn.emit({ type: 'notice', level: 'warn', text });
    }
  }
  return all;
}
