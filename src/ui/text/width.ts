// How many columns text takes. Nearly all text is plain, and takes a short way around the slow Unicode machinery.
import stringWidth from 'string-width';

// eslint-disable-next-line no-control-regex -- a style begins with ESC
export const STYLE = /\x1b\[[\d;]*m/g;

/** Latin, Greek, Cyrillic and the symbols that we draw with: each is one grapheme, one column wide. */
const NARROW = /^[ -~\xa0-\xac\xae-\u02ff\u0370-\u0482\u2010-\u2027←-↓─-◼⠀-⣿✓✗❯−]*$/;
const WIDE = /^[ぁ-ゖァ-ヺ一-鿿가-힣]+$/;
/** On Node 20, the cost of each segment grows with the length of the whole text. */
const SEGMENT_AT_ONCE = 256;

const isNarrow = (text: string): boolean => NARROW.test(text);

export const unstyled = (text: string): string => text.replace(STYLE, '');

export function widthOf(styled: string): number {
  const text = styled.length > 1 ? unstyled(styled) : styled;
  if (isNarrow(text)) return text.length;
  return WIDE.test(text) ? text.length * 2 : stringWidth(text);
}

/** What a reader takes for the characters of `text`. */
export function graphemesOf(text: string): string[] {
  if (isNarrow(text.replace(/[\x1b\t\n]/g, ' '))) return text.split(''); // eslint-disable-line no-control-regex
  const segmenter = new Intl.Segmenter();
  const graphemes: string[] = [];
  for (let at = 0; at < text.length;) {
    const end = at + SEGMENT_AT_ONCE + Number(/[\ud800-\udbff]/.test(text[at + SEGMENT_AT_ONCE - 1] ?? ''));
    const found = Array.from(segmenter.segment(text.slice(at, end)), ({ segment }) => segment);
    // The last may go on in the next piece.
    if (end < text.length && found.length > 1) found.pop();
    graphemes.push(...found);
    at += found.join('').length;
  }
  return graphemes;
}

export const padEnd = (styled: string, width: number): string =>
  styled + ' '.repeat(Math.max(0, width - widthOf(styled)));
