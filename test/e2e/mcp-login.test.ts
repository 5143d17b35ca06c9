import { readdirSync, statSync } from 'node:fs';
import { expect, test } from 'vitest';
import { browse, follow, protectedServer, startIssuer } from '../auth/mcp/issuer.ts';
import { standInBrowser } from '../support/browser.ts';
import { call } from '../support/model.ts';
import { expectPrivate } from '../support/system.ts';
import { openTerminal } from '../support/terminal.ts';
import { DATA, SKIP_PERMISSIONS, until, World } from '../support/world.ts';

const CREDENTIALS = `${DATA}/credentials.json`;
const ECHO = ['mcp', 'call', 'fx', 'echo', '{"text":"hi"}'];

async function setUp(steps = []) {
  const [world, issuer] = [new World(), await startIssuer()];
  const remote = await protectedServer(issuer);
  await world.script(steps, { config: { mcpServers: { fx: { url: remote.url } } } });
  const tokens = () => Object.values(JSON.parse(world.read(CREDENTIALS)).credentials)[0].value.tokens;
  return { world, issuer, remote, browser: standInBrowser(world), tokens };
}

test('browser login, refresh by two processes at once, and logout', async () => {
  const { world, issuer, browser, tokens } = await setUp([call('mcp_fx_echo', { text: 'hi' })]);
  expect((await world.cli(['mcp', 'list'])).stdout).toMatch(/fx +needs login/);
  expect(browser.wasOpened()).toBe(false);

  const login = world.cli(['mcp', 'login', 'fx', '--log-level', 'trace']);
  await follow(await browser.address());
  expect(await login).toMatchObject({ code: 0, stdout: expect.stringContaining('Signed in to fx. It has 2 tools.') });
  expectPrivate(world.path(CREDENTIALS));
  const first = tokens();

  world.write(CREDENTIALS, world.read(CREDENTIALS).replace(/"renewAt": \d+/, '"renewAt": 1'));
  const runs = await Promise.all([world.cli(ECHO), world.cli(['-p', 'go', SKIP_PERMISSIONS, '--log-level', 'trace'])]);
  expect([runs[0].stdout, world.model.results()]).toEqual(['echo hi\n', ['echo hi']]);
  expect(issuer.grants).toEqual(['authorization_code', 'refresh_token']);
  const second = tokens();

  expect((await world.cli(['mcp', 'logout', 'fx'])).stdout).toBe('Signed out of fx. Its tokens are revoked.\n');
  expect(await issuer.provider.RefreshToken.find(second.refreshToken)).toBeUndefined();
  expect(await issuer.provider.AccessToken.find(second.accessToken)).toBeUndefined();
  expect(await world.cli(ECHO)).toMatchObject({ code: 1, stderr: expect.stringContaining('protoagent mcp login fx') });

  const files = readdirSync(world.path(DATA), { recursive: true }).map((name) => `${DATA}/${name}`);
  const kept = files
    .filter((name) => statSync(world.path(name)).isFile())
    .map(world.read)
    .join();
  for (const secret of [first, second].flatMap((pair) => [pair.accessToken, pair.refreshToken])) {
    expect(kept).not.toContain(secret);
  }
});

test('without a browser the address is printed, and the redirect is pasted', async () => {
  const { world } = await setUp();
  world.env.BROWSER = 'no-such-browser';
  const { child, printed, done } = world.start(['mcp', 'login', 'fx'], null);
  const [address] = await until('the address', () => /http:\S+(?=\n)/.exec(printed.stdout));
  child.stdin.write(`${await browse(address)}\n`);
  expect(await done).toMatchObject({ code: 0, stdout: expect.stringContaining('Signed in') });
  expect((await world.cli(['mcp', 'remove', 'fx'])).stdout).toContain('Its tokens are revoked');
});

test('device login, first denied and then allowed', async () => {
  const { world, issuer, browser } = await setUp();
  const login = async () => {
    const { printed, done } = world.start(['mcp', 'login', 'fx', '--device']);
    await follow(await until('the code', () => /enter the code.*\n/.exec(printed.stdout)?.[0]));
    return done;
  };
  issuer.denies = true;
  expect(await login()).toMatchObject({ code: 1, stderr: expect.stringContaining('denied') });
  issuer.denies = false;
  expect(await login()).toMatchObject({ code: 0, stdout: expect.stringContaining('It has 2 tools') });
  expect([issuer.grants, browser.wasOpened()]).toEqual([['urn:ietf:params:oauth:grant-type:device_code'], false]);
});

test('/mcp login makes the tools appear mid-session', async () => {
  const { world, browser } = await setUp([call('mcp_fx_echo', { text: 'hi' })]);
  const terminal = openTerminal(world, [SKIP_PERMISSIONS]);
  await terminal.waitFor('needs a login');
  await terminal.idle();
  terminal.submit('/mcp login fx');
  await follow(await browser.address());
  await terminal.waitFor('2 tools');
  terminal.submit('go');
  await terminal.waitFor('DONE');
  expect(world.model.results()).toEqual(['echo hi']);
});
