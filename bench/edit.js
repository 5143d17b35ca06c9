// Times a loose edit_file call, from reading the file to the finished write, in files of growing length.
import { mkdtempSync, realpathSync, rmSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { cpus, tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { build } from 'esbuild';

const LINE_COUNTS = [12_500, 25_000, 50_000, 100_000, 200_000];
const RUNS = 9;

const TARGET = 'function target() {\r\n\treturn “old”;\r\n}\r\n';
/** Search texts that only the second and only the last stage of the cascade can find. */
const SEARCHES = {
  indentation: 'function target() {\n    return “old”;\n}\n',
  'typographic punctuation': 'function target() {\n    return "old";\n}\n',
};

async function bundle(outfile) {
  const contents = `
    export { createHost } from './platform/host.ts';
    export { editFileTool } from './tools/edit-file.ts';
    export { readFileTool } from './tools/read-file.ts';`;
  const resolveDir = fileURLToPath(new URL('../src', import.meta.url));
  await build({ stdin: { contents, resolveDir }, bundle: true, platform: 'node', outfile });
  return createRequire(import.meta.url)(outfile);
}

function source(lineCount) {
  const filler = (n) =>
    `function step${n}(input) {\r\n\tconst result = compute(input, ${n});\r\n\treturn result;\r\n}\r\n`;
  return Array.from({ length: lineCount / 4 - 1 }, (_, n) => filler(n)).join('') + TARGET;
}

async function medianMs({ createHost, editFileTool, readFileTool }, folder, lineCount, stage) {
  const context = {
    host: createHost(folder, { HOME: folder }),
    signal: new AbortController().signal,
    outputLimit: 30_000,
  };
  const request = {
    file_path: 'file.js',
    old_string: SEARCHES[stage],
    new_string: SEARCHES[stage].replace('old', 'new'),
  };
  const text = source(lineCount);
  const times = [];
  for (let run = 0; run < RUNS; run++) {
    writeFileSync(join(folder, 'file.js'), text);
    const seen = new Map(Object.entries((await readFileTool.run({ file_path: 'file.js' }, context)).seen));
    const start = performance.now();
    const { display } = await editFileTool.run(request, { ...context, seen });
    times.push(performance.now() - start);
    if (display.note !== `matched loosely: ${stage}`) throw new Error(`Not matched by ${stage}: ${display.note}`);
  }
  return times.sort((a, b) => a - b)[Math.floor(RUNS / 2)];
}

const folder = realpathSync(mkdtempSync(join(tmpdir(), 'protoagent-bench-')));
try {
  const tools = await bundle(join(folder, 'tools.cjs'));
  console.log(`Loose edit, median of ${RUNS}; Node ${process.version}, ${cpus().length} × ${cpus()[0].model}`);
  const rows = [];
  for (const stage of Object.keys(SEARCHES)) {
    for (const lines of LINE_COUNTS) {
      const ms = await medianMs(tools, folder, lines, stage);
      rows.push({
        'matched by': stage,
        lines,
        ms: Math.round(ms),
        'µs a line': Number(((ms * 1000) / lines).toFixed(2)),
      });
    }
  }
  console.table(rows);
} finally {
  rmSync(folder, { recursive: true });
}
