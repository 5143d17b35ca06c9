import type { ContentPart } from '../conversation/messages.ts';
import type { Tool } from '../tools/types.ts';

export interface McpPrompt {
  /** The slash command, without its slash. */
  name: string;
  description: string;
  argumentHint?: string;
  /** Fetches the prompt for what was typed after the command. */
  load(args: string, signal: AbortSignal): Promise<ContentPart[]>;
}

export interface McpResource {
  /** What follows the `@`: `server:uri`. */
  mention: string;
  description: string;
}

/** What an agent needs of its MCP servers. Failures of a server go to the Prompter, and never reject. */
export interface Mcp {
  /** Waits for servers still connecting: 3 s at most with a user present, else up to each one's time-out. */
  ready(signal: AbortSignal): Promise<void>;
  /** The tools to offer now. Called before each request: the same objects, in the same order, until one changes. */
  tools(contextWindow: number): readonly Tool[];
  /** What the servers want the model to know, for the system prompt. Empty if nothing. */
  instructions(): string;
  prompts(): readonly McpPrompt[];
  resources(): readonly McpResource[];
  /** The content of a mentioned resource, or undefined where `mention` names no server of ours. */
  readMention(mention: string, signal: AbortSignal): Promise<ContentPart[] | undefined>;
  /** Ends every server process and its descendants. */
  close(): Promise<void>;
}
