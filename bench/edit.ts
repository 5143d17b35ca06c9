// A loose edit_file call, from reading the file to the finished write, in files of growing length.
import { expect, test } from 'vitest';
import { editFileTool } from '../src/tools/edit-file.ts';
import { readFileTool } from '../src/tools/read-file.ts';
import { World } from '../test/support/world.ts';
import { medianOf, range, timed } from './support/figures.ts';

const RUNS = 9;
const TARGET = 'function target() {\r\n\treturn “old”;\r\n}\r\n';
const TYPICAL = { stage: 'indentation', header: '', search: 'function target() {\n    return “old”;\n}\n' };
/** Only the last stage matches, and the search text's words are at both ends, so every line goes through every stage. */
const WORST = {
  stage: 'typographic punctuation',
  header: '// target, old: ',
  search: 'function target() {\n    return "old";\n}\n',
};

const filler = (n) =>
  `function step${n}(input) {\r\n\tconst result = compute(input, ${n});\r\n\treturn result;\r\n}\r\n`;

function measure(lines, { stage, header, search }) {
  const world = new World();
  const text =
    header +
    range(lines / 4 - 1)
      .map(filler)
      .join('') +
    TARGET;
  const context = { host: world.host(), signal: new AbortController().signal, outputLimit: 30_000 };
  const request = { file_path: 'file.js', old_string: search, new_string: search.replace('old', 'new') };
  return medianOf(async () => {
    world.write('file.js', text);
    const seen = new Map(Object.entries((await readFileTool.run({ file_path: 'file.js' }, context)).seen));
    return timed(async () => {
      const { display } = await editFileTool.run(request, { ...context, seen });
      expect(display.note).toBe(`matched loosely: ${stage}`);
    });
  }, RUNS);
}

test('edit', async () => {
  const rows = [];
  for (const lines of [12_500, 25_000, 50_000, 100_000]) {
    rows.push({ lines, 'typical, ms': await measure(lines, TYPICAL), 'worst, ms': await measure(lines, WORST) });
  }
  console.table(rows);
});
