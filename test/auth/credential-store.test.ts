import { execFile } from 'node:child_process';
import { fileURLToPath } from 'node:url';
import { promisify } from 'node:util';
import { build } from 'esbuild';
import { expect, test } from 'vitest';
import { createCredentialStore } from '../../src/auth/credential-store.ts';
import { openKeychain } from '../../src/auth/keychain.ts';
import { resolveModel } from '../../src/providers/choice/resolve-model.ts';
import { startServer } from '../support/provider.ts';
import { expectPrivate } from '../support/system.ts';
import { DATA, World } from '../support/world.ts';

const FILE = `${DATA}/credentials.json`;
const SECRET = { origin: 'https://a.test', tokens: { access_token: 'very-secret-token' } };

/** A store whose keychain is a Map. */
function storeWithKeychain(world) {
  const keychain = { secrets: new Map(), opened: 0, isLocked: false };
  const guarded =
    (work) =>
    async (...args) => {
      if (keychain.isLocked) throw new Error('locked');
      return work(...args);
    };
  const open = async () => {
    keychain.opened += 1;
    return {
      get: guarded((account) => keychain.secrets.get(account)),
      set: guarded((account, secret) => keychain.secrets.set(account, secret)),
      remove: guarded((account) => keychain.secrets.delete(account)),
    };
  };
  return { keychain, store: createCredentialStore(world.host(), open) };
}

test('without a keychain, a secret lives in a private file and is masked once read', async () => {
  const world = new World();
  await createCredentialStore(world.host()).update('__proto__', () => SECRET);
  const host = world.host();
  const store = createCredentialStore(host);
  expect([await store.get('__proto__'), await store.get('toString')]).toEqual([SECRET, undefined]);
  expect(await store.location()).toBe(world.path(FILE));
  expectPrivate(world.path(FILE));
  expect(host.log.mask('very-secret-token at https://a.test')).toBe('[secret] at https://a.test');
  await store.update('__proto__', () => undefined);
  expect(await store.names()).toEqual([]);
});

test("a test's world never reaches the real keychain", async () => {
  expect(await openKeychain(new World().host())).toBeUndefined();
});

test('with a keychain, the file holds only the name, and other names never open it', async () => {
  const world = new World();
  const { keychain, store } = storeWithKeychain(world);
  expect([await store.get('a'), await store.names(), keychain.opened]).toEqual([undefined, [], 0]);
  await store.update('a', () => ({ key: 'old' }));
  await store.update('a', () => SECRET);
  expect([await store.get('a'), await store.location('a'), keychain.secrets.size]).toEqual([
    SECRET,
    'the OS keychain',
    1,
  ]);
  expect(world.read(FILE)).not.toContain('very-secret');
  await store.update('a', () => undefined);
  expect([await store.names(), keychain.secrets.size]).toEqual([[], 0]);
});

test('a locked keychain is reported, and a new secret then goes to the file', async () => {
  const world = new World();
  const { keychain, store } = storeWithKeychain(world);
  await store.update('a', () => SECRET);
  keychain.isLocked = true;
  await expect(store.get('a')).rejects.toThrow('Unlock it');
  await store.update('b', () => SECRET);
  expect([await store.get('b'), await store.location('b')]).toEqual([SECRET, world.path(FILE)]);
});

test('a secret in a keychain that is out of reach is not called removed, but can be replaced', async () => {
  const world = new World();
  await storeWithKeychain(world).store.update('provider:openai', () => SECRET);
  const credentials = createCredentialStore(world.host());
  await expect(resolveModel({ host: world.host(), config: {}, credentials })).rejects.toThrow('cannot be read from it');
  await expect(credentials.update('provider:openai', () => undefined)).rejects.toThrow('out of reach');
  await credentials.update('provider:openai', () => ({ key: 'new' }));
  expect(await credentials.get('provider:openai')).toEqual({ key: 'new' });
});

test.each([
  ['{"version": 1, "credentials": {"a"', 'is damaged'],
  ['[]', 'is damaged'],
  ['{"version": 2}', 'newer protoagent'],
])('the file %s is never replaced', async (content, words) => {
  const world = new World({ [FILE]: content });
  await expect(createCredentialStore(world.host()).update('a', () => SECRET)).rejects.toThrow(words);
  expect(world.read(FILE)).toBe(content);
});

test('changes to different names at once all last', async () => {
  const store = createCredentialStore(new World().host());
  await Promise.all([...'abcde'].map((name) => store.update(name, () => ({ name }))));
  expect((await store.names()).sort()).toEqual([...'abcde']);
});

test('processes that hold one single-use refresh token spend it once', async () => {
  const world = new World();
  await createCredentialStore(world.host()).update('a', () => ({ token: 'stale' }));
  const waiting = [];
  const server = await startServer(({ url }, response) => {
    if (url !== '/ready') return { token: 'fresh' };
    if (waiting.push(response) === 3) waiting.forEach((one) => one.end());
  });
  const contents = `
    import { createCredentialStore } from './auth/credential-store.ts';
    import { createHost } from './platform/host.ts';
    await fetch('${server.origin}/ready');
    const refresh = async (now) => (now.token === 'stale' ? (await fetch('${server.origin}/refresh')).json() : now);
    console.log((await createCredentialStore(createHost('.', process.env)).update('a', refresh)).token);`;
  const resolveDir = fileURLToPath(new URL('../../src', import.meta.url));
  const outfile = world.path('refresh.mjs');
  await build({
    stdin: { contents, resolveDir },
    outfile,
    bundle: true,
    format: 'esm',
    platform: 'node',
    external: ['@napi-rs/*'],
  });
  const runs = await Promise.all(
    [1, 2, 3].map(() => promisify(execFile)(process.execPath, [outfile], { env: world.env })),
  );
  expect(runs.map(({ stdout }) => stdout.trim())).toEqual(['fresh', 'fresh', 'fresh']);
  expect(server.requests.filter(({ url }) => url === '/refresh')).toHaveLength(1);
});
