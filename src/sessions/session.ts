import { randomInt } from 'node:crypto';
import { addUsage, NO_USAGE, type Message, type Usage } from '../conversation/messages.ts';
import type { Clock } from '../platform/host.ts';
import { Conversation } from './conversation.ts';
import { usageOf, type Entry, type LogRecord } from './records.ts';

/** Where a session's records are saved. */
export interface Journal {
  readonly exists: boolean;
  /** Saves those of `records` that it has not saved yet. It reports a failure itself, and tries again next time. */
  save(records: readonly LogRecord[]): void;
  close(records: readonly LogRecord[]): Promise<void>;
}

export const randomId = (length = 8): string => Array.from({ length }, () => randomInt(36).toString(36)).join('');

/** An append-only list of records, and the conversation that they make. Without a journal it lives in memory only. */
export class Session {
  conversation: Conversation;
  /** All that was spent, also on what was rewound. */
  usage: Usage;
  /** Called after each record is saved. */
  onAppend: (record: LogRecord) => void = () => {};

  constructor(
    readonly id: string,
    private readonly clock: Clock,
    readonly records: LogRecord[] = [],
    private readonly journal?: Journal,
  ) {
    this.conversation = new Conversation(records);
    this.usage = records.flatMap((record) => usageOf(record) ?? []).reduce(addUsage, NO_USAGE);
  }

  get isSaved(): boolean {
    return this.journal?.exists ?? false;
  }

  /** The model that the user chose for this session, if they did. */
  get chosenModel(): string | undefined {
    return this.records.findLast((record) => record.type === 'model')?.model;
  }

  append(entry: Entry): void {
    const record = { ...entry, seq: (this.records.at(-1)?.seq ?? 0) + 1, at: new Date(this.clock.now()).toISOString() };
    this.records.push(record);
    this.journal?.save(this.records);
    if (record.type === 'rewind') this.conversation = new Conversation(this.records);
    else this.conversation.apply(record);
    this.usage = addUsage(this.usage, usageOf(record) ?? NO_USAGE);
    this.onAppend(record);
  }

  add(message: Message): void {
    this.append({ type: 'message', message });
  }

  async close(): Promise<void> {
    await this.journal?.close(this.records);
  }
}
