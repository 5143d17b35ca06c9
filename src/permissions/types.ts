import type { CallSummary } from '../conversation/messages.ts';
import type { ApprovalRequest } from '../conversation/prompter.ts';

export const MODES = ['ask', 'edit', 'auto', 'plan'] as const;
export type Mode = (typeof MODES)[number];

/** What a call needs to be allowed. Paths are absolute, with links not yet resolved. */
export type Access =
  | { type: 'none' }
  | { type: 'read' | 'write'; path: string }
  | { type: 'command'; command: string; outsideSandbox?: boolean }
  /** `insist` asks even where a rule allows the tool as a whole, as for a redirect to a private address. */
  | { type: 'fetch'; url: string; insist?: boolean }
  | { type: 'mcp'; server: string; readOnly: boolean };

export interface PermissionRequest {
  call: CallSummary;
  access: Access;
  reason?: string;
  /** Called only if the user is to be asked, after the boundary is checked. What it throws, `authorize` throws. */
  preview?: () => Promise<ApprovalRequest['preview']>;
}

/** Turns a program and its arguments into the ones that run it confined. */
export interface Sandbox {
  wrap(argv: string[]): Promise<string[]>;
  /** Clears away what `wrap` set up. Call it once the command has ended. Never rejects. */
  release(): Promise<void>;
}

export type Verdict =
  /** A command must run in `sandbox`, if there is one. `readOnly` says that the call is known to change nothing. */
  | { allowed: true; readOnly: boolean; sandbox?: Sandbox }
  /** `reason` is written for the model. */
  | { allowed: false; reason: string };

export type Effect = 'allow' | 'ask' | 'deny';

export interface ListedRule {
  /** As it is written. */
  text: string;
  effect: Effect;
  /** Config and flags, an answer of "always", or one of "for this session". */
  source: 'config' | 'saved' | 'session';
}

export interface Permissions {
  mode: Mode;
  /** The folders that were added to the project, with links resolved. */
  readonly addedFolders: readonly string[];
  /** Decides, asking the user where it must. */
  authorize(request: PermissionRequest, signal: AbortSignal): Promise<Verdict>;
  /** Whether a search must leave out the file at this absolute path: it is secret, or a rule keeps it from reads. */
  isHidden(path: string): boolean;
  /** Lets file tools read below `folder`, as for skills and saved output. */
  addReadableFolder(folder: string): void;
  /** Every rule in force. */
  listRules(): Promise<ListedRule[]>;
  /** Takes back a saved or a session rule. */
  removeRule(text: string): Promise<void>;
}
