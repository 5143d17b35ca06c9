// One headless task for each row of a file. See docs/scripting.md.
import type { Agent } from '../../agent/agent.ts';
import { unattended, type Prompter } from '../../conversation/prompter.ts';
import { UsageError } from '../../platform/errors.ts';
import type { Host } from '../../platform/host.ts';
import { count } from '../../platform/text.ts';
import { INTERRUPTED } from '../stop-request.ts';
import { Report } from './report.ts';
import { Results } from './results.ts';
import { runRow, type RowOptions } from './run-row.ts';
import { openTasks, type TaskOptions, type Tasks } from './tasks.ts';

export interface BatchOptions extends TaskOptions, RowOptions {
  output: string;
  concurrency: number;
  maxErrors?: number;
  resume?: boolean;
  open: (prompter: Prompter) => Promise<Agent>;
}

/** Reads the input through before any request, which also finds out whether it can be read to its end. */
async function survey(tasks: Tasks, { finished }: Results, { idField, input }: BatchOptions) {
  const rows = { toRun: 0, skipped: 0 };
  for await (const { id, row, inputHash } of tasks.read()) {
    rows[finished.has(id) ? 'skipped' : 'toRun'] += 1;
    if (idField === undefined && (finished.get(id) ?? inputHash) !== inputHash) {
      throw new UsageError(
        `Row ${row} of ${input} is not the row that the results were made from. Use a new --output.`,
      );
    }
  }
  return rows;
}

/** Each agent takes the next row when it is free. Rejects, once all have stopped, if a result could not be saved. */
async function runRows(agents: Agent[], tasks: Tasks, results: Results, report: Report, options: BatchOptions) {
  const { signal, maxErrors = Infinity } = options;
  // Shared, so an agent that leaves the loop ends it for the others too, after the rows that they are on.
  const queue = tasks.read();
  const work = async (agent: Agent) => {
    for await (const task of queue) {
      if (signal.aborted || report.failed >= maxErrors) return;
      if (results.finished.has(task.id)) continue;
      const result = await runRow(agent, task, options);
      if (result.stopReason !== 'aborted') results.add(result);
      report.add(result);
    }
  };
  signal.addEventListener('abort', () => agents.forEach((agent) => agent.abort()));
  const workers = agents.map(work);
  await Promise.allSettled(workers);
  await Promise.all(workers);
}

async function withAgents(
  amount: number,
  report: Report,
  options: BatchOptions,
  use: (agents: Agent[]) => Promise<void>,
) {
  const agents: Agent[] = [];
  try {
    while (agents.length < amount) {
      const agent = await options.open(unattended((notice) => report.notify(notice)));
      agents.push(agent);
      agent.subscribe((event) => {
        if (event.type === 'notice') report.notify(event);
        if (event.type === 'retry') report.notify({ level: 'warn', text: `Trying again: ${event.reason}` });
      });
    }
    await use(agents);
  } finally {
    await Promise.all(agents.map((agent) => agent.close()));
  }
}

/** Gives the exit code. Throws UsageError, before any request, for files that do not fit together. */
export async function runBatch(host: Host, options: BatchOptions): Promise<number> {
  const tasks = await openTasks(options);
  const results = await Results.open(host, options.output, options);
  try {
    const rows = await survey(tasks, results, options);
    const report = new Report(host.clock, rows);
    for (const text of tasks.warnings) report.notify({ level: 'warn', text });
    await withAgents(Math.min(options.concurrency, rows.toRun), report, options, async (agents) => {
      await results.create();
      report.showProgress();
      await runRows(agents, tasks, results, report, options).finally(() => report.showTotals());
    });
    if (report.notRun > 0) {
      const why = options.signal.aborted ? 'Interrupted' : `Stopped after ${count(report.failed, 'failed row')}`;
      report.say(`${why}. Add --resume to go on.`);
    }
    return options.signal.aborted ? INTERRUPTED : report.failed > 0 ? 1 : 0;
  } finally {
    await results.close();
  }
}
