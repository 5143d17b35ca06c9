import { connect } from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';
import { beforeEach, describe, expect, test } from 'vitest';
import { unattended } from '../../src/conversation/prompter.ts';
import { mayStandFor } from '../../src/permissions/sandbox/dial.ts';
import { until, World } from '../support/world.ts';
import { autoMode, needsBubblewrap, outsideServer } from './auto-mode.ts';

const SERVE = `"${process.execPath}" -e "http.createServer((_, reply) => reply.end('PONG')).listen(4311, '127.0.0.1')"`;
const get = (host, options = '') => `curl -sS ${options} http://${host}/`;
/** With -p, curl asks for a tunnel, as it does for https. */
const WAYS = ['', '-p'];

describe("the sandbox's network", () => {
  beforeEach(needsBubblewrap);

  test.each([
    [SERVE, { background: true }],
    [`${SERVE} &`, {}],
  ])('is shared by the commands of one session and no other: %#', async (start, args) => {
    const world = new World();
    const { run, jobs, prompter } = autoMode(world);
    expect((await run(start, args)).display.jobId).toBe('1');
    await until('the server', async () => (await run(`${get('localhost:4311')} 2>/dev/null`)).text.includes('PONG'));
    expect((await autoMode(world).run(get('localhost:4311'))).display.exitCode).toBe(7);
    await jobs.close();
    expect([(await run(`${get('localhost:4311')} 2>/dev/null`)).display.exitCode, prompter.asked]).toEqual([7, []]);
  });

  test.each(WAYS)('leads to an allowed host and to no other: %s', async (way) => {
    const [allowed, other] = [await outsideServer('WELCOME'), await outsideServer('PRIVATE')];
    const prompter = unattended(() => {});
    const { run } = autoMode(new World(), { prompter, sandbox: { allowedHosts: [allowed.host] } });
    expect((await run(get(allowed.host, way))).text).toBe('WELCOME\nExit code 0.');
    expect(allowed.seen[0].headers).not.toHaveProperty('proxy-authorization');
    expect((await run(`${get(other.host, way)} 2>&1 | tail -1`)).text).toContain(
      `add "${other.host}" to sandbox.allowedHosts`,
    );
    expect((await run(get(allowed.host, `${way} --noproxy '*'`))).display.exitCode).toBe(7);
    expect([allowed.seen.length, other.seen.length]).toEqual([1, 0]);
  });

  test.each(WAYS)('carries large bodies both ways unchanged: %s', async (way) => {
    const { host } = await outsideServer((request, response) =>
      request.toArray().then((body) => response.end(Buffer.concat(body))),
    );
    const { run } = autoMode(new World(), { sandbox: { allowedHosts: [host] } });
    const { text } = await run(`head -c 20000000 /dev/urandom > a; ${get(host, `${way} --data-binary @a`)} | cmp - a`);
    expect(text).toBe('Exit code 0.');
  });

  test.each([
    ['once', 2, 3],
    ['session', 1, 2],
    ['always', 1, 1],
  ])('asks about a new host by name while the command waits: %s', async (choice, inSession, inAll) => {
    const world = new World();
    const { host } = await outsideServer('WELCOME');
    const answers = [{ choice }, { choice }];
    const [first, second] = [autoMode(world, { answers }), autoMode(world, { answers })];
    const { display } = await first.run(`${get(host)} & ${get(host, '-p')} & wait; ${get(host)}`);
    expect(display.stdout).toBe('WELCOME'.repeat(3));
    expect(first.prompter.asked).toMatchObject([
      { title: `Let this command reach ${host}?`, rules: [`network(${host})`] },
    ]);
    await first.run(get(host));
    await second.run(get(host));
    const asked = first.prompter.asked.length;
    expect([asked, asked + second.prompter.asked.length]).toEqual([inSession, inAll]);
  });

  test('does not count the wait for an answer against the time limit', async () => {
    const { host } = await outsideServer('WELCOME');
    const { run } = autoMode(new World(), { answers: [() => sleep(3500, { choice: 'once' })] });
    expect((await run(get(host), { timeout_ms: 3000 })).text).toBe('WELCOME\nExit code 0.');
  });

  test('passes a rejection on, and withdraws the question of a command that has given up', async () => {
    const { host, seen } = await outsideServer('PRIVATE');
    const rejecting = autoMode(new World(), { answers: [{ choice: 'reject', message: 'use the mirror' }] });
    expect((await rejecting.run(`${get(host)}; ${get(host, '-p')}`)).text).toContain('use the mirror');
    expect([rejecting.prompter.asked.length, seen]).toEqual([1, []]);

    const world = new World();
    let question;
    const approve = (_, signal) => {
      question = signal;
      world.write('asked', '');
      return new Promise((resolve) => signal.addEventListener('abort', () => resolve(undefined)));
    };
    const { run } = autoMode(world, { prompter: { isInteractive: true, approve } });
    await run(`${get(host)} & until [ -e asked ]; do sleep 0.02; done; kill $!; wait`);
    expect(question.aborted).toBe(true);
  });

  test('holds to deny rules, to the path of a rule, and to the name that was judged', async () => {
    const [docs, denied] = [await outsideServer('DOCS'), await outsideServer('DENIED')];
    const sandbox = { allowedHosts: [`http://${docs.host}/docs/*`, denied.host] };
    const { run } = autoMode(new World(), {
      sandbox,
      deny: [`webfetch(${denied.host})`],
      prompter: unattended(() => {}),
    });
    const addresses = [`${docs.host}/docs/a`, `${docs.host}/admin`, `${docs.host}/docs/../admin`, denied.host];
    for (const way of WAYS)
      for (const address of addresses) await run(get(address, `${way} --path-as-is -H 'Host: other.test'`));
    expect([docs.seen.map(({ url, headers }) => [url, headers.host]), denied.seen]).toEqual([
      [['/docs/a/', docs.host]],
      [],
    ]);
  });

  test('serves nobody who lacks the credentials of a running command', async () => {
    const { host, seen } = await outsideServer('PRIVATE');
    const { run } = autoMode(new World(), { sandbox: { allowedHosts: [host] } });
    const stale = (await run('printenv http_proxy')).display.stdout.trim();
    for (const proxy of [stale, stale.replace(/\/\/.*@/, '//')]) {
      expect((await run(get(host, `-x ${proxy} -o /dev/null -w '%{http_code}'`))).display.stdout).toBe('407');
    }
    expect(seen).toEqual([]);
  });

  test("forwards a port of this machine's that is named", async () => {
    const { host } = await outsideServer('LOCAL', '127.0.0.1');
    const named = host.replace('127.0.0.1', 'localhost');
    expect((await autoMode(new World(), { sandbox: { allowedHosts: [named] } }).run(get(named))).text).toContain(
      'LOCAL',
    );
    expect((await autoMode(new World()).run(get(named))).display.exitCode).toBe(7);
  });

  test.each(WAYS)("goes through the user's own proxy: %s", async (way) => {
    const world = new World();
    const target = await outsideServer('WELCOME');
    const upstream = await outsideServer('WELCOME');
    upstream.server.on('connect', (request, client) => {
      upstream.seen.push(request);
      const [host, port] = target.host.split(':');
      client.write('HTTP/1.1 200 OK\r\n\r\n');
      client.pipe(connect({ host, port })).pipe(client);
    });
    world.env.ALL_PROXY = `http://me:secret@${upstream.host}`;
    const { run } = autoMode(world, { sandbox: { allowedHosts: ['*.example.test'] } });
    expect((await run(get('a.example.test', way))).text).toBe('WELCOME\nExit code 0.');
    expect(upstream.seen.map(({ url, headers }) => [url, headers['proxy-authorization']])).toEqual([
      [way ? 'a.example.test:80' : 'http://a.example.test/', `Basic ${btoa('me:secret')}`],
    ]);
  });

  test('says why a host that is allowed does not answer', async () => {
    const { host, server } = await outsideServer('');
    server.close();
    expect((await autoMode(new World(), { sandbox: { allowedHosts: [host] } }).run(get(host))).text).toContain(
      'ECONNREFUSED',
    );
  });
});

test("a name may stand for an office's address, but not for this machine's", () => {
  const addresses = ['10.1.2.3', '203.0.113.9', '127.0.0.1', '::1', '::ffff:127.0.0.1', '0.0.0.0', '169.254.1.1'];
  expect(addresses.filter((address) => mayStandFor('registry.test', address))).toEqual(['10.1.2.3', '203.0.113.9']);
});
