import type { Key } from '../terminal/key-names.ts';
import { truncate } from '../text/wrap.ts';
import type { Canvas } from '../theme.ts';

/** A window on more rows than there is room for, moved a page at a time. */
export class Viewport {
  private top = 0;
  /** As last shown. 0 where everything fitted. */
  private pageSize = 0;

  /** Tells whether the key was for it. */
  handle({ name }: Key): boolean {
    if (this.pageSize === 0 || (name !== 'pageup' && name !== 'pagedown')) return false;
    this.top += name === 'pageup' ? -this.pageSize : this.pageSize;
    return true;
  }

  /** At most `height` of `rows`. Where some are left out, the last says so. */
  show(rows: readonly string[], height: number, { theme, width }: Canvas): readonly string[] {
    this.pageSize = rows.length > height ? Math.max(1, height - 1) : 0;
    if (this.pageSize === 0) return rows;
    this.top = Math.max(0, Math.min(this.top, rows.length - this.pageSize));
    const place = `Rows ${this.top + 1}–${this.top + this.pageSize} of ${rows.length}`;
    const keys = width < 50 ? 'PgDn, Ctrl+O' : 'PgUp/PgDn scroll · Ctrl+O prints all';
    const footer = truncate(`${theme.warn(place)} ${theme.muted(`· ${keys}`)}`, width);
    return [...rows.slice(this.top, this.top + this.pageSize), footer];
  }
}
