import type { Host } from '../../platform/host.ts';

/** Sends what Node and libraries write to stderr to the log, since it would land in the middle of the frame. */
export function logStrayOutput({ log }: Host): () => void {
  const write = process.stderr.write.bind(process.stderr);
  process.stderr.write = (text: string | Uint8Array) => {
    log.warn(Buffer.from(text).toString());
    return true;
  };
  return () => (process.stderr.write = write);
}
