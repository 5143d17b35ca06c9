// One field of an elicitation form, asked until its answer is valid.
import type { PrimitiveSchemaDefinition } from '@modelcontextprotocol/client';
import * as z from 'zod';
import type { Option, Prompter, Question } from '../../conversation/prompter.ts';
import { count } from '../../platform/text.ts';

export type Answer = string | number | boolean | string[];

interface Field {
  name: string;
  schema: PrimitiveSchemaDefinition;
  isRequired: boolean;
}

interface Asker {
  prompter: Prompter;
  signal: AbortSignal;
}

/** Undefined where the user dismissed the question. Its `answer` is undefined where they left the field out. */
type Reply = { answer: Answer | undefined } | undefined;

const FORMATS = {
  email: { check: z.email(), wanted: 'an email address' },
  uri: { check: z.url(), wanted: 'a full address, such as https://example.com' },
  date: { check: z.iso.date(), wanted: 'a date, such as 2026-07-28' },
  'date-time': { check: z.iso.datetime({ offset: true }), wanted: 'a time, such as 2026-07-28T09:30:00Z' },
};

export const labelOf = ({ name, schema }: Field): string => schema.title ?? name;

export function askField(heading: string, field: Field, current: Answer | undefined, asker: Asker): Promise<Reply> {
  const { schema, isRequired } = field;
  const title = `${heading}: ${labelOf(field)}${isRequired ? '' : ' (optional)'}`;
  const question = { title, detail: schema.description };
  const options = optionsOf(schema);
  if (!options) return askText(question, field, current, asker);
  if (schema.type === 'array') return askSeveral(question, field, options, current, asker);

  const currentFirst = options.toSorted((a, b) => Number(b.value === current) - Number(a.value === current));
  const replies: Option<Reply>[] = currentFirst.map(({ label, value }) => ({ label, value: { answer: value } }));
  if (!isRequired) replies.push({ label: 'Leave out', value: { answer: undefined } });
  return asker.prompter.choose({ ...question, options: replies }, asker.signal);
}

function optionsOf(schema: PrimitiveSchemaDefinition): Option<string | boolean>[] | undefined {
  if (schema.type === 'boolean') return [true, false].map((value) => ({ label: value ? 'Yes' : 'No', value }));
  const source = schema.type === 'array' ? schema.items : schema;
  const names: unknown[] = 'enumNames' in source && Array.isArray(source.enumNames) ? source.enumNames : [];
  if ('enum' in source) return source.enum.map((value, index) => ({ label: names.map(String)[index] ?? value, value }));
  const titled = 'oneOf' in source ? source.oneOf : 'anyOf' in source ? source.anyOf : undefined;
  return titled?.map((entry) => ({ label: entry.title, value: entry.const }));
}

async function askText(question: Question, field: Field, current: Answer | undefined, asker: Asker): Promise<Reply> {
  let typed = String(current ?? '');
  for (let problem: string | undefined; ;) {
    const input = await asker.prompter.input({ ...withProblem(question, problem), initial: typed }, asker.signal);
    if (input === undefined) return undefined;
    typed = input;
    const isBlank = typed.trim() === '';
    if (isBlank && !field.isRequired) return { answer: undefined };
    const answer = field.schema.type === 'string' ? typed : Number(typed);
    problem = isBlank ? 'An answer is required.' : problemWith(answer, field.schema);
    if (!problem) return { answer };
  }
}

async function askSeveral(
  question: Question,
  { schema, isRequired }: Field,
  choices: Option<string | boolean>[],
  current: Answer | undefined,
  { prompter, signal }: Asker,
): Promise<Reply> {
  const picked = new Set(Array.isArray(current) ? current : []);
  for (let problem: string | undefined; ;) {
    const boxes = choices.map(({ label, value }) => ({
      label: `[${picked.has(String(value)) ? 'x' : ' '}] ${label}`,
      value: String(value),
    }));
    const options: Option<string | null>[] = [{ label: 'Done', value: null }, ...boxes];
    const toggled = await prompter.choose({ ...withProblem(question, problem), options }, signal);
    if (toggled === undefined) return undefined;
    if (toggled !== null) {
      if (!picked.delete(toggled)) picked.add(toggled);
      continue;
    }
    if (picked.size === 0 && !isRequired) return { answer: undefined };
    problem = problemWith([...picked], schema);
    if (!problem) return { answer: [...picked] };
  }
}

const withProblem = ({ title, detail }: Question, problem: string | undefined): Question => ({
  title,
  detail: [detail, problem].filter(Boolean).join('\n'),
});

function problemWith(answer: Answer, schema: PrimitiveSchemaDefinition): string | undefined {
  if (typeof answer === 'number' && (schema.type === 'number' || schema.type === 'integer')) {
    if (schema.type === 'integer' && !Number.isInteger(answer)) return 'Give a whole number.';
    return Number.isFinite(answer) ? outside(answer, schema.minimum, schema.maximum, String) : 'Give a number.';
  }
  if (Array.isArray(answer) && schema.type === 'array') {
    return outside(answer.length, schema.minItems, schema.maxItems, (limit) => count(limit, 'choice'));
  }
  const { format, minLength, maxLength } = schema as Extract<PrimitiveSchemaDefinition, { minLength?: number }>;
  if (format && !FORMATS[format].check.safeParse(answer).success) return `Give ${FORMATS[format].wanted}.`;
  return outside([...String(answer)].length, minLength, maxLength, (limit) => count(limit, 'character'));
}

function outside(amount: number, least = -Infinity, most = Infinity, words: (limit: number) => string) {
  if (amount < least) return `Give at least ${words(least)}.`;
  return amount > most ? `Give at most ${words(most)}.` : undefined;
}
