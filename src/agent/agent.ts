// One conversation at a time, and the turn that runs in it. Front ends send it prompts and draw its events.
import { Compactor } from '../agentic-loop/compaction.ts';
import type { AgentEvent, AgentStatus, Listener, TurnResult } from '../agentic-loop/events.ts';
import { runLoop } from '../agentic-loop/loop.ts';
import { prefixOf, type Prefix } from '../agentic-loop/prefix.ts';
import { requestAside } from '../agentic-loop/request.ts';
import { contextTokens } from '../agentic-loop/tokens.ts';
import { windowOf, type AnswerFormat, type Turn } from '../agentic-loop/turn.ts';
import { loadProjectContext, type ProjectContext } from '../context/project-context.ts';
import { addUsage, NO_USAGE, note, textPart } from '../conversation/messages.ts';
import type { AssistantMessage, ContentPart, UserMessage } from '../conversation/messages.ts';
import type { Mode } from '../permissions/types.ts';
import { messageOf } from '../platform/errors.ts';
import type { Model, ModelRequest } from '../providers/types.ts';
import { usageOf, type LogRecord } from '../sessions/records.ts';
import type { Session } from '../sessions/session.ts';
import type { ChangeTracker } from '../sessions/snapshots/tracker.ts';
import type { Tool } from '../tools/types.ts';
import { overBudget, type Limits } from './budget.ts';
import { Hooks } from './hooks.ts';
import { attachMentions } from './mentions.ts';
import { Notes } from './notes.ts';
import { eventOf, replay } from './replay.ts';
import type { Services } from './services.ts';
import { builtInTools } from './toolbox.ts';
import { runUserCommand } from './user-shell.ts';

export interface Prompt {
  /** What the user typed. Unless `content` is given, it is what the model gets too, with its `@` mentions attached. */
  typed: string;
  content?: ContentPart[];
  /** Goes after the rest, as it is: piped input, or an editor's images. */
  attachments?: ContentPart[];
}

export interface AgentOptions {
  session: Session;
  model: Model;
  /** The user chose this model for this session, so the session remembers it. */
  isModelChosen: boolean;
  limits: Limits;
}

type Outcome = Omit<TurnResult, 'usage'>;

const NO_REPLY: Outcome = { text: '', steps: 0, stopReason: 'end_turn' };

function withFormat(prompt: Prompt, format: AnswerFormat | undefined): Prompt {
  if (!format) return prompt;
  const ask = `When the work is done, give as your final reply only JSON that fits this schema:\n${JSON.stringify(format.schema)}`;
  return { ...prompt, attachments: [...(prompt.attachments ?? []), textPart(ask)] };
}

export class Agent {
  private readonly listeners = new Set<Listener>();
  private readonly learntWindows = new Map<string, number>();
  private queue: Prompt[] = [];
  private running: { turn: Turn; controller: AbortController; done: Promise<unknown> } | undefined;
  private turnUsage = NO_USAGE;
  private builtIn: Tool[] = [];
  private lastPrefix: Prefix | undefined;
  private hasStarted = false;
  private tracker: Promise<ChangeTracker> | undefined;

  static async open(services: Services, options: AgentOptions): Promise<Agent> {
    return new Agent(services, options, await loadProjectContext(services.host, services.prompter));
  }

  private constructor(
    readonly services: Services,
    private readonly options: AgentOptions,
    public project: ProjectContext,
  ) {
    this.attach();
  }

  get session(): Session {
    return this.options.session;
  }

  /** Whether there is anything to resume. */
  get hasSession(): boolean {
    return this.session.isSaved;
  }

  get isBusy(): boolean {
    return this.running !== undefined;
  }

