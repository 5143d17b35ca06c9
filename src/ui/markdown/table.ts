import type { Tokens } from 'marked';
import { padEnd, widthOf } from '../text/width.ts';
import { hang, wrap } from '../text/wrap.ts';
import type { Canvas } from '../theme.ts';
import { styleInline } from './inline.ts';

const GAP = '  ';
/** Columns that would be squeezed below this are given up for a list of records. */
const MIN_COLUMN_WIDTH = 8;

const sum = (numbers: readonly number[]) => numbers.reduce((a, b) => a + b, 0);
const cellsOf = (row: Tokens.TableCell[], { theme }: Canvas) => row.map(({ tokens }) => styleInline(tokens, theme));

/** The width of each column, or none where the table cannot fit. `slack` is room for wider rows still to come. */
export function columnWidths(table: Tokens.Table, canvas: Canvas, slack: number): number[] {
  const rows = [table.header, ...table.rows].map((row) => cellsOf(row, canvas));
  const widest = (column: number) =>
    Math.max(1, ...rows.flatMap((row) => (row[column] ?? '').split('\n').map(widthOf)));
  const wanted = table.header.map((_, column) => widest(column) + slack);
  const room = canvas.width - GAP.length * (wanted.length - 1);
  for (let limit = Math.max(room, MIN_COLUMN_WIDTH); limit >= MIN_COLUMN_WIDTH; limit -= 1) {
    const widths = wanted.map((width) => Math.min(width, limit));
    if (sum(widths) <= room) return widths;
  }
  return [];
}

function align(text: string, width: number, side: string | null | undefined): string {
  const spare = Math.max(0, width - widthOf(text));
  const before = side === 'right' ? spare : side === 'center' ? spare >> 1 : 0;
  return padEnd(' '.repeat(before) + text, width);
}

function gridRows(cells: string[], table: Tokens.Table, widths: readonly number[]): string[] {
  const wrapped = widths.map((width, column) => wrap(cells[column] ?? '', width));
  return Array.from({ length: Math.max(...wrapped.map((rows) => rows.length)) }, (_, row) =>
    widths
      .map((width, column) => align(wrapped[column]?.[row] ?? '', width, table.align[column]))
      .join(GAP)
      .trimEnd(),
  );
}

export function headerRows(table: Tokens.Table, widths: readonly number[], canvas: Canvas): string[] {
  const { bold, muted } = canvas.theme;
  const names = cellsOf(table.header, canvas).map((name) => bold(name));
  if (widths.length === 0) return table.rows.length === 0 ? wrap(names.join(', '), canvas.width) : [];
  return [...gridRows(names, table, widths), muted(widths.map((width) => '─'.repeat(width)).join(GAP))];
}

export function bodyRows(table: Tokens.Table, widths: readonly number[], canvas: Canvas): string[] {
  const rows = table.rows.map((row) => cellsOf(row, canvas));
  if (widths.length > 0) return rows.flatMap((cells) => gridRows(cells, table, widths));
  const names = cellsOf(table.header, canvas);
  const field = (cell: string, column: number) => `${canvas.theme.bold(`${names[column]}:`)} ${cell}`;
  return rows.flatMap((cells) => hang('• ', wrap(cells.map(field).join('\n'), canvas.width - 2)));
}
