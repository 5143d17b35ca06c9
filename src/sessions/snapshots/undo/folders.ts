// Once the files are back: the folders that a session made, removed, or renamed in nothing but letter case.
import { join } from 'node:path';
import { makeFolder, moveFile, removeIfEmpty } from '../../../platform/changes/change-files.ts';
import { statOf } from '../../../platform/changes/content.ts';
import { hasLinkAbove } from '../../../platform/changes/put.ts';
import { messageOf } from '../../../platform/errors.ts';
import type { Host } from '../../../platform/host.ts';
import { foldersDown } from '../../../platform/repository.ts';
import type { Changes, FolderChange } from '../../records.ts';
import { foldersMadeFor } from '../versions.ts';
import { isAtOrBelow } from './effects.ts';
import type { Outcome } from './outcome.ts';
import { otherSpellingOf } from './places.ts';
import type { Plan } from './plan.ts';

export async function restoreFolders(plan: Plan, outcome: Outcome, host: Host, record: (changes: Changes) => void) {
  const { folders, moves } = plan;
  const outermostFirst = [...folders].sort(([a], [b]) => a.length - b.length);
  const changed: FolderChange[] = [];
  const leave = (path: string, error: unknown) => outcome.left.set(path, messageOf(error));

  for (const [path] of outermostFirst.filter(([, wasThere]) => wasThere)) {
    const now = otherSpellingOf(path);
    if (now === undefined || folders.get(now) !== false) continue;
    const note = () => changed.push({ path: now, what: 'removed' }, { path, what: 'made' });
    await moveFile(now, path, host, note).catch((error: unknown) => leave(path, error));
  }
  for (const [path, wasThere] of outermostFirst.toReversed()) {
    try {
      if (hasLinkAbove(path) || otherSpellingOf(path)) continue;
      if (!wasThere && removeIfEmpty(path)) changed.push({ path, what: 'removed' });
      if (!wasThere || statOf(path) || moves.some(({ to }) => isAtOrBelow(to, path))) continue;
      const made = foldersMadeFor([join(path, 'file')]) ?? [];
      makeFolder(path);
      changed.push(...made);
    } catch (error) {
      leave(path, error);
    }
  }
  if (changed.length > 0) record({ files: [], folders: changed });
  const implied = new Set([...outcome.done.keys()].flatMap((path) => foldersDown('', path)));
  for (const { path, what } of changed) {
    if (!implied.has(path)) outcome.done.set(path, { what: what === 'made' ? 'restored' : 'removed' });
  }
}
