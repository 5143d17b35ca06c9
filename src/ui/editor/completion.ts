// The menu under the draft: commands after a leading `/`, and files and resources after `@`.
import type { SlashCommand } from '../../commands/types.ts';
import { bestMatches } from './fuzzy.ts';
import { asTyped, type TextField } from './text-field.ts';

const MAX_MENTIONS = 50;
const COMMAND = /^\/([^\s/]*)$/;
const MENTION = /(?<=^|\s)@(?:"([^"\n]*)|([^\s"]*))$/;

export interface Mention {
  /** What follows the `@`. */
  mention: string;
  description?: string;
}

export interface CompletionSource {
  commands(): readonly SlashCommand[];
  mentions(): Promise<readonly Mention[]>;
}

export interface Suggestion {
  /** What takes the place of the word being typed. */
  text: string;
  argumentHint?: string;
  description?: string;
}

function commandSuggestions(typed: string, commands: readonly SlashCommand[]): Suggestion[] {
  const query = typed.toLowerCase();
  const rank = ({ name }: SlashCommand) => [name === query, name.startsWith(query), name.includes(query)].indexOf(true);
  return commands
    .filter((command) => rank(command) >= 0)
    .sort((a, b) => rank(a) - rank(b))
    .map(({ name, argumentHint, description }) => ({ text: `/${name}`, argumentHint, description }));
}

function mentionSuggestions(query: string, mentions: readonly Mention[]): Suggestion[] {
  return bestMatches(query, mentions, ({ mention }) => mention, MAX_MENTIONS).map(({ mention, description }) => ({
    text: /\s/.test(mention) ? `@"${mention}"` : `@${mention}`,
    description,
  }));
}

export class Completion {
  suggestions: Suggestion[] = [];
  selected = 0;
  /** The word before the caret that the suggestions are for. */
  word = '';
  source: CompletionSource | undefined;
  private mentions: readonly Mention[] = [];
  private isMentioning = false;

  constructor(
    private readonly field: TextField,
    private readonly onChange: () => void,
  ) {}

  /** Call after the text has changed. */
  update(): void {
    const before = this.field.text.slice(0, this.field.caret);
    const command = COMMAND.exec(before);
    const mention = before.startsWith('!') ? null : MENTION.exec(before);
    if (mention && !this.isMentioning) void this.listMentions();
    this.isMentioning = mention !== null;
    this.word = (command ?? mention)?.[0] ?? '';
    this.selected = 0;
    if (command) this.suggestions = commandSuggestions(command[1] ?? '', this.source?.commands() ?? []);
    else this.suggestions = mention ? mentionSuggestions(mention[1] ?? mention[2] ?? '', this.mentions) : [];
  }

  close(): void {
    this.suggestions = [];
    this.isMentioning = false;
  }

  move(direction: number): void {
    this.selected = (this.selected + direction + this.suggestions.length) % this.suggestions.length;
  }

  accept(): void {
    const { caret } = this.field;
    this.field.replace(
      caret - this.word.length,
      caret,
      asTyped(`${this.suggestions[this.selected]?.text ?? this.word} `),
    );
    this.close();
  }

  /** Lists the files anew for each mention, since the agent may have made some. */
  private async listMentions(): Promise<void> {
    this.mentions = (await this.source?.mentions()) ?? [];
    if (!this.isMentioning) return;
    this.update();
    this.onChange();
  }
}
