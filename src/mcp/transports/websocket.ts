// One JSON-RPC message to a frame, under the subprotocol "mcp".
import { once } from 'node:events';
import { promisify } from 'node:util';
import { deserializeMessage, SdkErrorCode, SdkHttpError, type JSONRPCMessage } from '@modelcontextprotocol/client';
import { WebSocket } from 'ws';
import { codeOf } from '../../platform/errors.ts';
import type { RemoteEndpoint } from '../settings.ts';
import { MAX_MESSAGE_BYTES, TOO_LARGE, type ServerTransport } from './types.ts';

/** TCP keep-alive is what uncovers a socket that died while the machine slept. */
const KEEP_ALIVE_MS = 30_000;

export class WebSocketTransport implements ServerTransport {
  onmessage?: (message: JSONRPCMessage) => void;
  onerror?: (error: Error) => void;
  onclose?: () => void;

  private socket?: WebSocket;
  private ending = '';

  constructor(private readonly endpoint: RemoteEndpoint) {}

  async start(): Promise<void> {
    const { url, headers } = this.endpoint;
    const socket = (this.socket = new WebSocket(url, 'mcp', { headers, maxPayload: MAX_MESSAGE_BYTES }));
    socket.on('upgrade', (response) => response.socket.setKeepAlive(true, KEEP_ALIVE_MS));
    socket.on('unexpected-response', (_, { statusCode: status = 0, statusMessage: statusText }) => {
      const refusal = new SdkHttpError(SdkErrorCode.ClientHttpFailedToOpenStream, '', { status, statusText });
      socket.emit('error', refusal);
    });
    socket.on('message', (frame: Buffer) => this.receive(frame.toString()));
    socket.on('error', (error) => {
      if (codeOf(error) === 'WS_ERR_UNSUPPORTED_MESSAGE_LENGTH') this.ending = TOO_LARGE;
      this.onerror?.(error);
    });
    socket.on('close', () => this.onclose?.());
    await once(socket, 'open');
  }

  async send(message: JSONRPCMessage): Promise<void> {
    await promisify((done: (error?: Error) => void) => this.socket?.send(JSON.stringify(message), done))();
  }

  close(): Promise<void> {
    // Says goodbye, but does not wait for a reply that a dead peer would never give.
    this.socket?.close(1000);
    this.socket?.terminate();
    return Promise.resolve();
  }

  diagnosis(): string {
    return this.ending;
  }

  private receive(frame: string): void {
    try {
      this.onmessage?.(deserializeMessage(frame));
    } catch (cause) {
      this.onerror?.(new Error('It sent a frame that is not a JSON-RPC message.', { cause }));
    }
  }
}
