import { describe, expect, test } from 'vitest';
import { openConnection } from '../support/connection.js';
import { openSocket, startServer } from '../support/server.js';
import { metric } from '../support/server-process.js';
import { requestHead, UPGRADE } from '../support/wire.js';
import { buffered, faults, post } from './samples.js';

const MiB = 2 ** 20;
const PATIENT = { timeout: 10_000 };

/** A struct with a long name, which the path of each of its fields repeats. */
function nested(letters: number, fields: number) {
  const name = 'n'.repeat(letters);
  const inner = Array.from({ length: fields }, (_, index) => `f${index}`);
  return { layout: `${name}:{${inner.map((field) => `${field}:u8`)}}`, paths: inner.map((each) => `${name}.${each}`) };
}

/** Takes up about this much of the budget until the test ends. */
async function fill(url: string, port: number, bytes: number) {
  const { write } = await openConnection(port);
  await write(requestHead('POST /v1/convert', { 'content-length': 2 * bytes }));
  await write(Buffer.alloc(bytes));
  await expect.poll(() => buffered(url)).toBe(bytes);
}

describe('a long explanation', () => {
  test('comes whole', async () => {
    const { url } = await startServer();
    const { layout, paths } = nested(3000, 1000);
    const { size, fields } = await (await fetch(`${url}/v1/explain?layout=${layout}`)).json();
    expect(size).toBe(1000);
    expect(fields).toEqual(paths.map((path, offset) => ({ path, type: 'u8', offset, size: 1 })));
  });

  test('waits within the budget for a client that does not read, and drops it', async () => {
    const { url, port } = await startServer({ timeout: 1 });
    const { socket, write } = await openConnection(port);
    socket.pause();
    await write(requestHead(`GET /v1/explain?layout=${nested(15_000, 4000).layout}`));
    await expect.poll(() => buffered(url), PATIENT).toBeGreaterThan(MiB);
    expect(await buffered(url)).toBeLessThan(3 * MiB);
    await expect.poll(() => faults(url, 'TIMEOUT'), PATIENT).toBe(1);
    await expect.poll(() => buffered(url)).toBe(0);
  });

  test('is refused beyond 64 MiB', async () => {
    const answer = await fetch(`${(await startServer()).url}/v1/explain?layout=${nested(100_000, 1000).layout}`);
    expect(await answer.json()).toMatchObject({ code: 'TOO_LARGE' });
  });
});

test.each([
  ['a short explanation', `/v1/explain?layout=${nested(900, 1000).layout}`, 20],
  ['the OpenAPI document', '/openapi.json', 500],
  ['a file of the docs page', '/docs/static/swagger-ui-bundle.js', 20],
])('%s that is not read counts in the budget until the timeout', async (_, path, times) => {
  const { url, port } = await startServer({ timeout: 1 });
  const { socket } = await openConnection(port);
  socket.pause().write(requestHead(`GET ${path}`).repeat(times));
  await expect.poll(() => buffered(url), PATIENT).toBeGreaterThan(100_000);
  await expect.poll(() => faults(url, 'TIMEOUT'), PATIENT).toBeGreaterThan(0);
  await expect.poll(() => buffered(url), PATIENT).toBe(0);
});

test('a client that does not read answers without a body is dropped too', async () => {
  const { url, port } = await startServer({ timeout: 0.3 });
  const { socket, closed } = await openConnection(port);
  // The origin comes back in each answer, so that few of them fill the socket.
  const host = `${'a'.repeat(60)}.`.repeat(200);
  socket.pause().write(requestHead('OPTIONS /v1/decode', { host, origin: `http://${host}` }).repeat(2000));
  await closed;
  expect(await metric(url, 'bytelane_requests_total{route="/v1/*",status="204"}')).toBeGreaterThan(0);
  expect(await faults(url, 'TIMEOUT')).toBeGreaterThan(0);
});

test('with the budget full, long answers are BUSY, and short ones and probes pass', async () => {
  const { url, port } = await startServer({ maxBuffered: '1MiB' });
  await fill(url, port, 950_000);
  const status = async (path: string) => (await fetch(url + path)).status;
  expect(await status(`/v1/explain?layout=${nested(300, 1000).layout}`)).toBe(503);
  const file = await fetch(`${url}/docs/static/swagger-ui-bundle.js`);
  expect([await file.json(), file.headers.get('etag')]).toMatchObject([{ code: 'BUSY' }, null]);
  for (const path of ['/v1/explain?layout=u8', '/v1/feeds', '/readyz']) expect(await status(path)).toBe(200);
  await expect.poll(() => buffered(url)).toBe(950_000);
});

test('a long fault needs room in the budget too', async () => {
  const ask = async (maxBuffered: string) => {
    const { url } = await startServer({ maxBuffered });
    return (await post(`${url}/v1/decode?layout=${'n'.repeat(100_000)}:u16`, 'a')).json();
  };
  expect(await ask('1MiB')).toMatchObject({ code: 'TRUNCATED' });
  expect(await ask('256KiB')).toMatchObject({ code: 'BUSY' });
});

