import type { ApprovalRequest, Choice, Notice, Prompter, TextQuestion } from '../../conversation/prompter.ts';
import { BAR_WIDTH, leftBar } from '../rows/Bar.ts';
import type { Highlighter } from '../highlight/highlighter.ts';
import type { Key } from '../terminal/key-names.ts';
import { narrowed, type Canvas } from '../theme.ts';
import type { ApprovalDialog } from './approval-dialog.ts';
import { ChoiceDialog } from './choice-dialog.ts';
import type { Dialog } from './dialog.ts';
import { InputDialog } from './input-dialog.ts';

export type OpenDialog = ApprovalDialog | ChoiceDialog<unknown> | InputDialog;

interface Surroundings {
  highlighter: Highlighter;
  notify: (notice: Notice) => void;
  onChange: () => void;
  /** What a question must wait for before it can be drawn, if anything. */
  whenDrawable?: () => Promise<void> | undefined;
  /** Gives what makes edits run unasked, unless they do already. */
  editAccepter?: () => (() => void) | undefined;
}

/** The terminal's Prompter: a queue of questions, of which the first is shown. */
export class Dialogs implements Prompter {
  readonly isInteractive = true;
  readonly notify: (notice: Notice) => void;
  /** For the questions of a command that the user has just given. They come before any that are waiting. */
  readonly invited: Prompter;
  private queue: OpenDialog[] = [];
  private isClosed = false;
  private unprinted: OpenDialog | undefined;

  constructor(private readonly surroundings: Surroundings) {
    this.notify = surroundings.notify;
    this.invited = {
      isInteractive: true,
      notify: this.notify,
      approve: this.approve,
      choose: <T>(choice: Choice<T>, signal?: AbortSignal) => this.ask<T>(new ChoiceDialog(choice), signal, true),
      input: (question, signal) => this.ask(new InputDialog(question), signal, true),
    };
  }

  get current(): OpenDialog | undefined {
    return this.queue.find(({ isOpen }) => isOpen);
  }

  readonly approve = async (request: ApprovalRequest, signal?: AbortSignal) => {
    const { highlighter, editAccepter } = this.surroundings;
    const { ApprovalDialog } = await import('./approval-dialog.ts');
    const acceptEdits = request.call.kind === 'change' ? editAccepter?.() : undefined;
    const dialog = new ApprovalDialog(request, highlighter, acceptEdits);
    await Promise.all(dialog.diffs.map(({ path }) => highlighter.load(path)));
    return this.ask(dialog, signal);
  };

  readonly choose = <T>(choice: Choice<T>, signal?: AbortSignal) => this.ask<T>(new ChoiceDialog(choice), signal);

  /** A message is written in the draft, as the answer to a choice without options. */
  readonly input = (question: TextQuestion, signal?: AbortSignal): Promise<string | undefined> =>
    question.isMessage
      ? this.choose({ ...question, options: [], fromText: String }, signal)
      : this.ask(new InputDialog(question), signal);

  handle(key: Key): void {
    const dialog = this.current;
    if (key.name === 'escape' && dialog?.kind === 'approval' && dialog.explanation) dialog.isExplaining = false;
    else if (key.name === 'escape' || key.name === 'ctrl+c') dialog?.dismiss();
    else if (key.name === 'ctrl+o') this.unprinted = dialog;
    else if (!dialog?.viewport.handle(key)) dialog?.handle(key);
  }

  /** The whole of a question that the user has asked to have printed, once. */
  takePrinted(canvas: Canvas): string[] {
    const [dialog, inside] = [this.unprinted, narrowed(canvas, BAR_WIDTH)];
    this.unprinted = undefined;
    if (!dialog) return [];
    const rest =
      dialog.kind === 'approval'
        ? dialog.ruleRows(inside)
        : dialog.kind === 'choice'
          ? dialog.cutOptionRows(inside)
          : [];
    return ['', ...leftBar([...dialog.body(inside), ...rest], canvas.theme.muted)];
  }

  /** Dismisses every question, and any that comes later. */
  close(): void {
    this.isClosed = true;
    for (const dialog of this.queue) dialog.dismiss();
  }

  private async ask<T>(
    dialog: Dialog<T> & OpenDialog,
    signal?: AbortSignal,
    isInvited = false,
  ): Promise<T | undefined> {
    const loading = this.surroundings.whenDrawable?.();
    if (loading) await loading;
    if (this.isClosed || signal?.aborted) return undefined;
    const dismiss = () => dialog.dismiss();
    signal?.addEventListener('abort', dismiss);
    dialog.isInvited = isInvited;
    this.queue = isInvited ? [dialog, ...this.queue] : [...this.queue, dialog];
    this.surroundings.onChange();
    const answer = await (dialog as Dialog<T>).answered;
    signal?.removeEventListener('abort', dismiss);
    this.queue = this.queue.filter((other) => other !== dialog);
    this.surroundings.onChange();
    return answer;
  }
}
