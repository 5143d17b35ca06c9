import { Option, type Command } from 'commander';
import { createCredentialStore } from '../auth/credential-store.ts';
import { APIS, type Api } from '../config/provider-schema.ts';
import type { Config } from '../config/schema.ts';
import { openSettings } from '../config/settings.ts';
import type { Scope } from '../config/types.ts';
import type { Prompter } from '../conversation/prompter.ts';
import { UsageError } from '../platform/errors.ts';
import type { Host } from '../platform/host.ts';
import { print } from '../platform/stdio.ts';
import { checkProviderId, parseAddress } from '../providers/choice/provider.ts';
import { parseRef } from '../providers/choice/resolve-model.ts';
import { checkNewProviderId, saveChoice, withAddress } from '../providers/choice/save-choice.ts';
import { oneOf } from './options.ts';
import { stderrPrompter, withPrompter } from './wiring.ts';

interface ChoiceFlags {
  provider?: string;
  model?: string;
  apiKey?: string;
  baseUrl?: string;
  api?: Api;
}

const EXAMPLE = 'protoagent configure --provider openai --model gpt-5-mini';

async function runWizard(host: Host, prompter: Prompter, scope: Scope | undefined): Promise<void> {
  if (!prompter.isInteractive) throw new UsageError(`The wizard needs a terminal. Give flags instead: ${EXAMPLE}`);
  const settings = await openSettings(host, prompter);
  const options = [
    { label: 'All my projects', hint: settings.pathOf('user'), value: 'user' as const },
    { label: 'This project', hint: settings.pathOf('project'), value: 'project' as const },
  ];
  scope ??= await prompter.choose<Scope>({ title: 'Choose a model for', options });
  const { runSetup } = await import('../commands/setup.ts');
  const ref = scope && (await runSetup({ host, settings, prompter, scope, credentials: createCredentialStore(host) }));
  if (!ref) prompter.notify({ level: 'info', text: 'Nothing was changed.' });
}

async function applyFlags(host: Host, flags: ChoiceFlags, scope: Scope): Promise<void> {
  const { provider, model = '', apiKey: key, baseUrl: baseURL, api } = flags;
  if (provider === undefined && !model) throw new UsageError(`Name the provider and the model: ${EXAMPLE}`);
  const settings = await openSettings(host, stderrPrompter());
  // The file may be an untrusted one, and so no part of the config in force.
  const providers = { ...(await settings.read(scope)).providers, ...settings.current.providers };
  let config: Config = { ...settings.current, providers };
  if (baseURL !== undefined && !baseURL.includes('${')) parseAddress(baseURL);
  if (provider !== undefined) {
    checkNewProviderId(provider);
    config = withAddress(config, { providerId: provider, baseURL });
    checkProviderId(provider, config);
  }
  const { providerId, modelId } = parseRef(provider === undefined ? model : `${provider}/${model.trim()}`, config);
  const context = { host, settings, scope, credentials: createCredentialStore(host) };
  // As in ProtoAgent 0.1, except that a project's file, which may get committed, never holds a key.
  const keepsKeyInFile = scope === 'user';
  const { notes } = await saveChoice(context, { providerId, modelId, baseURL, api, key, keepsKeyInFile });
  print(notes.join('\n'));
}

export function addConfigureCommand(program: Command, host: Host): void {
  program
    .command('configure')
    .description('choose the provider and the model: a wizard, or with flags a direct change')
    .addOption(new Option('--project', 'for this project').conflicts('user'))
    .option('--user', 'for all your projects (the default with flags)')
    .option('--provider <id>', 'a built-in provider, one in your config, or a new one with --base-url')
    .option('--model <id>', "the provider's id for the model")
    .option('--api-key <key>', 'a key or a ${VARIABLE}; with --project, a key goes to the credential store')
    .option('--base-url <address>', "the server's address")
    .addOption(oneOf('--api <format>', 'the wire format', APIS))
    .action((flags: ChoiceFlags & { project?: boolean; user?: boolean }) => {
      const scope = flags.project ? 'project' : flags.user ? 'user' : undefined;
      const isDirect = (flags.provider ?? flags.model ?? flags.apiKey ?? flags.baseUrl ?? flags.api) !== undefined;
      if (isDirect) return applyFlags(host, flags, scope ?? 'user');
      return withPrompter(host, (prompter) => runWizard(host, prompter, scope));
    });
}
