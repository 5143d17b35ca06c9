import { nearestEffort } from '../../config/effort.ts';
import type { Message } from '../../conversation/messages.ts';
import { isObject, type JsonObject } from '../../platform/json.ts';
import type { RequestSettings, WireFormat } from './formats/types.ts';
import { HistoryRepair } from './history.ts';
import { simplifySchema } from './simplify-schema.ts';
import type { ModelRequest, ToolSpec } from '../types.ts';
import { WrittenHistory } from './written-history.ts';

/** What `defaultParams` cannot set. */
const RESERVED = 'model messages input system instructions tools tool_choice stream stream_options'.split(' ');

/** Half an emoji would be sent as an escape that servers refuse. It is rare, and mending it is slow, so we look first. */
function toJson(value: unknown): string {
  const json = JSON.stringify(value);
  if (!json.includes('\\ud')) return json;
  return JSON.stringify(value, (_, inner: unknown) => (typeof inner === 'string' ? inner.toWellFormed() : inner));
}

/** Writes the requests of one model. A step costs little, however long the history. */
export class RequestWriter {
  /** By a conversation's first message, with the request that began its history. */
  private readonly written = new WeakMap<Message, { request: ModelRequest; history: WrittenHistory }>();

  constructor(
    readonly format: WireFormat,
    private readonly settings: RequestSettings,
  ) {}

  /** Every field of the request but its history. */
  fields(request: ModelRequest): JsonObject {
    const { quirks, params } = this.settings;
    const tools = this.toolsOf(request);
    const limits = [request.maxOutputTokens, quirks.maxOutputTokens].filter((limit) => limit !== undefined);
    const maxOutputTokens = limits.length > 0 ? Math.min(...limits) : undefined;
    const mayConstrain = tools.length === 0 || request.isCorrection || quirks.callsToolsDespiteSchema;
    const outputSchema = mayConstrain ? request.outputSchema : undefined;
    const effort = nearestEffort(this.settings.effort, quirks.efforts);
    const ours = {
      ...this.format.fields({ ...request, tools, maxOutputTokens, outputSchema }, { ...this.settings, effort }),
      ...(request.cacheKey === undefined ? quirks.oneOffFields : quirks.cachingFields),
    };
    const theirs = Object.entries(this.format.translateParams(params));
    const allowed = Object.fromEntries(theirs.filter(([name]) => !RESERVED.includes(name)));
    return without(merge(ours, allowed), quirks.omittedFields);
  }

  /** The request's JSON, in pieces, and what to keep with the sealed reasoning of its reply. */
  write(request: ModelRequest, routeFields?: JsonObject): { body: Buffer[]; binding?: JsonObject } {
    const { format } = this;
    const { quirks } = this.settings;
    const history = this.historyOf(request);
    const isMarked = request.cacheKey !== undefined && quirks.cacheMarks && format.marksTurns(quirks);
    const lists = [listOf(format.opening(request)), ...history.bytes(isMarked)];
    const [first = listOf([]), ...rest] = lists.filter((list) => list.length > 0);
    const opening = `${toJson({ ...this.fields(request), ...routeFields }).slice(0, -1)},"${format.historyField}":[`;
    const body = [Buffer.from(opening), first.subarray(1), ...rest, Buffer.from(']}')];
    return { body, binding: history.digest ? { boundTo: history.digest } : undefined };
  }

  /** The tools as they are offered. */
  private toolsOf({ tools }: ModelRequest): ToolSpec[] {
    const { omittedTools, simpleSchemas, takesGrammars } = this.settings.quirks;
    return tools
      .filter(({ name }) => !omittedTools.includes(name))
      .map((tool) => ({
        ...tool,
        parameters: simpleSchemas ? simplifySchema(tool.parameters) : tool.parameters,
        grammar: takesGrammars && this.format.hasGrammarTools ? tool.grammar : undefined,
      }));
  }

  private historyOf(request: ModelRequest): WrittenHistory {
    const { system, messages } = request;
    const known = messages[0] && this.written.get(messages[0]);
    const hasSamePrefix = known?.request.system === system && known.request.tools === request.tools;
    if (hasSamePrefix && known.history.extendTo(messages)) return known.history;

    const { format, settings } = this;
    const tools = this.toolsOf(request);
    const grammarTools = tools.flatMap(({ name, grammar }) => (grammar ? name : []));
    const history = new WrittenHistory(
      new HistoryRepair({ ...settings, grammarTools, hasImageResults: format.hasImageResults }),
      (turn, isCacheMarked) => listOf(format.items(turn, settings.quirks, isCacheMarked)),
      settings.quirks.bindsThinking && [system, tools],
    );
    history.extendTo(messages);
    if (messages[0]) this.written.set(messages[0], { request, history });
    return history;
  }
}

/** The JSON of each item, with a comma before it. */
const listOf = (items: object[]): Buffer => Buffer.from(items.map((item) => `,${toJson(item)}`).join(''));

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
