// Goes back to a chosen point, and says what did and what did not.
import { note } from '../conversation/messages.ts';
import { shownPath } from '../platform/changes/raw-names.ts';
import { codeSpan, plain } from '../platform/markdown.ts';

import { count, withCommas } from '../platform/text.ts';
import type { LogRecord } from '../sessions/records.ts';
import type { Outcome } from '../sessions/snapshots/undo/outcome.ts';
import { planRestore, type Plan } from '../sessions/snapshots/undo/plan.ts';
import { restore } from '../sessions/snapshots/undo/restore.ts';
import { Versions } from '../sessions/snapshots/versions.ts';
import type { CommandContext } from './types.ts';

export type Reach = 'both' | 'files' | 'conversation';

export interface Point {
  seq: number;
  at: string;
  label: string;
  /** The whole prompt, if it is one. */
  typed?: string;
}

const MAX_LISTED = 20;
const MANY_FILES = 200;

function listed(lines: string[], most = MAX_LISTED): string[] {
  return lines.length > most ? [...lines.slice(0, most), `and ${withCommas(lines.length - most)} more`] : lines;
}

/** Whether to restore the files that hold other work too. Undefined if the user cancels. */
async function askToOverwrite({ conflicts }: Plan, { agent, prompter, signal }: CommandContext) {
  if (conflicts.size === 0) return false;
  const names = listed([...conflicts.keys()].map((path) => shownPath(path, agent.services.host.cwd)));
  // It may as well have been a job, a hook or another session, so the user is not said to have done it.
  const title = `${count(conflicts.size, 'file')} that the agent changed ${conflicts.size === 1 ? 'has' : 'have'} other changes too.`;
  if (!prompter.isInteractive) throw new Error(`${title} Nothing was undone: ${names.join(', ')}`);
  const options = [
    { label: 'Keep mine', hint: 'restore only the other files', value: false },
    { label: 'Overwrite mine', hint: '/rewind can bring them back', value: true },
    { label: 'Cancel', value: undefined },
  ];
  return prompter.choose({ title, detail: names.join('\n'), options }, signal);
}

function headline(reach: Reach, { done, left, doubts }: Outcome): string {
  if (left.size === 0 && doubts.size === 0) {
    if (reach === 'files' && done.size === 0) return 'There is no file to restore for';
    return `${reach === 'both' ? 'Files and conversation are' : 'The files are'} back to before`;
  }
  const partly = left.size > 0 ? 'Not every change was undone' : 'The recorded changes were undone';
  const files = done.size > 0 ? partly : 'No file was restored';
  return reach === 'both' ? `${files}. The conversation now ends before` : `${files} for`;
}

function report(outcome: Outcome, { events }: Plan, cwd: string): string[] {
  const name = (path: string) => codeSpan(shownPath(path, cwd));
  // Those with more to say come first, so that a long list does not hide them.
  const done = [...outcome.done].sort(
    ([one, a], [other, b]) =>
      Number(!a.aside) - Number(!b.aside) || b.what.localeCompare(a.what) || one.localeCompare(other),
  );
  const told = new Set(done.map(([, { aside }]) => aside));
  const lines = [
    ...listed(
      done.map(
        ([path, { what, aside }]) => `${what} ${name(path)}${aside ? `; what it held is in ${codeSpan(aside)}` : ''}`,
      ),
    ),
    ...listed(
      [...outcome.asides].flatMap(([aside, path]) =>
        told.has(aside) ? [] : `what ${name(path)} held is in ${codeSpan(aside)}`,
      ),
    ),
    ...listed(
      [...outcome.left].map(([path, cause]) => `**not restored:** ${name(path)}, because ${plain(cause)}`),
      5 * MAX_LISTED,
    ),
    ...listed(
      outcome.rescued.map(
        ({ path, aside }) =>
          `the agent had overwritten another save of ${name(path)}, which is now in ${codeSpan(aside)}`,
      ),
    ),
    ...listed([...outcome.doubts].map((doubt) => `**not restored:** ${plain(doubt)}`)),
  ];
  const limit = events.some(({ type }) => type === 'command')
    ? 'What commands did inside ignored folders or outside the project is not covered. '
    : '';
  return [lines.map((line) => `- ${line}`).join('\n'), `${limit}\`/rewind\` can take this back, for 30 days.`];
}

/** The conversation goes back last, so that after a kill on the way the same command finishes the job. */
export async function goBack(history: readonly LogRecord[], point: Point, reach: Reach, context: CommandContext) {
  const { session, services } = context.agent;
  const { host, permissions } = services;
  const versions = new Versions(host);
  const project = { cwd: host.cwd, addedFolders: permissions.addedFolders, isFirstFolder: session.isInFirstFolder };
  const plan = reach === 'conversation' ? undefined : planRestore(history, point, project, host);
  if (plan && plan.elsewhere.length > 0 && plan.changes.length + plan.moves.length === 0) {
    const names = listed(plan.elsewhere.map((path) => `- ${codeSpan(path.toWellFormed())}`)).join('\n');
    return context.print(
      `Nothing was undone: what changed is outside this project. Resume there, or add it with \`--add-dir\`.\n\n${names}`,
    );
  }
  const overwrites = plan ? await askToOverwrite(plan, context) : false;
  if (overwrites === undefined) return;

  if (plan && plan.changes.length > MANY_FILES) context.print(`Restoring ${count(plan.changes.length, 'file')}…`);
  const of = session.append({ type: 'rewind', to: point.seq, conversation: false, files: false });
  const outcome = plan && (await restore(plan, overwrites, session, versions, host));
  session.append({ type: 'rewind', to: point.seq, conversation: reach !== 'files', files: !!plan, of });

  const names = (paths: Iterable<string>) => listed([...paths].map((path) => shownPath(path, host.cwd))).join(', ');
  if (reach === 'files' && outcome?.done.size) {
    session.add(note(`The user put these files back to an earlier state: ${names(outcome.done.keys())}`));
  }
  const first = `${outcome ? headline(reach, outcome) : 'The conversation is back to before'}: ${plain(point.label)}`;
  const rest = outcome ? report(outcome, plan, host.cwd) : ['`/rewind` can take this back.'];
  context.print([first, ...rest].filter(Boolean).join('\n\n'));
  if (reach !== 'files' && point.typed !== undefined) context.offerDraft?.(point.typed);
}
