import { userInfo } from 'node:os';
import { messageOf } from '../platform/errors.ts';
import type { Host } from '../platform/host.ts';

/** Each method rejects where the keychain is locked or refuses. */
export interface Keychain {
  get(account: string): Promise<string | null | undefined>;
  set(account: string, secret: string): Promise<void>;
  remove(account: string): Promise<unknown>;
}

const SERVICE = 'protoagent';
/** Left to choose, the library falls back to the kernel's keyring, which forgets everything at a restart. */
const OPTIONS = { linux: { store: 'secret-service' } } as const;

/** A run with another home, or outside the desktop session, is not the one that the keychain belongs to. */
function isWithinReach({ env, paths }: Host): boolean {
  if (env.PROTOAGENT_KEYCHAIN === '0') return false;
  if (process.platform === 'darwin' || process.platform === 'win32') return paths.home === userInfo().homedir;
  return Boolean(env.DBUS_SESSION_BUS_ADDRESS);
}

/** The OS keychain, or undefined where there is none. */
export async function openKeychain(host: Host): Promise<Keychain | undefined> {
  try {
    if (!isWithinReach(host)) return undefined;
    const { AsyncEntry } = await import('@napi-rs/keyring');
    const entry = (account: string) => new AsyncEntry(SERVICE, account, OPTIONS);
    await entry('probe').getPassword();
    return {
      get: (account) => entry(account).getPassword(),
      set: (account, secret) => entry(account).setPassword(secret),
      remove: (account) => entry(account).deleteCredential(),
    };
  } catch (error) {
    host.log.info(`There is no keychain: ${messageOf(error)}`);
    return undefined;
  }
}
