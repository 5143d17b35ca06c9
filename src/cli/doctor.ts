import type { Command } from 'commander';
import { INTERRUPTED, onStopRequest } from '../headless/stop-request.ts';
import type { Host } from '../platform/host.ts';
import { printJson } from '../platform/stdio.ts';
import type { Check } from './doctor/check.ts';
import type { DoctorOptions } from './doctor/run-checks.ts';
import { dollars } from './options.ts';
import { printTable } from './print-table.ts';

function rowsOf({ status, name, detail, fix }: Check): string[][] {
  const [first = '', ...more] = [...detail.trim().split('\n'), ...(fix ? [`Fix: ${fix}`] : [])];
  return [[status === 'fail' ? 'FAIL' : status, name, first], ...more.map((line) => ['', '', line])];
}

async function doctor(host: Host, { json, ...options }: DoctorOptions & { json?: boolean }): Promise<number> {
  const { runChecks } = await import('./doctor/run-checks.ts');
  const stop = onStopRequest();
  const checks = await runChecks(host, options, stop);
  if (stop.aborted) return INTERRUPTED;
  if (json) printJson(checks);
  else printTable(checks.flatMap(rowsOf));
  return checks.some(({ status }) => status === 'fail') ? 1 : 0;
}

export function addDoctorCommand(program: Command, host: Host): void {
  program
    .command('doctor')
    .description('check the setup, and say how to fix what fails')
    .option('-m, --model <provider/model>', 'check this model in place of the default one')
    .option('--trust', "use this project's config for this run")
    .option('--live', 'also run a small real task with the model, which spends tokens')
    .option('--max-cost <usd>', 'stop that task at this cost (default: 0.50)', dollars)
    .option('--json', 'print the checks as JSON')
    .action(async (flags: DoctorOptions & { json?: boolean }) => {
      process.exitCode = await doctor(host, flags);
    });
}
