import { Option, type Command } from 'commander';
import { revokePlan } from '../auth/chatgpt/tokens.ts';
import { createCredentialStore } from '../auth/credential-store.ts';
import { openSettings } from '../config/settings.ts';
import type { Prompter } from '../conversation/prompter.ts';
import { messageOf, UsageError } from '../platform/errors.ts';
import type { Host } from '../platform/host.ts';
import { readBytes } from '../platform/light-http.ts';
import { print, printJson } from '../platform/stdio.ts';
import { decodeUserText } from '../platform/user-text.ts';
import { CATALOGUE, COPILOT } from '../providers/known/catalogue.ts';
import { contextFor, readyProviders } from '../providers/choice/discovery.ts';
import { credentialName, findKey, SAVED_LOGIN, saveKey } from '../providers/choice/keys.ts';
import { checkProviderId, describeProvider, providerIds, type Provider } from '../providers/choice/provider.ts';
import type { ProviderContext } from '../providers/choice/resolve-model.ts';
import { savedKeyNote } from '../providers/choice/save-choice.ts';
import {
  hasDeviceFlow,
  newKey,
  NO_CLIENT_ID,
  offersPlan,
  signIn,
  signInToPlan,
  tryKey,
  type SignIn,
} from '../providers/choice/sign-in.ts';
import { printTable } from './print-table.ts';
import { stderrPrompter, withPrompter } from './wiring.ts';

interface AuthFlags {
  trust?: boolean;
  withToken?: boolean;
  chatgpt?: boolean;
  json?: boolean;
}

const MAX_INPUT_BYTES = 64 * 1024;

async function openContext(host: Host, prompter: Prompter, flags: AuthFlags): Promise<ProviderContext> {
  const settings = await openSettings(host, prompter, flags);
  return { host, config: settings.current, credentials: createCredentialStore(host) };
}

async function login(host: Host, prompter: Prompter, named: string | undefined, flags: AuthFlags): Promise<void> {
  const context = await openContext(host, prompter, flags);
  const id = named ?? (flags.chatgpt ? 'openai' : await chooseProvider(context, prompter));
  if (id === undefined) return;
  const own = await contextFor(context, id);
  const provider = describeProvider(id, own.config, own.host.env);
  const access = await obtain(own, provider, prompter, flags);
  if (!access) return prompter.notify({ level: 'info', text: 'Nothing was changed.' });
  const { key, problem } = access;
  if (key) await saveKey(provider, key.secret, context.credentials);
  if (problem) prompter.notify({ level: 'warn', text: `The key could not be tested. ${problem}` });
  if (key) prompter.notify({ level: 'info', text: await savedKeyNote(own, provider) });
}

function obtain({ host, credentials }: ProviderContext, provider: Provider, prompter: Prompter, flags: AuthFlags) {
  if (flags.chatgpt) {
    if (offersPlan(provider)) return signInToPlan({ host, prompter, credentials }, provider);
    throw new UsageError('A ChatGPT plan serves only the provider openai, at its own address.');
  }
  const isPiped = flags.withToken ?? (!prompter.isInteractive && !hasDeviceFlow(provider));
  return isPiped ? pipedKey(host, provider) : signIn(host, provider, prompter, undefined, credentials);
}

function chooseProvider({ config }: ProviderContext, prompter: Prompter): Promise<string | undefined> {
  const ids = providerIds(config).filter((id) => config.providers?.[id] ?? CATALOGUE.get(id)?.keyVariable);
  if (!prompter.isInteractive) throw new UsageError(`Name the provider: one of ${ids.join(', ')}.`);
  const options = ids.map((id) => ({ label: id, hint: CATALOGUE.get(id)?.name, value: id }));
  return prompter.choose({ title: 'Sign in to which provider?', options });
}

