// Reading the errors of the SDK, the transports and the network, which wrap one another.
import {
  InsufficientScopeError,
  ProtocolError,
  ProtocolErrorCode,
  SdkHttpError,
  SseError,
} from '@modelcontextprotocol/client';
import { codeOf, messageOf } from '../../platform/errors.ts';
import { isObject, parseJson } from '../../platform/json.ts';
import { oneLine } from '../../platform/text.ts';

const UNREACHABLE = ['ECONNREFUSED', 'ENOTFOUND', 'EAI_AGAIN', 'ENETUNREACH', 'EHOSTUNREACH'];

/** `error`, its cause, the cause of that, and so on. */
const chainOf = (error: unknown): unknown[] =>
  error instanceof Error && error.cause ? [error, ...chainOf(error.cause)] : [error];

export function httpStatusOf(error: unknown): number | undefined {
  if (error instanceof SdkHttpError) return error.status;
  if (error instanceof InsufficientScopeError) return 403;
  if (error instanceof SseError) return error.code;
  // The SSE transport gives the status of a POST in words only.
  const status = /^Error POSTing to endpoint \(HTTP (\d+)\)/.exec(messageOf(error))?.[1];
  return status === undefined ? undefined : Number(status);
}

const bodyOf = (error: unknown): string =>
  error instanceof SdkHttpError && typeof error.data.text === 'string' ? error.data.text : '';

/** The JSON-RPC error, whether it came as a response or as the body of an HTTP error. */
function rpcErrorOf(error: unknown): { code?: unknown; message?: unknown } {
  if (error instanceof ProtocolError) return error;
  const body = parseJson(bodyOf(error));
  return isObject(body) && isObject(body.error) ? body.error : {};
}

export const refusesVersion = (error: unknown): boolean =>
  rpcErrorOf(error).code === ProtocolErrorCode.UnsupportedProtocolVersion;

/** Nothing was sent, because no connection came about. An open socket can fail with the same codes. */
export function isUnreachable(error: unknown): boolean {
  const root = chainOf(error).at(-1);
  const wasOpen = isObject(root) && (root.syscall === 'read' || root.syscall === 'write');
  return UNREACHABLE.includes(codeOf(root) ?? '') && !wasOpen;
}

/** In a sentence or two, for people and for the model. */
export function describeFailure(error: unknown): string {
  const root = chainOf(error).at(-1);
  if (isUnreachable(error)) return `It cannot be reached (${messageOf(root) || codeOf(root)}). Check its address.`;
  const status = httpStatusOf(error) ?? 0;
  if (status < 400 || error instanceof InsufficientScopeError) return asSentence(oneLine(messageOf(root), 2000));
  const { message } = rpcErrorOf(error);
  const reason = typeof message === 'string' ? message : bodyOf(error).replace(/^\s*<[^]*/, '');
  return asSentence(`It answered HTTP ${status}${reason && `: ${oneLine(reason, 300)}`}`);
}

const asSentence = (text: string) => (/[.!?]$/.test(text) ? text : `${text}.`);
