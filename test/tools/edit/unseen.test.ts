import { expect, test } from 'vitest';
import { seenRecord } from '../../../src/conversation/seen.ts';
import { shownAfter } from '../../../src/tools/edit/unseen.ts';

const lines = (letters) => [...letters].map((letter) => `${letter}\n`).join('');

test.each([
  ['a line put above moves what was seen', 'XabcdefG', '1-1,3-4,8-'],
  ['a line in place of a seen one is known', 'aXYcdef', '2-4'],
  ['a line in place of an unseen one is not', 'abcXef', '2-3'],
  ['nor is one in place of both kinds', 'abXef', '2-2'],
  ['what was seen reaches the end once the rest has gone', 'abc', '2-'],
  ['nothing is known once the seen lines have gone', 'adef', ''],
])('with b and c of abcdef seen, %s', (_, after, ranges) => {
  expect(seenRecord('hash', shownAfter(lines('abcdef'), lines(after), [[2, 3]]))).toBe(`hash::${ranges}`);
});
