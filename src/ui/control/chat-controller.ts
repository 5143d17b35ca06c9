import { basename } from 'node:path';
import type { Agent } from '../../agent/agent.ts';
import { messageOf } from '../../platform/errors.ts';
import type { Host } from '../../platform/host.ts';
import type { AppLayout } from '../components/AppLayout.tsx';
import { Dialogs, type OpenDialog } from '../dialogs/dialogs.ts';
import { Composer } from '../editor/composer.ts';
import type { HistoryFile } from '../editor/history-file.ts';
import { Highlighter } from '../highlight/highlighter.ts';
import { INVITATION, MARKER_WIDTH, promptRows } from '../rows/Draft.ts';
import { welcome } from '../rows/Welcome.ts';
import type { Key } from '../terminal/key-names.ts';
import type { Frame, Program, Terminal } from '../terminal/terminal.ts';
import { safeLine } from '../text/safe.ts';
import type { Canvas } from '../theme.ts';
import { Transcript } from '../transcript/transcript.ts';
import type { AgentDriver } from './agent-driver.ts';
import { Attention } from './attention.ts';
import { QuestionKeys } from './question-keys.ts';

/** How long a second Ctrl+C counts as "twice". */
const EXIT_WINDOW_MS = 2000;
const DOUBLE_ESCAPE_MS = 800;
/** On Windows, Node 20 gives Shift+Tab as a plain Tab. */
const NEXT_MODE_KEYS = ['shift+tab', 'alt+m'];
const TITLE_MARKS = { idle: '', working: '● ', asking: '? ' };

/** Alt+V is for terminals that keep Ctrl+V. Some send an empty paste where the clipboard holds no text. */
const asksForImage = ({ name, text }: Key) => name === 'ctrl+v' || name === 'alt+v' || (name === 'paste' && !text);

/** The interactive program: sends each key where it belongs, and gathers each frame. */
export class ChatController implements Program {
  readonly dialogs: Dialogs;
  private readonly transcript: Transcript;
  private readonly composer: Composer;
  private readonly attention: Attention;
  private readonly questionKeys: QuestionKeys;
  private layout: AppLayout | undefined;
  private driver: AgentDriver | undefined;
  private historyFile: HistoryFile | undefined;
  /** What was submitted before the agent was open. */
  private held: string[];
  private exitWindow: NodeJS.Timeout | undefined;
  /** When Esc was pressed with nothing to close or stop, if that was the last key. */
  private idleEscapeAt = -Infinity;
  private isWelcomed = false;
  private isStopped = false;

  constructor(
    private readonly host: Host,
    private readonly terminal: Terminal,
    firstPrompt: string | undefined,
  ) {
    const highlighter = new Highlighter();
    this.held = firstPrompt?.trim() ? [firstPrompt] : [];
    this.transcript = new Transcript(highlighter, terminal.drawSoon);
    this.composer = new Composer((line) => this.submit(line), terminal.drawNow);
    this.attention = new Attention((text) => terminal.alert(text), host.clock.now());
    this.dialogs = new Dialogs({
      highlighter,
      notify: (notice) => this.transcript.add({ type: 'notice', ...notice }),
      onChange: terminal.drawNow,
      whenDrawable: () => (this.layout ? undefined : this.loadLayout()),
      editAccepter: () => this.driver?.editAccepter(),
    });
    this.questionKeys = new QuestionKeys(this.dialogs, this.composer, () => this.draftWidth);
    this.questionKeys.mayBeSurprised = false;
  }

  /** Until this is done, the frame is the editor alone, which needs no layout. */
  async loadLayout(): Promise<void> {
    const { AppLayout } = await import('../components/AppLayout.tsx');
    this.layout ??= new AppLayout(this.terminal.fail);
    this.terminal.drawNow();
  }