async function pipedKey(host: Host, provider: Provider): Promise<SignIn> {
  const text = process.stdin.isTTY ? '' : decodeUserText(await readBytes(process.stdin, MAX_INPUT_BYTES));
  if (!text.trim()) {
    const reason = provider.id === COPILOT && !hasDeviceFlow(provider) ? NO_CLIENT_ID : 'No key was given.';
    const orPlan = offersPlan(provider) ? '\nOr use a ChatGPT plan: protoagent auth login openai --chatgpt' : '';
    throw new UsageError(`${reason} Pipe it in: protoagent auth login ${provider.id} --with-token < file${orPlan}`);
  }
  const key = newKey(text);
  const trial = await tryKey(host, provider, key);
  if (trial.isKeyRefused) throw new Error(`The key was refused, and is not saved: ${trial.problem}`);
  return { key, ...trial };
}

async function logout(host: Host, id: string, flags: AuthFlags): Promise<void> {
  const context = await openContext(host, stderrPrompter(), flags);
  const wasSaved = (await context.credentials.names()).includes(credentialName(id));
  if (wasSaved) await forget(context, id);
  else checkProviderId(id, context.config);
  print(wasSaved ? `Removed the saved key for ${id}.` : `No key was saved for ${id}.`);
  const { source } = await keyStatus(context, id);
  if (source) print(`It still has the key in ${source}.`);
}

async function forget({ host, credentials }: ProviderContext, id: string): Promise<void> {
  await credentials.update(credentialName(id), async (saved) => {
    if (!(await revokePlan(host, saved)))
      print("OpenAI did not confirm the sign-out. Disconnect protoagent in ChatGPT's settings.");
    return undefined;
  });
}

interface KeyStatus {
  provider: string;
  /** Null where the provider has no key. */
  source: string | null;
  /** Why, if it needs one. */
  problem?: string;
  plan?: string;
}

async function keyStatus(context: ProviderContext, id: string): Promise<KeyStatus> {
  const { host, config, credentials } = await contextFor(context, id);
  try {
    const key = await findKey(describeProvider(id, config, host.env), host.env, credentials);
    const source = key?.source === SAVED_LOGIN ? await credentials.location(credentialName(id)) : key?.source;
    return { provider: id, source: source ?? null, ...(key?.plan && { plan: 'ChatGPT' }) };
  } catch (error) {
    return { provider: id, source: null, problem: messageOf(error) };
  }
}

async function status(host: Host, flags: AuthFlags): Promise<void> {
  const context = await openContext(host, stderrPrompter(), flags);
  const { credentials } = context;
  const ids = await readyProviders(context);
  const providers = await Promise.all(ids.map((id) => keyStatus(context, id)));
  const otherNames = (await credentials.names()).filter((name) => !ids.map(credentialName).includes(name));
  const others = await Promise.all(
    otherNames.map(async (name) => ({ name, source: await credentials.location(name) })),
  );
  const store = await credentials.location();
  if (flags.json) return printJson({ store, providers, others });

  const rows = [
    ...providers.map(({ provider, source, problem, plan }) => [
      provider,
      problem ?? (source ? `${plan ? `${plan} sign-in` : 'key'} in ${source}` : 'no key'),
    ]),
    ...others.map(({ name, source }) => [name, `saved in ${source}`]),
  ];
  if (rows.length > 0) printTable(rows);
  else print('No provider has a key. Run `protoagent auth login`.');
  print(`Logins are saved in ${store}.`);
}

export function addAuthCommand(program: Command, host: Host): void {
  const auth = program.command('auth').description("manage the model providers' keys");
  const add = (usage: string, description: string) =>
    auth.command(usage).description(description).option('--trust', "use this project's config");
  add('login [provider]', 'save a key, or sign in to ChatGPT or GitHub Copilot')
    .addOption(new Option('--chatgpt', 'for openai: use a ChatGPT plan').conflicts('withToken'))
    .option('--with-token', 'read the key or token from standard input')
    .action((id: string | undefined, flags: AuthFlags) => withPrompter(host, (ask) => login(host, ask, id, flags)));
  add('logout <provider>', 'remove a saved key').action((id: string, flags: AuthFlags) => logout(host, id, flags));
  add('status', 'say where each key comes from')
    .option('--json', 'print JSON')
    .action((flags: AuthFlags) => status(host, flags));
}
