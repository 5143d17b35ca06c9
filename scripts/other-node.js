// Provides another build of Node, installed once into a cache folder.
// As a program, prints its path: `node scripts/other-node.js <major version> [platform]`.
import { execFileSync, spawnSync } from 'node:child_process';
import { existsSync, mkdirSync, realpathSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

const CONDA_PLATFORMS = {
  'linux-x64': 'linux-64',
  'linux-arm64': 'linux-aarch64',
  'darwin-x64': 'osx-64',
  'darwin-arm64': 'osx-arm64',
  'win32-x64': 'win-64',
  'win32-arm64': 'win-arm64',
};
const HERE = `${process.platform}-${process.arch}`;
/** An installer's output goes to stderr, so that stdout holds only the path. */
const stdio = ['ignore', 2, 2];

function fromCondaForge(major, platform, folder) {
  const node = join(folder, platform.startsWith('win32') ? 'node.exe' : 'bin/node');
  if (existsSync(node)) return node;
  const source = ['--override-channels', '-c', 'conda-forge', '--platform', CONDA_PLATFORMS[platform]];
  execFileSync('micromamba', ['create', '-q', '-y', '-p', folder, ...source, `nodejs=${major}`], { stdio });
  return node;
}

/** These packages are not published by Node's makers, so they are the second choice. */
function fromNpm(major, platform, folder) {
  const name = `node-${platform.replace('win32', 'win').replace('darwin-arm64', 'bin-$&')}`;
  const node = join(folder, 'node_modules', name, 'bin', platform.startsWith('win32') ? 'node.exe' : 'node');
  if (existsSync(node)) return node;
  console.error(`Taking Node ${major} from the npm package ${name}. Install micromamba to get conda-forge's build.`);
  mkdirSync(folder, { recursive: true });
  writeFileSync(join(folder, 'package.json'), '{}');
  const flags = ['--prefix', '.', '--force', '--no-bin-links', '--ignore-scripts', '--no-audit', '--no-fund'];
  const shell = process.platform === 'win32';
  execFileSync('npm', ['install', `${name}@${major}`, ...flags], { cwd: folder, stdio, shell });
  return node;
}

export function otherNode(major, platform = HERE) {
  if (platform === HERE && parseInt(process.versions.node) === major) return process.execPath;
  const cache = fileURLToPath(new URL(`../node_modules/.cache/node${major}-${platform}`, import.meta.url));
  const hasMicromamba = spawnSync('micromamba', ['--version']).status === 0;
  return hasMicromamba
    ? fromCondaForge(major, platform, join(cache, 'conda'))
    : fromNpm(major, platform, join(cache, 'npm'));
}

const [, program, major, platform] = process.argv;
if (realpathSync(program) === fileURLToPath(import.meta.url)) console.log(otherNode(Number(major), platform));
