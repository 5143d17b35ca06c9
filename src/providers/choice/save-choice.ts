// Makes a provider and model the default: the choice goes to a config file, and its key to the credential store.
import type { CredentialStore } from '../../auth/types.ts';
import type { Api } from '../../config/provider-schema.ts';
import type { Config } from '../../config/schema.ts';
import type { ConfigEdit, Scope, Settings } from '../../config/types.ts';
import { UsageError } from '../../platform/errors.ts';
import type { Host } from '../../platform/host.ts';
import type { Place } from '../known/clouds.ts';
import { cleanKey, credentialName, findKey, SAVED_LOGIN, saveKey } from './keys.ts';
import { checkProviderId, describeProvider, withoutOverrides, type Provider } from './provider.ts';

interface SaveContext {
  host: Host;
  settings: Settings;
  credentials: CredentialStore;
  scope?: Scope;
}

interface ModelChoice {
  providerId: string;
  modelId: string;
  baseURL?: string;
  /** For a cloud. */
  place?: Place;
  api?: Api;
  /** As the server states it. It does not replace the user's own figure. */
  contextWindow?: number;
  /** A key, or a `${VARIABLE}` that holds one. */
  key?: string;
  /** The key goes into the config file rather than the credential store. A `${VARIABLE}` always does. */
  keepsKeyInFile?: boolean;
}

export function checkNewProviderId(id: string): void {
  if (/^[\p{L}\d][\p{L}\d._-]{0,63}$/u.test(id)) return;
  throw new UsageError(`"${id}" cannot name a provider. Use up to 64 letters, digits, dots, dashes and underscores.`);
}

/** `config` as it would be with that provider at that address. */
export function withAddress(
  config: Config,
  { providerId, baseURL, place }: Pick<ModelChoice, 'providerId' | 'baseURL' | 'place'>,
): Config {
  if (baseURL === undefined && place === undefined) return config;
  const entry = { ...config.providers?.[providerId], ...(baseURL !== undefined && { baseURL }), ...place };
  return { ...config, providers: { ...config.providers, [providerId]: entry } };
}

/** The file whose `key` is in force, so that a change to it takes effect. */
export async function scopeOf(settings: Settings, key: 'model' | 'effort'): Promise<Scope> {
  const project = await settings.read('project').catch(() => undefined);
  return project?.[key] !== undefined && project[key] === settings.current[key] ? 'project' : 'user';
}

/** Gives the `provider/model`, and sentences that tell the user what was done. Bad input changes nothing. */
export async function saveChoice(context: SaveContext, choice: ModelChoice): Promise<{ ref: string; notes: string[] }> {
  const { host, settings } = context;
  const { providerId, modelId, baseURL, place, api } = choice;
  const scope = context.scope ?? (await scopeOf(settings, 'model'));
  const inFile = (await settings.read(scope)).providers?.[providerId];
  // The file may be an untrusted one, and so no part of the config in force.
  const config = withAddress(settings.current, { providerId, baseURL: baseURL ?? inFile?.baseURL, place });
  checkProviderId(providerId, config);
  const key = choice.key === undefined ? undefined : cleanKey(choice.key, 'your input');
  const isInFile = choice.keepsKeyInFile || key?.includes('${');
  const provider = key && !isInFile ? describeProvider(providerId, config, withoutOverrides(host.env)) : undefined;

  const ref = `${providerId}/${modelId}`;
  const edits: ConfigEdit[] = [{ path: ['model'], value: ref }];
  const set = (path: string[], value: unknown) => edits.push({ path: ['providers', providerId, ...path], value });
  if (baseURL) set(['baseURL'], baseURL);
  for (const [name, value] of Object.entries(place ?? {})) set([name], value);
  if (api) set(['api'], api);
  // A key that stayed in the file would be used in place of the new one.
  if (key) set(['apiKey'], isInFile ? key : undefined);
  if (!inFile?.models?.[modelId]) set(['models', modelId], {});
  if (choice.contextWindow && !config.providers?.[providerId]?.models?.[modelId]?.contextWindow) {
    set(['models', modelId, 'contextWindow'], choice.contextWindow);
  }

  if (provider && key) await saveKey(provider, key, context.credentials);
  await settings.update(scope, edits);
  const notes = [`Saved ${ref} in ${settings.pathOf(scope)}.`];
  if (provider)
    notes.push(await savedKeyNote(context, { ...provider, entry: settings.current.providers?.[providerId] ?? {} }));
  if (scope === 'user' && settings.current.model !== ref) {
    notes.push(`Here, ${settings.pathOf('project')} still chooses ${settings.current.model}.`);
  }
  return { ref, notes };
}

/** Says where the key went, and whether another one will be used before it. */
export async function savedKeyNote(
  { host, credentials }: Omit<SaveContext, 'settings'>,
  provider: Provider,
  what = 'key',
) {
  const where = `The ${what} for ${provider.name} is saved in ${await credentials.location(credentialName(provider.id))}.`;
  const source = (await findKey(provider, host.env, credentials).catch(() => undefined))?.source ?? SAVED_LOGIN;
  return source === SAVED_LOGIN ? where : `${where} The key in ${source} comes first, so remove that to use it.`;
}
