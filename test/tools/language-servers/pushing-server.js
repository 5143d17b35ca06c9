// A language server that only pushes. Each line with "BAD" is an error, and each with "meh" a warning.
// "LACKS <file>" is an error until that file exists.
// Its argument picks a habit: versioned, unversioned (an empty list comes first), gated, dies or silent.
import { existsSync, writeFileSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { createMessageConnection } from 'vscode-jsonrpc/node';

const habit = process.argv[2];
const rpc = createMessageConnection(process.stdin, process.stdout);

const lacks = (line) => line.startsWith('LACKS ') && !existsSync(line.slice('LACKS '.length));

async function publish({ textDocument: { uri, version, text }, contentChanges }) {
  const lines = (text ?? contentChanges[0].text).split('\n');
  const diagnostics = lines.flatMap((content, line) => {
    const [found] = /BAD|meh/.exec(content) ?? (lacks(content) ? ['LACKS'] : []);
    const start = { line, character: content.indexOf(found) };
    return found ? { range: { start, end: start }, severity: found === 'meh' ? 2 : 1, message: 'It is bad.' } : [];
  });
  if (habit === 'silent') return;
  if (habit === 'dies') process.stderr.write('out of cheese\n', () => process.exit(3));
  if (habit === 'dies') return;
  while (habit === 'gated' && !existsSync('../gate')) await sleep(20);
  await rpc.sendRequest('window/workDoneProgress/create', { token: 'work' });
  const send = (params) => rpc.sendNotification('textDocument/publishDiagnostics', { uri, ...params });
  if (habit === 'unversioned') await send({ diagnostics: [] });
  await send({ diagnostics, version: habit === 'unversioned' ? undefined : version });
  if (lines.some(lacks)) writeFileSync('../lacked', '');
}

rpc.onRequest('initialize', () => ({ capabilities: { textDocumentSync: 1 } }));
rpc.onNotification('textDocument/didOpen', publish);
rpc.onNotification('textDocument/didChange', publish);
rpc.listen();