  /** What every request begins with. */
  get prefix(): Prefix {
    return (this.lastPrefix = prefixOf(this.system(), this.tools(), this.lastPrefix));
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
    return this.runTurn(async (turn, hooks) => {
      const notes = await turn.arrivals();
      for (const message of [...(await this.startNotes(hooks, turn.signal)), ...notes]) this.session.add(message);
      this.session.add(await this.messageOf(withFormat(prompt, answerFormat), turn));
      await this.services.mcp?.ready(turn.signal);
      const outcome = await runLoop({ ...turn, answerFormat });
      await hooks.turnEnd(outcome, turn.signal);
      // A message may have been queued while the hooks ran.
      return outcome.stopReason === 'end_turn' && turn.hasQueued() ? runLoop(turn) : outcome;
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
    this.emitStatus();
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
    return new Compactor(this.newTurn(signal, new Hooks(this.services, this.session.id))).summarise(0, focus);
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
    Object.assign(this.options, { model: await this.services.resolveModel(ref), isModelChosen: true });
    this.rememberModel();
    this.emitStatus();
  }

  /** Closes this conversation and goes on with another. Call it only when idle. */
  async switchSession(session: Session): Promise<void> {
    await this.session.close();
    this.options.session = session;
    this.project = await loadProjectContext(this.services.host, this.services.prompter);
    this.hasStarted = false;
    this.attach();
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

  private system = (): string => [this.project.system, this.services.mcp?.instructions()].filter(Boolean).join('\n\n');

  private tools = (): Tool[] => [...this.builtIn, ...(this.services.mcp?.tools(this.window) ?? [])];

  private emit = (event: AgentEvent): void => this.listeners.forEach((listener) => listener(event));

  private emitStatus(): void {
    this.emit({ type: 'status', status: this.status });
  }

  private emitReset(): void {
    [{ type: 'conversation_reset' } as const, ...this.replay()].forEach(this.emit);
    this.emitStatus();
  }

  private attach(): void {
    const { services, session, project } = this;
    session.onAppend = (record) => this.onRecord(record);
    for (const { folder } of project.skills) services.permissions.addReadableFolder(folder);
    this.builtIn = builtInTools(services, session, project.skills, () => {
      if (!this.running) throw new Error('No turn is running.');
      return this.running.turn;
    });
  }

  private onRecord(record: LogRecord): void {
    this.turnUsage = addUsage(this.turnUsage, usageOf(record) ?? NO_USAGE);
    const event = record.type === 'message' && eventOf(record.message);
    if (event) this.emit(event);
    if (record.type === 'rewind' && record.conversation) this.emitReset();
    else if (usageOf(record) || ['todos', 'prune', 'summary'].includes(record.type)) this.emitStatus();
  }

  private rememberModel(): void {
    const { model, isModelChosen } = this.options;
    if (isModelChosen && this.session.chosenModel !== model.ref)
      this.session.append({ type: 'model', model: model.ref });
  }

  private async startNotes(hooks: Hooks, signal: AbortSignal): Promise<UserMessage[]> {
    if (this.hasStarted) return [];
    this.hasStarted = true;
    this.rememberModel();
    const printed = await hooks.sessionStart(this.session.conversation.transcript.length > 0, signal);
    return printed ? [note(printed, 'sessionStart')] : [];
  }

  private async messageOf({ typed, content, attachments = [] }: Prompt, turn: Turn): Promise<UserMessage> {
    if (content) return { role: 'user', typed, content: [...content, ...attachments] };
    const { content: attached, seen } = await attachMentions(typed, this.services, turn);
    return { role: 'user', typed, content: [textPart(typed), ...attached, ...attachments], seen };
  }

  private newTurn(signal: AbortSignal, hooks: Hooks): Turn {
    const { services, session, options } = this;
    const notes = new Notes(services, session);
    const turn: Turn = {
      host: services.host,
      permissions: services.permissions,
      buffers: services.buffers,
      session,
      signal,
      hooks,
      emit: this.emit,
      system: this.system,
      tools: this.tools,
      findTool: (name) => services.mcp?.findTool(name),
      model: () => options.model,
      maxSteps: options.limits.maxSteps,
      learntWindows: this.learntWindows,
      overBudget: () => overBudget(this.turnUsage, options.limits),
      hasQueued: () => this.queue.length > 0,
      arrivals: async () => {
        const messages = [...notes.aboutMode(), ...(await notes.aboutFolders())];
        for (const prompt of turn.hasQueued() ? this.withdraw() : []) messages.push(await this.messageOf(prompt, turn));
        return messages;
      },
      trackChanges: async (access, work) => {
        this.tracker ??= import('../sessions/snapshots/tracker.ts').then(
          ({ ChangeTracker }) => new ChangeTracker(services.host, services.prompter),
        );
        return (await this.tracker).track(session, access, work, signal);
      },
    };
    return turn;
  }

  private runTurn(work: (turn: Turn, hooks: Hooks) => Promise<Outcome>): Promise<TurnResult> {
    if (this.running) throw new Error('A turn is running already.');
    const controller = new AbortController();
    const hooks = new Hooks(this.services, this.session.id);
    const turn = this.newTurn(controller.signal, hooks);
    const done = Promise.resolve()
      .then(() => work(turn, hooks))
      .catch((error): Outcome => ({ ...NO_REPLY, stopReason: 'error', error: messageOf(error) }))
      .then((outcome) => {
        const result = { ...outcome, usage: this.turnUsage };
        this.running = undefined;
        this.emitStatus();
        this.emit({ type: 'turn_end', result });
        return result;
      });
    this.running = { turn, controller, done };
    this.turnUsage = NO_USAGE;
    this.emit({ type: 'turn_start' });
    return done;
  }
}
