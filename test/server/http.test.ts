import { once } from 'node:events';
import { gzipSync } from 'node:zlib';
import { describe, expect, test } from 'vitest';
import { openConnection } from '../support/connection.js';
import { startServer } from '../support/server.js';
import { chunk, requestHead } from '../support/wire.js';
import { buffered, hex, post, WORDY, WORDY_ITEM, words } from './samples.js';

describe('a request', () => {
  test.each(['application/x-www-form-urlencoded', 'application/json', 'text/plain; charset=x', 'nonsense', ''])(
    'is read as bytes under the content type "%s"',
    async (type) => {
      const { url } = await startServer();
      const answer = await post(`${url}/v1/decode?layout=f32`, hex('3e800000 3f000000'), { 'content-type': type });
      expect(await answer.json()).toEqual([0.25, 0.5]);
      expect(answer.headers.get('content-type')).toMatch(/^application\/json/);
      expect(Number(answer.headers.get('content-length'))).toBeGreaterThan(0);
    },
  );

  test('with no body is an empty input', async () => {
    const { url } = await startServer();
    expect(await (await post(`${url}/v1/decode?layout=f32`)).json()).toEqual([]);
    expect(await (await post(`${url}/v1/convert`)).text()).toBe('');
  });

  test('gets the problem body for a fault', async () => {
    const { url } = await startServer();
    const answer = await post(`${url}/v1/decode?layout=u32`, hex('00000001 00'));
    expect([answer.status, answer.headers.get('content-type')]).toEqual([422, 'application/problem+json']);
    expect(await answer.json()).toMatchObject({ status: 422, code: 'TRUNCATED', item: 1, offset: 4 });
  });

  test.each([
    ['POST', '/v1/decode?layout=u8&layout=u16', 400, 'BAD_OPTION', 'once'],
    ['POST', '/v1/decode?layout=u8&stream=yes', 400, 'BAD_OPTION', 'true or false'],
    ['POST', '/v1/decode?layout=u8&__proto__=1', 400, 'BAD_OPTION', '__proto__'],
    ['GET', '/v1/decode?layout=u8', 400, 'BAD_OPTION', 'POST'],
    ['POST', '/v1/decode?layout=u8&strem=true', 400, 'BAD_OPTION', 'the nearest is stream'],
    ['PUT', '/v1/decode?layout=u8', 405, 'NOT_FOUND', 'use POST'],
    ['GET', '/v1/explain', 400, 'BAD_OPTION', 'layout'],
    ['GET', '/v1/%zz', 400, 'BAD_OPTION', '%zz'],
    ['POST', '/v1/decod', 404, 'NOT_FOUND', '/v1/decode'],
    ['POST', '/v1/bytes/constructor', 404, 'NOT_FOUND', 'nearest'],
    ['POST', '/v1/bytes/slise', 404, 'NOT_FOUND', 'slice'],
  ])('%s %s is %i %s', async (method, path, status, code, mention) => {
    const { url } = await startServer();
    const headers = { 'content-type': 'application/json' };
    const answer = await fetch(url + path, { method, headers, body: method === 'POST' ? '{' : undefined });
    expect(await answer.json()).toMatchObject({ status, code, detail: expect.stringContaining(mention) });
    expect(answer.status).toBe(status);
  });

  test('has room for a layout of 256 KiB, and says when it has not', async () => {
    const { url } = await startServer();
    const layout = (size: number) => encodeURIComponent(`u8 //${'{'.repeat(size - 5)}`);
    const fits = await post(`${url}/v1/convert?layout=${layout(262_144)}`, 'a');
    expect(await fits.text()).toBe('a');
    expect(await (await post(`${url}/v1/decode?layout=${layout(262_145)}`)).json()).toMatchObject({
      code: 'BAD_LAYOUT',
    });
    expect(await (await post(`${url}/v1/decode?layout=${layout(270_000)}`)).json()).toMatchObject({
      code: 'TOO_LARGE',
    });
  });

  test.each([
    ['application/x-ndjson', '', '1\n2\n'],
    ['text/html, Text/CSV;q=0.9, application/json;q=0.5', '', 'value\n1\n2\n'],
    ['text/csv;q=0, */*', '', '[1,2]'],
    ['text/csv', '&to=ndjson', '1\n2\n'],
  ])('with Accept: %s%s', async (accept, query, expected) => {
    const { url } = await startServer();
    const text = await (await post(`${url}/v1/decode?layout=u8${query}`, hex('0102'), { accept })).text();
    expect(text.replaceAll('\r', '').trim()).toBe(expected.trim());
  });

  test('that offers h2c, as Java does, is answered over HTTP/1.1, and so is the next', async () => {
    const { port } = await startServer();
    const { write, text } = await openConnection(port);
    const offer = { connection: 'Upgrade, HTTP2-Settings', upgrade: 'h2c', 'http2-settings': '', 'content-length': 2 };
    await write(`${requestHead('POST /v1/decode?layout=u8', offer)}a`);
    await write('b');
    await expect.poll(text).toContain('[97,98]');
    await write(`${requestHead('POST /v1/decode?layout=u8', offer)}cd`);
    await expect.poll(text).toContain('[99,100]');
  });

  test('that is not valid HTTP gets the problem body', async () => {
    const { port } = await startServer();
    const chunked = requestHead('POST /v1/convert', { 'transfer-encoding': 'chunked' });
    for (const garbage of ['hello\r\n\r\n', `${chunked}zz\r\n`]) {
      const { write, closed } = await openConnection(port);
      await write(garbage);
      expect(await closed).toMatch(/^HTTP\/1.1 400 .*"code":"BAD_OPTION"/s);
    }
  });

  test('is asked for its body only if that is wanted', async () => {
    const { port } = await startServer({ maxMessage: 10 });
    const ask = async (length: number) => {
      const connection = await openConnection(port);
      await connection.write(
        requestHead('POST /v1/decode?layout=u8', { expect: '100-continue', 'content-length': length }),
      );
      return connection.text;
    };
    await expect.poll(await ask(10)).toMatch(/^HTTP\/1.1 100 /);
    await expect.poll(await ask(11)).toMatch(/^HTTP\/1.1 413 /);
  });

  test('gives the same for a body cut into small and large chunks', async () => {
    const { port } = await startServer();
    const { values, bytes } = words(100_000);
    const { write, closed } = await openConnection(port);
    await write(requestHead('POST /v1/decode?layout=u16', { 'transfer-encoding': 'chunked', connection: 'close' }));
    const sizes = [1, 3, 9001, 7, 20_001, ...Array(30).fill(3001)];
    for (let at = 0, turn = 0; at < bytes.length; at += sizes[turn++ % sizes.length]) {
      await write(chunk(bytes.subarray(at, at + sizes[turn % sizes.length])));
    }
    await write('0\r\n\r\n');
    expect(JSON.parse((await closed).split('\r\n\r\n')[1])).toEqual(values);
  });
});

