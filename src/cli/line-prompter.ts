// Asks on plain lines, with or without a terminal, so that a long address is printed in one piece and can be copied.
import { createInterface } from 'node:readline';
import type { Prompter } from '../conversation/prompter.ts';
import { print } from '../platform/stdio.ts';
import { untilAborted } from '../platform/waiting.ts';
import { stderrPrompter } from './wiring.ts';

/** Only `input` is answered. Once stdin has ended, a question stays open until it is withdrawn. */
export async function withLinePrompter<T>(work: (prompter: Prompter) => Promise<T>): Promise<T> {
  const reader = createInterface({ input: process.stdin, output: process.stdout, prompt: '' });
  reader.on('SIGINT', () => process.exit(130));
  const lines = reader[Symbol.asyncIterator]();
  const nextLine = async () => {
    const line = await lines.next();
    return line.done ? new Promise<never>(() => {}) : line.value;
  };
  try {
    return await work({
      ...stderrPrompter(),
      isInteractive: true,
      notify: ({ text }) => print(text),
      input({ title, detail }, signal) {
        print(`\n${title}. ${detail ?? ''}`);
        return untilAborted(nextLine(), ...(signal ? [signal] : [])).catch(() => undefined);
      },
    });
  } finally {
    reader.close();
  }
}
