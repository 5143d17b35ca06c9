// Runs the official MCP client suite against the product's connection code. Arguments narrow it to some of RUNS.
import { spawnSync } from 'node:child_process';
import { mkdirSync, mkdtempSync, readdirSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join, relative, sep } from 'node:path';
import { fileURLToPath } from 'node:url';
import { build } from 'esbuild';
import { parse } from 'yaml';
import { node24 } from '../../scripts/node24.js';

const root = fileURLToPath(new URL('../..', import.meta.url));
const suite = join(root, 'node_modules/@modelcontextprotocol/conformance');
const RUNS = ['2025-11-25', '2026-07-28', 'all'];
const SCENARIOS_IN_ALL = 48;

async function buildDriver(folder) {
  await build({
    entryPoints: [join(root, 'test/conformance/take-turn.ts')],
    outdir: folder,
    outExtension: { '.js': '.mjs' },
    bundle: true,
    splitting: true,
    format: 'esm',
    platform: 'node',
    external: ['@napi-rs/keyring'],
    banner: { js: "import{createRequire as requireFrom}from'node:module';const require=requireFrom(import.meta.url);" },
  });
  return `"${process.execPath}" "${join(folder, 'take-turn.mjs')}"`;
}

/** The folder of each scenario's results, by the scenario's name. */
function resultFolders(output) {
  const files = readdirSync(output, { recursive: true }).filter((path) => path.endsWith('checks.json'));
  const folders = files.map((path) => join(output, dirname(path)));
  const nameOf = (folder) =>
    relative(output, folder)
      .replaceAll(sep, '/')
      .replace(/-\d{4}-\d\d-\d\dT[^/]*$/, '');
  return new Map(folders.map((folder) => [nameOf(folder), folder]));
}

/** Stricter than the suite, for which a scenario without checks has passed. */
function faultsIn(folder) {
  if (!folder) return ['it did not run'];
  const checks = JSON.parse(readFileSync(join(folder, 'checks.json'), 'utf8'));
  const faults = checks
    .filter(({ status }) => status === 'FAILURE' || status === 'WARNING')
    .map(({ id, errorMessage, description }) => `${id}: ${errorMessage ?? description}`);
  if (!checks.some(({ id, status }) => status === 'SUCCESS' && !id.startsWith('wire-schema')))
    faults.push('no check passed');
  return faults.length > 0 ? [...faults, `driver: ${readFileSync(join(folder, 'stderr.txt'), 'utf8')}`] : [];
}

/** Gives, for each scenario, whether it passed. */
function run(name, node, driver, output) {
  mkdirSync(output);
  const args = ['client', '--command', driver, name === 'all' ? '--suite' : '--requirements', name];
  // The time-out includes a driver's wait for its turn.
  const { stderr } = spawnSync(node, [join(suite, 'dist/index.js'), ...args, '--timeout', '600000', '-o', output], {
    encoding: 'utf8',
    maxBuffer: Infinity,
  });
  const folders = resultFolders(output);
  if (folders.size === 0) throw new Error(`The suite did not run:\n${stderr}`);
  const scenarios =
    name === 'all'
      ? Array.from({ length: Math.max(SCENARIOS_IN_ALL, folders.size) }, (_, index) => [...folders.keys()][index])
      : parse(readFileSync(join(suite, 'requirements', `${name}.yaml`), 'utf8')).client;
  const outcomes = scenarios.map((scenario) => {
    const faults = faultsIn(folders.get(scenario));
    if (faults.length > 0) console.log([`FAILED ${scenario ?? 'a scenario'}`, ...faults].join('\n  '));
    return faults.length === 0;
  });
  console.log(
    `${name === 'all' ? 'Whole suite' : `Required by ${name}`}: ${outcomes.filter(Boolean).length} of ${outcomes.length}`,
  );
  return outcomes;
}

const chosen = process.argv.length > 2 ? process.argv.slice(2) : RUNS;
if (!chosen.every((name) => RUNS.includes(name))) throw new Error(`Choose among ${RUNS.join(', ')}.`);
const scratch = mkdtempSync(join(tmpdir(), 'protoagent-conformance-'));
try {
  // The suite needs Node 22 or later. The product still runs on the Node that runs this script.
  const node = parseInt(process.versions.node) >= 22 ? process.execPath : node24();
  const driver = await buildDriver(join(scratch, 'driver'));
  const outcomes = chosen.flatMap((name) => run(name, node, driver, join(scratch, name)));
  const passed = outcomes.filter(Boolean).length;
  console.log(`${passed} passed, ${outcomes.length - passed} failed`);
  process.exitCode = passed === outcomes.length ? 0 : 1;
} finally {
  rmSync(scratch, { recursive: true, force: true });
}
