// Toolchains' caches for sandboxed commands. Each project has its own, since a cache is trusted by whoever uses it.
import { existsSync } from 'node:fs';
import {
  chmod,
  cp,
  mkdir,
  mkdtemp,
  readdir,
  readFile,
  rename,
  rm,
  stat,
  symlink,
  utimes,
  writeFile,
} from 'node:fs/promises';
import { delimiter, dirname, join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { nameFor } from '../../platform/hash.ts';
import type { Host } from '../../platform/host.ts';
import type { Env } from '../../platform/environment.ts';
import { PRIVATE_FOLDER, realPathOf } from '../../platform/paths.ts';
import { walk } from '../walk.ts';

const KEPT_MS = 30 * 24 * 60 * 60 * 1000;

export const cachesRoot = (host: Host): string => join(host.paths.data, 'sandbox-caches');

export interface Caches {
  folder: string;
  env: Env;
}

/** The folder, within the project's caches, that each variable names. */
const PLACES = {
  XDG_CACHE_HOME: 'xdg',
  npm_config_cache: 'npm',
  // Not npm_config_devdir, of which npm 11 warns in every command. On Linux an older node-gyp goes by XDG_CACHE_HOME.
  npm_package_config_node_gyp_devdir: 'node-gyp',
  YARN_CACHE_FOLDER: 'yarn',
  YARN_GLOBAL_FOLDER: 'yarn-global',
  BUN_INSTALL_CACHE_DIR: 'bun',
  PIP_CACHE_DIR: 'pip',
  UV_CACHE_DIR: 'uv',
  GOCACHE: 'go-build',
  GOPATH: 'go',
  GOMODCACHE: 'go/pkg/mod',
  CARGO_HOME: 'cargo',
  CCACHE_DIR: 'ccache',
};
/** What tools install into their caches, and how many levels down each item lies. Those there already are linked to. */
const INSTALLED = {
  'ms-playwright': 1,
  puppeteer: 2,
  Cypress: 1,
  'node/corepack/v1': 2,
  'pypoetry/virtualenvs': 1,
  'huggingface/hub': 1,
};
const CARGO_INSTALLED = {
  bin: 1,
  'registry/cache': 2,
  'registry/src': 2,
  'git/checkouts': 2,
  'config.toml': 0,
  config: 0,
};

async function link(from: string, to: string, depth: number): Promise<void> {
  if (!existsSync(from)) return;
  if (depth > 0) {
    for (const name of await readdir(from).catch(() => [])) await link(join(from, name), join(to, name), depth - 1);
    return;
  }
  await mkdir(dirname(to), { recursive: true });
  await symlink(from, to);
}

/** Lets builds use what the user has downloaded already. The links lead to what the sandbox can only read. */
async function seed(folder: string, { env, paths }: Host): Promise<void> {
  const cache = env.XDG_CACHE_HOME || join(paths.home, '.cache');
  const cargo = env.CARGO_HOME || join(paths.home, '.cargo');
  for (const [name, depth] of Object.entries(INSTALLED))
    await link(join(cache, name), join(folder, 'xdg', name), depth);
  for (const [name, depth] of Object.entries(CARGO_INSTALLED))
    await link(join(cargo, name), join(folder, 'cargo', name), depth);
  // Cargo rewrites its index. One that is a whole git repository is too large to copy.
  const index = join(cargo, 'registry/index');
  const filter = (path: string) => !existsSync(join(path, '.git'));
  if (existsSync(index)) await cp(index, join(folder, 'cargo/registry/index'), { recursive: true, filter });
}

/** The user's `.npmrc` is hidden for its tokens. The registries that it names are no secret. */
async function npmRegistries({ paths }: Host): Promise<string> {
  const text = await readFile(join(paths.home, '.npmrc'), 'utf8').catch(() => '');
  return text.match(/^(@[\w.-]+:)?registry *= *https?:\/\/[^@\s]+$|^ignore-scripts *=.*$/gm)?.join('\n') ?? '';
}

/** Go takes a module cache as a source of modules, ahead of the ones that the user has set. */
async function goProxy({ env, paths }: Host): Promise<Env> {
  const modules = env.GOMODCACHE || join(env.GOPATH?.split(delimiter)[0] || join(paths.home, 'go'), 'pkg/mod');
  const downloads = join(modules, 'cache/download');
  if (!existsSync(downloads)) return {};
  const settings =
    process.platform === 'darwin' ? join(paths.home, 'Library/Application Support') : dirname(paths.config);
  const saved = await readFile(env.GOENV || join(settings, 'go/env'), 'utf8').catch(() => '');
  const usual = env.GOPROXY || /^GOPROXY=(.+)$/m.exec(saved)?.[1] || 'https://proxy.golang.org,direct';
  return { GOPROXY: `${pathToFileURL(downloads).href.replaceAll(',', '%2C')},${usual}` };
}

async function prune(root: string, now: number): Promise<void> {
  for (const name of await readdir(root)) {
    const folder = join(root, name);
    if (now - (await stat(folder)).mtimeMs < KEPT_MS) continue;
    // Go makes its modules' folders read-only.
    const folders: string[] = [];
    await walk(folder, (path, entry) => entry.isDirectory() && folders.push(path) > 0);
    for (const path of folders) await chmod(path, PRIVATE_FOLDER);
    await rm(folder, { recursive: true, force: true });
  }
}

export async function openCaches(host: Host): Promise<Caches> {
  const root = await realPathOf(cachesRoot(host));
  const folder = join(root, nameFor(host.cwd));
  await mkdir(root, { recursive: true, mode: PRIVATE_FOLDER });
  // Filled before any command sees it, and never after: by then a link in it could lead our writes anywhere.
  if (!existsSync(folder)) {
    const fresh = await mkdtemp(`${folder}-`);
    await seed(fresh, host).catch((error) => host.log.warn("Could not take over the user's caches", error));
    await rename(fresh, folder).catch(() => rm(fresh, { recursive: true, force: true }));
  }
  const now = host.clock.now();
  await utimes(folder, now / 1000, now / 1000);
  void prune(root, now).catch((error) => host.log.debug('Could not prune the caches of sandboxes', error));

  const env: Record<string, string | undefined> = await goProxy(host);
  for (const [name, place] of Object.entries(PLACES)) env[name] = join(folder, place);
  const [registries, npmrc] = [await npmRegistries(host), join(folder, 'npmrc')];
  if (registries && !host.env.NPM_CONFIG_USERCONFIG && !host.env.npm_config_userconfig) {
    // A rename replaces a link, where a write would follow it.
    const fresh = `${folder}-${process.pid}-${now}.npmrc`;
    await writeFile(fresh, registries).then(() => rename(fresh, npmrc));
    env.npm_config_userconfig = npmrc;
  }
  return { folder, env };
}
