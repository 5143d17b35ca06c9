import type { Prompter } from '../../conversation/prompter.ts';
import type { Host } from '../../platform/host.ts';
import { ALLOW, ask, refuseInPlanMode, type Decision } from '../decision.ts';
import type { FilePolicy } from '../file-policy.ts';
import type { RuleBook } from '../rule-book.ts';
import type { Mode, Sandbox } from '../types.ts';

export interface Judgement {
  decision: Decision;
  readOnly: boolean;
  sandbox?: Sandbox;
}

export class CommandPolicy {
  constructor(private readonly parts: { host: Host; prompter: Prompter; rules: RuleBook; files: FilePolicy }) {}

  judge(_access: { command: string }, mode: Mode): Promise<Judgement> {
    const usual = this.parts.rules.forTool('allow', 'bash') ? ALLOW : ask([]);
    return Promise.resolve({ decision: mode === 'plan' ? refuseInPlanMode('commands') : usual, readOnly: false });
  }
}
