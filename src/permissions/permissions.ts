// Decides whether a call may go ahead, and asks the user where the mode and the rules leave it open.
import { existsSync } from 'node:fs';
import type { ApprovalRequest, Prompter } from '../conversation/prompter.ts';
import type { Host } from '../platform/host.ts';
import { shortPath } from '../platform/paths.ts';
import { untilAborted } from '../platform/waiting.ts';
import { commandIn } from './command-text.ts';
import { ALLOW, ask, restriction, strictest, type Decision, type Judgement } from './decision.ts';
import { FilePolicy, locate } from './file-policy.ts';
import { judgeConnection, judgeFetch } from './host-policy.ts';
import { RuleBook, type RuleTexts } from './rule-book.ts';
import type { Reach } from './sandbox/command-sandbox.ts';
import type { Sandboxes } from './sandbox/sandboxes.ts';
import { watchFolder } from './sandbox/watch-folder.ts';
import type { CommandPolicy } from './shell/command-policy.ts';
import type { Access, Explanation, ListedRule, Mode, PermissionRequest, Permissions, Verdict } from './types.ts';
import { explanationOf, refused, refusedUnattended, rejected } from './verdicts.ts';
import type { Visit } from './visit.ts';

interface PermissionOptions {
  host: Host;
  prompter: Prompter;
  mode: Mode;
  rules: RuleTexts;
  /** More folders that count as part of the project. */
  extraFolders: readonly string[];
  /** Approves whatever would be asked. */
  skipPermissions: boolean;
  /** As in the config. */
  sandbox?: { allowedHosts?: readonly string[]; writable?: readonly string[] };
}

function writtenBy(access: Access): string[] {
  if (access.type === 'writes') return access.paths;
  return access.type === 'write' ? [access.path] : [];
}

/** The names under which rules for a whole tool hold for this call. */
function toolsOf({ call, access }: PermissionRequest): string[] {
  if (access.type === 'network') return ['network'];
  return access.type === 'writes' ? [call.name, 'edit_file'] : [call.name];
}

class Gate implements Permissions {
  mode: Mode;
  private readonly rules: RuleBook;
  private readonly files: FilePolicy;
  private commands: Promise<CommandPolicy> | undefined;
  private sandboxes: Sandboxes | undefined;
  /** Resolves when every question so far has had its answer. */
  private answered: Promise<unknown> = Promise.resolve();

  constructor(private readonly options: PermissionOptions) {
    const { host, prompter, rules, sandbox } = options;
    const hosts = (sandbox?.allowedHosts ?? []).map(
      (entry) => `network(${entry.replace(/^webfetch\((.*)\)$/s, '$1')})`,
    );
    this.mode = options.mode;
    this.rules = new RuleBook({ ...rules, allow: [...(rules.allow ?? []), ...hosts] }, host, prompter);
    this.files = new FilePolicy(host, this.rules, options.extraFolders);
  }

  get skipsQuestions(): boolean {
    return this.options.skipPermissions;
  }

  get addedFolders(): string[] {
    return this.files.writable.slice(1);
  }

  isHidden = (path: string): boolean => this.files.isHidden(path);
  addReadableFolder = (folder: string): void => this.files.addReadableFolder(folder);
  removeRule = (text: string): Promise<void> => this.rules.remove(text);
  redirect = (path: string): string => (this.mode === 'auto' ? this.sandboxes?.redirect(path) : undefined) ?? path;

  async isSandboxed(): Promise<boolean> {
    return this.mode === 'auto' && (await this.whyNoSandbox()) === undefined;
  }

  async listRules(): Promise<ListedRule[]> {
    await this.rules.refresh();
    return this.rules.all().map(({ text, effect, source }) => ({ text, effect, source }));
  }

  async explain(request: PermissionRequest): Promise<Explanation> {
    const judgement = await this.judge(request);
    return explanationOf(judgement, this.isSkipped(judgement.decision));
  }

  async authorize(request: PermissionRequest, signal: AbortSignal, visit?: Visit): Promise<Verdict> {
    const judgement = await this.judge(request);
    const { decision } = judgement;
    if (decision.effect !== 'ask' || this.isSkipped(decision)) return this.verdictOn(judgement, request);
    if (!this.options.prompter.isInteractive) return refusedUnattended(decision, request.access);
    const askInTurn = () => this.askInTurn(request, signal);
    return visit && request.access.type === 'network'
      ? visit.answerFor(new URL(request.access.url).host, askInTurn)
      : askInTurn();
  }

  private askInTurn(request: PermissionRequest, signal: AbortSignal): Promise<Verdict> {
    const myTurn = untilAborted(this.answered, signal).catch(() => {});
    const verdict = myTurn.then(() => this.askUser(request, signal));
    this.answered = Promise.allSettled([this.answered, verdict]);
    return verdict;
  }

  private isSkipped(decision: Decision): boolean {
    return this.options.skipPermissions && decision.effect === 'ask' && decision.unanswered === undefined;
  }

