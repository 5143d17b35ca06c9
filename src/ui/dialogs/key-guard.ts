import { ApprovalDialog } from './approval-dialog.ts';
import type { OpenDialog } from './dialogs.ts';

/** Quicker than anybody reads a question. */
const REACTION_MS = 400;
/** Longer than the gaps within a sentence. */
const TYPING_PAUSE_MS = 700;

/** Keeps keys that were meant for the draft, or for the last approval, from answering a question that just appeared. */
export class KeyGuard {
  private dialog: OpenDialog | undefined;
  private shownAt = -Infinity;
  private typedAt = -Infinity;

  /** Call as each frame is drawn. */
  noteShown(dialog: OpenDialog | undefined, now: number): void {
    if (dialog !== this.dialog) [this.dialog, this.shownAt] = [dialog, now];
  }

  /** Once the draft is sent or emptied, nobody is in the middle of it. */
  noteEdit(draft: string, now: number): void {
    this.typedAt = draft ? now : -Infinity;
  }

  holds(dialog: OpenDialog, now: number): boolean {
    const isUnread = dialog instanceof ApprovalDialog && (dialog !== this.dialog || now - this.shownAt < REACTION_MS);
    return isUnread || now - this.typedAt < TYPING_PAUSE_MS;
  }
}
