// One conversation at a time, and the turn that runs in it. Front ends send it prompts and draw its events.
import { Compactor } from '../agentic-loop/compaction.ts';
import type { AgentEvent, AgentStatus, Listener, TurnResult } from '../agentic-loop/events.ts';
import { runLoop, type Outcome } from '../agentic-loop/loop.ts';
import type { Prefix } from '../agentic-loop/prefix.ts';
import { requestAside } from '../agentic-loop/request.ts';
import { contextTokens } from '../agentic-loop/tokens.ts';
import { windowOf, type AnswerFormat, type Turn } from '../agentic-loop/turn.ts';
import type { ProjectContext } from '../context/project-context.ts';
import { addUsage, NO_USAGE, type AssistantMessage } from '../conversation/messages.ts';
import type { Mode } from '../permissions/types.ts';
import { messageOf } from '../platform/errors.ts';
import type { Model, ModelRequest } from '../providers/types.ts';
import { usageOf, type LogRecord } from '../sessions/records.ts';
import type { Session } from '../sessions/session.ts';
import { overBudget, type Limits } from './budget.ts';
import { Notes } from './notes.ts';
import { assertFits, toMessage, withFormat, type Prompt } from './prompt.ts';
import { eventOf, replay } from './replay.ts';
import type { Services } from './services.ts';
import { Thread } from './thread.ts';
import { runUserCommand } from './user-shell.ts';

export type { Prompt };

export interface AgentOptions {
  model: Model;
  /** The user chose this model for this session, so the session remembers it. */
  isModelChosen: boolean;
  limits: Limits;
}

const NO_REPLY: Outcome = { text: '', steps: 0, stopReason: 'end_turn' };

export class Agent {
  private readonly listeners = new Set<Listener>();
  private readonly learntWindows = new Map<string, number>();
  private readonly queue: Prompt[] = [];
  private running: { controller: AbortController; done: Promise<unknown> } | undefined;
  private turnUsage = NO_USAGE;

  static async open(services: Services, session: Session, options: AgentOptions): Promise<Agent> {
    return new Agent(services, await Thread.open(services, session), options);
  }

  private constructor(
    readonly services: Services,
    private thread: Thread,
    private readonly options: AgentOptions,
  ) {
    this.session.onAppend = this.onRecord;
  }

  get session(): Session {
    return this.thread.session;
  }

  get project(): ProjectContext {
    return this.thread.project;
  }

  get prefix(): Prefix {
    return this.thread.prefix(this.window);
  }

  /** Whether there is anything to resume. */
  get hasSession(): boolean {
    return this.session.isSaved;
  }

  get isBusy(): boolean {
    return this.running !== undefined;
  }

  get status(): AgentStatus {
    const { id, usage, conversation } = this.session;
    const model = this.options.model.ref;
    return {
      sessionId: id,
      model,
      mode: this.services.permissions.mode,
      usage,
      contextTokens: conversation.context.length > 0 ? contextTokens(conversation, model, this.prefix.tokens) : 0,
      contextWindow: this.window,
      todos: conversation.todos,
      queued: this.queue.map(({ typed }) => typed),
    };
  }

  subscribe(listener: Listener): () => void {
    this.listeners.add(listener);
    return () => void this.listeners.delete(listener);
  }

  /** The conversation so far, as events. */
  replay(): AgentEvent[] {
    return replay(this.session);
  }

  /** Runs a turn. Call it only when idle. It never rejects: a failure is in the result. */
  send(prompt: Prompt, answerFormat?: AnswerFormat): Promise<TurnResult> {
    return this.runTurn(async (turn) => {
      this.rememberModel();
      await this.thread.start(turn.signal);
      for (const earlier of await turn.arrivals()) this.session.add(earlier);
      const message = await toMessage(withFormat(prompt, answerFormat), this.services, turn);
      assertFits(message, turn);
      this.session.add(message);
      await this.services.mcp?.ready(turn.signal);
      for (let steps = 0; ;) {
        const outcome = await runLoop({ ...turn, answerFormat });
        steps += outcome.steps;
        await this.thread.hooks.turnEnd(outcome, turn.signal);
        // A message may have been queued while the hooks ran.
        if (outcome.stopReason !== 'end_turn' || !turn.hasQueued()) return { ...outcome, steps };
      }
    });
  }

  /** Queues a message for the running turn, which then goes on until the model has seen it. */
  steer(prompt: Prompt): void {
    this.queue.push(prompt);
    this.emitStatus();
  }

  /** Takes back what is queued. It stays queued after a turn that did not end well. */
  withdraw(): Prompt[] {
    const prompts = this.queue.splice(0);
    if (prompts.length > 0) this.emitStatus();
    return prompts;
  }

