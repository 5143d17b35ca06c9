import * as z from 'zod';
import { textTokens } from '../conversation/tokens.ts';
import type { ToolSpec } from '../providers/types.ts';
import type { Tool } from '../tools/common/types.ts';

/** What every request begins with. */
export interface Prefix {
  system: string;
  tools: readonly Tool[];
  specs: ToolSpec[];
  tokens: number;
}

/** Drops what costs tokens and tells the model nothing, some of which providers refuse. */
function trim({ jsonSchema }: { jsonSchema: z.core.JSONSchema.BaseSchema }): void {
  if (jsonSchema.maximum === Number.MAX_SAFE_INTEGER) delete jsonSchema.maximum;
  if (jsonSchema.minimum === Number.MIN_SAFE_INTEGER) delete jsonSchema.minimum;
}

function specOf({ name, description, parameters, grammar, schema }: Tool): ToolSpec {
  if (parameters) return { name, description, parameters };
  const { $schema, ...derived } = z.toJSONSchema(schema, { io: 'input', override: trim });
  return { name, description, parameters: derived, grammar };
}

/** Gives `previous` itself where nothing has changed, so that it is not worked out at every step. */
export function prefixOf(system: string, tools: readonly Tool[], previous?: Prefix): Prefix {
  const hasSameTools =
    previous?.tools.length === tools.length && tools.every((tool, at) => tool === previous.tools[at]);
  if (hasSameTools && previous.system === system) return previous;
  const specs = tools.map(specOf);
  return { system, tools, specs, tokens: textTokens(system) + textTokens(JSON.stringify(specs)) };
}
