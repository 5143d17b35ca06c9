import type { AgentStatus } from '../../agentic-loop/events.ts';
import { dollars, tokens } from '../text/amounts.ts';
import { safeLine } from '../text/safe.ts';
import { widthOf } from '../text/width.ts';
import { truncate } from '../text/wrap.ts';
import type { Canvas } from '../theme.ts';
import { Rows } from './Rows.tsx';

const NEARLY_FULL = 75;

/** The status line: mode and model, then what has been used. It takes two rows where one is too narrow. */
export function UsageDisplay({ status, canvas: { theme, width } }: { status: AgentStatus; canvas: Canvas }) {
  const { mode, model, usage, contextTokens, contextWindow } = status;
  const dot = theme.muted(' · ');
  const modeStyle = { ask: theme.muted, edit: theme.good, auto: theme.warn, plan: theme.link }[mode];
  const share = Math.min(100, Math.round((100 * contextTokens) / Math.max(1, contextWindow)));
  const setup = [modeStyle(`${mode} mode`), theme.muted(safeLine(model))].join(dot);
  const used = [
    usage.inputTokens > 0 && theme.muted(`↑${tokens(usage.inputTokens)} ↓${tokens(usage.outputTokens)}`),
    (share >= NEARLY_FULL ? theme.warn : theme.muted)(`${share}% context`),
    usage.costUsd && theme.muted(dollars(usage.costUsd)),
  ];
  const usedText = used.filter(Boolean).join(dot);
  const line = setup + dot + usedText;
  return (
    <Rows rows={(widthOf(line) + 2 <= width ? [line] : [setup, usedText]).map((row) => truncate(`  ${row}`, width))} />
  );
}
