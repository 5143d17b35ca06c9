import type { Key } from '../terminal/key-names.ts';
import type { History } from './history.ts';
import { TextField } from './text-field.ts';

/** Ctrl+R: finds an earlier prompt by a part of it. */
export class HistorySearch {
  readonly query = new TextField();
  private skipped = 0;

  constructor(private readonly history: History) {}

  get match(): string | undefined {
    return this.history.matching(this.query.text)[this.skipped];
  }

  handle(key: Key): void {
    const last = Math.max(0, this.history.matching(this.query.text).length - 1);
    if (key.name === 'ctrl+r' || key.name === 'up') this.skipped = Math.min(this.skipped + 1, last);
    else if (key.name === 'ctrl+s' || key.name === 'down') this.skipped = Math.max(this.skipped - 1, 0);
    else {
      this.query.handle({ ...key, text: key.text?.replace(/[\r\n]+/g, ' ') });
      this.skipped = 0;
    }
  }
}
