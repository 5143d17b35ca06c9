import { expect, test } from 'vitest';
import { createSend, readText } from '../../src/platform/light-http.ts';
import { startServer } from '../support/provider.ts';

const request = { headers: {}, body: [Buffer.from('{"a"'), Buffer.from(':1}')], signal: new AbortController().signal };

/** Serves every tunnel itself, so that no other host is ever looked up. */
async function startProxy() {
  const proxy = await startServer(({ headers, body }) => `${headers.host} ${body.a}`);
  proxy.tunnels = [];
  proxy.raw.on('connect', ({ url }, socket) => {
    proxy.tunnels.push(url);
    socket.end('HTTP/1.1 403 Forbidden\r\n\r\n');
  });
  return proxy;
}

test.each(['http_proxy', 'HTTP_PROXY'])('%s is honoured', async (variable) => {
  const proxy = await startProxy();
  const response = await createSend({ [variable]: proxy.origin }, 0)(new URL('http://model.test/v1'), request);
  expect(await readText(response.body, 100)).toBe('model.test 1');
});

test('HTTPS goes through a tunnel', async () => {
  const proxy = await startProxy();
  await expect(
    createSend({ https_proxy: proxy.origin }, 0)(new URL('https://model.test/v1'), request),
  ).rejects.toThrow();
  expect(proxy.tunnels).toEqual(['model.test:443']);
});

test('the time-out holds behind a proxy', async () => {
  const silent = await startServer(() => new Promise(() => {}));
  const sent = createSend({ http_proxy: silent.origin }, 100)(new URL('http://model.test/v1'), request);
  await expect(sent).rejects.toMatchObject({ cause: { code: 'UND_ERR_HEADERS_TIMEOUT' } });
});

test('loopback is never proxied', async () => {
  const [proxy, server] = await Promise.all([startProxy(), startServer(() => 'direct')]);
  const response = await createSend({ http_proxy: proxy.origin }, 0)(new URL(server.url), request);
  expect([await readText(response.body, 100), proxy.requests]).toEqual(['direct', []]);
});

test('an endless body is read only up to the limit', async () => {
  const server = await startServer((_, response) => void response.write('x'.repeat(200)));
  const response = await createSend({}, 2 ** 40)(new URL(server.url), request);
  expect(await readText(response.body, 100)).toMatch(/^x{100,200}$/);
});
