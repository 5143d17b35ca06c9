import type { Transport } from '@modelcontextprotocol/client';

export const MAX_MESSAGE_BYTES = 32 * 1024 * 1024;
export const TOO_LARGE = 'It sent a message larger than the limit of 32 MB.';

export interface ServerTransport extends Transport {
  /** What more it knows of a failure: how the process ended, and its last words. */
  diagnosis?(): string;
  /** Called when a stream is back after an outage, in which notifications may have been lost. */
  onresume?: () => void;
}

/** 1 s, 2 s, 4 s and so on, up to 30 s. */
export const backOffMs = (attempt: number): number => Math.min(1000 * 2 ** attempt, 30_000);
