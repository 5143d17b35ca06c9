// Plans a change without making it. The preview and the write come from the same steps, each from the file as it then is.
import type { DiffDisplay } from '../../conversation/display.ts';
import { ALL_LINES, seenRecord } from '../../conversation/seen.ts';
import { withoutMark } from '../../platform/encoding/detect.ts';
import { ToolError, type ToolContext, type ToolResult } from '../common/types.ts';
import { utf8File } from '../files/encoding.ts';
import { toPlain } from '../files/lines.ts';
import { notFound } from '../files/not-found.ts';
import type { OpenFile } from '../files/open-file.ts';
import {
  assertOffsetsKept,
  assertSound,
  assertWellFormed,
  openToChange,
  outcomeOf,
  paragraphs,
  report,
  withReplacements,
} from './change.ts';
import { jsonContent } from './json-content.ts';
import { resolveOverwrite } from './resolve.ts';
import { save } from './save.ts';
import { assertFresh, knownOf } from './staleness.ts';
import { applySteps, stepsOf } from './steps.ts';
import type { EditRequest } from './types.ts';
import { assertNoneUnseen } from './unseen.ts';

export interface Plan {
  display: DiffDisplay;
  apply(): Promise<ToolResult>;
}

async function openFresh(path: string, context: ToolContext): Promise<OpenFile> {
  const file = await openToChange(path, context);
  // An empty file has nothing that the model could have missed.
  if (file.current?.text) assertFresh(file.name, file.current.hash, context.seen.get(file.realPath));
  return file;
}

/** `given` is the text, or for a JSON file its value. */
export async function planWrite(path: string, given: string | object, context: ToolContext): Promise<Plan> {
  const file = await openFresh(path, context);
  const { name, realPath, current: before } = file;
  const content = typeof given === 'string' ? given : jsonContent(name, given, before?.plain);
  assertWellFormed(content);
  const edit = before && resolveOverwrite(before.plain, toPlain(withoutMark(content)));
  const after = edit ? await withReplacements(name, before, edit.replacements, content) : utf8File(content);
  if (before) {
    assertSound(name, before, after);
    assertNoneUnseen(
      name,
      before.plain,
      after.plain,
      knownOf(before.hash, context.seen.get(realPath)).shown,
      context.outputLimit,
    );
  }
  const outcome = outcomeOf(name, file, after, [edit?.note], context);
  const { display } = outcome;
  return {
    display,
    apply: async () => {
      const isSame = before?.text === after.text;
      const hash = isSame ? before.hash : await save(file, after, context);
      const text = isSame
        ? `${name} already has this text. Its line endings and encoding were kept.`
        : paragraphs(report(before ? 'Overwrote' : 'Created', display), await outcome.checkSyntax());
      return { text, display, seen: { [realPath]: seenRecord(hash, ALL_LINES) } };
    },
  };
}

export async function planEdit(request: EditRequest, context: ToolContext): Promise<Plan> {
  const steps = stepsOf(request);
  const file = await openFresh(request.file_path, context);
  const { name, realPath, current: before } = file;
  if (!before) {
    const [only] = steps;
    const isCreation = steps.length === 1 && only?.old_string === '' && !only.start_line && !request.symbol;
    if (!isCreation) throw await notFound(file.path, context);
    return planWrite(request.file_path, only.new_string, context);
  }
  const known = knownOf(before.hash, context.seen.get(realPath));
  const { after, notes, isQuoted, isExact } = await applySteps(name, before, steps, request.symbol, known.firstMoved);
  if (after.text === before.text) throw new ToolError(`${name} already has this text, so nothing was changed.`);
  assertSound(name, before, after);
  assertOffsetsKept(file, after, context);
  if (!isQuoted) assertNoneUnseen(name, before.plain, after.plain, known.shown, context.outputLimit);
  const outcome = outcomeOf(name, file, after, notes, context);
  const { display } = outcome;
  return {
    display,
    apply: async () => {
      const seen = { [realPath]: outcome.record(await save(file, after, context)) };
      // After an exact edit the diff would tell the model only what it has just said.
      const text = paragraphs(report('Edited', display), !isExact && display.diff, await outcome.checkSyntax());
      return { text, display, seen };
    },
  };
}
