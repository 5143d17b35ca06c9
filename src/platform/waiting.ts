/** Node fires a timer that is set for longer at once. */
export const LONGEST_TIMER_MS = 2 ** 31 - 1;

/** Settles as `work` does, or rejects as soon as one of `signals` aborts. The work itself goes on. */
export function untilAborted<T>(work: Promise<T>, ...signals: AbortSignal[]): Promise<T> {
  return new Promise((resolve, reject) => {
    const letGo = () => signals.forEach((signal) => signal.removeEventListener('abort', abort));
    function abort() {
      letGo();
      reject(new Error('The request was cancelled.'));
    }
    for (const signal of signals) signal.addEventListener('abort', abort);
    work.finally(letGo).then(resolve, reject);
    if (signals.some(({ aborted }) => aborted)) abort();
  });
}

/** Resolves when `work` settles, the time is up or one of `signals` aborts, whichever is first. */
export async function waitAtMost(work: Promise<unknown>, ms: number, ...signals: AbortSignal[]): Promise<void> {
  const late = new AbortController();
  const timer = setTimeout(() => late.abort(), Math.min(ms, LONGEST_TIMER_MS));
  await untilAborted(work, late.signal, ...signals).catch(() => {});
  clearTimeout(timer);
}