test.each([
  ['a declared length', (body: Buffer) => body, {}],
  ['gzip', (body: Buffer) => gzipSync(body, { level: 0 }), { 'content-encoding': 'gzip' }],
])('a long item with %s comes back as it was sent', async (_, pack, headers) => {
  const { url } = await startServer({ maxMessage: '6MiB' });
  const body = Buffer.alloc(5_000_001, words(9973).bytes);
  const answer = await post(`${url}/v1/convert?layout=u8[]`, pack(body), headers);
  expect(body.equals(Buffer.from(await answer.arrayBuffer()))).toBe(true);
});

describe('a gzip body', () => {
  const gzip = { 'content-encoding': 'gzip' };

  test.each(['', '&stream=true'])('is unpacked%s', async (query) => {
    const { url } = await startServer();
    const { values, bytes } = words(200_000);
    expect(await (await post(`${url}/v1/decode?layout=u16${query}`, gzipSync(bytes), gzip)).json()).toEqual(values);
  });

  test.each([
    ['is limited by its unpacked size', gzipSync(Buffer.alloc(1001)), gzip, 'TOO_LARGE'],
    ['that is cut off', gzipSync(Buffer.alloc(100)).subarray(0, -4), gzip, 'BAD_TEXT'],
    ['that is no gzip', Buffer.from('plain text'), gzip, 'BAD_TEXT'],
    ['in another encoding', Buffer.from('x'), { 'content-encoding': 'br' }, 'BAD_OPTION'],
  ])('%s', async (_, body, headers, code) => {
    const { url } = await startServer({ maxMessage: 1000 });
    expect(await (await post(`${url}/v1/decode?layout=u8`, body, headers)).json()).toMatchObject({ code });
  });
});

describe('an output too long to hold', () => {
  const COUNT = 60_000;

  test('is streamed whole', async () => {
    const { url } = await startServer();
    const answer = await post(`${url}/v1/decode?layout=${WORDY}&to=ndjson`, Buffer.alloc(COUNT));
    expect(answer.headers.get('transfer-encoding')).toBe('chunked');
    expect((await answer.text()) === `${WORDY_ITEM}\n`.repeat(COUNT)).toBe(true);
    await expect.poll(() => buffered(url)).toBe(0);
  });

  test('still gives an error status for a fault in the last byte', async () => {
    const { url } = await startServer();
    const body = Buffer.alloc(COUNT).fill(1, COUNT - 1);
    const answer = await post(`${url}/v1/decode?layout=${WORDY}=0`, body);
    expect([answer.status, await answer.json()]).toMatchObject([422, { code: 'BAD_VALUE', item: COUNT - 1 }]);
  });
});