  abort(): void {
    this.running?.controller.abort();
  }

  /** Runs a command of the user's own, as a turn without the model. */
  async runShell(command: string): Promise<void> {
    await this.runTurn((turn) => runUserCommand(command, this.services.jobs, turn).then(() => NO_REPLY));
  }

  /** Summarises all but the newest step. Gives whether that made the context smaller. */
  compact(focus: string, signal: AbortSignal): Promise<boolean> {
    return new Compactor(this.newTurn(signal)).summarise(0, focus);
  }

  /** One reply from the model, outside the conversation but on its bill. */
  async ask(request: Omit<ModelRequest, 'tools'>, signal: AbortSignal): Promise<AssistantMessage> {
    const reply = await requestAside(this.options.model, request, { host: this.services.host, signal, emit: () => {} });
    if (reply.usage) this.session.append({ type: 'usage', usage: reply.usage });
    return reply;
  }

  setMode(mode: Mode): void {
    this.services.permissions.mode = mode;
    this.emitStatus();
  }

  /** Takes effect with the next request, and keeps the conversation. */
  async switchModel(ref: string): Promise<void> {
    this.options.model = await this.services.resolveModel(ref);
    this.options.isModelChosen = true;
    this.rememberModel();
    this.emitStatus();
  }

  /** Closes this conversation and goes on with another. Call it only when idle. */
  async switchSession(session: Session): Promise<void> {
    await this.session.close();
    this.thread = await Thread.open(this.services, session);
    session.onAppend = this.onRecord;
    this.emitReset();
  }

  /** Stops the turn, saves the session, and ends every process that the agent started. */
  async close(): Promise<void> {
    this.abort();
    await this.running?.done;
    await Promise.all([this.session.close(), this.services.jobs.close(), this.services.mcp?.close()]);
  }

  private get window(): number {
    return windowOf({ model: () => this.options.model, learntWindows: this.learntWindows });
  }

  private emit = (event: AgentEvent): void => this.listeners.forEach((listener) => listener(event));

  private emitStatus(): void {
    this.emit({ type: 'status', status: this.status });
  }

  private emitReset(): void {
    this.emit({ type: 'conversation_reset' });
    this.replay().forEach(this.emit);
    this.emitStatus();
  }

  private onRecord = (record: LogRecord): void => {
    this.turnUsage = addUsage(this.turnUsage, usageOf(record) ?? NO_USAGE);
    const event = record.type === 'message' && eventOf(record.message);
    if (event) this.emit(event);
    if (record.type === 'rewind' && record.conversation) this.emitReset();
    else if (usageOf(record) || ['todos', 'prune', 'summary'].includes(record.type)) this.emitStatus();
  };

  private rememberModel(): void {
    const { ref: model } = this.options.model;
    if (this.options.isModelChosen && this.session.chosenModel !== model) this.session.append({ type: 'model', model });
  }

  private newTurn(signal: AbortSignal): Turn {
    const { services, session, options } = this;
    const notes = new Notes(services, session);
    const turn: Turn = {
      host: services.host,
      permissions: services.permissions,
      buffers: services.buffers,
      hooks: this.thread.hooks,
      session,
      signal,
      emit: this.emit,
      maxSteps: options.limits.maxSteps,
      learntWindows: this.learntWindows,
      model: () => options.model,
      prefix: () => this.prefix,
      findTool: (name) => services.mcp?.findTool(name),
      overBudget: () => overBudget(this.turnUsage, options.limits),
      hasQueued: () => this.queue.length > 0,
      trackChanges: (access, work) => services.changes.track(session, access, work, signal),
      arrivals: async () => {
        const messages = await notes.due();
        for (const prompt of this.withdraw()) messages.push(await toMessage(prompt, services, turn));
        return messages;
      },
    };
    return turn;
  }

  private runTurn(work: (turn: Turn) => Promise<Outcome>): Promise<TurnResult> {
    if (this.running) throw new Error('A turn is running already.');
    const controller = new AbortController();
    const turn = (this.thread.turn = this.newTurn(controller.signal));
    const done = Promise.resolve(turn)
      .then(work)
      .catch((error): Outcome => ({ ...NO_REPLY, stopReason: 'error', error: messageOf(error) }))
      .then((outcome) => {
        const result = { ...outcome, usage: this.turnUsage };
        this.running = this.thread.turn = undefined;
        this.emitStatus();
        this.emit({ type: 'turn_end', result });
        return result;
      });
    this.running = { controller, done };
    this.turnUsage = NO_USAGE;
    this.emit({ type: 'turn_start' });
    return done;
  }
}
