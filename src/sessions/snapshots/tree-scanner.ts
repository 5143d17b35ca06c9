// Finds what a command changed, by comparing snapshots of the whole project from before and after it.
import { accessSync, constants, lstatSync } from 'node:fs';
import { rm } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import type { Host } from '../../platform/host.ts';
import { withLock } from '../../platform/lock.ts';
import { isInside, shortPath } from '../../platform/paths.ts';
import { foldersDown } from '../../platform/repository.ts';
import type { FileChange, FileVersion } from '../records.ts';
import { NoSnapshots, PrivateGit } from './private-git.ts';
import { MAX_FILE_BYTES, removeUnused, type Versions } from './versions.ts';

export interface Snapshot {
  tree: string;
  /** The absolute paths of the files that were too large to take. */
  large: string[];
  /** Those, and the ignored files and folders. */
  skipped: Set<string>;
}

const MAX_NEW_FILES = 100_000;
const MAX_NEW_BYTES = 2 * 1024 ** 3;
/** Beyond this, writing a file for each object takes most of the time. */
const MAX_LOOSE_OBJECTS = 200;
const INTO_ONE_PACK = ['-c', 'core.bigFileThreshold=1', '-c', 'core.compression=1'];
const BLOBS_AT_ONCE = 50;
const KINDS: Record<string, FileVersion['kind']> = { '100644': 'file', '100755': 'executable', '120000': 'link' };

export class TreeScanner {
  private readonly git: PrivateGit;
  private isPrepared = false;

  constructor(
    private readonly host: Host,
    private readonly versions: Versions,
  ) {
    this.git = new PrivateGit(host);
  }

  /** Throws NoSnapshots where git is missing, or the folder is too large. */
  snapshot(signal?: AbortSignal): Promise<Snapshot> {
    return withLock(`${this.git.folder}.lock`, async () => {
      if (!this.isPrepared) await this.prepare();
      // We hold our own lock, so this one can only be left from a git that was killed.
      await rm(join(this.git.folder, 'index.lock'), { force: true });
      const { changed, ignored } = await this.status(signal);
      const large = await this.stage(changed, signal);
      const tree = (await this.git.run(['write-tree'], { signal })).toString().trim();
      return { tree, large, skipped: new Set([...large, ...ignored]) };
    });
  }

  /** Both versions of each file that differs are kept. */
  async changes(before: Snapshot, after: Snapshot): Promise<FileChange[]> {
    if (before.tree === after.tree) return [];
    const fields = await this.git.list(['diff-tree', '-r', '-z', '--no-renames', before.tree, after.tree]);
    const rows = fields.flatMap((field, at) => {
      if (at % 2 === 1) return [];
      const [oldMode = '', newMode = '', oldId = '', newId = ''] = field.slice(1).split(' ');
      const path = join(this.git.top, fields[at + 1] ?? '');
      // A file that was skipped only looks new. Taking it for new would have an undo delete it.
      const wasSkipped = foldersDown(this.git.top, path).some((part) => before.skipped.has(part));
      return wasSkipped && !KINDS[oldMode] ? [] : { path, oldMode, newMode, oldId, newId };
    });
    const hashes = await this.keepBlobs(rows.flatMap(({ oldId, newId }) => [oldId, newId]));
    const version = (mode: string, id: string) => {
      const [kind, hash] = [KINDS[mode], hashes.get(id)];
      return kind && hash ? { hash, kind } : null;
    };
    return rows.map(({ path, oldMode, newMode, oldId, newId }) => ({
      path,
      before: version(oldMode, oldId),
      after: version(newMode, newId),
    }));
  }

  private async prepare(): Promise<void> {
    await removeUnused(dirname(this.git.folder), this.host.clock.now());
    await this.git.prepare();
    this.isPrepared = true;
  }

