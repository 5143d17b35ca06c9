// Python's own parser, which knows indentation. The grammar misses nine in ten such faults.
import { parse } from 'node:path';
import { queryProgram } from '../../platform/query-program.ts';
import type { Host } from '../../platform/host.ts';
import { isObject, parseJson } from '../../platform/json.ts';
import type { SyntaxProblem } from './types.ts';

const TIMEOUT_MS = 3000;

/** It compiles, and runs nothing. The flag allows `await` at the top level. */
const SCRIPT = `
import sys
try:
    compile(sys.stdin.buffer.read().decode(), 'file', 'exec', 0x2000, True)
    print('{}')
except SyntaxError as error:
    import json
    print(json.dumps({'line': error.lineno or 1, 'message': '%s (Python %d.%d)' % (error.msg, *sys.version_info[:2])}))
`;

/** The Python that we find may be older than the project's. These lines may be syntax that it does not know yet. */
const RECENT_SYNTAX = /^\s*(match .*:|type \w.*=|(async )?(def|class) \w+\[|except ?\*|except .*,)|\b[ft]r?['"].*\{/;

/** The first error, if there is one. Undefined where there is no Python that can judge. */
export async function pythonProblems(text: string, host: Host): Promise<SyntaxProblem[] | undefined> {
  const name = process.platform === 'win32' ? 'python' : 'python3';
  // Isolated, and away from the project, so that none of its files is imported or chooses the interpreter.
  const options = { host, cwd: parse(host.cwd).root, input: text, timeoutMs: TIMEOUT_MS };
  const answer = parseJson((await queryProgram(name, ['-I', '-S', '-W', 'ignore', '-c', SCRIPT], options)) ?? '');
  if (!isObject(answer)) return undefined;
  const { line, message } = answer;
  if (typeof line !== 'number' || typeof message !== 'string') return [];
  const mayBeValid = !/indent|never closed/.test(message) && RECENT_SYNTAX.test(text.split('\n')[line - 1] ?? '');
  return mayBeValid ? undefined : [{ line, lastLine: line, message }];
}
