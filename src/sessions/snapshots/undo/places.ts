// Where the files of a record are now, when the session is open in another folder than the one that it was written in.
import { existsSync, readdirSync } from 'node:fs';
import { join, relative } from 'node:path';
import { contentAt, isRespelling, type Content } from '../../../platform/changes/content.ts';
import { hasLinkAbove } from '../../../platform/changes/put.ts';
import { sha256 } from '../../../platform/hash.ts';
import { isInside, tryRealPath } from '../../../platform/paths.ts';
import type { FileChange, LogRecord } from '../../records.ts';
import { REMADE } from '../scan/coverage.ts';
import { versionOf } from '../versions.ts';

const SAMPLE_SIZE = 60;
const EMPTY = sha256('');

/** As `contentAt`, but what lies behind a link is not at this path, and what cannot be read cannot be copied. */
export function currentContent(path: string): Content | null | undefined {
  try {
    return hasLinkAbove(path) ? null : contentAt(path);
  } catch {
    return undefined;
  }
}

/** How the name of what is at `path` is spelt, if that is otherwise. */
export function otherSpellingOf(path: string): string | undefined {
  const real = tryRealPath(path);
  return real !== undefined && isRespelling(path, real) ? real : undefined;
}

/** Undefined for an empty file too, which says nothing of where it is from. */
function hashAt(path: string): string | undefined {
  const content = currentContent(path);
  return content?.bytes.length ? versionOf(content)?.hash : undefined;
}

/** Some of the files in `folder`, from the top down. */
function sampleOf(folder: string): string[] {
  const [files, folders]: [string[], string[]] = [[], [folder]];
  for (let next; files.length < SAMPLE_SIZE && (next = folders.shift());) {
    try {
      for (const entry of readdirSync(next, { withFileTypes: true })) {
        if (entry.name === '.git' || REMADE.includes(entry.name)) continue;
        (entry.isDirectory() ? folders : files).push(join(next, entry.name));
      }
    } catch {
      // It is closed to us, so the sample is taken from the others.
    }
  }
  return files.slice(0, SAMPLE_SIZE);
}

export class Places {
  private readonly verdicts = new Map<string, boolean>();

  constructor(
    private readonly records: readonly LogRecord[],
    private readonly cwd: string,
    /** The folder is the very one that the session was started in, whatever its name is now. */
    private readonly isFirstFolder: boolean,
  ) {}

  /** A path follows the project to a new place or into a copy. Anywhere else, the file is where it was. */
  of(path: string, root: string | undefined): string {
    if (root === undefined || root === this.cwd || !isInside(root, path)) return path;
    if (!this.verdicts.has(root)) this.verdicts.set(root, this.isMoveOrCopyOf(root));
    return this.verdicts.get(root) ? this.here(path, root) : path;
  }

  private here = (path: string, root: string) => join(this.cwd, relative(root, path));

  private changesIn(root: string): FileChange[] {
    return this.records.flatMap((record) => (record.type === 'changes' && record.root === root ? record.files : []));
  }

  private isMoveOrCopyOf(root: string): boolean {
    const isGone = !existsSync(root);
    if (isGone && this.isFirstFolder) return true;
    if (!isGone && (isInside(root, this.cwd) || isInside(this.cwd, root))) return false;
    const files = this.changesIn(root);
    const ours = files
      .filter(({ path }) => isInside(root, path))
      .map((file) => ({ ...file, path: this.here(file.path, root) }));
    // It holds the session's work, or did when the session changed it here.
    const held = new Set(this.changesIn(this.cwd).map(({ path, before }) => `${before?.hash} ${path}`));
    const isHere = (path: string, hash: string) =>
      hash !== EMPTY && (held.has(`${hash} ${path}`) || hashAt(path) === hash);
    if (ours.some(({ path, after }) => after && isHere(path, after.hash))) return true;
    // With nothing to compare it to, it is enough that the files which the session left are here, or are as it found them.
    if (isGone) {
      const left = [...new Map(ours.map((file) => [file.path, file])).values()].filter(({ after }) => after);
      return (
        ours.some(({ path, before }) => before && hashAt(path) === before.hash) ||
        left.every(({ path }) => existsSync(path))
      );
    }
    // Unrelated projects share a licence or an ignore file, but not half of what they hold.
    const sample = sampleOf(root).flatMap((path) => (hashAt(path) === undefined ? [] : path));
    return sample.filter((path) => hashAt(path) === hashAt(this.here(path, root))).length >= sample.length / 2;
  }
}
