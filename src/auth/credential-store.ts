// credentials.json names every credential, and either holds it or says which keychain account does.
// So the keychain, which may ask the user for a password, is opened only for a secret that is known to be in it.
import { randomUUID } from 'node:crypto';
import { join } from 'node:path';
import { writePrivate } from '../platform/atomic-write.ts';
import { messageOf, UsageError } from '../platform/errors.ts';
import { nameFor } from '../platform/hash.ts';
import type { Host } from '../platform/host.ts';
import { isObject, parseJson, type JsonObject } from '../platform/json.ts';
import { withLock } from '../platform/lock.ts';
import { readUserText } from '../platform/user-text.ts';
import { openKeychain, type Keychain } from './keychain.ts';
import type { CredentialStore } from './types.ts';

const VERSION = 1;
const KEYCHAIN = 'the OS keychain';
const SECRET_FIELD = /(token|secret|key)$/i;
/** Long enough for another process to refresh a token over a slow network. */
const LOCK_TIMEOUT_MS = 90_000;

/** `{ value }` or `{ account }`. */
type Entry = JsonObject;

export function createCredentialStore(host: Host, open = openKeychain): CredentialStore {
  return new Credentials(host, open);
}

class Credentials implements CredentialStore {
  private readonly path: string;
  private opened: Promise<Keychain | undefined> | undefined;

  constructor(
    private readonly host: Host,
    private readonly open: typeof openKeychain,
  ) {
    this.path = join(host.paths.data, 'credentials.json');
  }

  async location(name?: string): Promise<string> {
    const entry = name === undefined ? undefined : (await this.entries()).get(name);
    return (entry ? entry.account : await this.keychain()) ? KEYCHAIN : this.path;
  }

  async names(): Promise<string[]> {
    return [...(await this.entries()).keys()];
  }

  async get(name: string): Promise<JsonObject | undefined> {
    return this.valueOf(name, (await this.entries()).get(name));
  }

  update: CredentialStore['update'] = (name, change) =>
    this.locked(name, async () => {
      const entry = (await this.entries()).get(name);
      const current = await this.valueOf(name, entry);
      const before = JSON.stringify(current);
      const next = await change(current);
      this.maskSecrets(next);
      if (next ? JSON.stringify(next) !== before : entry) await this.replace(name, entry, next);
      return next;
    });

  private keychain(): Promise<Keychain | undefined> {
    return (this.opened ??= this.open(this.host));
  }

  private async valueOf(name: string, entry: Entry | undefined): Promise<JsonObject | undefined> {
    const value = typeof entry?.account === 'string' ? await this.fromKeychain(name, entry.account) : entry?.value;
    this.maskSecrets(value);
    return isObject(value) ? value : undefined;
  }

  /** Where the keychain is out of reach, as over SSH, the credential counts as missing, so a new login can replace it. */
  private async fromKeychain(name: string, account: string): Promise<unknown> {
    try {
      return parseJson((await (await this.keychain())?.get(account)) ?? '');
    } catch (error) {
      const message = `The OS keychain would not give up "${name}" (${messageOf(error)}). Unlock it and try again.`;
      throw new Error(message, { cause: error });
    }
  }

  private async replace(name: string, old: Entry | undefined, value: JsonObject | undefined): Promise<void> {
    const oldAccount = typeof old?.account === 'string' ? old.account : undefined;
    if (oldAccount && !value && !(await this.keychain())) {
      throw new Error(`"${name}" is in the OS keychain, which is out of reach here. Remove it from a desktop session.`);
    }
    const entry = value && (await this.store(oldAccount ?? `${name} ${randomUUID()}`, value));
    await this.locked('', async () => {
      const entries = await this.entries();
      if (entry) entries.set(name, entry);
      else entries.delete(name);
      const file = { version: VERSION, credentials: Object.fromEntries(entries) };
      await writePrivate(this.path, `${JSON.stringify(file, null, 2)}\n`);
    });
    if (oldAccount && !entry?.account) await (await this.keychain())?.remove(oldAccount);
  }

  /** Falls back to the file, since a token that was just issued cannot be had again. Windows refuses long ones. */
  private async store(account: string, value: JsonObject): Promise<Entry> {
    try {
      const keychain = await this.keychain();
      await keychain?.set(account, JSON.stringify(value));
      if (keychain) return { account };
    } catch (error) {
      this.host.log.warn(`The keychain refused a credential, so it goes to ${this.path}: ${messageOf(error)}`);
    }
    return { value };
  }

  private async entries(): Promise<Map<string, Entry>> {
    const text = await readUserText(this.path);
    if (!text?.trim()) return new Map();
    const file = parseJson(text);
    if (isObject(file) && Number(file.version) > VERSION) {
      throw new UsageError(`${this.path} was written by a newer protoagent. Update this one.`);
    }
    if (!isObject(file) || !isObject(file.credentials)) {
      throw new UsageError(`${this.path} is damaged. Mend it, or delete it and sign in again.`);
    }
    return new Map(Object.entries(file.credentials).map(([name, entry]) => [name, isObject(entry) ? entry : {}]));
  }

  /** The lock of one credential or, for the empty name, of the file. */
  private locked<T>(name: string, work: () => Promise<T>): Promise<T> {
    return withLock(join(this.host.paths.data, 'locks', `credential-${nameFor(name)}`), work, LOCK_TIMEOUT_MS);
  }

  private maskSecrets(value: unknown): void {
    for (const [field, inner] of Object.entries(isObject(value) ? value : {})) {
      if (typeof inner === 'string' && SECRET_FIELD.test(field)) this.host.log.addSecret(inner);
      else this.maskSecrets(inner);
    }
  }
}
