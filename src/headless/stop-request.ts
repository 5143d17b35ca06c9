/** How long a run may take to save its work and end its children, once it is told to stop. */
const DEADLINE_MS = 5000;
export const INTERRUPTED = 130;

/**
 * Aborts on SIGINT, SIGTERM or SIGHUP, and with the reason "closed" when the reader of stdout has gone.
 * The process exits at once on a second signal or where `hasWork` is false, and at the deadline in any case.
 */
export function onStopRequest(hasWork = () => true): AbortSignal {
  const controller = new AbortController();
  const stop = (reason: string, code: number) => {
    setTimeout(() => process.exit(code), DEADLINE_MS).unref();
    controller.abort(reason);
  };
  for (const name of ['SIGINT', 'SIGTERM', 'SIGHUP'] as const) {
    process.on(name, () =>
      controller.signal.aborted || !hasWork() ? process.exit(INTERRUPTED) : stop(name, INTERRUPTED),
    );
  }
  process.stdout.once('error', () => stop('closed', 0));
  return controller.signal;
}
