// Reads the file of --output-schema. The validator takes any object for a schema, so mistakes are looked for here.
import { dereference, schemaArrayKeyword, schemaKeyword, schemaMapKeyword, type Schema } from '@cfworker/json-schema';
import { getNodeValue } from 'jsonc-parser';
import { parseSyntax } from '../config/parse.ts';
import { messageOf, UsageError } from '../platform/errors.ts';
import { isObject, type JsonObject } from '../platform/json.ts';
import { didYouMean } from '../platform/text.ts';
import { readUserText } from '../platform/user-text.ts';

const TYPES = ['object', 'array', 'string', 'number', 'integer', 'boolean', 'null'];
/** A schema has one of these at its top. An example answer, or a provider's wrapper around a schema, has none. */
const TOP_KEYWORDS = [
  'type',
  'properties',
  'required',
  'items',
  'enum',
  'const',
  '$ref',
  'allOf',
  'anyOf',
  'oneOf',
  'not',
  'if',
];

function partsOf(schema: JsonObject): unknown[] {
  return Object.entries(schema).flatMap(([keyword, value]): unknown[] => {
    if (Array.isArray(value) && schemaArrayKeyword[keyword] === true) return value;
    if (isObject(value) && schemaMapKeyword[keyword] === true) return Object.values(value);
    return schemaKeyword[keyword] === true ? [value] : [];
  });
}

/** Throws for a part of a schema, or a part of that, against which nothing could be checked. */
function assertUsable(schema: unknown, targets: Record<string, unknown>): void {
  if (typeof schema === 'boolean') return;
  if (!isObject(schema))
    throw new Error(`${JSON.stringify(schema)} stands where a schema such as {"type": "string"} belongs.`);
  const { type = [], pattern, $ref, __absolute_ref__: target = '' } = schema as Schema;
  const unknown = [type].flat().find((name) => !TYPES.includes(name));
  if (unknown !== undefined)
    throw new Error(`There is no type ${JSON.stringify(unknown)}.${didYouMean(String(unknown), TYPES)}`);
  for (const keyword of ['required', 'enum']) {
    if (keyword in schema && !Array.isArray(schema[keyword])) throw new Error(`"${keyword}" must be a list.`);
  }
  if ($ref !== undefined && !(target in targets)) throw new Error(`The $ref "${$ref}" leads to nothing in this file.`);
  if (pattern !== undefined) new RegExp(pattern, 'u');
  for (const part of partsOf(schema)) assertUsable(part, targets);
}

/** Throws UsageError, so that a broken schema costs no request. */
export async function readOutputSchema(path: string): Promise<JsonObject> {
  const text = await readUserText(path);
  if (text === undefined) throw new UsageError(`There is no schema file at ${path}.`);
  const tree = parseSyntax(path, text);
  const schema: unknown = tree && structuredClone(getNodeValue(tree));
  try {
    if (!isObject(schema)) throw new Error('It must be a JSON object.');
    if (Object.keys(schema).length > 0 && !TOP_KEYWORDS.some((keyword) => keyword in schema)) {
      throw new Error('It has no "type" or "properties" at its top, so any answer would fit.');
    }
    assertUsable(schema, dereference(schema));
    return schema;
  } catch (error) {
    throw new UsageError(`${path} is not a usable JSON Schema. ${messageOf(error)}`);
  }
}
