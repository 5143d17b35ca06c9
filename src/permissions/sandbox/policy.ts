// What a sandboxed command may reach, in terms that each system's sandbox can enforce.
import { existsSync } from 'node:fs';
import { dirname, join } from 'node:path';
import type { Host } from '../../platform/host.ts';
import { isInside, realPathOf } from '../../platform/paths.ts';
import type { FilePolicy } from '../file-policy.ts';
import { HOME_SECRETS, isProtectedName, protectedPlaces } from '../sensitive.ts';
import { walk } from '../walk.ts';

/** All paths are real and exist. What is not named here can be read and not written. */
export interface SandboxPolicy {
  cwd: string;
  home: string;
  writable: string[];
  /** Stands in for the system's temporary folder. */
  temp: string;
  /** Within `writable`, but not to be changed. */
  readOnly: string[];
  hidden: string[];
  /** Within `hidden`, but to be read: skills and saved output. */
  revealed: string[];
}

/** Other people's code, which is large and whose test keys are no secrets. */
const DEPENDENCIES = new Set(['node_modules', '.venv', 'venv', 'target', '__pycache__']);

async function existing(paths: string[]): Promise<string[]> {
  const real = await Promise.all(paths.map((path) => realPathOf(path).catch(() => '')));
  return [...new Set(real)].filter((path) => existsSync(path));
}

async function surveyProject(files: FilePolicy): Promise<{ readOnly: string[]; hidden: string[] }> {
  const readOnly: string[] = [];
  const hidden: string[] = [];
  for (const folder of files.writable) {
    await walk(folder, (path, entry) => {
      const isDenied = files.isRuledOut('read', path);
      // Not a folder: a virtual environment is often named .env.
      const isSecret = !entry.isDirectory() && files.guardRead({ path, real: path }).effect !== 'allow';
      if (isDenied || isSecret || entry.isSocket()) hidden.push(path);
      if (isDenied || isProtectedName(entry.name) || files.isRuledOut('write', path)) readOnly.push(path);
      return !isDenied && entry.name !== '.git' && !DEPENDENCIES.has(entry.name);
    });
  }
  return { readOnly, hidden };
}

export async function policyFor(host: Host, files: FilePolicy, temp: string): Promise<SandboxPolicy> {
  const { home, config, data } = host.paths;
  const project = await surveyProject(files);
  const guarded = await existing([...project.readOnly, ...(await protectedPlaces(host))]);
  const secrets = [config, join(config, 'protoagent.jsonc'), data, ...HOME_SECRETS.map((name) => join(home, name))];
  const hidden = outermost(await existing([...secrets, ...files.deniedPlaces(), ...project.hidden]));
  const isBelow = (folders: string[]) => (path: string) => folders.some((folder) => isInside(folder, path));
  const ownFolders = await existing([config, data]);
  return {
    cwd: host.cwd,
    home: await realPathOf(home),
    writable: files.writable,
    temp,
    readOnly: outermost(guarded.filter(isBelow(files.writable))),
    hidden,
    revealed: (await existing(await files.readableFolders())).filter(isBelow(ownFolders)),
  };
}

/** `paths` without those that lie within another of them. */
export function outermost(paths: string[]): string[] {
  const all = new Set(paths);
  const hasAncestor = (path: string): boolean =>
    dirname(path) !== path && (all.has(dirname(path)) || hasAncestor(dirname(path)));
  return [...all].filter((path) => !hasAncestor(path));
}
