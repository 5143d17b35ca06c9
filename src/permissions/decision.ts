import type { Rule } from './rule.ts';

/** More than this would not be read before it is approved. */
const MAX_OFFERED_RULES = 6;
const MAX_REASONS = 4;

interface Refusal {
  effect: 'deny';
  /** For the model. */
  reason: string;
}

export interface Question {
  effect: 'ask';
  /** For the user, where it is not plain why they are asked. */
  reasons: string[];
  /** The rules that would make the question needless. Empty where none could. */
  rules: string[];
  /** Present where only a person's answer will do, and skipping permissions does not. It is then the refusal. */
  unanswered?: string;
}

/** What the rules and the mode say of a request, before anybody is asked. */
export type Decision = Refusal | Question | { effect: 'allow' };

/** What a command needs of the sandbox that it is to run in. */
export interface Confinement {
  /** It may write to the repositories that hold these folders. */
  gitFolders: string[];
  rebases: boolean;
}

export interface Judgement {
  decision: Decision;
  /** The call is known to change nothing. */
  readOnly: boolean;
  confinement?: Confinement;
}

export const ALLOW: Decision = { effect: 'allow' };

export const refuse = (reason: string): Refusal => ({ effect: 'deny', reason });

export const ask = (rules: string[], reason?: string): Question => ({
  effect: 'ask',
  reasons: reason ? [reason] : [],
  rules,
});

export const refuseInPlanMode = (what: string): Refusal =>
  refuse(`Refused: plan mode allows no ${what}. Present your plan; the user can then change the mode.`);

/** Makes a question one that becomes `refusal` where nobody answers it in person. */
export const onlyAPerson = (decision: Decision, refusal: Refusal): Decision =>
  decision.effect === 'ask' ? { ...decision, unanswered: refusal.reason } : decision;

/** What a deny or an ask rule decides, where `find` gives one. Deny comes first. */
export function restriction(find: (effect: 'deny' | 'ask') => Rule | undefined): Refusal | Question | undefined {
  const denying = find('deny');
  if (denying) return refuse(`Refused: the user's rule ${denying.text} denies this. Do not try another way to do it.`);
  const asking = find('ask');
  return asking && ask([], `The rule ${asking.text} says to ask.`);
}

/** Deny beats ask, and ask beats allow. Several questions become one, which rules spare only if they spare each. */
export function strictest(decisions: readonly (Decision | undefined)[]): Decision {
  const refusal = decisions.find((decision) => decision?.effect === 'deny');
  const questions = decisions.filter((decision) => decision?.effect === 'ask');
  if (refusal || questions.length === 0) return refusal ?? ALLOW;
  const rules = [...new Set(questions.flatMap((question) => question.rules))];
  const canSpare = rules.length <= MAX_OFFERED_RULES && questions.every((question) => question.rules.length > 0);
  const reasons = [...new Set(questions.flatMap((question) => question.reasons))].slice(0, MAX_REASONS);
  const unanswered = questions.find((question) => question.unanswered)?.unanswered;
  return { ...ask(canSpare ? rules : []), reasons, unanswered };
}
