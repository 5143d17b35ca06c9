// Which models a provider has: by the config, by its own word, and by our lists.
import { messageOf } from '../../platform/errors.ts';
import type { Host } from '../../platform/host.ts';
import { parseJson, type JsonObject } from '../../platform/json.ts';
import { readText } from '../../platform/light-http.ts';
import { Endpoint } from '../wire/endpoint.ts';
import { findKey, type Key } from './keys.ts';
import { asAmount, asObject, asObjects, asText } from '../wire/loose-json.ts';
import { factsOf, loadModelLists } from '../known/model-facts.ts';
import { describeProvider, type Provider } from './provider.ts';
import type { ProviderContext } from './resolve-model.ts';
import { ProviderError } from '../types.ts';

export interface ServedModel {
  id: string;
  contextWindow?: number;
  /** A plan pays for it. */
  isPrepaid?: boolean;
}

export interface ListedModel {
  /** `provider/model`. */
  ref: string;
  id: string;
  /** Each figure is null where it is unknown. */
  contextWindow: number | null;
  inputPricePerMillion: number | null;
  outputPricePerMillion: number | null;
}

export interface ModelList {
  models: ListedModel[];
  /** Why the provider gave no list of its own. */
  problem?: string;
}

const TIMEOUT_MS = 10_000;
const MAX_LIST_BYTES = 16 * 1024 * 1024;

/** Asks the provider, which also tests its address and, at most providers, the key. Throws ProviderError. */
export async function askForModels(
  host: Host,
  provider: Provider,
  key: Key | undefined,
  timeoutMs = TIMEOUT_MS,
): Promise<ServedModel[]> {
  if (provider.cloud) throw new ProviderError(`${provider.name} has no list to ask for.`, { status: 404 });
  const path = provider.api === 'anthropic-messages' ? '/models?limit=1000' : '/models';
  const body = await new Endpoint(host, provider, key).send({ path, signal: AbortSignal.timeout(timeoutMs) });
  const answer = parseJson(await readText(body, MAX_LIST_BYTES));
  if (key?.plan && Array.isArray(asObject(answer).models)) return planModels(asObjects(asObject(answer).models));
  // Ollama's list is null while it has no models.
  const entries =
    asObject(answer).object === 'list' ? (asObject(answer).data ?? []) : (asObject(answer).data ?? answer);
  if (!Array.isArray(entries)) throw new ProviderError(`${provider.name} did not answer with a list of models.`);
  return asObjects(entries).flatMap((entry) => {
    const id = asText(entry.id)?.replace(provider.builtIn?.listPrefix ?? '', '');
    return id ? { id, contextWindow: windowOf(entry) } : [];
  });
}

/** A ChatGPT plan's list has a form of its own, and holds models that are not to be shown. */
function planModels(entries: JsonObject[]): ServedModel[] {
  return entries.flatMap((entry) => {
    const id = entry.visibility === 'list' && asText(entry.slug);
    return id ? { id, contextWindow: windowOf(entry), isPrepaid: true } : [];
  });
}

/** Every server has its own name for it. */
function windowOf(entry: JsonObject): number | undefined {
  const { context_length, context_window, max_context_length, max_input_tokens, max_model_len } = entry;
  const nested = [asObject(asObject(entry.capabilities).limits).max_prompt_tokens, asObject(entry.meta).n_ctx];
  return [...nested, context_length, context_window, max_context_length, max_input_tokens, max_model_len]
    .map(asAmount)
    .find((size) => size && Number.isSafeInteger(size));
}

/** The configured models, then those `served` or, where the provider did not say, the current ones of its lists. */
export async function describeModels(provider: Provider, served: ServedModel[] | undefined): Promise<ListedModel[]> {
  const rows = await loadModelLists(provider.builtIn?.modelLists);
  const configured = provider.entry.models ?? {};
  const byId = new Map(served?.map((model) => [model.id, model]));
  const others = served ? [...byId.keys()] : rows.flatMap(({ id, isCurrent }) => (isCurrent ? id : []));
  const usual = others.filter((id) => id === provider.builtIn?.defaultModel);
  return [...new Set([...Object.keys(configured), ...usual, ...others.sort()])].map((id) => {
    const { contextWindow, prices } = factsOf(id, rows, configured[id]);
    const [, input = null, output = null] = byId.get(id)?.isPrepaid ? [0, 0, 0] : (prices[0] ?? []);
    return {
      ref: `${provider.id}/${id}`,
      id,
      contextWindow: configured[id]?.contextWindow ?? byId.get(id)?.contextWindow ?? contextWindow ?? null,
      inputPricePerMillion: input,
      outputPricePerMillion: output,
    };
  });
}

/** Throws UsageError only where the provider's entry is unusable. A missing key or a failed request is a `problem`. */
export async function listModels({ host, config, credentials }: ProviderContext, id: string): Promise<ModelList> {
  const provider = describeProvider(id, config, host.env);
  if (provider.cloud) return { models: await describeModels(provider, undefined) };
  try {
    const served = await askForModels(host, provider, await findKey(provider, host.env, credentials));
    return { models: await describeModels(provider, served) };
  } catch (error) {
    return { models: await describeModels(provider, undefined), problem: messageOf(error) };
  }
}

/** The window and the prices in a few words each. */
export function figuresOf(model: ListedModel): [window: string, price: string] {
  const { contextWindow, inputPricePerMillion: input, outputPricePerMillion: output } = model;
  return [
    contextWindow === null ? 'window unknown' : `${Math.round(contextWindow / 1000)}k tokens`,
    input === null || output === null ? 'price unknown' : `$${input} in, $${output} out`,
  ];
}