describe('a long URL', () => {
  const path = `/v1/decode?layout=u8${'+'.repeat(200_000)}`;

  test('counts in the budget for as long as its WebSocket', async () => {
    const { url, ws } = await startServer({ maxBuffered: '512KiB' });
    const { socket } = await openSocket(ws + path);
    expect(await buffered(url)).toBeGreaterThan(400_000);
    await expect(openSocket(ws + path)).rejects.toThrow('503');
    socket.close();
    await expect.poll(() => buffered(url)).toBe(0);
  });

  test('counts while it arrives, and is refused where it does not fit', async () => {
    const { url, port } = await startServer({ maxBuffered: '300kB' });
    const [first, second] = [await openConnection(port), await openConnection(port)];
    await first.write(`${requestHead('GET /healthz')}GET ${path}`);
    await expect.poll(() => buffered(url)).toBeGreaterThan(100_000);
    await second.write(`GET ${path}${'+'.repeat(100_000)}`);
    await expect.poll(second.text).toMatch(/^HTTP\/1.1 503 .*"code":"BUSY"/s);
    expect(first.text()).not.toContain('BUSY');
    first.socket.destroy();
    await expect.poll(() => buffered(url), PATIENT).toBe(0);
  });
});

describe('a problem', () => {
  test.each([
    ['PUT', '/v1/decode', 'GET, HEAD, POST'],
    ['GET', '/v1/bytes/xor', 'POST'],
    ['POST', '/v1/explain', 'GET, HEAD'],
    ['DELETE', '/v1/feeds/imu', 'GET, POST'],
    ['POST', '/healthz', 'GET, HEAD'],
    ['POST', '/openapi.json', 'GET, HEAD'],
  ])('for %s %s is 405', async (method, path, allow) => {
    const answer = await fetch((await startServer()).url + path, { method });
    expect([answer.status, answer.headers.get('allow')]).toEqual([405, allow]);
    expect(await answer.json()).toMatchObject({ type: 'urn:bytelane:problem:method-not-allowed', status: 405 });
  });

  test('for an unknown encoding is 415, and for long headers 431, each with its released code', async () => {
    const { url } = await startServer();
    const packed = await post(`${url}/v1/convert`, 'a', { 'content-encoding': 'br' });
    expect([packed.status, packed.headers.get('accept-encoding')]).toEqual([415, 'gzip']);
    expect(await packed.json()).toMatchObject({ status: 415, code: 'BAD_OPTION' });
    const long = await post(`${url}/v1/convert`, 'a', { cookie: 'a'.repeat(MiB) });
    expect([long.status, await long.json()]).toMatchObject([431, { status: 431, code: 'TOO_LARGE' }]);
  });

  test('has its type over HTTP and over a WebSocket', async () => {
    const { url, ws } = await startServer();
    const problem = await (await post(`${url}/v1/decode?layout=f33`)).json();
    expect(problem.type).toBe('urn:bytelane:problem:bad-layout');
    const { messages, closed } = await openSocket(`${ws}/v1/decode?layout=f33`);
    await closed;
    expect(JSON.parse(String(messages[0]))).toEqual({ $error: problem });
  });

  test('tells what is wrong with a handshake', async () => {
    const { write, closed } = await openConnection((await startServer()).port);
    await write(requestHead('GET /v1/convert', { ...UPGRADE, 'sec-websocket-version': 12 }));
    expect(await closed).toMatch(/^HTTP\/1.1 400 .*sec-websocket-version: 13.*"code":"BAD_OPTION"/s);
  });

  test('is never written into an answer that is under way', async () => {
    const { write, text, closed } = await openConnection((await startServer()).port);
    await write(`${requestHead('POST /v1/convert?stream=true', { 'transfer-encoding': 'chunked' })}1\r\na\r\n`);
    await expect.poll(text).toMatch(/\r\na\r\n$/);
    await write('zz\r\n');
    expect(await closed).toMatch(/\r\na\r\n$/);
  });
});

test('Vary names Accept where it chose the format, and Origin under /v1', async () => {
  const { url } = await startServer({ feeds: { imu: { layout: 'u8' } } });
  expect((await post(`${url}/v1/decode?layout=u8`)).headers.get('vary')).toBe('Origin, Accept');
  expect((await fetch(`${url}/v1/feeds/imu`)).headers.get('vary')).toBe('Origin, Accept');
  expect((await post(`${url}/v1/decode?layout=u8&to=csv`)).headers.get('vary')).toBe('Origin');
});

test('HEAD gives the length of what GET gives', async () => {
  const { url } = await startServer();
  const { length } = await (await fetch(`${url}/v1/explain?layout=u8`)).text();
  const { headers } = await fetch(`${url}/v1/explain?layout=u8`, { method: 'HEAD' });
  expect(headers.get('content-length')).toBe(String(length));
});
