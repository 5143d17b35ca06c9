import fc from 'fast-check';
import { expect, test } from 'vitest';
import { diffOf } from '../../src/acp/tool-call.ts';
import { unifiedDiff } from '../../src/tools/edit/unified-diff.ts';

const shown = (before, after) => diffOf({ type: 'diff', path: 'a', ...unifiedDiff(before, after) }, '/a');

test('a short file comes back whole from its hunk, whatever its lines look like', () => {
  const line = fc.constantFrom('', 'a', '-a', '+a', ' ', '@@ -1 +1 @@', '\\ No newline at end of file');
  const text = fc.array(line, { maxLength: 3 }).map((lines) => lines.join('\n'));
  const property = fc.property(text, text, (oldText, newText) => {
    expect(shown(oldText, newText).content).toEqual([
      oldText === newText
        ? expect.objectContaining({ oldText: '', newText: '' })
        : { type: 'diff', path: '/a', oldText, newText },
    ]);
  });
  fc.assert(property, { seed: 1, numRuns: 500 });
});

test('changes far apart are a diff each, located at the first', () => {
  const before = Array.from({ length: 40 }, (_, index) => `line ${index + 1}\n`).join('');
  const { content, locations } = shown(before, before.replace('line 10\n', 'ten\n').replace('line 40\n', ''));
  expect(content.map(({ newText }) => newText)).toEqual([
    'line 7\nline 8\nline 9\nten\nline 11\nline 12\nline 13\n',
    'line 37\nline 38\nline 39\n',
  ]);
  expect(locations).toEqual([{ path: '/a', line: 7 }]);
});
