import { describe, expect, test } from 'vitest';
import { openConnection } from '../support/connection.js';
import { openSocket, startServer } from '../support/server.js';
import { requestHead } from '../support/wire.js';
import { post } from './samples.js';

const token = 'correct-horse';

describe('the token', () => {
  test.each([
    [undefined, 401],
    ['Bearer correct-hors', 401],
    ['Bearer correct-horsee', 401],
    ['Basic correct-horse', 401],
    ['Bearer correct-horse', 200],
    ['bearer correct-horse', 200],
  ])('%s gets %i', async (authorization, status) => {
    const { url } = await startServer({ token });
    const headers = authorization ? { authorization } : {};
    const answers = await Promise.all([
      post(`${url}/v1/convert`, 'a', headers),
      post(`${url}/%761/bytes/xor?key=01`, 'a', headers),
      fetch(`${url}/v1/explain?layout=u8`, { headers }),
      fetch(`${url}/metrics`, { headers }),
    ]);
    expect(answers.map((answer) => answer.status)).toEqual(Array(4).fill(status));
    expect(answers[0].headers.get('www-authenticate')).toBe(status === 401 ? 'Bearer' : null);
  });

  test.each(['/healthz', '/readyz', '/openapi.json', '/docs'])('is not needed for %s', async (path) => {
    const { url } = await startServer({ token });
    expect((await fetch(url + path)).status).toBe(200);
  });

  test('is checked before the body comes', async () => {
    const { port } = await startServer({ token });
    const { write, text } = await openConnection(port);
    await write(requestHead('POST /v1/convert', { 'content-length': 1000 }));
    await expect.poll(text).toMatch(/^HTTP\/1.1 401 .*UNAUTHORIZED/s);
  });

  test('opens a WebSocket as a header or a subprotocol, and is not echoed', async () => {
    const address = `${(await startServer({ token })).ws}/v1/convert`;
    await expect(openSocket(address)).rejects.toThrow('401');
    await expect(openSocket(address, ['bytelane', 'bearer.wrong'])).rejects.toThrow('401');
    await openSocket(address, { headers: { authorization: `Bearer ${token}` } });
    expect((await openSocket(address, [`bearer.${token}`, 'bytelane'])).socket.protocol).toBe('bytelane');
  });
});

describe('the origin', () => {
  const origins = ['https://App.example.com/'];

  test.each([
    ['https://app.example.com', 200],
    ['OWN', 200],
    ['http://app.example.com', 403],
    ['https://app.example.com.example.net', 403],
    ['http://127.0.0.1:1', 403],
    ['null', 403],
  ])('%s gets %i', async (given, status) => {
    const { url, ws } = await startServer({ origins });
    const origin = given === 'OWN' ? url : given;
    const answer = await post(`${url}/v1/convert`, 'a', { origin });
    expect(answer.status).toBe(status);
    expect(answer.headers.get('access-control-allow-origin')).toBe(status === 200 ? origin : null);
    const outcome = await openSocket(`${ws}/v1/convert`, { origin }).then(() => '200', String);
    expect(outcome).toContain(String(status));
  });

  test('is checked on /v1 and /metrics, and not on the probes and pages', async () => {
    const { url } = await startServer();
    const paths = ['/v1/feeds', '/metrics', '/healthz', '/readyz', '/openapi.json', '/docs'];
    const answers = await Promise.all(paths.map((path) => fetch(url + path, { headers: { origin: origins[0] } })));
    expect(answers.map(({ status }) => status)).toEqual([403, 403, 200, 200, 200, 200]);
  });

  test('passes a preflight without the token, and can read a refusal', async () => {
    const { url } = await startServer({ origins: '*', token });
    const headers = { origin: 'https://example.net', 'access-control-request-method': 'POST' };
    const preflight = await fetch(`${url}/v1/decode`, { method: 'OPTIONS', headers });
    expect(preflight.status).toBe(204);
    expect(preflight.headers.get('access-control-allow-headers')).toContain('authorization');
    const refusal = await post(`${url}/v1/decode`, '', headers);
    expect([refusal.status, refusal.headers.get('access-control-allow-origin')]).toEqual([401, headers.origin]);
  });
});
