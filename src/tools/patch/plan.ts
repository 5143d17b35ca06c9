// Plans a patch without making it, as edit/plan.ts does an edit. The lines that it quotes are its proof of a read.
import type { DiffDisplay, SummaryDisplay } from '../../conversation/display.ts';
import { statOf } from '../../platform/changes/content.ts';
import { count } from '../../platform/text.ts';
import { ToolError, type ToolContext, type ToolResult } from '../common/types.ts';
import { assertSound, assertWellFormed, outcomeOf, paragraphs, report, type Outcome } from '../edit/change.ts';
import { saveAll, type Change } from '../edit/save.ts';
import { unifiedDiff } from '../edit/unified-diff.ts';
import type { TextFile } from '../files/encoding.ts';
import type { OpenFile } from '../files/open-file.ts';
import { Draft, type Entry } from './draft.ts';
import { parsePatch } from './parse.ts';

/** One file's part in the result. */
interface Item extends Partial<Outcome> {
  realPath: string;
  display: DiffDisplay;
  text: string;
}

interface PatchPlan {
  display: DiffDisplay | SummaryDisplay;
  apply(): Promise<ToolResult>;
}

export async function planPatch(input: string, context: ToolContext): Promise<PatchPlan> {
  assertWellFormed(input);
  const draft = new Draft(context);
  for (const section of parsePatch(input)) await draft.apply(section);
  const entries = draft.entries.filter(isChange);
  if (entries.length === 0) throw new ToolError('The patch changes nothing: the files already have this text.');

  const movedAway = new Set(
    entries.flatMap(({ file, origin, text }) => (text && origin !== file ? origin.realPath : [])),
  );
  // A deleted link has the real path of what it leads to, and no stats.
  const isMovedAway = ({ realPath, stats }: OpenFile) => stats !== undefined && movedAway.has(realPath);
  const items = entries.flatMap((entry) => {
    const { file, text } = entry;
    // A file that another is moved onto is lost as much as one whose place stays empty.
    const isLost = !isMovedAway(file) && (!text || (isMoved(entry) && file.stats !== undefined));
    return [...(isLost ? [deletionOf(file)] : []), ...(text ? [itemOf(entry, text, context)] : [])];
  });
  const diffs = items.map(({ display }) => display);
  const [only] = diffs;
  const display: PatchPlan['display'] =
    only && diffs.length === 1 ? only : { type: 'summary', summary: count(diffs.length, 'file'), diffs };
  const changes = entries.map(({ file, text, origin }): Change => {
    return { file, after: text, like: origin === file ? undefined : origin };
  });
  return {
    display,
    async apply() {
      const hashes = await saveAll(changes, context);
      const seen: Record<string, string> = {};
      const parts: (string | undefined)[] = [];
      for (const item of items) {
        const hash = hashes.get(item.realPath);
        if (hash && item.record) seen[item.realPath] = item.record(hash);
        parts.push(item.text, await item.checkSyntax?.());
      }
      return { text: paragraphs(...parts), display, seen };
    },
  };
}

const isMoved = ({ file, origin }: Entry): boolean => origin !== file && origin.current !== undefined;

function isChange(entry: Entry): boolean {
  const { file, text } = entry;
  return text ? isMoved(entry) || !file.current?.bytes.equals(text.bytes) : statOf(file.path) !== undefined;
}

function deletionOf({ name, realPath, current }: OpenFile): Item {
  const { diff, added, removed } = unifiedDiff(current?.text ?? '', '');
  return {
    realPath,
    display: { type: 'diff', path: name, diff, added, removed, note: 'deleted' },
    text: `Deleted ${name}.`,
  };
}

function itemOf(entry: Entry, text: TextFile, context: ToolContext): Item {
  const { file, origin, notes } = entry;
  const { name, realPath } = file;
  if (origin.current) assertSound(name, origin.current, text);
  const outcome = isMoved(entry)
    ? outcomeOf(name, origin, text, [`moved from ${origin.name}`, ...notes], context)
    : outcomeOf(name, file, text, notes, context);
  const { display } = outcome;
  return {
    ...outcome,
    realPath,
    text: paragraphs(report(display.created ? 'Created' : 'Edited', display), notes.length > 0 && display.diff),
  };
}
