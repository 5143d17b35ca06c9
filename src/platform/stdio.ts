// Printing outside the terminal interface. Whatever is printed stays text.
import { stripControl } from './text.ts';

export const print = (text: string): void => void process.stdout.write(`${stripControl(text)}\n`);

export const printError = (text: string): void => void process.stderr.write(`${stripControl(text)}\n`);

/** JSON leaves some characters bare that a terminal acts on, or that split a line. */
export const escapeJson = (json: string) =>
  json.replace(
    /[\x7f-\x9f\u2028-\u202e\u2066-\u2069]/g,
    (bare) => `\\u${bare.charCodeAt(0).toString(16).padStart(4, '0')}`,
  );

export const printJson = (value: unknown): void =>
  void process.stdout.write(`${escapeJson(JSON.stringify(value, null, 2))}\n`);

export const printJsonLine = (value: unknown): void =>
  void process.stdout.write(`${escapeJson(JSON.stringify(value))}\n`);

/** Resolves once all that was printed has left the process, which `process.exit` does not wait for. */
export async function flushOutput(): Promise<void> {
  await Promise.all([process.stdout, process.stderr].map((stream) => new Promise((done) => stream.write('', done))));
}
