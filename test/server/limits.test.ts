import { once } from 'node:events';
import { setTimeout as sleep } from 'node:timers/promises';
import { describe, expect, test } from 'vitest';
import { openConnection } from '../support/connection.js';
import { openSocket, startServer } from '../support/server.js';
import { metric } from '../support/server-process.js';
import { chunk, frameHead, requestHead, UPGRADE } from '../support/wire.js';
import { buffered, faults, hex, post, WORDY, WORDY_ITEM } from './samples.js';

const MiB = 2 ** 20;
const PATIENT = { timeout: 10_000 };
const sent = (url: string) => metric(url, 'bytelane_sent_bytes_total');

/** Waits until the server has begun to send and has stopped again. */
async function sentWhenPaused(url: string) {
  for (let before = 0; ; await sleep(100)) {
    const now = await sent(url);
    if (now > 0 && now === before) return now;
    before = now;
  }
}

describe('the budget', () => {
  test('refuses a large body while another is held, serves a small one, and recovers', async () => {
    const { url, port } = await startServer({ maxBuffered: '1MiB' });
    const holder = await openConnection(port);
    await holder.write(requestHead('POST /v1/convert', { 'content-length': MiB }));
    await holder.write(Buffer.alloc(950_000));
    await expect.poll(() => buffered(url)).toBe(950_000);

    const refused = await post(`${url}/v1/convert`, Buffer.alloc(200_000));
    expect([refused.status, refused.headers.get('retry-after')]).toEqual([503, '1']);
    expect(await refused.json()).toMatchObject({ code: 'BUSY' });
    expect((await (await post(`${url}/v1/convert`, Buffer.alloc(40_000))).arrayBuffer()).byteLength).toBe(40_000);

    holder.socket.destroy();
    await expect.poll(() => buffered(url)).toBe(0);
    expect((await (await post(`${url}/v1/convert`, Buffer.alloc(700_000))).arrayBuffer()).byteLength).toBe(700_000);
  });

  test('is returned at a refusal, though the client keeps its connection', async () => {
    const { url, port } = await startServer({ maxBuffered: '1MiB' });
    const { write, text } = await openConnection(port);
    await write(requestHead('POST /v1/convert', { 'content-length': 9 * MiB }));
    await write(Buffer.alloc(MiB));
    await expect.poll(text).toContain('"code":"BUSY"');
    expect(await buffered(url)).toBe(0);
  });

  test('counts the bytes of a partial frame, not its declared length', async () => {
    const { url, ws } = await startServer({ maxBuffered: '1MiB' });
    const { socket, messages, closed } = await openSocket(`${ws}/v1/decode?layout=u8[]&framing=u32`);
    socket.send(Buffer.concat([hex('03c00000'), Buffer.alloc(300_000)]));
    await expect.poll(() => buffered(url)).toBe(300_004);
    for (let count = 0; count < 10; count++) socket.send(Buffer.alloc(100_000));
    expect([await closed, JSON.parse(String(messages[0]))]).toMatchObject([1013, { $error: { code: 'BUSY' } }]);
    await expect.poll(() => buffered(url)).toBe(0);
  });

  test('counts a WebSocket message that is partly received', async () => {
    const { url, port } = await startServer({ maxBuffered: '1MiB' });
    const { write, closed } = await openConnection(port);
    await write(requestHead('GET /v1/decode?layout=u8', UPGRADE));
    await write(Buffer.concat([frameHead(60 * MiB), Buffer.alloc(500_000)]));
    await expect.poll(() => buffered(url)).toBeGreaterThan(500_000);
    await write(Buffer.alloc(MiB));
    expect(await closed).toContain('"code":"BUSY"');
    await expect.poll(() => buffered(url)).toBe(0);
  });

  test('counts what a streamed request holds', async () => {
    const { url } = await startServer({ maxBuffered: '1MiB' });
    const answer = await post(`${url}/v1/decode?layout=u8[]&stream=true&to=ndjson`, Buffer.alloc(2 * MiB));
    expect(await answer.json()).toMatchObject({ code: 'BUSY' });
  });
});