  private verdictOn({ decision, readOnly, confinement }: Judgement, request: PermissionRequest): Verdict {
    if (decision.effect === 'deny') return refused(decision.reason);
    const { call, asker, access } = request;
    if (!confinement || !this.sandboxes) {
      if (!readOnly)
        this.sandboxes?.expectChanges(access.type === 'command' || access.type === 'mcp' ? 'any' : writtenBy(access));
      return { allowed: true, readOnly };
    }
    const preview = () => this.preview(request);
    const reach: Reach = (url, signal, visit) =>
      this.authorize({ call, asker, access: { type: 'network', url }, preview }, signal, visit);
    return { allowed: true, readOnly, sandbox: this.sandboxes.create(confinement, reach) };
  }

  private async askUser(request: PermissionRequest, signal: AbortSignal): Promise<Verdict> {
    if (signal.aborted) return refused('Interrupted by the user.');
    // An answer to an earlier question may have settled this one.
    const judgement = await this.judge(request);
    const { decision } = judgement;
    if (decision.effect !== 'ask') return this.verdictOn(judgement, request);

    const { call, asker, access } = request;
    const title = access.type === 'network' ? `Let this command reach ${new URL(access.url).host}?` : request.title;
    const reason = [request.reason, decision.reasons.join(' ')].filter(Boolean).join('\n') || undefined;
    const question = { call, asker, title, reason, preview: await this.preview(request), rules: decision.rules };
    const answer = await this.options.prompter.approve(question, signal);
    if (!answer || answer.choice === 'reject') return rejected(answer?.message);
    if (answer.choice !== 'once' && decision.rules.length > 0) await this.rules.grant(decision.rules, answer.choice);
    // The mode, or where a link leads, may have changed while the question was open.
    const latest = await this.judge(request);
    const hasLeftBoundary =
      latest.decision.effect === 'ask' &&
      latest.decision.unanswered !== undefined &&
      latest.decision.unanswered !== decision.unanswered;
    if (hasLeftBoundary) return this.askUser(request, signal);
    return this.verdictOn(latest.decision.effect === 'deny' ? latest : judgement, request);
  }

  private async preview({ access, preview }: PermissionRequest): Promise<ApprovalRequest['preview']> {
    if (access.type === 'command') {
      const folder = access.cwd && shortPath(access.cwd, this.options.host.cwd);
      return { type: 'command', command: commandIn(folder, access.command) };
    }
    const places = await Promise.all(writtenBy(access).map(locate));
    const isSecret = places.some((place) => this.files.guardRead(place).effect !== 'allow');
    // The error of an edit that is bound to fail quotes the file, and would reach the model unasked.
    return isSecret ? preview?.().catch(() => undefined) : preview?.();
  }

  private async judge(request: PermissionRequest): Promise<Judgement> {
    const { access } = request;
    const mode = request.readOnly ? 'plan' : this.mode;
    const byTool = restriction((effect) => this.rules.forTool(effect, ...toolsOf(request)));
    // Saved rules only ever allow, so what is allowed without them need not wait for the disk.
    if (access.type === 'none' || access.type === 'read') {
      const decision = strictest([byTool, await this.judgeAccess(request, mode)]);
      if (decision.effect !== 'ask') return { decision, readOnly: true };
    }
    await this.rules.refresh();
    const judgement =
      access.type === 'command'
        ? await (await this.commandPolicy()).judge(access, mode)
        : {
            decision: await this.judgeAccess(request, mode),
            readOnly: !['write', 'writes', 'mcp'].includes(access.type),
          };
    return { ...judgement, decision: strictest([byTool, judgement.decision]) };
  }

  private async judgeAccess(request: PermissionRequest, mode: Mode): Promise<Decision> {
    const { call, access } = request;
    switch (access.type) {
      case 'read':
        return this.files.judgeRead(await locate(access.path));
      case 'write':
      case 'writes':
        return this.files.judgeWrites(await Promise.all(writtenBy(access).map(locate)), toolsOf(request), mode);
      case 'fetch':
        return judgeFetch(this.rules, call.name, access);
      case 'network':
        return judgeConnection(this.rules, access.url);
      case 'mcp':
        return this.rules.forTool('allow', call.name) ? ALLOW : ask([call.name]);
      default:
        return ALLOW;
    }
  }

  private async whyNoSandbox(): Promise<string | undefined> {
    const { Sandboxes } = await import('./sandbox/sandboxes.ts');
    const { host, prompter, sandbox } = this.options;
    const { files, rules } = this;
    this.sandboxes ??= new Sandboxes({ host, prompter, files, rules, writable: sandbox?.writable ?? [] });
    return this.sandboxes.whyAbsent();
  }

  private commandPolicy(): Promise<CommandPolicy> {
    return (this.commands ??= import('./shell/command-policy.ts').then(
      ({ CommandPolicy }) => new CommandPolicy(this.options.host, this.rules, this.files, () => this.whyNoSandbox()),
    ));
  }
}

/** Throws UsageError for a malformed rule or a folder that is not there. */
export function createPermissions(options: PermissionOptions): Permissions {
  const { host, prompter } = options;
  if (existsSync(watchFolder(host))) {
    void import('./sandbox/plant-watch.ts')
      .then(({ reportAbandoned }) => reportAbandoned(host))
      .then((texts) => texts.forEach((text) => prompter.notify({ level: 'warn', text })))
      .catch((error) => host.log.warn('Could not look for what a sandboxed command left', error));
  }
  return new Gate(options);
}
