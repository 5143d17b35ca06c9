// Carries out the replacements of one edit_file call, each on the result of the one before. Nothing is saved here.
import { count } from '../../platform/text.ts';
import { withinTime } from '../common/time-limit.ts';
import { ToolError } from '../common/types.ts';
import type { TextFile } from '../files/encoding.ts';
import { isNotebook } from '../files/formats.ts';
import { toPlain } from '../files/lines.ts';
import { assertWellFormed, withReplacements } from './change.ts';
import { resolveEdit, resolveWithin } from './resolve.ts';
import type { Edit, EditRequest, Span, Step } from './types.ts';

const MATCH_TIMEOUT_MS = 10_000;

/** Some models fill in every argument, so one that is empty asks for nothing, and an edit given in both forms is one edit. */
export function stepsOf({ edits: given = [], file_path: _path, symbol, ...single }: EditRequest): Step[] {
  const edits = given.filter((step) => step.old_string || step.new_string);
  const { old_string: search, new_string: replacement, start_line: line } = single;
  const hasSingle = edits.length === 0 || Boolean(search || replacement);
  if (hasSingle && replacement === undefined) throw new ToolError('Give new_string, or a list of edits.');
  if (!hasSingle && (line || (single.expected_replacements ?? 1) > 1)) {
    throw new ToolError('start_line and expected_replacements do not apply to a list of edits. Leave them out.');
  }
  if (symbol && line && !search) throw new ToolError('Give symbol or a range of lines to replace, not both.');
  const steps = edits.map((step): Step => ({ ...step, replace_all: step.replace_all ?? single.replace_all }));
  const own = { ...single, new_string: replacement ?? '' };
  const twin = steps.findIndex((step) => step.old_string === search && step.new_string === replacement);
  if (twin >= 0) steps[twin] = { ...own, ...steps[twin] };
  else if (hasSingle) steps.unshift(own);
  if (steps.length > 1 && steps.some((step) => !step.old_string)) {
    throw new ToolError('Each of several edits needs an old_string, so nothing was changed.');
  }
  for (const step of steps) assertWellFormed(`${step.old_string ?? ''}\n${step.new_string}`);
  return steps;
}

export interface Applied {
  after: TextFile;
  notes: (string | undefined)[];
  /** Whether the model quoted all that it replaced, and whether it quoted it exactly. */
  isQuoted: boolean;
  isExact: boolean;
}

/** `firstMoved` is the first line whose number has changed since the model read the file. */
export async function applySteps(
  name: string,
  before: TextFile,
  steps: Step[],
  symbol: string | undefined,
  firstMoved: number,
): Promise<Applied> {
  const [first] = steps;
  if (symbol && first && !first.old_string) {
    const { replaceSymbol } = await import('./symbol-edit.ts');
    const { replacements, note } = await replaceSymbol(name, before.plain, symbol, toPlain(first.new_string));
    const after = await withReplacements(name, before, replacements, first.new_string);
    return { after, notes: [note], isQuoted: false, isExact: false };
  }
  const target = symbol ? await (await import('./symbol-edit.ts')).symbolScope(name, before.plain, symbol) : undefined;
  const cells = isNotebook(name) ? await import('./notebook-edit.ts') : undefined;
  const isQuoted = steps.every((step) => step.old_string);
  const notes: (string | undefined)[] = [];
  let [after, replaced] = [before, 0];

  const resolve = (text: string, step: Step): Edit => {
    if (!target) return cells?.resolveInNotebook(text, step, firstMoved) ?? resolveEdit(text, step, firstMoved);
    const scope: Span = { start: target.start, end: target.end + text.length - before.plain.length };
    return resolveWithin(text, [scope], step, firstMoved, target.name);
  };
  for (const [index, step] of steps.entries()) {
    try {
      const edit = withinTime(MATCH_TIMEOUT_MS, () => resolve(after.plain, step));
      if (!edit) throw new ToolError('old_string takes too long to find in this file. Use start_line and end_line.');
      after = await withReplacements(name, after, edit.replacements, step.new_string);
      notes.push(edit.note);
      replaced += edit.replacements.length;
    } catch (error) {
      if (steps.length === 1 || !(error instanceof ToolError)) throw error;
      throw new ToolError(`Edit ${index + 1} of ${steps.length} failed, so none was made. ${error.message}`);
    }
  }
  const isExact = isQuoted && !notes.some(Boolean);
  if (!cells && steps.some((step) => step.replace_all)) notes.push(count(replaced, 'replacement'));
  return { after, notes, isQuoted, isExact };
}
