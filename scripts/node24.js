// Provides Node 24, installed once into a cache folder unless it is the one running. As a program, prints its path.
import { execFileSync } from 'node:child_process';
import { existsSync, mkdirSync, realpathSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

export function node24() {
  if (parseInt(process.versions.node) === 24) return process.execPath;
  const isWindows = process.platform === 'win32';
  const isAppleSilicon = process.platform === 'darwin' && process.arch === 'arm64';
  const name = `node-${isAppleSilicon ? 'bin-' : ''}${isWindows ? 'win' : process.platform}-${process.arch}`;
  const cache = fileURLToPath(new URL('../node_modules/.cache/node24', import.meta.url));
  const node = join(cache, 'node_modules', name, 'bin', isWindows ? 'node.exe' : 'node');
  if (!existsSync(node)) {
    mkdirSync(cache, { recursive: true });
    writeFileSync(join(cache, 'package.json'), '{}');
    const flags = ['--prefix', '.', '--no-bin-links', '--ignore-scripts', '--no-audit', '--no-fund'];
    // Its output goes to stderr, so that stdout holds only the path.
    execFileSync('npm', ['install', `${name}@24`, ...flags], { cwd: cache, stdio: ['ignore', 2, 2], shell: isWindows });
  }
  return node;
}

if (realpathSync(process.argv[1]) === fileURLToPath(import.meta.url)) console.log(node24());
