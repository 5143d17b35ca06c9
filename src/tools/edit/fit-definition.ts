// Fits new text into the place of a definition: at its depth, and with what led it unless the text has its own.
import type { Language } from '../code/languages.ts';
import { linesInStrings } from '../code/strings.ts';
import type { Definition } from '../code/types.ts';
import { escapeRegex } from '../../platform/text.ts';
import { lineAt, lineStart } from '../files/lines.ts';
import { successionOf, withExport } from './heirs.ts';
import { indentOf, reindenter } from './reindent.ts';
import type { Replacement } from './types.ts';

/** How much of the file, on each side of the definition, shows its unit of indentation. */
const NEARBY_LENGTH = 4000;

/** `body` is plain text with no blank lines around it. */
export async function fitDefinition(
  language: Language,
  text: string,
  definition: Definition,
  body: string,
): Promise<Replacement> {
  const { start, codeStart, lead } = definition;
  const indent = indentOf(text.slice(lineStart(text, start), start));
  const fitted = await reindented(language, text, definition, body, indent);
  const anyOf = (marks: string[]) => `(?:${marks.map(escapeRegex).join('|') || '(?!)'})`;
  const decorator = `${anyOf(language.decoratorMarks)}(?!interface\\b)`;
  const comments = new RegExp(`^(?:(?:/\\*[^]*?\\*/|(?!${decorator})${anyOf(language.commentMarks)}.*)\\s*)*`);
  const commentsOf = (code: string) => comments.exec(code)?.[0] ?? '';
  const isDecorated = (code: string) => new RegExp(`^${decorator}`).test(code);

  const succession = await successionOf(language, text, definition, fitted);
  const [heir] = succession.heirs;
  const exported = (part: string) =>
    withExport(part, text.slice(codeStart, definition.end), succession, commentsOf(part).length);
  const whole = exported(fitted);
  // A helper or an import before the heir goes before the old lead too. Comments or decorators alone are its own.
  const before = heir ? exported(fitted.slice(0, heir.start)) : '';
  const code = before.slice(commentsOf(before).length);
  const ahead = code === '' || (heir?.isFirst && isDecorated(code)) ? '' : before;
  const ownComments = commentsOf(whole.slice(ahead.length));
  const rest = whole.slice(ahead.length + ownComments.length);
  const hasDecorators = isDecorated(rest);
  // Rust has its doc comments on either side of the attributes.
  const hasComments = ownComments !== '' || (hasDecorators && /^(\s*#\[.*\n)+\s*\/\/\//.test(rest));
  // A comma or a semicolon after a definition may be no part of it, and would be doubled.
  const end = definition.end + Number(/[,;]$/.test(body) && text[definition.end] === body.at(-1));
  if (!hasComments && !hasDecorators) {
    return ahead
      ? { start, end, text: ahead + text.slice(start, codeStart) + rest }
      : { start: codeStart, end, text: rest };
  }
  const kept = lead.filter(({ isComment }) => !(isComment ? hasComments : hasDecorators));
  return { start, end, text: ahead + ownComments + kept.map((one) => `${one.text}\n${indent}`).join('') + rest };
}

const usesTabs = (lines: string[]) => lines.find((line) => /^(\t| {2})/.test(line))?.startsWith('\t');

/** `body` without indentation on its first line, and with the file's on the others. Strings stay as they were sent. */
async function reindented(
  language: Language,
  text: string,
  definition: Definition,
  body: string,
  indent: string,
): Promise<string> {
  const { start, codeStart, end } = definition;
  const [first = '', ...rest] = body.split('\n');
  const row = lineAt(text, start);
  const strings = await linesInStrings(
    language,
    text.slice(0, start) + body.trimStart() + text.slice(end),
    row,
    row + rest.length,
  );
  const code = rest.filter((line, index) => line.trim() !== '' && !strings.has(row + index));
  const old = text.slice(codeStart, end).split('\n').slice(1);
  const sentIndent = indentOf(first) || (isInPlace(body, code, indent, language) ? indent : '');
  if (sentIndent === indent && usesTabs(code) === (usesTabs(old) ?? usesTabs(code))) return body.trimStart();

  const nearby = text.slice(Math.max(0, start - NEARBY_LENGTH), end + NEARBY_LENGTH).split('\n');
  const pairing = { index: 0, sent: sentIndent + first.trim(), found: indent + first.trim() };
  const reindent = reindenter([pairing], [pairing.sent, ...code], nearby);
  return [first.trimStart(), ...rest.map((line, index) => (strings.has(row + index) ? line : reindent(line, 0)))].join(
    '\n',
  );
}

/** Whether `code`, the lines after the unindented first one of `body`, are already where they belong in the file. */
function isInPlace(body: string, code: string[], indent: string, { grammar }: Language): boolean {
  const last = code.at(-1);
  if (last === undefined) return true;
  if (grammar !== 'python') return last.startsWith(indent);
  const [first = '', ...later] = pythonStatements(body);
  const [next] = later;
  // One statement goes on deeper than it began, but for its closing bracket.
  if (next === undefined) return last.startsWith(indent) && (indentOf(last) !== indent || /^\s*[)\]}#]/.test(last));
  // No bracket closes the definition, so it shows in its body, which must lie deeper than its head.
  return later.every((line) => line.startsWith(indent)) && !(first.endsWith(':') && indentOf(next) === indent);
}

const PYTHON_STRING = /("""|''')(?:\\[^]|[^\\])*?\1|(["'])(?:\\[^]|[^\\\n])*?\2|#.*/g;

/** The first line and each later statement, without what says nothing of their depth: comments, strings and brackets. */
function pythonStatements(body: string): string[] {
  let depth = 0;
  const [first = '', ...later] = body
    .replace(PYTHON_STRING, (token) => (token.startsWith('#') ? '' : '_'))
    .replace(/[([{]|[)\]}]|\\?\n/g, (token) => {
      if (token.endsWith('\n')) return depth === 0 && token === '\n' ? token : '';
      depth += '([{'.includes(token) ? 1 : -1;
      return token;
    })
    .split('\n');
  return [first.trimEnd(), ...later.filter((line) => line.trim() !== '')];
}
