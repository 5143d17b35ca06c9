import { Writable } from 'node:stream';
import { render, type Instance } from 'ink';
import type { ReactNode } from 'react';

/** Lays out frames with Ink, and gives them as rows for the Screen to paint. */
export class Layout {
  private output = '';
  private readonly ink: Instance;
  private readonly sink = Object.assign(
    new Writable({
      decodeStrings: false,
      write: (text: string, _encoding, done) => {
        this.output = text;
        done();
      },
    }),
    { columns: 1 },
  );

  /** `onError` gets what a component throws. */
  constructor(onError: (error: unknown) => void) {
    // In debug mode, Ink writes each frame at once, whole, and with no cursor movements.
    const options = { debug: true, patchConsole: false, exitOnCtrlC: false, isScreenReaderEnabled: false };
    this.ink = render(null, { ...options, stdout: this.sink as unknown as NodeJS.WriteStream });
    this.ink.waitUntilExit().catch(onError);
  }

  rowsOf(frame: ReactNode, width: number): string[] {
    this.sink.columns = width;
    this.ink.rerender(frame);
    return this.output.split('\n');
  }

  close(): void {
    this.ink.unmount();
  }
}
