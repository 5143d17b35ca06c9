// What a batch tells the person who watches stderr.
import { addUsage, NO_USAGE } from '../../conversation/messages.ts';
import type { Notice } from '../../conversation/prompter.ts';
import type { Clock } from '../../platform/host.ts';
import { printError } from '../../platform/stdio.ts';
import { costText, count, oneLine, withCommas } from '../../platform/text.ts';
import { noticeLine } from '../progress.ts';
import type { RowResult } from './results.ts';

const REDRAW_MS = 100;
/** Where stderr is a log, each progress line stays, so they are rare. */
const LOG_EVERY_MS = 10_000;
const MAX_NOTICES = 200;
const ERASE_LINE = '\r\x1b[K';

export class Report {
  failed = 0;
  private ok = 0;
  private usage = NO_USAGE;
  private shownAt = -Infinity;
  private readonly told = new Set<string>();

  constructor(
    private readonly clock: Clock,
    private readonly rows: { toRun: number; skipped: number },
  ) {}

  get notRun(): number {
    return this.rows.toRun - this.ok - this.failed;
  }

  /** Each notice is shown once, however many rows give it. */
  notify(notice: Notice): void {
    if (this.told.has(notice.text) || this.told.size === MAX_NOTICES) return;
    this.told.add(notice.text);
    this.say(noticeLine(notice));
  }

  add({ id, status, error = '', usage, stopReason }: RowResult): void {
    this.usage = addUsage(this.usage, usage);
    if (stopReason === 'aborted') return;
    this[status] += 1;
    if (status === 'failed') this.say(`Failed: ${oneLine(id, 80)}: ${oneLine(error, 300)}`);
    this.showProgress();
  }

  showProgress(): void {
    const now = this.clock.now();
    if (now - this.shownAt < (process.stderr.isTTY ? REDRAW_MS : LOG_EVERY_MS)) return;
    this.shownAt = now;
    const done = this.ok + this.failed;
    // Whether the model has a price is known only once a row has been run.
    const outcome = done > 0 ? `, ${this.failed} failed, ${this.cost}` : '';
    const line = `${withCommas(done)} of ${count(this.rows.toRun, 'row')}${outcome}`;
    process.stderr.write(process.stderr.isTTY ? ERASE_LINE + line : `${line}\n`);
  }

  showTotals(): void {
    const counts = { ok: this.ok, failed: this.failed, 'finished earlier': this.rows.skipped, 'not run': this.notRun };
    const rows = Object.entries(counts).filter(([, amount], index) => amount > 0 || index < 2);
    const tokens = `${withCommas(this.usage.inputTokens)} tokens in, ${withCommas(this.usage.outputTokens)} out`;
    this.say(`${rows.map(([what, amount]) => `${withCommas(amount)} ${what}`).join(', ')}. ${tokens}, ${this.cost}.`);
  }

  /** Prints a line that stays, in place of the progress line. */
  say(line: string): void {
    if (process.stderr.isTTY) {
      process.stderr.write(ERASE_LINE);
      this.shownAt = -Infinity;
    }
    printError(line);
  }

  private get cost(): string {
    return costText(this.usage.costUsd);
  }
}
