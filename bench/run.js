// Runs the benchmarks, which use the tests' helpers and so run under vitest. See docs/performance.md.
import { execFileSync, spawnSync } from 'node:child_process';
import { existsSync } from 'node:fs';
import { cpus } from 'node:os';
import { fileURLToPath } from 'node:url';
import { parseArgs } from 'node:util';
import { otherNode } from '../scripts/other-node.js';

const PEERS = ['@earendil-works/pi-coding-agent@1.10.0', '@openai/codex@0.177.3'];
const path = (relative) => fileURLToPath(new URL(`../${relative}`, import.meta.url));

const { values, positionals } = parseArgs({
  allowPositionals: true,
  options: {
    runs: { type: 'string', default: '3' },
    scale: { type: 'string', default: '1' },
    peers: { type: 'boolean' },
  },
});
const settings = { runs: Number(values.runs), scale: Number(values.scale) };
let command = [process.execPath, path('node_modules/vitest/vitest.mjs'), 'run', '--config', 'bench/vitest.config.js'];

if (values.peers) {
  const folder = path('node_modules/.cache/peers');
  if (!existsSync(`${folder}/package-lock.json`)) {
    execFileSync('npm', ['install', '--prefix', folder, '--ignore-scripts', ...PEERS], { stdio: 'inherit' });
  }
  settings.peers = { modules: `${folder}/node_modules`, node: otherNode(24) };
  // In namespaces of their own, the peers reach only loopback and leave nothing running.
  const isolated = ['unshare', '--map-root-user', '--net', '--pid', '--fork', '--mount-proc', '--kill-child'];
  command = [...isolated, 'bash', '-c', 'ip link set lo up && "$@"; exit $?', '-', ...command];
}

console.log(`Node ${process.version}, ${process.platform}, ${cpus().length} × ${cpus()[0].model}`);
const env = { ...process.env, BENCH: JSON.stringify(settings) };
const options = { cwd: path(''), env, stdio: 'inherit' };
process.exitCode = spawnSync(command[0], [...command.slice(1), ...positionals], options).status ?? 1;
