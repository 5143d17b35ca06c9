import stringWidth from 'string-width';
import { print } from '../platform/stdio.ts';
import { stripControl } from '../platform/text.ts';

export function printTable(rows: string[][]): void {
  const cells = rows.map((row) => row.map((cell) => stripControl(cell).replace(/\s+/g, ' ')));
  const widths: number[] = [];
  for (const row of cells) {
    row.slice(0, -1).forEach((cell, column) => (widths[column] = Math.max(widths[column] ?? 0, stringWidth(cell))));
  }
  const padded = (cell: string, column: number) => {
    const width = widths[column];
    return width === undefined ? cell : cell + ' '.repeat(Math.max(0, width - stringWidth(cell)));
  };
  print(cells.map((row) => row.map(padded).join('  ').trimEnd()).join('\n'));
}
