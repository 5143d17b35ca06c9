// Judges a command line: every part of it, and the strictest answer wins.
import type { Host } from '../../platform/host.ts';
import { ALLOW, ask, onlyAPerson, refuse, refuseInPlanMode, restriction, strictest } from '../decision.ts';
import type { Decision, Judgement } from '../decision.ts';
import type { FilePolicy, Place } from '../file-policy.ts';
import { hasWildcard } from '../patterns.ts';
import type { RuleBook } from '../rule-book.ts';
import { EVERYDAY_GIT, type Rule } from '../rule.ts';
import type { CommandAccess, Mode } from '../types.ts';
import { analyse, type Analysis, type Part } from './analysis.ts';
import { gitObstacle } from './git-obstacles.ts';
import { addsDestructiveTask, exactRule, ruleFor } from './suggestions.ts';
import { programOf, spellings } from './wrappers.ts';

/** The two tools that a rule about commands can name, by the topic of their patterns. */
const TOOLS = { command: 'bash', unsandboxed: 'unsandboxed' } as const;
type Topic = keyof typeof TOOLS;

export class CommandPolicy {
  /** `whyNoSandbox` gives a sentence where there is none. */
  constructor(
    private readonly host: Host,
    private readonly rules: RuleBook,
    private readonly files: FilePolicy,
    private readonly whyNoSandbox: () => Promise<string | undefined>,
  ) {}

  async judge(access: CommandAccess, mode: Mode): Promise<Judgement> {
    const line = await analyse(access, this.files, this.host);
    if (typeof line === 'string') return { decision: refuse(line), readOnly: false };

    const onlyLooks = !line.unclear && line.parts.every((part) => part.onlyLooks);
    const outside = line.parts.flatMap((part) => this.ungranted(part));
    const readOnly = onlyLooks && outside.length === 0;
    const ruled = this.restrictionOn(line, 'command');
    const guard = strictest(line.parts.flatMap(({ guards }) => guards));
    const incidental = strictest(line.parts.flatMap((part) => part.incidental));
    const judged = (...more: (Decision | undefined)[]) => ({ decision: strictest([ruled, guard, ...more]), readOnly });
    const lookingOutside = () => strictest(outside.map((place) => this.files.askOutside(place)));

    if (readOnly && (mode !== 'auto' || incidental.effect === 'allow')) return judged(incidental);
    if (mode === 'plan') {
      const refusal = refuseInPlanMode('commands but read-only ones within the project');
      return judged(onlyLooks ? onlyAPerson(lookingOutside(), refusal) : refusal);
    }
    const absence = mode === 'auto' ? await this.whyNoSandbox() : undefined;
    if (mode !== 'auto' || absence) {
      const coverage = this.coverage(line, 'command', mode);
      const isOutsideRead = coverage.effect === 'ask' && onlyLooks && outside.length > 0;
      return judged(incidental, withReason(isOutsideRead ? lookingOutside() : coverage, absence));
    }

    const gitWrites = line.parts.flatMap((part) => part.gitWrites);
    const obstacle = await gitObstacle(gitWrites, this.files, this.host);
    const leaving = strictest([this.restrictionOn(line, 'unsandboxed'), this.coverage(line, 'unsandboxed', mode)]);
    // In the sandbox, the secret or protected file that the user is asked about would be out of reach all the same.
    if (access.outsideSandbox === true || guard.effect === 'ask' || obstacle) {
      return judged(
        incidental,
        withReason(leaving, `It would run outside the sandbox${obstacle ? `, since ${obstacle}` : ''}.`),
      );
    }
    if (!readOnly && leaving.effect === 'allow' && incidental.effect === 'allow') return judged();
    const confinement = {
      gitFolders: gitWrites.flatMap(({ folders }) => folders),
      rebases: gitWrites.some(({ rebases }) => rebases),
    };
    return { ...judged(this.gitCoverage(line)), confinement };
  }

  private ungranted({ outside }: Part): Place[] {
    return outside.filter((place) => !this.files.isGranted(place));
  }

