// What the subcommands share.
import { unattended, type Prompter } from '../conversation/prompter.ts';
import { noticeLine } from '../headless/progress.ts';
import type { Host } from '../platform/host.ts';
import { printError } from '../platform/stdio.ts';

/** Asks nothing, and prints notices on stderr. */
export const stderrPrompter = (): Prompter => unattended((notice) => printError(noticeLine(notice)));

/** Runs `work` with dialogs where there is a terminal, and unattended where there is none. */
export async function withPrompter<T>(host: Host, work: (prompter: Prompter) => Promise<T>): Promise<T> {
  if (!process.stdin.isTTY || !process.stdout.isTTY) return work(stderrPrompter());
  const { runDialog } = await import('../ui/run-dialog.tsx');
  return runDialog(host, work);
}