  /** With `pickSession`, the first prompt waits for a session to be picked, and stays in the draft if none is. */
  async attach(agent: Agent, pickSession: boolean): Promise<void> {
    const { transcript, composer, terminal, dialogs } = this;
    agent.subscribe(transcript.apply);
    transcript.replay(agent.replay());
    const [{ AgentDriver }, { HistoryFile }] = await Promise.all([
      import('./agent-driver.ts'),
      import('../editor/history-file.ts'),
    ]);
    this.historyFile = new HistoryFile(this.host);
    composer.history.prepend(await this.historyFile.load());
    const actions = { setExpanded: this.setExpanded.bind(this), copy: terminal.copy, quit: () => terminal.end(0) };
    const driver = new AgentDriver(agent, { dialogs, transcript, composer, actions, onChange: terminal.drawNow });
    this.driver = composer.completion.source = driver;
    this.questionKeys.mayBeSurprised = true;
    transcript.apply({ type: 'status', status: agent.status });
    composer.completion.update();
    const { id } = agent.session;
    if (pickSession) await driver.command('/resume');
    const maySend = !pickSession || agent.session.id !== id;
    composer.restore(this.held.splice(0).filter((line) => !maySend || !this.send(line)));
    terminal.drawNow();
  }

  /** Stops whatever is going on, and takes no more keys. */
  stop(): void {
    [this.isStopped, this.held] = [true, []];
    this.driver?.abort();
    this.dialogs.close();
    clearTimeout(this.exitWindow);
  }

  /** Saves what is left to save, and gives the rows that were still to be printed. */
  async finish(): Promise<string[]> {
    await Promise.all([this.historyFile?.written, this.transcript.load()]);
    return this.transcript.draw(this.terminal.canvas).finished;
  }

  draw(canvas: Canvas): Frame {
    const now = this.host.clock.now();
    const dialog = this.dialogs.current;
    const enter = this.questionKeys.enterEffect(now);
    const phase = dialog ? 'asking' : this.driver?.isWorking ? 'working' : 'idle';
    const elapsedMs = this.attention.notePhase(phase, now);
    const greeting = this.isWelcomed ? [] : welcome(this.host, canvas);
    this.isWelcomed = true;
    const { finished, preview } = this.transcript.draw(canvas);
    const { composer, queued, hint } = this;
    const [live, place] = [this.transcript.live, this.driver?.place];
    const props = { canvas, live, place, composer, dialog, enter, queued, elapsedMs, hint };
    return {
      finished: [...greeting, ...finished, ...this.dialogs.takePrinted(canvas)],
      // The preview changes with every frame of a stream, and is rows already, so it is kept from Ink.
      live: [...preview, ...(this.layout?.frame(props) ?? ['', ...promptRows(composer, INVITATION, canvas)])],
      isAnimated: elapsedMs !== undefined || enter === 'nothing',
      title: `${TITLE_MARKS[phase]}${safeLine(basename(this.host.cwd))} · protoagent`,
    };
  }

  onKey(key: Key): void {
    if (this.isStopped) return;
    const isSecondInterrupt = key.name === 'ctrl+c' && this.exitWindow !== undefined;
    clearTimeout(this.exitWindow);
    this.exitWindow = key.name === 'ctrl+c' ? setTimeout(() => this.closeExitWindow(), EXIT_WINDOW_MS) : undefined;
    this.attention.noteKey(this.host.clock.now());
    const dialog = this.dialogs.current;
    if (isSecondInterrupt) this.terminal.end(0);
    else if (NEXT_MODE_KEYS.includes(key.name)) this.driver?.cycleMode();
    else if (asksForImage(key) && !dialog?.takesTyping) void this.reportingErrors(() => this.pasteImage());
    else if (dialog) this.onDialogKey(dialog, key);
    else this.onDraftKey(key);
    if (key.name !== 'escape') this.idleEscapeAt = -Infinity;
  }

  private get draftWidth(): number {
    return this.terminal.canvas.width - MARKER_WIDTH;
  }

  private get queued(): readonly string[] {
    return this.driver ? (this.transcript.live.status?.queued ?? []) : this.held;
  }

