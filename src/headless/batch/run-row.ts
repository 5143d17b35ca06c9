import type { Agent } from '../../agent/agent.ts';
import type { TurnResult } from '../../agentic-loop/events.ts';
import type { AnswerFormat } from '../../agentic-loop/turn.ts';
import { NO_USAGE, textPart } from '../../conversation/messages.ts';
import { parseJson } from '../../platform/json.ts';
import { oneLine } from '../../platform/text.ts';
import { randomId, Session } from '../../sessions/session.ts';
import { Jobs } from '../../tools/shell/jobs.ts';
import type { RowResult } from './results.ts';
import type { Task } from './tasks.ts';

export interface RowOptions {
  answerFormat?: AnswerFormat;
  saveSessions?: boolean;
  signal: AbortSignal;
}

const NOT_RUN = { text: '', steps: 0, usage: NO_USAGE };

/** A row gets a conversation and background jobs of its own. The agent's MCP servers stay up from row to row. */
async function answer(agent: Agent, prompt: string, options: RowOptions): Promise<TurnResult> {
  const { services } = agent;
  services.jobs = new Jobs();
  await agent.switchSession(
    options.saveSessions ? services.sessions.create() : new Session(randomId(), services.host.clock),
  );
  if (options.signal.aborted) return { ...NOT_RUN, stopReason: 'aborted' };
  // As `content`, the text is data: an `@` in it attaches nothing.
  const result = await agent.send({ typed: oneLine(prompt, 2000), content: [textPart(prompt)] }, options.answerFormat);
  await services.jobs.close();
  return result;
}

export async function runRow(agent: Agent, task: Task, options: RowOptions): Promise<RowResult> {
  const { id, row, inputHash } = task;
  if ('problem' in task) return { id, row, status: 'failed', ...NOT_RUN, stopReason: 'error', error: task.problem };
  const result = await answer(agent, task.prompt, options);
  const isOk = result.stopReason === 'end_turn';
  const output = isOk && options.answerFormat ? parseJson(result.text) : undefined;
  const sessionId = agent.hasSession ? agent.session.id : undefined;
  return { id, row, status: isOk ? 'ok' : 'failed', output, ...result, sessionId, inputHash };
}