describe('a client that does not read', () => {
  const COUNT = 250_000;
  const OUTPUT = COUNT * (WORDY_ITEM.length + 1);

  async function askWithoutReading(port: number, query = '', times = 1) {
    const connection = await openConnection(port);
    connection.socket.pause();
    const head = requestHead(`POST /v1/decode?layout=${WORDY}${query}`, { 'content-length': COUNT });
    connection.socket.write(Buffer.concat(Array(times).fill(Buffer.concat([Buffer.from(head), Buffer.alloc(COUNT)]))));
    return connection;
  }

  test.each([
    ['a request', '', 1],
    ['a streamed request', '&stream=true', 1],
    ['pipelined requests', '', 3],
  ])('pauses %s, and frees all when it vanishes', async (_, query, times) => {
    const { url, port } = await startServer({ timeout: 8 });
    const { socket } = await askWithoutReading(port, query, times);
    expect(await sentWhenPaused(url)).toBeLessThan(OUTPUT / 2);
    socket.resetAndDestroy();
    await expect.poll(() => buffered(url), PATIENT).toBe(0);
    expect(await sent(url)).toBeLessThan(OUTPUT / 2);
  });

  test('pauses a WebSocket, which goes on when it reads again', async () => {
    const { url, ws } = await startServer();
    const { socket, messages, closed } = await openSocket(`${ws}/v1/decode?layout=${WORDY}&to=ndjson`);
    socket.pause();
    socket.send(Buffer.alloc(COUNT));
    socket.send('');
    expect(await sentWhenPaused(url)).toBeLessThan(OUTPUT / 2);
    expect(await buffered(url)).toBeLessThan(MiB);
    socket.resume();
    expect(await closed).toBe(1000);
    expect(messages.reduce((length, message) => length + message.length, 0)).toBe(OUTPUT);
  });

  test('is dropped after the timeout', async () => {
    const { url, port } = await startServer({ timeout: 0.3 });
    await askWithoutReading(port);
    await expect.poll(() => faults(url, 'TIMEOUT'), PATIENT).toBe(1);
    await expect.poll(() => buffered(url)).toBe(0);
  });

  test('finds the reason after the answers that it was sent', async () => {
    const { url, ws } = await startServer({ timeout: 1 });
    const { socket, messages, closed } = await openSocket(`${ws}/v1/decode?layout=${WORDY}`);
    socket.pause();
    socket.send(Buffer.alloc(COUNT));
    await expect.poll(() => faults(url, 'TIMEOUT'), PATIENT).toBe(1);
    socket.resume();
    expect(await closed).toBe(1013);
    expect(JSON.parse(String(messages.at(-1)))).toMatchObject({ $error: { code: 'TIMEOUT' } });
  });
});

describe('the timeout', () => {
  test.each([
    ['silence', ''],
    ['unfinished headers', 'POST /v1/decode HTTP/1.1\r\nHost: x\r\n'],
    ['a stalled body', `${requestHead('POST /v1/decode?layout=u8', { 'content-length': 9 })}abc`],
  ])('answers %s with 408, and closes', async (_, start) => {
    const { url, port } = await startServer({ timeout: 0.3 });
    const { write, closed } = await openConnection(port);
    await write(start);
    expect(await closed).toMatch(/^HTTP\/1.1 408 .*"code":"TIMEOUT"/s);
    expect(await buffered(url)).toBe(0);
  });

  test('breaks off a stream that stalls', async () => {
    const { port } = await startServer({ timeout: 0.3 });
    const { write, closed } = await openConnection(port);
    await write(requestHead('POST /v1/decode?layout=u8&stream=true&to=ndjson', { 'transfer-encoding': 'chunked' }));
    await write(chunk(hex('07')));
    expect(await closed).toMatch(/^HTTP\/1.1 200 .*7\n.*"code":"TIMEOUT".*\n\r\n$/s);
  });

  test('ends a body that trickles for ever', async () => {
    const { port } = await startServer({ timeout: 0.1 });
    const { socket, text } = await openConnection(port);
    socket.write(requestHead('POST /v1/decode?layout=u8', { 'content-length': MiB }));
    for (; !socket.destroyed; await sleep(10)) socket.write('x');
    expect(text()).toContain('"code":"TIMEOUT"');
  });

  test('keeps an idle WebSocket that answers pings, and closes one that does not', async () => {
    const { ws } = await startServer({ timeout: 0.5 });
    const alive = await openSocket(`${ws}/v1/decode?layout=u8`);
    const dead = await openSocket(`${ws}/v1/decode?layout=u8`, { autoPong: false });
    expect(await dead.closed).toBe(1013);
    await once(alive.socket, 'ping');
    alive.socket.send('');
    expect(await alive.closed).toBe(1000);
  });
});

test('beyond the connection limit, work is BUSY and probes are answered', async () => {
  const { url, ws } = await startServer({ maxConnections: 2 });
  const first = await openSocket(`${ws}/v1/decode?layout=u8`);
  await openSocket(`${ws}/v1/decode?layout=u8`);
  await expect(openSocket(`${ws}/v1/decode?layout=u8`)).rejects.toThrow('503');
  expect(await (await post(`${url}/v1/convert`, 'a')).json()).toMatchObject({ code: 'BUSY' });
  expect((await fetch(`${url}/healthz`)).status).toBe(200);
  first.socket.close();
  await expect.poll(async () => (await post(`${url}/v1/convert`, 'a')).text()).toBe('a');
});

test('a small request is answered while a long job has yet to send its status', async () => {
  const { url, port } = await startServer();
  const long = await openConnection(port);
  const size = 32 * MiB;
  await long.write(requestHead('POST /v1/decode?layout=varint&where=value>0', { 'content-length': size }));
  await long.write(Buffer.alloc(size));
  await expect.poll(() => buffered(url), { interval: 1 }).toBeGreaterThanOrEqual(size);
  expect(await (await post(`${url}/v1/decode?layout=u8`, 'a')).json()).toEqual([97]);
  expect(long.text()).toBe('');
  long.socket.resetAndDestroy();
  await expect.poll(() => buffered(url)).toBe(0);
  expect(await metric(url, 'bytelane_items_total')).toBeLessThan(size);
});
