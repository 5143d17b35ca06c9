// --output-schema: the final answer is JSON, checked here whatever the provider promises.
import { Validator, type OutputUnit, type SchemaDraft } from '@cfworker/json-schema';
import type { AnswerFormat } from '../agentic-loop/turn.ts';
import { messageOf, UsageError } from '../platform/errors.ts';
import { isObject, parseJson, type JsonObject } from '../platform/json.ts';
import { readUserText } from '../platform/user-text.ts';

const MAX_PROBLEMS = 20;

function draftOf({ $schema }: JsonObject): SchemaDraft {
  const address = typeof $schema === 'string' ? $schema : '';
  if (address.includes('draft-04')) return '4';
  return /draft-0[67]/.test(address) ? '7' : address.includes('2019-09') ? '2019-09' : '2020-12';
}

/** The JSON in an answer, also where the model put it in a code block or said something around it. */
function jsonIn(text: string): unknown {
  const fenced = [...text.matchAll(/^```\w*\n([^]*?)^```/gm)].at(-1)?.[1];
  const bracketed = text.slice(text.search(/[[{]/), Math.max(text.lastIndexOf('}'), text.lastIndexOf(']')) + 1);
  return [text, fenced ?? '', bracketed].map(parseJson).find((value) => value !== undefined);
}

const describe = (errors: OutputUnit[]) =>
  errors
    .slice(0, MAX_PROBLEMS)
    .map(({ instanceLocation, error }) => `- ${instanceLocation}: ${error}`)
    .join('\n');

function parseSchema(path: string, text: string): JsonObject {
  try {
    const schema: unknown = JSON.parse(text);
    if (!isObject(schema)) throw new Error('it must be a JSON object');
    // A reference that leads nowhere shows only on validation.
    for (const sample of [{}, [], '']) new Validator(structuredClone(schema), draftOf(schema)).validate(sample);
    return schema;
  } catch (error) {
    throw new UsageError(`${path} is not a JSON Schema: ${messageOf(error).split('\n')[0]}`);
  }
}

export async function loadAnswerFormat(path: string): Promise<AnswerFormat> {
  const text = await readUserText(path);
  if (text === undefined) throw new UsageError(`There is no schema file at ${path}.`);
  const schema = parseSchema(path, text);
  const validator = new Validator(structuredClone(schema), draftOf(schema), false);
  return {
    schema,
    check(answer) {
      const value = jsonIn(answer);
      if (value === undefined) return { problems: '- It is not JSON.' };
      const { valid, errors } = validator.validate(value);
      return valid ? { answer: JSON.stringify(value) } : { problems: describe(errors) };
    },
  };
}
