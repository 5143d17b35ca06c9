import { count } from '../../platform/text.ts';

const LONG = { lines: 10, characters: 1000 };
const LABEL = /\[Paste #\d+: [\d,]+ \w+\]/g;

/** Long pastes stand in the draft as a label, such as "[Paste #1: 120 lines]", until it is opened or sent. */
export class Pastes {
  private readonly byLabel = new Map<string, string>();

  /** What to put in the draft for `text`. */
  fold(text: string): string {
    const lines = text.trimEnd().split('\n').length;
    if (lines <= LONG.lines && text.length <= LONG.characters) return text;
    const size = lines > 1 ? count(lines, 'line') : count(text.length, 'character');
    const label = `[Paste #${this.byLabel.size + 1}: ${size}]`;
    this.byLabel.set(label, text);
    return label;
  }

  unfold(draft: string): string {
    return draft.replace(LABEL, (label) => this.byLabel.get(label) ?? label);
  }

  /** The label that the caret is in or beside. */
  at({ text, caret }: { text: string; caret: number }): { from: number; to: number; content: string } | undefined {
    for (const { 0: label, index: from } of text.matchAll(LABEL)) {
      const [to, content] = [from + label.length, this.byLabel.get(label)];
      if (content !== undefined && from <= caret && caret <= to) return { from, to, content };
    }
    return undefined;
  }
}
