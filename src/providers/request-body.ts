import type { Message } from '../conversation/messages.ts';
import { isObject, type JsonObject } from '../platform/json.ts';
import type { RequestSettings, WireFormat } from './formats/types.ts';
import { repairHistory, type Turn } from './history.ts';
import { simplifySchema } from './simplify-schema.ts';
import type { ModelRequest } from './types.ts';

/** What `defaultParams` cannot set. */
const RESERVED = 'model messages input system instructions tools tool_choice stream stream_options'.split(' ');
const COMMA = Buffer.from(',');

/** Half an emoji would be sent as an escape that servers refuse. */
const toJson = (value: unknown): string =>
  JSON.stringify(value, (_, inner: unknown) => (typeof inner === 'string' ? inner.toWellFormed() : inner));

/** Writes the requests of one model. Each turn is encoded once, so a step costs little however long the history. */
export class RequestWriter {
  private readonly encoded = new WeakMap<Message, { sources: Message[]; bytes: Buffer }>();

  constructor(
    private readonly format: WireFormat,
    private readonly settings: RequestSettings,
  ) {}

  /** Every field of the request but its history. */
  fields(request: ModelRequest): JsonObject {
    const { quirks, params } = this.settings;
    const tools = request.tools
      .filter(({ name }) => !quirks.omittedTools.includes(name))
      .map((tool) => (quirks.simpleSchemas ? { ...tool, parameters: simplifySchema(tool.parameters) } : tool));
    const limits = [request.maxOutputTokens, quirks.maxOutputTokens].filter((limit) => limit !== undefined);
    const maxOutputTokens = limits.length > 0 ? Math.min(...limits) : undefined;
    const ours = this.format.fields({ ...request, tools, maxOutputTokens }, this.settings);
    const theirs = Object.entries(this.format.translateParams(params, quirks));
    const allowed = Object.fromEntries(theirs.filter(([name]) => !RESERVED.includes(name)));
    return without(merge(ours, allowed), quirks.omittedFields);
  }

  body(request: ModelRequest): Buffer {
    const { format, settings } = this;
    const turns = repairHistory(request.messages, { ...settings, hasImageResults: format.hasImageResults });
    const firstMarked = turns.length - (settings.quirks.cacheMarks ? format.cacheMarkedTurns : 0);
    const items = [
      ...format.opening(request).map((item) => Buffer.from(toJson(item))),
      ...turns.map((turn, index) => (index < firstMarked ? this.encodeOnce(turn) : this.encode(turn, true))),
    ];
    const pieces: Buffer[] = [Buffer.from(`${toJson(this.fields(request)).slice(0, -1)},"${format.historyField}":[`)];
    for (const item of items) pieces.push(...(pieces.length > 1 ? [COMMA, item] : [item]));
    return Buffer.concat([...pieces, Buffer.from(']}')]);
  }

  private encodeOnce(turn: Turn): Buffer {
    const { sources } = turn;
    const known = sources[0] && this.encoded.get(sources[0]);
    if (known?.sources.length === sources.length && known.sources.every((source, at) => source === sources[at])) {
      return known.bytes;
    }
    const bytes = this.encode(turn, false);
    if (sources[0]) this.encoded.set(sources[0], { sources, bytes });
    return bytes;
  }

  private encode(turn: Turn, isCacheMarked: boolean): Buffer {
    return Buffer.from(this.format.items(turn, this.settings.quirks, isCacheMarked).map(toJson).join());
  }
}

/** `over` wins, but objects are merged, so that a user's `reasoning.summary` keeps our `reasoning.effort`. */
function merge(base: JsonObject, over: JsonObject): JsonObject {
  const merged = Object.entries(over).map(([name, value]) => {
    const old = base[name];
    // An object with a `type` is one of several shapes, whose fields do not mix.
    return [name, isObject(old) && isObject(value) && !value.type ? merge(old, value) : value] as const;
  });
  return { ...base, ...Object.fromEntries(merged) };
}

/** Leaves out the fields at `paths`, those that are null or undefined, and objects that this leaves empty. */
function without(fields: JsonObject, paths: readonly string[]): JsonObject {
  const kept = Object.entries(fields).flatMap(([name, value]): [string, unknown][] => {
    if (value === undefined || value === null || paths.includes(name)) return [];
    const inner = paths.filter((path) => path.startsWith(`${name}.`)).map((path) => path.slice(name.length + 1));
    if (inner.length === 0 || !isObject(value)) return [[name, value]];
    const rest = without(value, inner);
    return Object.keys(rest).length > 0 ? [[name, rest]] : [];
  });
  return Object.fromEntries(kept);
}
