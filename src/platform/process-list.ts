// The live processes of a POSIX system. Synchronous, because it is also needed while the program exits.
import { spawnSync } from 'node:child_process';
import { readdirSync, readFileSync } from 'node:fs';

export interface ProcessEntry {
  pid: number;
  parent: number;
  group: number;
  /** When it started, in the system's own unit. This tells it from a later process with the same id. */
  started: number;
  /** The environment that it started with, as one text. Empty where it may not be read. */
  environment(): string;
}

function readProc(pid: string, name: string): string {
  try {
    return readFileSync(`/proc/${pid}/${name}`, 'utf8');
  } catch {
    return '';
  }
}

function fromProc(pid: string): ProcessEntry[] {
  const stat = readProc(pid, 'stat');
  const fields = stat.slice(stat.lastIndexOf(') ') + 2).split(' ');
  const [state, parent, group] = fields;
  if (!state || state === 'Z') return [];
  const started = Number(fields[19]);
  const environment = () => readProc(pid, 'environ');
  return [{ pid: Number(pid), parent: Number(parent), group: Number(group), started, environment }];
}

/** Looks twice, since a process may fork and end between being listed and being read, as a daemon does. */
function listFromProc(): ProcessEntry[] {
  const ids = () => readdirSync('/proc').filter((name) => /^\d+$/.test(name));
  const first = new Set(ids());
  const entries = [...first].flatMap(fromProc);
  const later = ids().filter((pid) => !first.has(pid));
  return [...entries, ...later.flatMap(fromProc)];
}

function fromPs(line: string): ProcessEntry[] {
  const [, pid, parent, group, state, date = ''] = /^\s*(\d+)\s+(\d+)\s+(\d+)\s+(\S+)\s+(.{24})/.exec(line) ?? [];
  if (!state || state.startsWith('Z')) return [];
  const started = Date.parse(date);
  return [{ pid: Number(pid), parent: Number(parent), group: Number(group), started, environment: () => line }];
}

/** Empty where the system will not say. */
export function listProcesses(): ProcessEntry[] {
  try {
    if (process.platform === 'linux') return listFromProc();
    const options = { encoding: 'utf8', maxBuffer: Infinity, env: { LC_ALL: 'C' } } as const;
    const { stdout } = spawnSync('/bin/ps', ['-xEww', '-o', 'pid=,ppid=,pgid=,stat=,lstart=,command='], options);
    return stdout.split('\n').flatMap(fromPs);
  } catch {
    return [];
  }
}
