// One conversation at a time, and the turn that runs in it. Front ends send it prompts and draw its events.
import { Compactor } from '../agentic-loop/compaction.ts';
import { contextTokens } from '../agentic-loop/context-size.ts';
import type { AgentEvent, AgentStatus, Listener, TurnResult } from '../agentic-loop/events.ts';
import type { Outcome } from '../agentic-loop/loop.ts';
import type { Prefix } from '../agentic-loop/prefix.ts';
import { requestAside } from '../agentic-loop/request.ts';
import { windowOf, type AnswerFormat, type Turn } from '../agentic-loop/turn.ts';
import type { Effort } from '../config/effort.ts';
import type { ProjectContext } from '../context/project-context.ts';
import { addUsage, NO_USAGE, note, type AssistantMessage } from '../conversation/messages.ts';
import type { Mode } from '../permissions/types.ts';
import { messageOf } from '../platform/errors.ts';
import type { Model, ModelRequest } from '../providers/types.ts';
import { usageOf, type LogRecord } from '../sessions/records.ts';
import type { Session } from '../sessions/session.ts';
import { overBudget, type Limits } from './budget.ts';
import { JobNews } from './job-news.ts';
import type { ModelChoice } from './model-choice.ts';
import { Notes } from './notes.ts';
import { toMessage, type Prompt } from './prompt.ts';
import { eventOf, replay } from './replay.ts';
import { respond } from './respond.ts';
import type { Services } from './services.ts';
import { Thread } from './thread.ts';
import { runUserCommand } from './user-shell.ts';

export type { Prompt };

const NO_REPLY: Outcome = { text: '', steps: 0, stopReason: 'end_turn' };
const STOPPED = 'The user stopped the request above. Go on with it only as far as their next message asks.';

export class Agent {
  private readonly listeners = new Set<Listener>();
  private readonly queue: Prompt[] = [];
  private readonly jobNews: JobNews;
  private running: { controller: AbortController; done: Promise<unknown> } | undefined;
  private turnUsage = NO_USAGE;

  static async open(services: Services, session: Session, choice: ModelChoice, limits: Limits): Promise<Agent> {
    return new Agent(services, await Thread.open(services, session), choice, limits);
  }

  private constructor(
    readonly services: Services,
    private thread: Thread,
    private readonly choice: ModelChoice,
    private readonly limits: Limits,
  ) {
    this.session.onAppend = this.onRecord;
    services.jobs.subscribe(() => this.emitStatus());
    this.jobNews = new JobNews(services.jobs, this.emit);
  }

  get session(): Session {
    return this.thread.session;
  }

  get project(): ProjectContext {
    return this.thread.project;
  }

  get model(): Model {
    return this.choice.model;
  }

  get prefix(): Prefix {
    return this.thread.prefix(this.model, this.choice.window);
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
    const { ref: model, effort } = this.model;
    return {
      sessionId: id,
      model,
      effort,
      mode: this.services.permissions.mode,
      skipsPermissions: this.services.permissions.skipsQuestions,
      jobs: this.services.jobs.running,
      usage,
      contextTokens: conversation.context.length > 0 ? contextTokens(conversation, model, this.prefix.tokens) : 0,
      contextWindow: this.choice.window,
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
      this.choice.noteIn(this.session);
      const outcome = await respond(prompt, this.services, this.thread, { ...turn, answerFormat });
      if (outcome.stopReason === 'aborted') this.session.add(note(STOPPED));
      return outcome;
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
    const reply = await requestAside(this.model, request, { host: this.services.host, signal, emit: () => {} });
    if (reply.usage) this.session.append({ type: 'usage', usage: reply.usage });
    return reply;
  }

  setMode(mode: Mode): void {
    this.services.permissions.mode = mode;
    this.emitStatus();
  }

  /** Takes effect with the next request, and keeps the conversation. */
  async switchModel(ref: string, effort?: Effort): Promise<void> {
    await this.choice.choose(ref, effort);
    this.choice.noteIn(this.session);
    this.emitStatus();
  }

  /** Closes this conversation and goes on with another. Call it only when idle. */
  async switchSession(session: Session): Promise<void> {
    await this.services.changes.settle();
    await this.session.close();
    this.thread = await Thread.open(this.services, session);
    session.onAppend = this.onRecord;
    this.emitReset();
  }

  /** Stops the turn, saves the session, and ends every process that the agent started. */
  async close(): Promise<void> {
    this.abort();
    await this.running?.done;
    const { changes, jobs, mcp, diagnostics } = this.services;
    const saved = changes.close().finally(() => this.session.close());
    await Promise.all([saved, jobs.close(), mcp?.close(), diagnostics?.close()]);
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

  private newTurn(signal: AbortSignal): Turn {
    const { services, session, limits } = this;
    const { learntWindows } = this.choice;
    const notes = new Notes(services, session);
    const turn: Turn = {
      host: services.host,
      permissions: services.permissions,
      buffers: services.buffers,
      diagnostics: services.diagnostics,
      recordChanges: services.changes.recorder(session),
      hooks: this.thread.hooks,
      session,
      signal,
      emit: this.emit,
      maxSteps: limits.maxSteps,
      learntWindows,
      model: () => this.model,
      prefix: (model = this.model) => this.thread.prefix(model, windowOf({ model: () => model, learntWindows })),
      findTool: (name) => this.thread.findTool(name),
      overBudget: () => overBudget(this.turnUsage, limits),
      hasQueued: () => this.queue.length > 0,
      trackChanges: (access, work) => services.changes.track(session, access, work, signal),
      arrivals: async () => {
        const messages = [...(await notes.due()), ...this.jobNews.take()];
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
        void this.services.changes.settle();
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
