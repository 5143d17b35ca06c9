// Gets a provider's key from the user, and tries it. Nothing is saved here but a ChatGPT sign-in.
import { USAGE_PAGE } from '../../auth/chatgpt/tokens.ts';
import { runDeviceFlow } from '../../auth/device-flow.ts';
import type { CredentialStore } from '../../auth/types.ts';
import { fillVariables } from '../../config/variables.ts';
import type { Prompter } from '../../conversation/prompter.ts';
import { messageOf, UsageError } from '../../platform/errors.ts';
import type { Host } from '../../platform/host.ts';
import { COPILOT } from '../known/catalogue.ts';
import { cleanKey, credentialName, SAVED_LOGIN, type Key } from './keys.ts';
import { askForModels, type ServedModel } from './list-models.ts';
import type { Provider } from './provider.ts';
import { savedKeyNote } from './save-choice.ts';
import { ProviderError } from '../types.ts';

type NewKey = Key & { secret: string };

interface Trial {
  served?: ServedModel[];
  /** Why the provider gave no list. Not every server has one, so this alone is no reason to stop. */
  problem?: string;
  isKeyRefused?: boolean;
}

export interface SignIn extends Trial {
  /** A new key that is yet to be saved. */
  key: NewKey | undefined;
}

export const NO_CLIENT_ID =
  `protoagent has no GitHub OAuth app of its own. To sign in by browser, set providers.${COPILOT}.clientId ` +
  'to the id of yours. Or give a GitHub token.';

const OR_PLAN = 'Or leave it empty to Continue with ChatGPT, and use your plan.';

export const newKey = (text: string): NewKey => ({ secret: cleanKey(text, 'your input'), source: SAVED_LOGIN });

export const hasDeviceFlow = ({ id, entry }: Provider): boolean => id === COPILOT && Boolean(entry.clientId);

/** Not through a gateway, which would be handed the plan's token. */
export const offersPlan = ({ id, isRedirected, entry }: Provider): boolean =>
  id === 'openai' && (!isRedirected || entry.issuer !== undefined);

export async function tryKey(host: Host, provider: Provider, key: Key | undefined): Promise<Trial> {
  try {
    return { served: await askForModels(host, provider, key) };
  } catch (error) {
    if (!(error instanceof ProviderError)) throw error;
    const { message, failure } = error;
    // Google and xAI refuse a key with a 400. A key that lacks the scope to list models may still use them.
    const isRefused = failure.status === 401 || (failure.status === 400 && /api.key/i.test(message));
    return { problem: message, isKeyRefused: isRefused && !/scope/i.test(message) };
  }
}

/** Asks until the provider does not refuse the key. Undefined if the user gives up. A plan needs `credentials`. */
export async function signIn(
  host: Host,
  provider: Provider,
  prompter: Prompter,
  signal?: AbortSignal,
  credentials?: CredentialStore,
): Promise<SignIn | undefined> {
  if (hasDeviceFlow(provider)) {
    const token = await signInToGitHub(host, provider, prompter, signal);
    if (token === undefined) return undefined;
    const key = newKey(token);
    const trial = await tryKey(host, provider, key);
    if (trial.isKeyRefused) throw new Error(`${trial.problem} Check that the account has a Copilot plan.`);
    return { key, ...trial };
  }
  const title = provider.id === COPILOT ? 'A GitHub token' : `The API key for ${provider.name}`;
  let detail = provider.id === COPILOT ? NO_CLIENT_ID : `It is sent only to ${provider.keyOrigin}.`;
  const store = offersPlan(provider) ? credentials : undefined;
  for (;;) {
    const answer = await prompter.input(
      { title, detail: store ? `${detail}\n${OR_PLAN}` : detail, secret: true },
      signal,
    );
    if (answer === undefined) return undefined;
    if (store && !answer.trim()) return signInToPlan({ host, prompter, credentials: store, signal }, provider);
    try {
      const key = newKey(answer);
      const trial = await tryKey(host, provider, key);
      if (!trial.isKeyRefused) return { key, ...trial };
      detail = `That key was refused: ${trial.problem}`;
    } catch (error) {
      if (!(error instanceof UsageError)) throw error;
      detail = messageOf(error);
    }
  }
}

/** Saves the sign-in at once, since its tokens are renewed in the store. Undefined if the user gives up. */
export async function signInToPlan(
  context: { host: Host; prompter: Prompter; credentials: CredentialStore; signal?: AbortSignal },
  provider: Provider,
): Promise<SignIn | undefined> {
  const { host, prompter, credentials, signal = new AbortController().signal } = context;
  const { signInToChatGpt } = await import('../../auth/chatgpt/sign-in.ts');
  const issuer = fillVariables(provider.entry.issuer, host.env, 'providers.openai.issuer');
  const { login: chatgpt, email } = (await signInToChatGpt({ host, prompter, signal }, issuer)) ?? {};
  if (!chatgpt) return undefined;
  await credentials.update(credentialName(provider.id), () => ({ origin: provider.keyOrigin, chatgpt }));
  const text = `Signed in to ChatGPT${email ? ` as ${email}` : ''}. Requests count towards your plan: ${USAGE_PAGE}`;
  prompter.notify({ level: 'info', text });
  prompter.notify({ level: 'info', text: await savedKeyNote({ host, credentials }, provider, 'sign-in') });
  return { key: undefined, ...(await tryKey(host, provider, { source: SAVED_LOGIN, plan: credentials })) };
}

async function signInToGitHub(host: Host, provider: Provider, prompter: Prompter, signal?: AbortSignal) {
  const [dismissed, finished] = [new AbortController(), new AbortController()];
  const tokens = runDeviceFlow({
    host,
    deviceAuthorizationURL: `${provider.keyOrigin}/login/device/code`,
    tokenURL: `${provider.keyOrigin}/login/oauth/access_token`,
    clientId: fillVariables(provider.entry.clientId ?? '', host.env, `providers.${COPILOT}.clientId`),
    scope: 'read:user',
    signal: AbortSignal.any([dismissed.signal, ...(signal ? [signal] : [])]),
    show({ userCode, verificationURL }) {
      const text = `Open ${verificationURL} and enter the code ${userCode}`;
      if (!prompter.isInteractive) return prompter.notify({ level: 'info', text });
      // As a question, so that it stays on the screen and can be dismissed. It is withdrawn when the wait is over.
      const waiting = { title: text, detail: 'Waiting for GitHub…', options: [{ label: 'Cancel', value: true }] };
      void prompter.choose(waiting, finished.signal).then(() => dismissed.abort());
    },
  });
  try {
    return (await tokens).access_token;
  } catch (error) {
    if (dismissed.signal.aborted) return undefined;
    throw error;
  } finally {
    finished.abort();
  }
}
