import { readdirSync, readFileSync, utimesSync } from 'node:fs';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { LimitedOutput, limitOutput, outputFolder } from '../../src/tools/output/output-limit.ts';
import { expectPrivate } from '../support/system.ts';
import { DATA, World } from '../support/world.ts';

const LINES = Array.from({ length: 1000 }, (_, index) => `line ${index + 1}\n`).join('');
const savedPath = (text) => /in (\S+\.txt)/.exec(text)[1];

test('what fits is left alone', async () => {
  const world = new World();
  expect(await limitOutput(LINES, LINES.length, world.host())).toBe(LINES);
  expect(world.exists(DATA)).toBe(false);
});

test('what does not keeps whole lines at both ends, and says where to read on', async () => {
  const text = await limitOutput(LINES, 1000, new World().host());
  const [, lastShown, offset] = /^line 1\n[^]*line (\d+)\n\[Output too long.*offset (\d+).*\]\nline \d+\n/.exec(text);
  // The last line of the head is read again, in case it was cut.
  expect(Number(offset)).toBe(lastShown - 1);
  expect(text.endsWith('line 1000\n')).toBe(true);
  expect(readFileSync(savedPath(text), 'utf8')).toBe(LINES);
  expectPrivate(savedPath(text));
});

test('however it arrives, it is within the limit, well formed, and saved whole', () => {
  const host = new World().host();
  const piece = fc.string({ unit: fc.constantFrom('a', '\n', '😀', 'é'), maxLength: 400, size: 'max' });
  const property = fc.property(
    fc.array(piece, { maxLength: 8 }),
    fc.integer({ min: 300, max: 900 }),
    (pieces, limit) => {
      const output = new LimitedOutput(limit, host);
      for (const each of pieces) output.add(each);
      const [whole, text] = [pieces.join(''), output.text()];
      expect(text.length <= limit && text.isWellFormed()).toBe(true);
      expect(whole.length <= limit ? text : readFileSync(savedPath(text), 'utf8')).toBe(whole);
    },
  );
  fc.assert(property, { seed: 4, numRuns: 100 });
});

test('files older than a week are pruned', async () => {
  const world = new World({ [`${DATA}/output/old.txt`]: '', [`${DATA}/output/new.txt`]: '' });
  const eightDaysAgo = Date.now() / 1000 - 8 * 24 * 60 * 60;
  utimesSync(world.path(`${DATA}/output/old.txt`), eightDaysAgo, eightDaysAgo);
  await limitOutput(LINES, 1000, world.host());
  expect(readdirSync(outputFolder(world.host())).filter((name) => name.length === 7)).toEqual(['new.txt']);
});

test('where nothing can be saved, the ends still come back', async () => {
  const text = await limitOutput(LINES, 1000, new World({ [`${DATA}/output`]: 'a file' }).host());
  expect(text).toMatch(/^line 1\n[^]*could not be saved \(EEXIST\)[^]*line 1000\n$/);
});
