// Python's servers leave it to their client to notice an install, and installed packages are no files of the project.
import { readdir } from 'node:fs/promises';
import { join, resolve } from 'node:path';
import type { Host } from '../../platform/host.ts';

const namesIn = (folder: string): Promise<string[]> => readdir(folder).catch(() => []);

/** Text that changes when a package comes to, or leaves, the project's virtual environment or the active one. */
export async function pythonPackages({ cwd, env }: Host): Promise<string> {
  const names: string[] = [];
  for (const root of ['.venv', 'venv', env.VIRTUAL_ENV, env.CONDA_PREFIX].flatMap((one) => one || [])) {
    const versions = (await namesIn(resolve(cwd, root, 'lib'))).filter((name) => name.startsWith('python'));
    for (const lib of ['Lib', ...versions.map((version) => join('lib', version))])
      names.push(...(await namesIn(resolve(cwd, root, lib, 'site-packages'))));
  }
  return names.filter((name) => name !== '__pycache__').join('/');
}
