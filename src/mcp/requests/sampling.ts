// A server's request to have the user's model answer something. It costs the user money, so they are asked first.
import { ProtocolError, type CreateMessageRequestParams, type CreateMessageResult } from '@modelcontextprotocol/client';
import { textOf, type Message } from '../../conversation/messages.ts';
import { count, head } from '../../platform/text.ts';
import { partsOf } from '../content.ts';
import type { McpServices } from '../types.ts';

/** The code that the specification gives to a refusal by the user. */
const REJECTED = -1;
const MAX_SHOWN = 4000;

export async function sample(
  server: string,
  request: CreateMessageRequestParams,
  { prompter, askModel }: Required<McpServices>,
  signal: AbortSignal,
): Promise<CreateMessageResult> {
  const { systemPrompt: system = '', maxTokens } = request;
  const turns = request.messages.map(({ role, content }) => ({ role, content: [content].flat().flatMap(partsOf) }));
  const transcript = [
    system && `system: ${system}`,
    ...turns.map(({ role, content }) => `${role}: ${textOf(content)}`),
  ];
  const title = `MCP server ${server} asks to use your model, for up to ${count(maxTokens, 'token')}`;
  const options = [
    { label: 'Allow', hint: 'it sees nothing of this conversation', value: true },
    { label: 'Decline', value: false },
  ];
  if (!prompter.isInteractive)
    prompter.notify({ level: 'warn', text: `${title}. With nobody to ask, it was declined.` });
  if (!(await prompter.choose({ title, detail: excerpt(transcript.join('\n').trim()), options }, signal))) {
    throw new ProtocolError(REJECTED, 'The user declined the sampling request.');
  }

  const messages = turns.map(({ role, content }): Message =>
    role === 'user' ? { role, content } : { role, model: `mcp/${server}`, text: textOf(content), toolCalls: [] },
  );
  const reply = await askModel({ system, messages, maxOutputTokens: maxTokens }, signal);
  return {
    role: 'assistant',
    model: reply.model,
    content: { type: 'text', text: reply.text },
    stopReason: reply.cutOff === 'length' ? 'maxTokens' : 'endTurn',
  };
}

const excerpt = (text: string) =>
  text.length > MAX_SHOWN
    ? `${head(text, MAX_SHOWN)}\n… and ${count(text.length - MAX_SHOWN, 'more character')}`
    : text;
