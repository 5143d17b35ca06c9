import type { CallSummary } from '../conversation/messages.ts';
import type { ApprovalRequest } from '../conversation/prompter.ts';
import type { Env } from '../platform/environment.ts';

export const MODES = ['ask', 'edit', 'auto', 'plan'] as const;
export type Mode = (typeof MODES)[number];

export interface CommandAccess {
  type: 'command';
  command: string;
  /** Where it starts. By default, in the project's root. */
  cwd?: string;
  outsideSandbox?: boolean;
}

/** What a call needs to be allowed. Paths are absolute, with links not yet resolved. */
export type Access =
  | { type: 'none' }
  | { type: 'read' | 'write'; path: string }
  /** Each path is judged as an `edit_file` of it would be, and one question covers them all. */
  | { type: 'writes'; paths: string[] }
  | CommandAccess
  /** `insist` asks even where a rule allows the tool as a whole, as for a redirect to a private address. */
  | { type: 'fetch'; url: string; insist?: boolean }
  /** A sandboxed command's connection. Of a tunnel, only the host is known. */
  | { type: 'network'; url: string }
  | { type: 'mcp'; server: string; readOnly: boolean };

export interface PermissionRequest {
  call: CallSummary;
  access: Access;
  /** The question, where it is not about a call of the model's. */
  title?: string;
  reason?: string;
  /** The sub-agent that makes the call, as the user is told it. */
  asker?: string;
  /** Judges the call as plan mode would, whatever the mode. */
  readOnly?: boolean;
  /** Called only if the user is to be asked, after the boundary is checked. What it throws, `authorize` throws. */
  preview?: () => Promise<ApprovalRequest['preview']>;
}

/** The confinement of one command. */
export interface Sandbox {
  /** How many processes of its own it keeps for as long as anything runs in it. */
  readonly ownProcesses: number;
  /** How long the command has waited for the user's answers so far. */
  readonly waitedMs: number;
  /** Turns a program and its arguments into the ones that run it confined, with the variables to set for that. */
  wrap(argv: string[], cwd: string): Promise<{ argv: string[]; env: Env }>;
  /** Call it when the command's call is over, and what it started goes on as a job. Never rejects. */
  detach(): Promise<void>;
  /** For the model: the hosts refused and the files set aside since the last call. */
  takeNotes(): string[];
  /** Clears away what `wrap` set up. Call it once the command has ended. Never rejects. */
  release(): Promise<void>;
}

export type Verdict =
  /** A command must run in `sandbox`, if there is one. `readOnly` says that the call is known to change nothing. */
  | { allowed: true; readOnly: boolean; sandbox?: Sandbox }
  /** `reason` is written for the model. */
  | { allowed: false; reason: string };

/** What would become of a call. `rules` is what "always" would save. */
export interface Explanation {
  verdict: 'run' | 'sandbox' | 'ask' | 'refuse';
  rules: string[];
  reason: string;
}

export type Effect = 'allow' | 'ask' | 'deny';

export interface ListedRule {
  /** As it is written. */
  text: string;
  effect: Effect;
  /** Config and flags, an answer of "always", or one of "for this session". */
  source: 'config' | 'saved' | 'session';
}

export interface Permissions {
  /** Setting it never answers an open question. The call is judged again once that has its answer. */
  mode: Mode;
  /** Whether whatever would be asked is approved unasked. */
  readonly skipsQuestions: boolean;
  /** The folders that were added to the project, with links resolved. */
  readonly addedFolders: readonly string[];
  /** Decides, asking the user where it must. */
  authorize(request: PermissionRequest, signal: AbortSignal): Promise<Verdict>;
  /** Judges a call as `authorize` would with somebody to ask, but asks nobody. */
  explain(request: PermissionRequest): Promise<Explanation>;
  /** Whether commands now run in the sandbox. */
  isSandboxed(): Promise<boolean>;
  /** Where file tools find the absolute `path`, given that commands in the sandbox have a /tmp of their own. */
  readonly redirect: (path: string) => string;
  /** Whether a search must leave out the file at this absolute path: it is secret, or a rule keeps it from reads. */
  isHidden(path: string): boolean;
  /** Lets file tools read below `folder`, as for skills and saved output. */
  addReadableFolder(folder: string): void;
  /** Every rule in force. */
  listRules(): Promise<ListedRule[]>;
  /** Takes back a saved or a session rule. */
  removeRule(text: string): Promise<void>;
}
