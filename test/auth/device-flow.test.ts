import { expect, test } from 'vitest';
import { runDeviceFlow } from '../../src/auth/device-flow.ts';
import { fakeClock, GITHUB_TOKEN, startGitHub } from '../support/github.ts';
import { World } from '../support/world.ts';

const PENDING = { status: 400, body: { error: 'authorization_pending' } };

async function start(options, more = {}) {
  const github = await startGitHub(options);
  const host = { ...new World().host(), clock: fakeClock() };
  const shown = [];
  const tokens = runDeviceFlow({
    host,
    deviceAuthorizationURL: `${github.origin}/login/device/code`,
    tokenURL: `${github.origin}/login/oauth/access_token`,
    clientId: 'app',
    scope: 'read:user',
    show: (code) => shown.push(code),
    ...more,
  });
  return { github, host, shown, tokens };
}

test('it polls at the pace that the server sets, and through an outage', async () => {
  const polls = [PENDING, { error: 'slow_down' }, { error: 'slow_down', interval: 20 }, { status: 502, body: '' }];
  const { github, host, shown, tokens } = await start({ polls, grant: { interval: 2 } }, { params: { resource: 'r' } });
  expect(await tokens).toEqual({ access_token: GITHUB_TOKEN });
  expect(host.clock.sleeps).toEqual([2000, 2000, 7000, 20_000, 40_000]);
  expect(shown).toEqual([{ userCode: 'ABCD-1234', verificationURL: `${github.origin}/device` }]);
  expect(github.requests.slice(0, 2).map(({ body }) => body)).toEqual([
    { client_id: 'app', scope: 'read:user', resource: 'r' },
    {
      client_id: 'app',
      resource: 'r',
      device_code: 'device-code-1',
      grant_type: 'urn:ietf:params:oauth:grant-type:device_code',
    },
  ]);
  expect(host.log.mask(GITHUB_TOKEN)).toBe('[secret]');
});

test.each([
  [{ polls: [{ error: 'access_denied' }] }, 'denied'],
  [{ polls: [{ error: 'expired_token' }] }, 'expired'],
  [{ polls: Array(9).fill(PENDING), grant: { expires_in: 12 } }, 'expired'],
  [{ polls: [{ error: 'invalid_client', error_description: 'Who?' }] }, 'invalid_client: Who?'],
  [{ polls: Array(9).fill({ status: 503, body: '' }) }, 'answered 503'],
  [{ grant: { device_code: null, error: 'device_flow_disabled' } }, 'device_flow_disabled'],
])('it fails on %j', async (options, words) => {
  await expect((await start(options)).tokens).rejects.toThrow(words);
});

test('it stops when it is aborted', async () => {
  const user = new AbortController();
  const { github, tokens } = await start({}, { signal: user.signal, show: () => user.abort() });
  await expect(tokens).rejects.toThrow(/abort/);
  expect(github.requests).toHaveLength(1);
});