  /** Paths are absolute. */
  private async status(signal?: AbortSignal): Promise<{ changed: string[]; ignored: string[] }> {
    const scope = `:(literal)${shortPath(this.host.cwd, this.git.top)}`;
    const flags = ['--porcelain', '-z', '--no-renames', '--untracked-files=all', '--ignored=matching'];
    const [changed, ignored]: [string[][], string[]] = [[], []];
    for (const line of await this.git.list(['status', ...flags, '--', scope], { signal })) {
      if (line[1] === ' ') continue;
      const path = join(this.git.top, line.slice(3).replace(/\/$/, ''));
      if (line[1] === '!') ignored.push(path);
      else changed.push(line.endsWith('/') ? await this.filesOfNested(path, signal) : [path]);
    }
    return { changed: changed.flat().filter((path) => !isInside(this.host.paths.data, path)), ignored };
  }

  /** Git does not look into another repository until its index holds a file from there. */
  private async filesOfNested(folder: string, signal?: AbortSignal): Promise<string[]> {
    const env = { GIT_WORK_TREE: folder, GIT_INDEX_FILE: join(this.git.folder, 'no-index') };
    const names = await this.git.list(['-C', folder, 'ls-files', '-z', '--others', '--exclude-standard'], {
      env,
      signal,
    });
    const nested = names.filter((name) => name.endsWith('/'));
    const deeper = await Promise.all(nested.map((name) => this.filesOfNested(join(folder, name), signal)));
    return [...names.filter((name) => !name.endsWith('/')).map((name) => join(folder, name)), ...deeper.flat()];
  }

  /** Brings the index up to date, and gives the files that are too large for it. */
  private async stage(paths: string[], signal?: AbortSignal): Promise<string[]> {
    const tooMuch = new NoSnapshots('this folder holds more than 100,000 files or 2 GB that are not ignored');
    if (paths.length > MAX_NEW_FILES) throw tooMuch;
    const [taken, dropped, large]: [string[], string[], string[]] = [[], [], []];
    let bytes = 0;
    for (const path of paths) {
      const size = sizeOf(path);
      if (size !== undefined && size > MAX_FILE_BYTES) large.push(path);
      if (size === undefined || size > MAX_FILE_BYTES) dropped.push(path);
      else if ((bytes += size) > MAX_NEW_BYTES) throw tooMuch;
      else taken.push(path);
    }
    await this.updateIndex(['--force-remove'], dropped, signal);
    await this.updateIndex(['--add', '--remove', '--replace'], taken, signal);
    return large;
  }

  private async updateIndex(flags: string[], paths: string[], signal?: AbortSignal): Promise<void> {
    const input = paths.map((path) => `${shortPath(path, this.git.top)}\0`).join('');
    const storage = paths.length > MAX_LOOSE_OBJECTS ? INTO_ONE_PACK : [];
    if (input) await this.git.run([...storage, 'update-index', ...flags, '-z', '--stdin'], { input, signal });
  }

  /** Copies blobs out of git, which is only a cache. Gives the hash of each. */
  private async keepBlobs(ids: string[]): Promise<Map<string, string>> {
    const wanted = [...new Set(ids)].filter((id) => /[^0]/.test(id));
    const hashes = new Map<string, string>();
    while (wanted.length > 0) {
      const batch = wanted.splice(0, BLOBS_AT_ONCE);
      let rest = await this.git.run(['cat-file', '--batch=%(objectsize)'], { input: `${batch.join('\n')}\n` });
      const blobs = batch.map((id) => {
        const start = rest.indexOf('\n') + 1;
        const bytes = rest.subarray(start, start + Number(rest.toString('ascii', 0, start)));
        rest = rest.subarray(start + bytes.length + 1);
        return { id, bytes };
      });
      await Promise.all(
        blobs.map(async ({ id, bytes }) => hashes.set(id, (await this.versions.keep(bytes, 'file')).hash)),
      );
    }
    return hashes;
  }
}

/** Undefined for anything but a link or a file that can be read. */
function sizeOf(path: string): number | undefined {
  try {
    const stats = lstatSync(path);
    if (stats.isFile()) accessSync(path, constants.R_OK);
    return stats.isFile() || stats.isSymbolicLink() ? stats.size : undefined;
  } catch {
    return undefined;
  }
}
