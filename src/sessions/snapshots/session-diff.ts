import { structuredPatch } from 'diff';
import { messageOf } from '../../platform/errors.ts';
import type { Host } from '../../platform/host.ts';
import { codeBlock, codeSpan, plain } from '../../platform/markdown.ts';
import { shortPath } from '../../platform/paths.ts';
import { decodeUserText } from '../../platform/user-text.ts';
import type { FileChange, FileVersion } from '../records.ts';
import type { Session } from '../session.ts';
import { netChanges } from './restore.ts';
import { isSameVersion, Versions } from './versions.ts';

const TIMEOUT_MS = 1000;

async function bodyOf({ before, after }: FileChange, versions: Versions): Promise<string> {
  const textOf = async (version: FileVersion | null) => (version ? decodeUserText(await versions.read(version)) : '');
  const [old, now] = await Promise.all([textOf(before), textOf(after)]);
  if (old.includes('\0') || now.includes('\0')) return 'A binary file.';
  const hunks = structuredPatch('', '', old, now, '', '', { context: 3, timeout: TIMEOUT_MS })?.hunks;
  if (!hunks) return 'Too many changes to compare.';
  if (hunks.length === 0) return before && after ? 'Only its mode or encoding changed.' : 'An empty file.';
  const lines = hunks.flatMap(({ oldStart, oldLines, newStart, newLines, lines: body }) => [
    `@@ -${oldStart},${oldLines} +${newStart},${newLines} @@`,
    ...body,
  ]);
  return codeBlock(lines.join('\n'), 'diff');
}

/** The net effect of a session on each file, as Markdown. Empty where there is none. */
export async function sessionDiff(session: Session, host: Host): Promise<string> {
  const versions = new Versions(host);
  const blocks: string[] = [];
  for (const change of netChanges(session.history(), 0)) {
    const { path, before, after } = change;
    if (isSameVersion(before, after)) continue;
    blocks.push(`**${!before ? 'Created' : after ? 'Changed' : 'Deleted'}** ${codeSpan(shortPath(path, host.cwd))}`);
    blocks.push(await bodyOf(change, versions).catch((error) => `Not shown: ${plain(messageOf(error))}.`));
  }
  return blocks.join('\n\n');
}
