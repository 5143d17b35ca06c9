import type { Command } from 'commander';
import { createCredentialStore } from '../auth/credential-store.ts';
import { openSettings } from '../config/settings.ts';
import type { Host } from '../platform/host.ts';
import { printJson } from '../platform/stdio.ts';
import { contextFor, listAllModels } from '../providers/choice/discovery.ts';
import { figuresOf, listModels } from '../providers/choice/list-models.ts';
import { printTable } from './print-table.ts';
import { stderrPrompter } from './wiring.ts';

const NONE_SET_UP =
  'No provider is set up. Run `protoagent configure`, or name one to see its models: protoagent models openai';

async function showModels(host: Host, providerId: string | undefined, flags: { json?: boolean; trust?: boolean }) {
  const prompter = stderrPrompter();
  const settings = await openSettings(host, prompter, flags);
  const context = { host, config: settings.current, credentials: createCredentialStore(host) };
  const lists =
    providerId === undefined
      ? await listAllModels(context)
      : [{ providerId, ...(await listModels(await contextFor(context, providerId), providerId)) }];

  if (lists.length === 0) prompter.notify({ level: 'info', text: NONE_SET_UP });
  for (const { providerId: id, problem } of lists) {
    if (problem) prompter.notify({ level: 'warn', text: `${id} gave no list of its own. ${problem}` });
  }
  const models = lists.flatMap((list) => list.models);
  if (flags.json) printJson(models);
  else if (models.length > 0) {
    printTable([
      ['MODEL', 'WINDOW', 'PRICE A MILLION TOKENS'],
      ...models.map((model) => [model.ref, ...figuresOf(model)]),
    ]);
  }
  if (models.length === 0 && lists.some(({ problem }) => problem)) process.exitCode = 1;
}

export function addModelsCommand(program: Command, host: Host): void {
  program
    .command('models')
    .description('list the models of the providers that are set up or running, with windows and prices')
    .argument('[provider]', 'only this one')
    .option('--json', 'print JSON')
    .option('--trust', "use this project's config")
    .action((providerId: string | undefined, flags: object) => showModels(host, providerId, flags));
}
