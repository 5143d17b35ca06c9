// ProtoAgent 0.1 sessions: one JSON file, with messages in Chat Completions form.
import * as z from 'zod';
import { note, textOf, textPart, type Message, type ToolCall } from '../conversation/messages.ts';
import { UsageError } from '../platform/errors.ts';
import { parseJson, type JsonObject } from '../platform/json.ts';
import { oneLine } from '../platform/text.ts';
import { Conversation, transcriptOf } from './conversation.ts';
import { FORMAT_VERSION, type Entry, type Header, type LogRecord } from './records.ts';

const text = z.string().catch('');
const parts = z.array(z.object({ text })).transform((list) => list.map((part) => part.text).join(''));

const messageSchema = z.object({
  role: text,
  content: z.union([z.string(), parts]).catch(''),
  reasoning_content: text,
  tool_call_id: text,
  tool_calls: z.array(z.object({ id: text, function: z.object({ name: text, arguments: text }) })).catch([]),
});

const todoSchema = z.object({
  id: z.coerce.string(),
  content: text,
  status: z.enum(['pending', 'in_progress', 'completed', 'cancelled']).catch('pending'),
  priority: z.enum(['high', 'medium', 'low']).catch('medium'),
});

const fileSchema = z.object({
  title: text,
  createdAt: text,
  model: text,
  provider: text,
  todos: z.array(todoSchema).catch([]),
  completionMessages: z.array(messageSchema),
});

function messagesOf({ completionMessages, provider, model }: z.infer<typeof fileSchema>): Message[] {
  let calls: ToolCall[] = [];
  return completionMessages.flatMap((old, index): Message | [] => {
    const content = [textPart(old.content)];
    if (old.role === 'user') return { role: 'user', content, typed: old.content };
    if (old.role === 'assistant') {
      calls = old.tool_calls.map((call, nth) => ({ key: `${index}.${nth}`, id: call.id, ...call.function }));
      const reasoning = old.reasoning_content || undefined;
      return { role: 'assistant', model: `${provider}/${model}`, text: old.content, reasoning, toolCalls: calls };
    }
    // The first system message is the old prompt. A later one is the summary of a compaction.
    if (old.role !== 'tool') return index === 0 ? [] : note(old.content);
    const call = calls.find(({ id }) => id === old.tool_call_id);
    if (!call) return note(`A tool gave this result:\n${old.content}`);
    calls = calls.filter((other) => other !== call);
    const { key, name } = call;
    return { role: 'tool', call: { key, name, kind: 'run', subject: oneLine(call.arguments, 200) }, content };
  });
}

export function fromLegacy(path: string, id: string, json: string): { header: Header; records: LogRecord[] } {
  const file = fileSchema.safeParse(parseJson(json)).data;
  if (!file) throw new UsageError(`${path} is not a readable ProtoAgent 0.1 session. It was left as it is.`);
  const { title, createdAt, todos } = file;
  const entries = messagesOf(file).map((message): Entry => ({ type: 'message', message }));
  entries.push({ type: 'todos', todos });
  return {
    header: { type: 'session', version: FORMAT_VERSION, id, title, createdAt },
    records: entries.map((entry, index) => ({ ...entry, seq: index + 1, at: createdAt })),
  };
}

export function toLegacy({ id, title, createdAt }: Header, records: readonly LogRecord[]): JsonObject {
  const [transcript, { todos }] = [transcriptOf(records), new Conversation(records)];
  const messages = transcript.map(({ message }) => message);
  const replies = messages.filter((message) => message.role === 'assistant');
  const ids = new Map(replies.flatMap(({ toolCalls }) => toolCalls.map((call) => [call.key, call.id])));
  const [provider = '', ...model] = replies.at(-1)?.model.split('/') ?? [];

  const completionMessages = messages.map((message) => {
    if (message.role === 'user') return { role: 'user', content: textOf(message.content) };
    if (message.role === 'tool') {
      return { role: 'tool', tool_call_id: ids.get(message.call.key), content: textOf(message.content) };
    }
    const calls = message.toolCalls.map((call) => ({
      id: call.id,
      type: 'function',
      function: { name: call.name, arguments: call.arguments },
    }));
    return { role: 'assistant', content: message.text, ...(calls.length > 0 && { tool_calls: calls }) };
  });
  const updatedAt = records.at(-1)?.at ?? createdAt;
  return { id, title, createdAt, updatedAt, model: model.join('/'), provider, todos, completionMessages };
}
