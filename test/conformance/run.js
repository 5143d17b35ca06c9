// Runs the official MCP client suite against the built program. Arguments narrow it to some of RUNS, or to scenarios.
import { execFile } from 'node:child_process';
import { mkdtempSync, readdirSync, readFileSync, rmSync } from 'node:fs';
import { availableParallelism, tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { parse } from 'yaml';
import { otherNode } from '../../scripts/other-node.js';

const root = fileURLToPath(new URL('../..', import.meta.url));
const suite = join(root, 'node_modules/@modelcontextprotocol/conformance');
const [LEGACY, MODERN] = ['2025-11-25', '2026-07-28'];
const RUNS = [LEGACY, MODERN, 'all'];
const SCENARIOS_IN_ALL = 48;
const DRIVER = `"${process.execPath}" "${join(root, 'test/conformance/driver.js')}"`;

// The suite needs Node 22 or later. The program still runs on the Node that runs this script.
const node = parseInt(process.versions.node) >= 22 ? process.execPath : otherNode(24);
const runSuite = (...args) =>
  new Promise((resolve) => {
    execFile(node, [join(suite, 'dist/index.js'), ...args], { maxBuffer: Infinity }, (_, ...printed) =>
      resolve(printed.join('')),
    );
  });

/** Each scenario, with the version that the suite speaks in it unless it is told another. */
async function listScenarios() {
  const listed = [...(await runSuite('list', '--client')).matchAll(/^ +- (\S+) \[(.*)\]/gm)];
  if (listed.length !== SCENARIOS_IN_ALL) throw new Error(`The suite lists ${listed.length} scenarios.`);
  return new Map(listed.map(([, name, versions]) => [name, versions === MODERN ? MODERN : LEGACY]));
}

/** Stricter than the suite, for which a scenario without checks has passed. */
function faultsIn(folder) {
  const checks = JSON.parse(readFileSync(join(folder, 'checks.json'), 'utf8'));
  const faults = checks
    .filter(({ status }) => status === 'FAILURE' || status === 'WARNING')
    .map(({ id, errorMessage, description }) => `${id}: ${errorMessage ?? description}`);
  if (!checks.some(({ id, status }) => status === 'SUCCESS' && !id.startsWith('wire-schema')))
    faults.push('no check passed');
  return faults.length > 0 ? [...faults, `driver: ${readFileSync(join(folder, 'stderr.txt'), 'utf8')}`] : [];
}

async function passes(scenario, version, isUsual) {
  const output = mkdtempSync(join(tmpdir(), 'protoagent-conformance-'));
  try {
    const flags = ['--scenario', scenario, ...(isUsual ? [] : ['--spec-version', version]), '-o', output];
    const printed = await runSuite('client', '--command', DRIVER, '--timeout', '300000', ...flags);
    const checks = readdirSync(output, { recursive: true }).find((path) => path.endsWith('checks.json'));
    const faults = checks ? faultsIn(join(output, dirname(checks))) : [`it did not run: ${printed}`];
    if (faults.length > 0) console.log([`FAILED ${scenario} (${version})`, ...faults].join('\n  '));
    return faults.length === 0;
  } finally {
    rmSync(output, { recursive: true, force: true });
  }
}

const usualVersions = await listScenarios();

/** The scenarios of a run, each as "name version". */
function trialsOf(name) {
  if (name === 'all') return [...usualVersions].map((pair) => pair.join(' '));
  if (usualVersions.has(name)) return [`${name} ${usualVersions.get(name)}`];
  if (!RUNS.includes(name)) throw new Error(`"${name}" is neither a scenario nor one of ${RUNS.join(', ')}.`);
  const { client } = parse(readFileSync(join(suite, 'requirements', `${name}.yaml`), 'utf8'));
  return client.map((scenario) => `${scenario} ${name}`);
}

const runs = (process.argv.length > 2 ? process.argv.slice(2) : RUNS).map((name) => [name, trialsOf(name)]);
const queue = new Set(runs.flatMap(([, trials]) => trials)).values();
const passed = new Set();
// Left to itself the suite starts all its scenarios at once, and they starve one another until sockets time out.
const worker = async () => {
  for (const trial of queue) {
    const [scenario, version] = trial.split(' ');
    if (await passes(scenario, version, version === usualVersions.get(scenario))) passed.add(trial);
  }
};
await Promise.all(Array.from({ length: Math.min(availableParallelism(), 4) }, worker));

const countPassed = (trials) => trials.filter((trial) => passed.has(trial)).length;
for (const [name, trials] of runs) {
  const title = name === 'all' ? 'Whole suite' : RUNS.includes(name) ? `Required by ${name}` : name;
  console.log(`${title}: ${countPassed(trials)} of ${trials.length}`);
}
const failed = new Set(runs.flatMap(([, trials]) => trials)).size - passed.size;
console.log(`${passed.size} passed, ${failed} failed`);
process.exitCode = failed === 0 ? 0 : 1;
