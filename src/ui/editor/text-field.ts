import { stripControl } from '../../platform/text.ts';
import type { Key } from '../terminal/key-names.ts';
import { left, lineEnd, lineStart, right, spaceLeft, wordLeft, wordRight, type Motion } from './motions.ts';

const MAX_UNDO_STEPS = 100;

const MOVES: Record<string, Motion> = {
  left,
  'ctrl+b': left,
  right,
  'ctrl+f': right,
  home: lineStart,
  'ctrl+a': lineStart,
  end: lineEnd,
  'ctrl+e': lineEnd,
  'alt+b': wordLeft,
  'alt+left': wordLeft,
  'ctrl+left': wordLeft,
  'alt+f': wordRight,
  'alt+right': wordRight,
  'ctrl+right': wordRight,
};

const DELETIONS: Record<string, Motion> = {
  backspace: left,
  'shift+backspace': left,
  'ctrl+h': left,
  delete: right,
  'ctrl+d': right,
};

/** Deletions whose text Ctrl+Y brings back. At the edge of a line, Ctrl+U and Ctrl+K take the line break. */
const KILLS: Record<string, Motion> = {
  'ctrl+w': spaceLeft,
  'alt+backspace': wordLeft,
  'ctrl+backspace': wordLeft,
  'alt+d': wordRight,
  'ctrl+delete': wordRight,
  'ctrl+u': (text, caret) => Math.min(lineStart(text, caret), left(text, caret)),
  'ctrl+k': (text, caret) => Math.max(lineEnd(text, caret), right(text, caret)),
};

const UNDO_KEYS = ['ctrl+_', 'ctrl+-', 'ctrl+shift+-', 'ctrl+/'];

/** Text from a paste or a file, as it can stand in a field. */
export const asTyped = (text: string): string => stripControl(text.replace(/\r\n?/g, '\n'));

/** Text with a caret, edited with the keys of readline. */
export class TextField {
  text = '';
  caret = 0;
  private killed = '';
  private undoSteps: { text: string; caret: number }[] = [];

  /** Replaces everything, and puts the caret at the end. */
  set(text: string): void {
    this.replace(0, this.text.length, text);
  }

  insert(text: string): void {
    this.replace(this.caret, this.caret, text);
  }

  replace(from: number, to: number, text: string): void {
    const isWithinWord = from === to && /^\S$/.test(text) && /\S/.test(this.text[from - 1] ?? '');
    if (!isWithinWord)
      this.undoSteps = [...this.undoSteps.slice(-MAX_UNDO_STEPS), { text: this.text, caret: this.caret }];
    this.text = this.text.slice(0, from) + text + this.text.slice(to);
    this.caret = from + text.length;
  }

  handle({ name, text = '' }: Key): void {
    const [move, deletion, kill] = [MOVES[name], DELETIONS[name], KILLS[name]];
    if (name === 'text' || name === 'paste') this.insert(asTyped(text));
    else if (move) this.caret = move(this.text, this.caret);
    else if (deletion) this.deleteTo(deletion);
    else if (kill) this.killed = this.deleteTo(kill) || this.killed;
    else if (name === 'ctrl+y') this.insert(this.killed);
    else if (UNDO_KEYS.includes(name)) Object.assign(this, this.undoSteps.pop());
  }

  private deleteTo(motion: Motion): string {
    const target = motion(this.text, this.caret);
    const [from, to] = [Math.min(this.caret, target), Math.max(this.caret, target)];
    const deleted = this.text.slice(from, to);
    if (deleted) this.replace(from, to, '');
    return deleted;
  }
}
