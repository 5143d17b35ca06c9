import type { Choice, Option } from '../../conversation/prompter.ts';
import { DIRECTIONS } from '../editor/composer.ts';
import { TextField } from '../editor/text-field.ts';
import type { Key } from '../terminal/key-names.ts';
import { revealed } from '../text/safe.ts';
import { wrap } from '../text/wrap.ts';
import type { Canvas } from '../theme.ts';
import { Dialog, onOneLine } from './dialog.ts';

const PAGES: Record<string, number> = { pageup: -10, pagedown: 10 };

/** The options that hold every word of `filter`. Those whose label is it, or begins with it, come first. */
function matching<T>(options: readonly Option<T>[], filter: string): Option<T>[] {
  const query = filter.trim().toLowerCase();
  const holdsAll = (text: string) => query.split(/\s+/).every((word) => text.includes(word));
  function rank({ label, hint = '' }: Option<T>): number {
    const name = label.toLowerCase();
    return [name === query, name.startsWith(query), holdsAll(name), holdsAll(`${name} ${hint.toLowerCase()}`)].indexOf(
      true,
    );
  }
  return options
    .map((option) => ({ option, place: query ? rank(option) : 0 }))
    .filter(({ place }) => place >= 0)
    .sort((a, b) => a.place - b.place)
    .map(({ option }) => option);
}

export class ChoiceDialog<T> extends Dialog<T> {
  readonly filter = new TextField();
  options: readonly Option<T>[];
  selected = 0;

  constructor(readonly question: Choice<T>) {
    super();
    this.options = question.options;
  }

  handle(key: Key): void {
    const [direction, page, option] = [DIRECTIONS[key.name], PAGES[key.name], this.options[this.selected]];
    const { length } = this.options;
    if (direction) this.selected = (this.selected + direction + length) % Math.max(1, length);
    else if (page) this.selected = Math.max(0, Math.min(this.selected + page, length - 1));
    else if (key.name === 'enter' && option) this.answer(option.value);
    else this.editFilter(key);
  }

  protected drawBody({ width }: Canvas): string[] {
    return this.question.detail ? wrap(revealed(this.question.detail), width) : [];
  }

  private editFilter(key: Key): void {
    const before = this.filter.text;
    this.filter.handle(onOneLine(key));
    if (this.filter.text === before) return;
    this.options = matching(this.question.options, this.filter.text);
    this.selected = 0;
  }
}
