import { Option, type Command } from 'commander';
import { configPath, readSource } from '../config/files.ts';
import { configTemplate } from '../config/template.ts';
import { trust } from '../config/trust.ts';
import type { Scope } from '../config/types.ts';
import { writePrivate } from '../platform/atomic-write.ts';
import { UsageError } from '../platform/errors.ts';
import type { Host } from '../platform/host.ts';
import { print, printError } from '../platform/stdio.ts';
import { withPrompter } from './wiring.ts';

interface InitFlags {
  project?: boolean;
  user?: boolean;
  force?: boolean;
}

/** The bundle's files lie in dist/, one folder below the package's top. */
const SCHEMA_URL = new URL('../protoagent.schema.json', import.meta.url).href;

function askScope(host: Host): Promise<Scope | undefined> {
  const options = (['user', 'project'] as const).map((scope) => ({
    label: scope === 'user' ? 'For all my projects' : 'For this project',
    hint: configPath(host, scope),
    value: scope,
  }));
  return withPrompter(host, async (prompter) =>
    prompter.isInteractive ? prompter.choose({ title: 'Where should the config go?', options }) : 'user',
  );
}

async function init(host: Host, { project, user, force }: InitFlags): Promise<void> {
  const scope = project ? 'project' : user ? 'user' : await askScope(host);
  if (!scope) return;
  const path = configPath(host, scope);
  const old = await readSource(path);
  if (old && !force) throw new UsageError(`${path} exists already. Add --force to replace it.`);
  if (old) {
    const backup = `${path}.${host.clock.now()}.bak`;
    await writePrivate(backup, old.bytes);
    printError(`The old config is kept as ${backup}`);
  }
  const bytes = Buffer.from(configTemplate(SCHEMA_URL));
  await writePrivate(path, bytes);
  if (scope === 'project') await trust(host, { path, bytes });
  print(path);
}

export function addInitCommand(program: Command, host: Host): void {
  program
    .command('init')
    .description('write a commented config, and print its path')
    .addOption(new Option('--project', 'for this project').conflicts('user'))
    .option('--user', 'for all your projects')
    .option('--force', 'replace one that exists, keeping a copy')
    .action((flags: InitFlags) => init(host, flags));
}
