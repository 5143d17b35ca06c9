// --output-schema: the final answer is JSON, checked here whatever the provider promises.
import { Validator, type OutputUnit, type SchemaDraft } from '@cfworker/json-schema';
import type { AnswerFormat } from '../agentic-loop/turn.ts';
import { parseJson, type JsonObject } from '../platform/json.ts';
import { escapeJson } from '../platform/stdio.ts';
import { readOutputSchema } from './output-schema.ts';

const MAX_PROBLEMS = 20;

function draftOf({ $schema }: JsonObject): SchemaDraft {
  const address = typeof $schema === 'string' ? $schema : '';
  if (address.includes('draft-04')) return '4';
  return /draft-0[67]/.test(address) ? '7' : address.includes('2019-09') ? '2019-09' : '2020-12';
}

/** The JSON in an answer, also where the model put it in a code block or said something around it. */
function jsonIn(text: string): string | undefined {
  const fenced = [...text.matchAll(/^```\w*\n([^]*?)^```/gm)].at(-1)?.[1];
  const bracketed = text.slice(text.search(/[[{]/), Math.max(text.lastIndexOf('}'), text.lastIndexOf(']')) + 1);
  return [text, fenced ?? '', bracketed].find((json) => parseJson(json) !== undefined);
}

const describe = (errors: OutputUnit[]) =>
  errors
    .slice(0, MAX_PROBLEMS)
    .map(({ instanceLocation, error }) => `- ${instanceLocation}: ${error}`)
    .join('\n');

/** On one line. It is not parsed and written again, which would round a long number. */
const compact = (json: string) => escapeJson(json.replace(/("[^"\\]*(?:\\.[^"\\]*)*")|\s+/gs, '$1'));

export async function loadAnswerFormat(path: string): Promise<AnswerFormat> {
  const schema = await readOutputSchema(path);
  const validator = new Validator(structuredClone(schema), draftOf(schema), false);
  return {
    schema,
    check(answer) {
      const json = jsonIn(answer);
      if (json === undefined) return { problems: '- It is not JSON.' };
      const { valid, errors } = validator.validate(parseJson(json));
      return valid ? { answer: compact(json) } : { problems: describe(errors) };
    },
  };
}