describe('a client that sends everything before it reads', () => {
  test.each([
    ['a bad layout', '/v1/decode?layout=f33', {}, 400],
    ['a body over the limit', '/v1/decode?layout=u8', {}, 413],
    ['bad gzip', '/v1/decode?layout=u8', { 'content-encoding': 'gzip' }, 422],
    ['an unknown path', '/v1/nothing', {}, 404],
  ])('hears of %s', async (_, path, headers, status) => {
    const { port } = await startServer({ maxMessage: '1MiB' });
    const { socket, write, closed } = await openConnection(port);
    socket.pause();
    await write(requestHead(`POST ${path}`, { ...headers, 'content-length': 24 * 2 ** 20, connection: 'close' }));
    await write(Buffer.alloc(24 * 2 ** 20));
    socket.resume();
    expect(await closed).toMatch(new RegExp(`^HTTP/1.1 ${status} .*"status":${status}.*}$`, 's'));
  });
});

describe('stream=true', () => {
  async function begin(query: string, options = {}) {
    const server = await startServer(options);
    const connection = await openConnection(server.port);
    await connection.write(requestHead(`POST /v1/decode?stream=true&${query}`, { 'transfer-encoding': 'chunked' }));
    return { ...server, ...connection };
  }

  test('answers while the body still arrives, beyond the body limit', async () => {
    const { write, text } = await begin('layout=u16&to=ndjson', { maxMessage: 4 });
    await write(chunk(hex('1111 22')));
    await expect.poll(text).toContain('4369\n');
    await write(chunk(hex('22 3333')));
    await write('0\r\n\r\n');
    await expect.poll(text).toMatch(/8738\n.*13107\n\r\n0\r\n\r\n$/s);
  });

  test('breaks off after an $error line', async () => {
    const { write, closed, url } = await begin('layout=a:u8=7&to=ndjson');
    await write(chunk(hex('07 07 08')));
    expect(await closed).toMatch(
      /^HTTP\/1.1 200 .*\{"a":7\}\n\{"a":7\}\n.*\{"\$error":\{.*"code":"BAD_VALUE","item":2.*\}\n\r\n$/s,
    );
    await expect.poll(() => buffered(url)).toBe(0);
  });

  test('never lets a fault look like the end', async () => {
    const { url } = await startServer();
    const answer = await post(`${url}/v1/decode?layout=u16&stream=true&to=csv`, hex('0001 00'));
    expect(answer.status).toBe(200);
    await expect(answer.text()).rejects.toThrow();
  });

  test('resets HTTP/1.0, where an orderly close would look like the end', async () => {
    const { socket, write, text } = await openConnection((await startServer()).port);
    await write('POST /v1/decode?layout=a:u8=7&stream=true&to=csv HTTP/1.0\r\ncontent-length: 2\r\n\r\n\x07');
    await expect.poll(text).toContain('a\n7\n');
    socket.write('\x08');
    await expect(once(socket, 'end')).rejects.toMatchObject({ code: 'ECONNRESET' });
  });

  test('gives a status for a fault before any output', async () => {
    const { write, text } = await begin('layout=a:u8=7&to=ndjson');
    await write(chunk(hex('08')));
    await expect.poll(text).toMatch(/^HTTP\/1.1 422 /);
  });

  test('ends after count, though the body does not', async () => {
    const { write, text } = await begin('layout=u8&count=2&to=ndjson');
    await write(chunk(hex('01 02 03')));
    await expect.poll(text).toMatch(/1\n2\n\r\n0\r\n\r\n$/);
  });

  test('reports skipped bytes in a trailer, and otherwise in a header', async () => {
    const query = 'layout=u8&framing=u8,offset=1,sync=aa,resync=true';
    const body = hex('010203 aa0109');
    const { write, text, url } = await begin(query);
    await write(Buffer.concat([chunk(body), Buffer.from('0\r\n\r\n')]));
    await expect.poll(text).toMatch(/\r\n0\r\nbytelane-skipped: 3\r\n\r\n$/);
    expect((await post(`${url}/v1/decode?${query}`, body)).headers.get('bytelane-skipped')).toBe('3');
  });
});
