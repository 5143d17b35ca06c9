// Stands between the SDK's client and a transport, and sees to it that every request gets an answer the SDK accepts.
import {
  isJSONRPCErrorResponse,
  isJSONRPCRequest,
  isJSONRPCResultResponse,
  ProtocolErrorCode,
  type JSONRPCMessage,
  type RequestId,
  type Transport,
  type TransportSendOptions,
} from '@modelcontextprotocol/client';
import { MODERN_VERSION } from '../../config/mcp-schema.ts';
import type { JsonObject } from '../../platform/json.ts';
import { TOO_LARGE, type ServerTransport } from '../transports/types.ts';
import { repairResult } from './repair.ts';

/** The code of the answer that we give in place of one whose stream broke. */
export const STREAM_BROKE = -31_999;

export class Channel implements Transport {
  onmessage?: (message: JSONRPCMessage) => void;
  onerror?: (error: Error) => void;
  onclose?: () => void;

  /** The method of each request that the server has yet to answer. */
  private readonly pending = new Map<RequestId, string>();
  private probeTimer?: NodeJS.Timeout;
  private breakage = 'The stream broke before the answer came.';

  /** A probe that goes unanswered for `probeWaitMs` counts as rejected, and the SDK falls back to `initialize`. */
  constructor(
    private readonly transport: ServerTransport,
    private readonly probeWaitMs?: number,
  ) {
    const { onerror } = transport;
    transport.onmessage = (message) => this.receive(message);
    transport.onerror = (error) => {
      if (error.message.includes(TOO_LARGE)) this.breakage = TOO_LARGE;
      onerror?.(error);
      this.onerror?.(error);
    };
    transport.onclose = () => {
      clearTimeout(this.probeTimer);
      this.onclose?.();
    };
  }

  get hasPerRequestStream(): boolean | undefined {
    return this.transport.hasPerRequestStream;
  }

  start = (): Promise<void> => this.transport.start();
  close = (): Promise<void> => this.transport.close();
  setProtocolVersion = (version: string): void => this.transport.setProtocolVersion?.(version);

  async send(message: JSONRPCMessage, options?: TransportSendOptions): Promise<void> {
    if (!isJSONRPCRequest(message)) return this.transport.send(message, options);
    const { id, method } = message;
    this.pending.set(id, method);
    if (method === 'server/discover') this.limitProbe(id);
    const onRequestStreamEnd = () => {
      if (this.pending.delete(id)) this.refuse(id, STREAM_BROKE, this.breakage);
    };
    try {
      await this.transport.send(message, { onRequestStreamEnd, ...options });
    } catch (error) {
      this.pending.delete(id);
      throw error;
    }
  }

  private limitProbe(id: RequestId): void {
    if (this.probeWaitMs === undefined) return;
    clearTimeout(this.probeTimer);
    this.probeTimer = setTimeout(() => {
      if (this.pending.has(id)) this.refuse(id, ProtocolErrorCode.MethodNotFound, 'The probe went unanswered.');
    }, this.probeWaitMs).unref();
  }

  private receive(message: JSONRPCMessage): void {
    if (isJSONRPCErrorResponse(message) && message.id !== undefined) this.pending.delete(message.id);
    if (!isJSONRPCResultResponse(message)) return this.onmessage?.(message);
    const method = this.pending.get(message.id) ?? '';
    this.pending.delete(message.id);
    if (method === 'server/discover') this.callOffFallback(message.result);
    this.onmessage?.({ ...message, result: repairResult(method, message.result) });
  }

  /** A modern server that was merely slow to start must not be taken for a legacy one. */
  private callOffFallback({ supportedVersions }: JsonObject): void {
    if (!Array.isArray(supportedVersions) || !supportedVersions.includes(MODERN_VERSION)) return;
    for (const [id, method] of this.pending) {
      if (method === 'initialize') this.refuse(id, ProtocolErrorCode.UnsupportedProtocolVersion, 'It is modern.');
    }
  }

  private refuse(id: RequestId, code: number, message: string): void {
    this.onmessage?.({ jsonrpc: '2.0', id, error: { code, message } });
  }
}
