// One session in the editor: an agent, and what the editor has been told of it.
import { RequestError } from '@agentclientprotocol/sdk';
import type * as acp from '@agentclientprotocol/sdk';
import type { Agent, Prompt } from '../agent/agent.ts';
import type { AgentEvent, TurnResult } from '../agentic-loop/events.ts';
import { isCommandLine, listCommands, runCommand } from '../commands/index.ts';
import { messageOf } from '../platform/errors.ts';
import type { Editor } from './editor.ts';
import { configOptionsOf, modesOf } from './options.ts';
import { promptOf } from './prompt.ts';
import { historyOf, planOf, showEvent, usageOf } from './updates.ts';

/** These would put another session behind the id that the editor has saved. */
const SWITCHING_COMMANDS = ['clear', 'resume'];
const INTERNAL_ERROR = -32603;

export class Thread {
  private cancellation = new AbortController();
  private lastPrompt: Promise<unknown> = Promise.resolve();
  /** The newest update of each kind that describes a state, as JSON. */
  private readonly shown = new Map<string, string>();

  constructor(
    readonly agent: Agent,
    private readonly editor: Editor,
    private readonly models: string[],
  ) {
    // The editor starts without a plan, and gets the options in the response that opens the session.
    for (const update of [planOf({ ...agent.status, todos: [] }), ...this.optionUpdates()]) this.isNews(update);
    agent.subscribe((event) => this.onEvent(event));
  }

  get options(): { modes: acp.SessionModeState; configOptions: acp.SessionConfigOption[] } {
    const { status } = this.agent;
    return { modes: modesOf(status), configOptions: configOptionsOf(status, this.models) };
  }

  /** Starts sending updates. Call it once the editor knows the session's id. */
  attach({ replay }: { replay: boolean }): void {
    const { agent, editor } = this;
    if (editor.isAttached) return;
    editor.attach(agent.session.id, replay ? agent.replay().flatMap(historyOf) : []);
    this.showState();
    // Servers bring their prompts, which are commands too.
    void agent.services.mcp?.ready(this.cancellation.signal).then(() => this.showState());
  }

  /** A prompt that comes during a turn waits for it. */
  prompt(blocks: acp.ContentBlock[], requestSignal: AbortSignal): Promise<acp.PromptResponse> {
    const prompt = promptOf(blocks, this.agent.services.host.cwd);
    const signal = AbortSignal.any([this.cancellation.signal, requestSignal]);
    const response = this.lastPrompt.then(() => this.answer(prompt, signal));
    this.lastPrompt = response.catch(() => {});
    return response;
  }

  /** Stops the turn, and drops the prompts that wait for it. */
  cancel(): void {
    this.cancellation.abort();
    this.cancellation = new AbortController();
  }

  async close(): Promise<void> {
    this.cancel();
    await this.lastPrompt;
    await this.agent.close();
  }

  private async answer(prompt: Prompt, signal: AbortSignal): Promise<acp.PromptResponse> {
    const abort = () => this.agent.abort();
    signal.addEventListener('abort', abort);
    this.editor.signal = signal;
    try {
      const toSend = isCommandLine(prompt.typed) && !signal.aborted ? await this.command(prompt, signal) : prompt;
      const result = toSend && !signal.aborted ? await this.agent.send(toSend) : undefined;
      return { stopReason: signal.aborted ? 'cancelled' : result ? this.stopReasonOf(result) : 'end_turn' };
    } finally {
      signal.removeEventListener('abort', abort);
      this.editor.signal = undefined;
      this.showState();
    }
  }

  /** Gives the prompt to send, if the command has one. */
  private async command({ typed, attachments }: Prompt, signal: AbortSignal): Promise<Prompt | undefined> {
    const { agent, editor } = this;
    if (SWITCHING_COMMANDS.some((name) => typed.trim().toLowerCase().split(/\s/)[0] === `/${name}`)) {
      editor.print("Use the editor's own controls to start or reopen a conversation.");
      return undefined;
    }
    try {
      const print = (markdown: string) => editor.print(markdown);
      const given = await runCommand(typed, { agent, prompter: agent.services.prompter, signal, print }, []);
      return given ? { ...given, attachments } : undefined;
    } catch (error) {
      if (!signal.aborted) editor.notify({ level: 'error', text: messageOf(error) });
      return undefined;
    }
  }

  private stopReasonOf({ stopReason, error = '' }: TurnResult): acp.StopReason {
    switch (stopReason) {
      case 'end_turn':
      case 'max_tokens':
      case 'refusal':
        return stopReason;
      case 'aborted':
        return 'cancelled';
      case 'max_steps':
      case 'max_cost':
      case 'repetition':
        this.editor.notify({ level: 'warn', text: error });
        return 'max_turn_requests';
      case 'error':
      case 'invalid_output':
        throw new RequestError(INTERNAL_ERROR, error);
    }
  }

  private onEvent(event: AgentEvent): void {
    if (event.type === 'status') return this.showState();
    // Outside a turn, calls are those of a rewound conversation being told again. The editor has them already.
    if (this.agent.isBusy || (event.type !== 'tool_start' && event.type !== 'tool_end')) showEvent(this.editor, event);
  }

  private optionUpdates(): acp.SessionUpdate[] {
    const { modes, configOptions } = this.options;
    return [
      { sessionUpdate: 'current_mode_update', currentModeId: modes.currentModeId },
      { sessionUpdate: 'config_option_update', configOptions },
    ];
  }

  private commandsUpdate(): acp.SessionUpdate {
    const availableCommands = listCommands(this.agent, [])
      .filter(({ name }) => !SWITCHING_COMMANDS.includes(name))
      .map(({ name, description, argumentHint: hint }) => ({ name, description, input: hint ? { hint } : undefined }));
    return { sessionUpdate: 'available_commands_update', availableCommands };
  }

  private showState(): void {
    const { status } = this.agent;
    for (const update of [this.commandsUpdate(), ...this.optionUpdates(), planOf(status), usageOf(status)]) {
      if (this.isNews(update)) this.editor.update(update);
    }
  }

  /** Whether `update` differs from the last of its kind, which it then replaces. */
  private isNews(update: acp.SessionUpdate): boolean {
    const last = this.shown.get(update.sessionUpdate);
    const json = JSON.stringify(update);
    this.shown.set(update.sessionUpdate, json);
    return json !== last;
  }
}
