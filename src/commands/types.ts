import type { Agent, Prompt } from '../agent/agent.ts';
import type { Prompter } from '../conversation/prompter.ts';

export interface CommandContext {
  agent: Agent;
  prompter: Prompter;
  /** Aborts when the user does. */
  signal: AbortSignal;
  /** Shows Markdown to the user. The model does not see it. */
  print(markdown: string): void;
}

export interface SlashCommand {
  /** Without the slash. */
  name: string;
  description: string;
  /** Such as "[focus]". */
  argumentHint?: string;
  /** It changes the conversation, so it cannot run during a turn. */
  needsIdle?: boolean;
  /** May give a prompt, which the front end then sends. The message of what it throws is shown to the user. */
  run(args: string, context: CommandContext): Promise<Prompt | void> | Prompt | void;
}
