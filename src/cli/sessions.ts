import { writeFile } from 'node:fs/promises';
import type { Command } from 'commander';
import { codeOf, UsageError } from '../platform/errors.ts';
import type { Host } from '../platform/host.ts';
import { absolutePath } from '../platform/paths.ts';
import { print, printJson } from '../platform/stdio.ts';
import { ago } from '../platform/text.ts';
import { EXPORT_FORMATS, exportSession, formatFor, type ExportFormat } from '../sessions/export.ts';
import { SessionStore } from '../sessions/store.ts';
import { oneOf } from './options.ts';
import { printTable } from './print-table.ts';
import { stderrPrompter } from './wiring.ts';

interface ExportFlags {
  format?: ExportFormat;
  json?: boolean;
  output?: string;
}

export function addSessionsCommand(program: Command, host: Host): void {
  const store = new SessionStore(host, stderrPrompter());
  const sessions = program.command('sessions').description('list, show, export and delete saved sessions');

  async function exportTo(id: string, { json, output, format = json ? 'json' : formatFor(output) }: ExportFlags) {
    const { header, records } = await store.read(id);
    const text = exportSession(header, records, format);
    if (output === undefined) return format === 'json' ? printJson(JSON.parse(text)) : print(text.trimEnd());
    await writeFile(absolutePath(output, host), text, { flag: 'wx' }).catch((error) => {
      throw codeOf(error) === 'EEXIST' ? new UsageError(`${output} exists already. Give another name.`) : error;
    });
  }

  sessions
    .command('list', { isDefault: true })
    .description('list sessions, newest first')
    .option('--here', 'only those started in this folder')
    .option('--json', 'print JSON')
    .action(({ here, json }: { here?: boolean; json?: boolean }) => {
      const list = here ? store.listHere() : store.list();
      if (json) return printJson(list);
      if (list.length === 0) return print('There are no saved sessions.');
      const rows = list.map(({ id, updatedAt, cwd = '', title }) => [id, ago(updatedAt, host.clock.now()), cwd, title]);
      printTable([['ID', 'UPDATED', 'FOLDER', 'TITLE'], ...rows]);
    });

  sessions.command('show <id>').description('print a session').option('--json', 'print JSON').action(exportTo);

  sessions
    .command('export <id>')
    .description('write a session as Markdown, or as ProtoAgent 0.1 JSON')
    .addOption(oneOf('--format <format>', "by default, the output file's", EXPORT_FORMATS))
    .option('--json', 'the same as --format json')
    .option('-o, --output <file>', 'write to a new file, not to stdout')
    .action(exportTo);

  sessions
    .command('delete <id...>')
    .description('delete sessions for good')
    .action((ids: string[]) => {
      for (const id of ids) {
        store.delete(id);
        print(`Deleted ${id}.`);
      }
    });
}