  /** What deny and ask rules say. They see through wrappers, paths and quotes. */
  private restrictionOn({ source, typed, commands, isOpaque, parts }: Analysis, topic: Topic): Decision | undefined {
    const texts = [source, typed, ...commands.flatMap((command) => [command.source, ...spellings(command.words)])];
    const isEverydayGit =
      topic === 'command' && parts.some(({ gitWrites }) => gitWrites.some(({ isEveryday }) => isEveryday));
    const tools = isEverydayGit ? [TOOLS[topic], EVERYDAY_GIT] : [TOOLS[topic]];
    const ruled = restriction(
      (effect) => this.rules.forTool(effect, ...tools) ?? this.rules.find(effect, topic, texts),
    );
    const mayHideOne = isOpaque && [...this.rules.about('deny', topic), ...this.rules.about('ask', topic)].length > 0;
    return ruled ?? (mayHideOne ? ask([], 'What it runs cannot be checked against the rules.') : undefined);
  }

  private allowsWhole(source: string, topic: Topic): boolean {
    const isExactlyAllowed = this.rules
      .about('allow', topic)
      .some(({ scope, matches }) => scope && !hasWildcard(scope.pattern) && matches(source));
    return isExactlyAllowed || this.rules.forTool('allow', TOOLS[topic]) !== undefined;
  }

  /** A rule that the user wrote means what it says. One that we offered means no more than we would offer. */
  private allowsPart({ source }: Part, topic: Topic): boolean {
    const isStretched = (rule: Rule) =>
      rule.source !== 'config' && hasWildcard(rule.scope?.pattern ?? '') && addsDestructiveTask(source);
    return this.rules.about('allow', topic).some((rule) => rule.matches(source) && !isStretched(rule));
  }

  /** What allow rules say. They hold for a command only as it is written. */
  private coverage({ source, unclear, parts }: Analysis, topic: Topic, mode: Mode): Decision {
    const tool = TOOLS[topic];
    if (this.allowsWhole(source, topic)) return ALLOW;
    if (unclear) return ask(exactRule(tool, source), `It holds ${unclear}, so what it runs is not certain.`);

    const mayWrite = parts
      .flatMap(({ writes }) => writes)
      .every((place) => place && this.files.isWritable(place) && this.files.allowsWrite(place, mode));
    // Leave to read a folder is no leave to run other commands in it.
    const isFree = (part: Part) =>
      part.onlyLooks && (programOf(part.words) === 'cd' ? part.outside : this.ungranted(part)).length === 0;
    const uncovered = parts.filter((part) => !isFree(part) && !this.allowsPart(part, topic));
    if (!mayWrite || uncovered.some(dependsOnInput)) return ask(exactRule(tool, source));
    return strictest(uncovered.map((part) => ask(ruleFor(tool, part.source))));
  }

  /** In the sandbox, only the parts that write to a repository need a rule or an answer. */
  private gitCoverage({ source, parts }: Analysis): Decision {
    if (this.allowsWhole(source, 'command')) return ALLOW;
    const reason = 'It writes to the repository, in the sandbox.';
    const questions = parts.map((part) => {
      if (part.gitWrites.length === 0 || this.allowsPart(part, 'command')) return ALLOW;
      if (!part.gitWrites.every(({ isEveryday }) => isEveryday)) return ask(ruleFor('bash', part.source), reason);
      if (this.rules.forTool('allow', EVERYDAY_GIT)) return ALLOW;
      return ask(
        [EVERYDAY_GIT],
        `${reason} ${EVERYDAY_GIT} covers add, commit, branch, switch, stash, merge and the like.`,
      );
    });
    return strictest(questions);
  }
}

/** A rule for a part says nothing of its input, which to `python3 -` is the whole program. */
function dependsOnInput({ source, words, redirects, hasInput }: Part): boolean {
  if (source === '' || redirects.some(({ type }) => type === 'read')) return true;
  return hasInput && !/^(cat|tee|git)$/.test(programOf(words));
}

function withReason(decision: Decision, reason: string | undefined): Decision {
  if (decision.effect !== 'ask' || reason === undefined) return decision;
  return { ...decision, reasons: [reason, ...decision.reasons] };
}
