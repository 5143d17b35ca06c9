import type { Rule } from './rule.ts';

export interface Refusal {
  effect: 'deny';
  /** For the model. */
  reason: string;
}

export interface Question {
  effect: 'ask';
  /** For the user, where it is not plain why they are asked. */
  reason?: string;
  /** The rules that would make the question needless. Empty where none could. */
  rules: string[];
}

/** What the rules and the mode say of a request, before anybody is asked. */
export type Decision = Refusal | Question | { effect: 'allow' };

export const ALLOW: Decision = { effect: 'allow' };

export const refuse = (reason: string): Refusal => ({ effect: 'deny', reason });

export const ask = (rules: string[], reason?: string): Question => ({ effect: 'ask', reason, rules });

export const refuseInPlanMode = (what: string): Refusal =>
  refuse(`Refused: plan mode allows no ${what}. Present your plan; the user can then change the mode.`);

/** What a deny or an ask rule decides, where `find` gives one. Deny comes first. */
export function restriction(find: (effect: 'deny' | 'ask') => Rule | undefined): Refusal | Question | undefined {
  const denying = find('deny');
  if (denying) return refuse(`Refused: the user's rule ${denying.text} denies this. Do not try another way to do it.`);
  const asking = find('ask');
  return asking && ask([], `The rule ${asking.text} says to ask.`);
}

/** Deny beats ask, and ask beats allow. A question that no rule could spare beats one that a rule could. */
export function strictest(decisions: readonly (Decision | undefined)[]): Decision {
  const questions = decisions.filter((decision) => decision?.effect === 'ask');
  const refusal = decisions.find((decision) => decision?.effect === 'deny');
  return refusal ?? questions.find(({ rules }) => rules.length === 0) ?? questions[0] ?? ALLOW;
}
