import fc from 'fast-check';
import stringWidth from 'string-width';
import { expect, test } from 'vitest';
import { dollars, duration, tokens } from '../../src/ui/text/amounts.ts';
import { revealed, safe, safeOutput } from '../../src/ui/text/safe.ts';
import { graphemesOf, unstyled, widthOf } from '../../src/ui/text/width.ts';
import { truncate, wrap, wrapHard } from '../../src/ui/text/wrap.ts';
import { canvasOf, SEEDED } from './canvas.ts';

const { bold, error } = canvasOf(60, { level: 2 }).theme;
const letter = fc.constantFrom(
  'a',
  'word',
  ' ',
  '  ',
  '日',
  '🙂',
  '👨‍👩‍👧',
  '🇯🇵',
  'e\u0301',
  '…',
  '\n',
  bold('b c'),
  error('red'),
);
const text = fc.array(letter, { maxLength: 300, size: 'max' }).map((letters) => letters.join(''));

test('widths agree with string-width', () => {
  const characters = Array.from({ length: 0xd800 }, (_, code) => String.fromCharCode(code));
  characters.push('🙂', '👨‍👩‍👧', '🇯🇵', '❤️', '1️⃣', '☝🏽', '🏳️‍🌈', 'e\u0301', '한'.normalize('NFD'), 'ｶﾞ', 'कि', '𠀀', '🌡');
  expect(characters.filter((character) => widthOf(character) !== stringWidth(character))).toEqual([]);
});

test('graphemes are those of the whole text, wherever its pieces end', () => {
  const whole = (plain) => Array.from(new Intl.Segmenter().segment(plain), ({ segment }) => segment);
  const check = (plain) => void expect(graphemesOf(plain)).toEqual(whole(plain));
  fc.assert(fc.property(text.map(unstyled), check), SEEDED);
});

test.each([wrap, wrapHard])('%o fits the width and loses nothing', (fit) => {
  const letters = (styled) => unstyled(styled).replace(/\s/g, '');
  fc.assert(
    fc.property(text, fc.integer({ min: 2, max: 50 }), (styled, width) => {
      const rows = fit(styled, width);
      expect(rows.filter((row) => widthOf(row) > width || row.includes('\n'))).toEqual([]);
      expect(letters(rows.join(''))).toBe(letters(styled));
    }),
    SEEDED,
  );
});

test('prose breaks between words, and each row carries its own styles', () => {
  expect(wrap(`one ${bold('two three')} four`, 8)).toEqual([`one ${bold('two')}`, bold('three'), 'four']);
  expect(wrap('日本語の文章です', 7)).toEqual(['日本語', 'の文章', 'です']);
  expect(truncate(error('abcdefgh'), 5)).toBe(`${error('abcd')}…`);
});

test.each([
  [safe, 'a\x1b[2J\x1b]0;title\x07b\x9b1mc\x07', 'abc'],
  [safe, 'a\tbc\td\n\te', 'a   bc  d\n    e'],
  [safeOutput, '10%\r50%\r100%\r\ndone\r\n', '100%\ndone'],
  [revealed, 'rm x\r\x1b[2Kls', 'rm x<U+000D><U+001B>[2Kls'],
  [revealed, 'a\u202eb\u200bc\xa0d\u{e0041}', 'a<U+202E>b<U+200B>c<U+00A0>d<U+E0041>'],
  [revealed, '👨‍👩‍👧 ❤️ 日本 é', '👨‍👩‍👧 ❤️ 日本 é'],
  [duration, 40, '40ms'],
  [duration, 1234, '1.2s'],
  [duration, 185_000, '3m 05s'],
  [tokens, 999_999, '1.0M'],
  [dollars, 0.0012, '$0.0012'],
])('%o of %j', (format, input, expected) => {
  expect(format(input)).toBe(expected);
});