  private get hint(): string | undefined {
    const { search, pastes, field } = this.composer;
    if (this.exitWindow) return 'Press Ctrl+C again to exit';
    if (search) return 'Ctrl+R for older · Enter to use';
    if (pastes.at(field)?.content) return 'Tab opens the paste';
    return field.text.startsWith('!') ? 'Runs in the shell; the model sees the output' : undefined;
  }

  private closeExitWindow(): void {
    this.exitWindow = undefined;
    this.terminal.drawNow();
  }

  private onDialogKey(dialog: OpenDialog, key: Key): void {
    if (key.name === 'ctrl+c' && !this.driver) return this.terminal.end(130);
    this.questionKeys.handle(key, this.host.clock.now());
    const isRefusal = (key.name === 'escape' || key.name === 'ctrl+c') && !dialog.isOpen;
    if (isRefusal && dialog.kind === 'approval') this.driver?.abort();
  }

  private onDraftKey(key: Key): void {
    const { composer, driver } = this;
    const isEmpty = composer.field.text === '' && !composer.search;
    if (key.name === 'escape' && isEmpty && !driver?.isWorking) this.onIdleEscape();
    else if (key.name === 'escape' || key.name === 'ctrl+c') {
      if (composer.dismiss() && key.name === 'escape') return;
      if (key.name === 'ctrl+c' && !isEmpty) composer.clear();
      else driver?.abort();
    } else if (key.name === 'ctrl+d' && isEmpty) this.terminal.end(0);
    else if (key.name === 'ctrl+o') this.setExpanded(!this.transcript.isExpanded);
    else if (key.name === 'tab' && isEmpty && process.platform === 'win32') {
      this.dialogs.notify({ level: 'info', text: 'If Shift+Tab does not change the mode here, Alt+M does.' });
    } else if (key.name === 'ctrl+l') this.setExpanded(this.transcript.isExpanded);
    else if (key.name === 'ctrl+g') void this.reportingErrors(() => this.editExternally());
    else if (key.name === 'alt+up' || (key.name === 'up' && isEmpty && this.queued.length > 0)) {
      composer.restore(driver?.withdraw() ?? this.held.splice(0));
    } else composer.handle(key, this.draftWidth);
  }

  private onIdleEscape(): void {
    const now = this.host.clock.now();
    const isSecond = now - this.idleEscapeAt < DOUBLE_ESCAPE_MS;
    this.idleEscapeAt = isSecond ? -Infinity : now;
    if (isSecond) void this.driver?.command('/rewind');
  }

  private submit(line: string): boolean {
    return this.questionKeys.takeMessage(line, this.host.clock.now()) || this.send(line);
  }

  private send(line: string): boolean {
    if (!this.driver) return this.held.push(line) > 0;
    this.historyFile?.append(line);
    return this.driver.submit(line);
  }

  /** What is still on the screen is replaced. What has scrolled off cannot be, so it is printed again below. */
  private setExpanded(isExpanded: boolean): void {
    const isAllReplaced = this.terminal.screen.discardVisible();
    this.isWelcomed = !isAllReplaced;
    this.transcript.isExpanded = isExpanded;
    const text = `The conversation again, ${isExpanded ? 'expanded' : 'collapsed'}`;
    this.transcript.reprint(isAllReplaced ? [] : [{ type: 'divider', text }]);
  }

  private editExternally(): Promise<void> {
    return this.terminal.lend(async () => {
      const { editExternally } = await import('../editor/external-editor.ts');
      this.composer.draft = await editExternally(this.composer.draft, this.host);
    });
  }

  private async pasteImage(): Promise<void> {
    if (this.driver?.acceptsImages === false)
      throw new Error('This model takes no images. /model switches to another.');
    const { imageFromClipboard } = await import('../clipboard/paste-image.ts');
    const { image, size } = await imageFromClipboard(this.host);
    this.composer.field.insert(this.composer.pastes.foldImage(image, size));
    this.terminal.drawNow();
  }

  private reportingErrors(work: () => Promise<void>): Promise<void> {
    return work().catch((error) => this.dialogs.notify({ level: 'error', text: messageOf(error) }));
  }
}
