// How a judgement is put to the model, and to whoever asks what would happen.
import { quoted } from './command-text.ts';
import type { Judgement, Question } from './decision.ts';
import type { Access, Explanation, Verdict } from './types.ts';

const MAX_ADVICE_LENGTH = 300;

export const refused = (reason: string): Verdict => ({ allowed: false, reason });

function adviceOn({ rules }: Question, access: Access): string | undefined {
  if (access.type === 'network') {
    return rules.length > 0
      ? `The user can add "${new URL(access.url).host}" to sandbox.allowedHosts in the config.`
      : undefined;
  }
  const flags = rules.map((rule) => `--allow ${quoted(rule)}`).join(' ');
  return flags && flags.length < MAX_ADVICE_LENGTH ? `The user can allow it with ${flags}.` : undefined;
}

export function refusedUnattended(question: Question, access: Access): Verdict {
  const sentences = [
    'Refused: this needs approval, and there is nobody to ask.',
    ...question.reasons,
    adviceOn(question, access),
  ];
  return refused(question.unanswered ?? sentences.filter(Boolean).join(' '));
}

export function rejected(said: string | undefined): Verdict {
  const message = said?.trim();
  return refused(`The user rejected this call${message ? ` and said: ${message}` : '. Ask what they want instead.'}`);
}

export function explanationOf({ decision, readOnly, confinement }: Judgement, isSkipped: boolean): Explanation {
  if (decision.effect === 'deny') return { verdict: 'refuse', rules: [], reason: decision.reason };
  if (decision.effect === 'ask' && !isSkipped) {
    const reason = decision.reasons.join(' ') || 'It is not known to be read-only, and no rule allows it.';
    return { verdict: 'ask', rules: decision.rules, reason };
  }
  if (confinement) return { verdict: 'sandbox', rules: [], reason: 'In auto mode it runs in the sandbox.' };
  const usual = readOnly ? 'It only reads, within the boundary.' : 'The rules allow it.';
  return { verdict: 'run', rules: [], reason: isSkipped ? 'Permissions are skipped.' : usual };
}
