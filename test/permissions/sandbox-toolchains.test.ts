import { existsSync, readdirSync, readFileSync, utimesSync } from 'node:fs';
import { userInfo } from 'node:os';
import { join } from 'node:path';
import { beforeEach, describe, expect, test } from 'vitest';
import { needs } from '../support/system.ts';
import { DATA, until, World } from '../support/world.ts';
import { autoMode, needsBubblewrap, outsideServer, sh } from './auto-mode.ts';

/** Serves the files of the world's folder `../served`. As a proxy, it does so for every host. */
const serveFiles = (world) =>
  outsideServer((request, response) => {
    const path = world.path(`../served${new URL(request.url, 'http://any').pathname.replace(/\/$/, '/index.html')}`);
    if (!existsSync(path)) return void response.writeHead(404).end();
    response.writeHead(
      200,
      path.endsWith('.html') ? { 'content-type': 'text/html' } : { 'cache-control': 'max-age=600' },
    );
    response.end(readFileSync(path));
  });

async function succeeds(run, line) {
  const { text, display } = await run(line);
  expect(display, text).toMatchObject({ exitCode: 0, sandboxed: true });
  return display.stdout;
}

const homeHolds = (world) => readdirSync(world.path('../home')).filter((name) => name !== '.local');

describe('toolchains in the sandbox', { timeout: 240_000 }, () => {
  beforeEach(needsBubblewrap);

  test('npm knows every setting that it is given', async () => {
    const { display } = await autoMode(new World()).script('npm config get cache');
    expect(display).toMatchObject({ stdout: expect.stringContaining('sandbox-caches'), stderr: '' });
  });

  test('pip installs into a virtual environment, and keeps a cache', async () => {
    needs('pip', 'python3');
    const info = '../wheel/greet-1.0.dist-info';
    const world = new World({
      '../wheel/greet.py': 'WORD = "hello"\n',
      [`${info}/METADATA`]: 'Metadata-Version: 2.1\nName: greet\nVersion: 1.0\n',
      [`${info}/WHEEL`]: 'Wheel-Version: 1.0\nRoot-Is-Purelib: true\nTag: py3-none-any\n',
      [`${info}/RECORD`]: '',
      '../served/greet/index.html': '<!DOCTYPE html><a href="/greet-1.0-py3-none-any.whl">greet</a>',
    });
    sh(world, 'cd ../wheel; python3 -m zipfile -c ../served/greet-1.0-py3-none-any.whl *');
    const { host, server } = await serveFiles(world);
    const { run } = autoMode(world, { sandbox: { allowedHosts: [host] } });
    const pip = `.venv/bin/pip --trusted-host ${host}`;
    await succeeds(run, `python3 -m venv .venv && ${pip} install -i http://${host} greet`);
    server.close();
    expect(await succeeds(run, '.venv/bin/python -c "import greet; print(greet.WORD)"')).toBe('hello\n');
    expect(await succeeds(run, `find "$(${pip} cache dir)" -type f`)).not.toBe('');
    expect(homeHolds(world)).toEqual([]);
  });

  function goProject() {
    const module = '../module/example.test/greet@v1.0.0';
    const world = new World({
      'go.mod': 'module app\n\ngo 1.18\n\nrequire example.test/greet v1.0.0\n',
      'main.go': 'package main\n\nimport "example.test/greet"\n\nfunc main() { println(greet.Word) }\n',
      [`${module}/go.mod`]: 'module example.test/greet\n',
      [`${module}/greet.go`]: 'package greet\n\nconst Word = "hello"\n',
      '../served/example.test/greet/@v/v1.0.0.mod': 'module example.test/greet\n',
      '../served/example.test/greet/@v/v1.0.0.info': '{"Version":"v1.0.0"}',
    });
    sh(
      world,
      `cd ../module; python3 -c "import glob, zipfile
with zipfile.ZipFile('../served/example.test/greet/@v/v1.0.0.zip', 'w') as z: [z.write(f) for f in glob.glob('*/*/*')]"`,
    );
    Object.assign(world.env, { GOSUMDB: 'off', GOFLAGS: '-modcacherw' });
    return world;
  }

  test('Go downloads a module once, and builds outside a repository', async () => {
    needs('go', 'python3');
    const world = goProject();
    const { host, seen } = await serveFiles(world);
    // Go sends nothing for loopback through a proxy, so the stand-in is reached by a name, as the user's own proxy.
    Object.assign(world.env, { GOPROXY: 'http://modules.test', http_proxy: `http://${host}` });
    await succeeds(autoMode(world, { sandbox: { allowedHosts: ['modules.test'] } }).run, 'go mod tidy && go build');
    const requests = seen.length;
    expect(await succeeds(autoMode(world).run, 'go vet && go run . 2>&1')).toBe('hello\n');
    expect([requests > 0, seen.length, homeHolds(world)]).toEqual([true, requests, []]);
  });

  test('Go uses the modules that the user has already', async () => {
    needs('go', 'python3');
    const world = goProject();
    sh(world, `GOPROXY=file://${world.path('../served')} go mod tidy`);
    world.env.GOPROXY = 'off';
    expect(await succeeds(autoMode(world).run, 'go build && ./app 2>&1')).toBe('hello\n');
  });

  test('cargo downloads a crate once, and builds', async () => {
    needs('cargo', 'cc');
    const world = new World({
      'Cargo.toml': '[package]\nname = "app"\nversion = "0.1.0"\nedition = "2021"\n[dependencies]\ngreet = "1"\n',
      'src/main.rs': 'fn main() { println!("{}", greet::WORD) }\n',
      '../served/greet-1.0.0/Cargo.toml': '[package]\nname = "greet"\nversion = "1.0.0"\n',
      '../served/greet-1.0.0/src/lib.rs': 'pub const WORD: &str = "hello";\n',
    });
    const { host, server } = await serveFiles(world);
    const cksum = sh(world, 'cd ../served; tar czf greet.crate greet-1.0.0; sha256sum greet.crate').split(' ')[0];
    world.write('../served/config.json', JSON.stringify({ dl: `http://${host}/{crate}.crate` }));
    world.write(
      '../served/gr/ee/greet',
      JSON.stringify({ name: 'greet', vers: '1.0.0', deps: [], cksum, features: {} }),
    );
    world.write(
      '../home/.cargo/config.toml',
      `[source.crates-io]\nreplace-with = "ours"\n[source.ours]\nregistry = "sparse+http://${host}/"\n`,
    );
    world.env.RUSTUP_HOME = process.env.RUSTUP_HOME ?? join(userInfo().homedir, '.rustup');
    const { run } = autoMode(world, { sandbox: { allowedHosts: [host] } });
    await succeeds(run, 'cargo fetch');
    server.close();
    expect(await succeeds(run, 'cargo run -q --offline')).toBe('hello\n');
    expect(readdirSync(world.path('../home/.cargo'))).toEqual(['config.toml']);
  });

  test('make compiles and runs a program', async () => {
    needs('make', 'cc');
    const world = new World({
      'app.c': 'int main(void) { return 0; }\n',
      Makefile: 'test: app\n\t@./app && echo passed\n',
    });
    expect(await succeeds(autoMode(world).run, 'make -s -j2 test')).toBe('passed\n');
  });

  test('npm runs a script without asking for its registry', async () => {
    needs('npm');
    const { host, seen } = await outsideServer('{}');
    const world = new World({
      'package.json': '{ "scripts": { "build": "sleep 1" } }',
      '.npmrc': `registry=http://${host}/`,
    });
    const { run, prompter } = autoMode(world);
    await succeeds(run, 'npm run build');
    expect([prompter.asked, seen]).toEqual([[], []]);
  });

  test("what the user has installed can be used and not changed, and npm's registry is kept without its token", async () => {
    const world = new World({
      '../home/.cache/ms-playwright/browser-1/program': 'mine\n',
      '../home/.npmrc': 'registry=https://npm.example.test/\n//npm.example.test/:_authToken=HUNTER2\n',
    });
    const { display } = await autoMode(world).script(
      'cd "$XDG_CACHE_HOME/ms-playwright"; mkdir browser-2; ls; echo x > browser-1/program; cat browser-1/program "$npm_config_userconfig"',
    );
    expect(display.stdout).toBe('browser-1\nbrowser-2\nmine\nregistry=https://npm.example.test/');
  });

  test("a project's caches are its own, and go after 30 days without use", async () => {
    const [old, other] = [`${DATA}/sandbox-caches/old`, `${DATA}/sandbox-caches/other`];
    const world = new World({ [`${old}/go/a`]: '', [`${other}/a`]: '' });
    sh(world, `chmod a-w ${old}/go`);
    utimesSync(world.path(old), 0, 0);
    expect(await succeeds(autoMode(world).run, 'ls "$(dirname "$XDG_CACHE_HOME")/.."')).not.toContain('other');
    await until('the old caches to go', () => !world.exists(old));
    expect(world.exists(other)).toBe(true);
  });
});
