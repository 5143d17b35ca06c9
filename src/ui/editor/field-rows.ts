// How a field's text lies on the screen.
import { withCaret } from '../terminal/screen.ts';
import { graphemesOf, widthOf } from '../text/width.ts';
import { rowStarts } from '../text/wrap.ts';

interface Field {
  text: string;
  caret: number;
}

interface Row {
  start: number;
  text: string;
}

/** One column is kept for the caret at the end of a row. A tab is one column, so that offsets stay the same. */
function layOut({ text, caret }: Field, width: number): { rows: Row[]; caretRow: number } {
  let offset = 0;
  const rows = text.split('\n').flatMap((source) => {
    const [line, lineOffset] = [source.replaceAll('\t', ' '), offset];
    offset += line.length + 1;
    // Only one space may overhang, or the caret could stand beyond the edge.
    const starts = widthOf(line) < width ? [0] : rowStarts(`${line} `.replace(/(?<= ) /g, '_'), width - 1);
    return starts.map((start, index) => ({ start: lineOffset + start, text: line.slice(start, starts[index + 1]) }));
  });
  return { rows, caretRow: rows.findLastIndex(({ start }) => start <= caret) };
}

/** At most `height` rows around the caret, which is marked, and how many are left out above and below. */
export function fieldRows(field: Field, width: number, height: number) {
  const { rows, caretRow } = layOut(field, width);
  const above = Math.max(0, Math.min(caretRow - (height >> 1), rows.length - height));
  const shown = rows.slice(above, above + height).map(({ start, text }, index) => {
    if (above + index !== caretRow) return text;
    const at = field.caret - start;
    const [under = ' '] = graphemesOf(text.slice(at));
    return text.slice(0, at) + withCaret(under) + text.slice(at + under.length);
  });
  return { rows: shown, above, below: rows.length - above - shown.length };
}

/** The caret one row up (-1) or down (1), in the same column. Undefined where there is no such row. */
export function caretInRow(field: Field, width: number, direction: number): number | undefined {
  const { rows, caretRow } = layOut(field, width);
  const [from, to, next] = [rows[caretRow], rows[caretRow + direction], rows[caretRow + direction + 1]];
  if (!from || !to) return undefined;
  let columns = widthOf(from.text.slice(0, field.caret - from.start));
  let caret = to.start;
  for (const grapheme of graphemesOf(to.text)) {
    columns -= widthOf(grapheme);
    if (columns < 0 || caret + grapheme.length === next?.start) break;
    caret += grapheme.length;
  }
  return caret;
}
