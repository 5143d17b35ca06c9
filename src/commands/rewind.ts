// Going back to before an earlier prompt: in the files, in the conversation, or in both.
import { note } from '../conversation/messages.ts';
import type { Option } from '../conversation/prompter.ts';
import { UsageError } from '../platform/errors.ts';
import { codeSpan, plain } from '../platform/markdown.ts';
import { shortPath } from '../platform/paths.ts';
import { ago, count, oneLine } from '../platform/text.ts';
import { transcriptOf } from '../sessions/conversation.ts';
import type { LogRecord } from '../sessions/records.ts';
import { planRestore, restore, type Restoration, type RestoreOutcome } from '../sessions/snapshots/restore.ts';
import { Versions } from '../sessions/snapshots/versions.ts';
import type { CommandContext, SlashCommand } from './types.ts';

type Reach = 'both' | 'files' | 'conversation';

interface Point {
  seq: number;
  at: string;
  label: string;
}

const REACHES: Option<Reach>[] = [
  { label: 'Files and conversation', value: 'both' },
  { label: 'Files only', value: 'files' },
  { label: 'Conversation only', value: 'conversation' },
];
const MAX_LISTED = 20;

/** Newest first. */
function promptsOf(history: readonly LogRecord[]): Point[] {
  return transcriptOf(history)
    .flatMap(({ seq, at, message }) =>
      message.role === 'user' && message.typed !== undefined ? { seq, at, label: oneLine(message.typed, 70) } : [],
    )
    .reverse();
}

function listed(lines: string[]): string[] {
  return lines.length > MAX_LISTED ? [...lines.slice(0, MAX_LISTED), `and ${lines.length - MAX_LISTED} more`] : lines;
}

/** The plan, less what the user wants to keep. Undefined if they cancel. */
async function settleConflicts(plan: Restoration[], context: CommandContext): Promise<Restoration[] | undefined> {
  const { agent, prompter, signal } = context;
  const names = plan.flatMap(({ path, isConflict }) => (isConflict ? shortPath(path, agent.services.host.cwd) : []));
  if (names.length === 0) return plan;
  const title = `You have changed ${count(names.length, 'file')} that the agent changed too.`;
  if (!prompter.isInteractive) throw new Error(`${title} Nothing was undone: ${listed(names).join(', ')}`);
  const options = [
    { label: 'Keep mine', hint: 'restore only the other files', value: plan.filter(({ isConflict }) => !isConflict) },
    { label: 'Overwrite mine', hint: '/rewind can bring them back', value: plan },
    { label: 'Cancel', value: undefined },
  ];
  return prompter.choose({ title, detail: listed(names).join('\n'), options }, signal);
}

function describe(point: Point, reach: Reach, { restored, failed }: RestoreOutcome, cwd: string): string {
  const name = (path: string) => codeSpan(shortPath(path, cwd));
  const files = [
    ...listed(restored.map(({ path, after }) => `${after ? 'restored' : 'removed'} ${name(path)}`)),
    ...listed(failed.map(({ path, cause }) => `**not restored:** ${name(path)}, because ${plain(cause)}`)),
  ];
  const what = { both: 'Files and conversation are', files: 'The files are', conversation: 'The conversation is' }[
    reach
  ];
  return [
    `${what} back to before: ${plain(point.label)}`,
    files.map((line) => `- ${line}`).join('\n'),
    `${reach === 'conversation' ? '' : 'What commands did to ignored files is not covered. '}\`/rewind\` can take this back.`,
  ].join('\n\n');
}

async function goBack(
  history: readonly LogRecord[],
  point: Point,
  reach: Reach,
  context: CommandContext,
): Promise<void> {
  const { session, services } = context.agent;
  const versions = new Versions(services.host);
  const planned = reach === 'conversation' ? [] : await planRestore(versions, history, point.seq);
  const plan = await settleConflicts(planned, context);
  if (!plan) return;
  if (reach === 'files' && plan.length === 0) return context.print('There is no file to restore.');

  session.append({ type: 'rewind', to: point.seq, conversation: reach !== 'files' });
  const outcome = await restore(versions, session, point.at, plan);
  if (reach === 'files') {
    const names = listed(outcome.restored.map(({ path }) => shortPath(path, services.host.cwd)));
    session.add(note(`The user put these files back to an earlier state: ${names.join(', ')}`));
  }
  context.print(describe(point, reach, outcome, services.host.cwd));
}

export const undoCommand: SlashCommand = {
  name: 'undo',
  description: 'Go back to before your last prompt',
  argumentHint: '[files|conversation]',
  needsIdle: true,
  run(args, context) {
    const reach = REACHES.find(({ value }) => value === (args || 'both'))?.value;
    if (!reach) throw new UsageError('Write /undo, /undo files or /undo conversation.');
    const history = context.agent.session.history();
    const [last] = promptsOf(history);
    return last ? goBack(history, last, reach, context) : context.print('There is nothing to undo.');
  },
};

export const rewindCommand: SlashCommand = {
  name: 'rewind',
  description: 'Go back to before any earlier prompt, or take back an undo',
  needsIdle: true,
  async run(_, context) {
    const { agent, prompter, signal } = context;
    const history = agent.session.history();
    const rewinds = history.filter(({ type }) => type === 'rewind');
    const points = [...promptsOf(history), ...rewinds.map(({ seq, at }) => ({ seq, at, label: 'an undo or rewind' }))];
    if (points.length === 0) return context.print('There is nothing to go back to.');
    const options = points
      .toSorted((a, b) => b.seq - a.seq)
      .map((point) => ({ label: point.label, hint: ago(point.at, agent.services.host.clock.now()), value: point }));
    const point = await prompter.choose({ title: 'Go back to before…', options }, signal);
    const reach = point && (await prompter.choose({ title: 'What goes back?', options: REACHES }, signal));
    if (point && reach) await goBack(history, point, reach, context);
  },
};
