// A callout: a coloured bar down the left, and no box around it.
import type { Style } from '../theme.ts';
import { Rows } from './Rows.tsx';

export const BAR_WIDTH = 2;

/** For rows that are printed for good, and so never pass through Ink. */
export function leftBar(rows: readonly string[], colour: Style): string[] {
  const bar = colour('│');
  return rows.map((row) => (row ? `${bar} ${row}` : bar));
}

export function LeftBar({ rows, colour }: { rows: readonly string[]; colour: Style }) {
  return <Rows rows={leftBar(rows, colour)} />;
}
