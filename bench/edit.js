// Times a loose edit_file call, from reading the file to the finished write, in files of growing length.
import { mkdtempSync, realpathSync, rmSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { cpus, tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { build } from 'esbuild';

const LINE_COUNTS = [12_500, 25_000, 50_000, 100_000];
const RUNS = 9;

const TARGET = 'function target() {\r\n\treturn “old”;\r\n}\r\n';
const CASES = [
  { name: 'typical', stage: 'indentation', header: '', search: 'function target() {\n    return “old”;\n}\n' },
  // Only the last stage matches, and the search text's words are at both ends, so that every line goes through them all.
  {
    name: 'worst',
    stage: 'typographic punctuation',
    header: '// target, old: ',
    search: 'function target() {\n    return "old";\n}\n',
  },
];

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

const median = (values) => values.toSorted((a, b) => a - b)[Math.floor(values.length / 2)];

async function measure({ createHost, editFileTool, readFileTool }, folder, lineCount, { stage, header, search }) {
  const context = {
    host: createHost(folder, { HOME: folder }),
    signal: new AbortController().signal,
    outputLimit: 30_000,
  };
  const request = {
    file_path: 'file.js',
    old_string: search,
    new_string: search.replace('old', 'new'),
  };
  const text = header + source(lineCount);
  const [times, cpuTimes] = [[], []];
  for (let run = 0; run < RUNS; run++) {
    writeFileSync(join(folder, 'file.js'), text);
    const seen = new Map(Object.entries((await readFileTool.run({ file_path: 'file.js' }, context)).seen));
    const [start, cpuStart] = [performance.now(), process.cpuUsage()];
    const { display } = await editFileTool.run(request, { ...context, seen });
    times.push(performance.now() - start);
    const { user, system } = process.cpuUsage(cpuStart);
    cpuTimes.push((user + system) / 1000);
    if (display.note !== `matched loosely: ${stage}`) throw new Error(`Not matched by ${stage}: ${display.note}`);
  }
  return { ms: median(times), cpuMs: median(cpuTimes) };
}

const folder = realpathSync(mkdtempSync(join(tmpdir(), 'protoagent-bench-')));
try {
  const tools = await bundle(join(folder, 'tools.cjs'));
  console.log(`Loose edit, median of ${RUNS}; Node ${process.version}, ${cpus().length} × ${cpus()[0].model}`);
  const rows = [];
  for (const sample of CASES) {
    for (const lines of LINE_COUNTS) {
      const { ms, cpuMs } = await measure(tools, folder, lines, sample);
      rows.push({
        case: sample.name,
        lines,
        ms: Math.round(ms),
        'CPU ms': Math.round(cpuMs),
        'µs a line': Number(((ms * 1000) / lines).toFixed(2)),
      });
    }
  }
  console.table(rows);
} finally {
  rmSync(folder, { recursive: true });
}
