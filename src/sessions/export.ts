import type { Todo } from '../conversation/display.ts';
import { textOf, type Message } from '../conversation/messages.ts';
import { codeBlock, codeSpan, plain } from '../platform/markdown.ts';
import { Conversation, transcriptOf } from './conversation.ts';
import { toLegacy } from './legacy.ts';
import type { Header, LogRecord } from './records.ts';

export const EXPORT_FORMATS = ['markdown', 'json'] as const;
export type ExportFormat = (typeof EXPORT_FORMATS)[number];

export const formatFor = (fileName = ''): ExportFormat => (/\.json$/i.test(fileName) ? 'json' : 'markdown');

export const todoChecklist = (todos: readonly Todo[]): string =>
  todos
    .map(({ content, status }) => {
      const remark = { pending: '', completed: '', in_progress: ' (in progress)', cancelled: ' (cancelled)' }[status];
      return `- [${status === 'completed' ? 'x' : ' '}] ${plain(content)}${remark}`;
    })
    .join('\n');

function blocksOf(message: Message): string[] {
  switch (message.role) {
    case 'user':
      return message.typed === undefined ? [] : ['## User', message.typed];
    case 'assistant':
      return message.text ? ['## Assistant', message.text] : [];
    case 'tool': {
      const { call, display, isError } = message;
      return [
        `**${plain(call.name)}** ${call.subject && codeSpan(call.subject)}${isError ? ' (failed)' : ''}`.trim(),
        display?.type === 'diff' ? codeBlock(display.diff, 'diff') : codeBlock(textOf(message.content)),
      ];
    }
  }
}

function toMarkdown({ id, title, createdAt }: Header, records: readonly LogRecord[]): string {
  const [transcript, { todos }] = [transcriptOf(records), new Conversation(records)];
  return [
    `# ${plain(title) || id}`,
    `Session ${codeSpan(id)}, started ${createdAt}.`,
    ...transcript.flatMap(({ message }) => blocksOf(message)),
    ...(todos.length > 0 ? ['## Todos', todoChecklist(todos)] : []),
  ].join('\n\n');
}

/** The conversation as Markdown, or as the JSON that ProtoAgent 0.1 saved. */
export function exportSession(header: Header, records: readonly LogRecord[], format: ExportFormat): string {
  return `${format === 'json' ? JSON.stringify(toLegacy(header, records), null, 2) : toMarkdown(header, records)}\n`;
}
