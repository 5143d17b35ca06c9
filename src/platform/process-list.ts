// The live processes of a POSIX system. Synchronous, because it is also needed while the program exits.
import { spawnSync } from 'node:child_process';
import { readdirSync, readFileSync } from 'node:fs';

export interface ProcessEntry {
  pid: number;
  parent: number;
  group: number;
  /** Tells it from a later process with the same id. */
  identity: string;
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
  const identity = `${pid} ${fields[19]}`;
  const environment = () => readProc(pid, 'environ');
  return [{ pid: Number(pid), parent: Number(parent), group: Number(group), identity, environment }];
}

function fromPs(line: string): ProcessEntry[] {
  const [, pid, parent, group, state, started] = /^\s*(\d+)\s+(\d+)\s+(\d+)\s+(\S+)\s+(.{24})/.exec(line) ?? [];
  if (!state || state.startsWith('Z')) return [];
  const identity = `${pid} ${started}`;
  return [{ pid: Number(pid), parent: Number(parent), group: Number(group), identity, environment: () => line }];
}

/** Empty where the system will not say. */
export function listProcesses(): ProcessEntry[] {
  try {
    if (process.platform === 'linux') {
      return readdirSync('/proc').flatMap((name) => (/^\d+$/.test(name) ? fromProc(name) : []));
    }
    const options = { encoding: 'utf8', maxBuffer: Infinity } as const;
    const { stdout } = spawnSync('/bin/ps', ['-xEww', '-o', 'pid=,ppid=,pgid=,stat=,lstart=,command='], options);
    return stdout.split('\n').flatMap(fromPs);
  } catch {
    return [];
  }
}
