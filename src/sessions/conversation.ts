import type { Todo } from '../conversation/display.ts';
import { note, textOf, textPart, type Message } from '../conversation/messages.ts';
import { mergeSeen } from '../conversation/seen.ts';
import { messageTokens, recordTokens } from '../conversation/tokens.ts';
import { clip } from '../platform/text.ts';
import type { LogRecord, MessageRecord } from './records.ts';

const PRUNED = '[This old output was dropped to save room. Call the tool again if you need it.]';
const IMAGE_DROPPED = '[An image was dropped here to save room.]';

/** The records that no rewind has taken back: in the conversation, or in the files. */
export function inForce(records: readonly LogRecord[], reach: 'conversation' | 'files' = 'conversation'): LogRecord[] {
  const kept: LogRecord[] = [];
  let before = Infinity;
  for (const record of records.toReversed()) {
    if (record.seq >= before) continue;
    if (record.type === 'rewind' && (record[reach] ?? true)) before = record.to;
    else kept.push(record);
  }
  return kept.reverse();
}

/** What people see: every message that is in force, compacted or not. */
export const transcriptOf = (records: readonly LogRecord[]): MessageRecord[] =>
  inForce(records).filter((record) => record.type === 'message');

/** `message` with at most `keep` characters of tool output. The same object where nothing would be gained. */
export function pruned(message: Message, keep: number): Message {
  if (message.role !== 'tool' || message.pinned) return message;
  const text = textOf(message.content);
  const hasImage = message.content.some(({ type }) => type === 'image');
  if (text.length <= keep + PRUNED.length && !hasImage) return message;
  return { ...message, content: [textPart(keep > 0 ? clip(text, keep) : PRUNED)] };
}

/** `context` with only its newest `keep` images. A message that loses none stays the same object. */
function withNewestImages(context: readonly MessageRecord[], keep: number): MessageRecord[] {
  const partsOf = ({ message }: MessageRecord) => (message.role === 'assistant' ? [] : message.content);
  let surplus = context.flatMap(partsOf).filter(({ type }) => type === 'image').length - keep;
  return context.map((record) => {
    if (surplus <= 0 || !partsOf(record).some(({ type }) => type === 'image')) return record;
    const content = partsOf(record).map((part) =>
      part.type === 'image' && surplus-- > 0 ? textPart(IMAGE_DROPPED) : part,
    );
    return { ...record, message: { ...record.message, content } };
  });
}

/** The state of a conversation, derived from its log and from nothing else. */
export class Conversation {
  /** What the model is sent. */
  context: MessageRecord[] = [];
  /** Of the context. */
  estimatedTokens = 0;
  /** The text of each of the user's prompts. */
  readonly requests: { seq: number; text: string }[] = [];
  todos: Todo[] = [];
  /** The `seq` of the newest compaction. Token counts from before it no longer hold. */
  compactedAt = 0;
  readonly seen = new Map<string, string>();
  readonly pinned = new Map<string, string>();

  constructor(records: readonly LogRecord[]) {
    for (const record of inForce(records)) this.apply(record);
  }

  /** Takes in the next record. A rewind needs a new Conversation instead. */
  apply(record: LogRecord): void {
    switch (record.type) {
      case 'message':
        return this.add(record);
      case 'todos':
        this.todos = record.todos;
        return;
      case 'prune':
        return this.compact(
          record,
          this.context.map((old) =>
            old.seq < record.before ? { ...old, message: pruned(old.message, record.keep) } : old,
          ),
        );
      case 'summary':
        return this.compact(record, [
          { type: 'message', seq: 0, at: record.at, message: note(record.text) },
          ...this.context.filter(({ seq }) => seq >= record.before),
        ]);
      case 'images':
        return this.compact(record, withNewestImages(this.context, record.keep));
      case 'model':
      case 'overview':
      case 'usage':
      case 'changes':
      case 'command':
      case 'command_end':
      case 'rewind':
        return;
    }
  }

  private compact({ seq }: LogRecord, context: MessageRecord[]): void {
    [this.context, this.estimatedTokens, this.compactedAt] = [context, recordTokens(context), seq];
  }

  private add(record: MessageRecord): void {
    const { message } = record;
    this.context.push(record);
    this.estimatedTokens += messageTokens(message);
    if (message.role === 'assistant') return;
    if ('typed' in message && message.typed !== undefined) {
      this.requests.push({ seq: record.seq, text: textOf(message.content) });
    }
    for (const [path, hash] of Object.entries(message.seen ?? {}))
      this.seen.set(path, mergeSeen(this.seen.get(path), hash));
    if (message.pinned) this.pinned.set(message.pinned, textOf(message.content));
  }
}
