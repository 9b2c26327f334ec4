import { once } from 'node:events';
import { writeFileSync } from 'node:fs';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { join } from 'node:path';
import Fastify from 'fastify';
import { afterAll, describe, expect, onTestFinished, test } from 'vitest';
import { BytelaneError, Client, ConnectionError } from '../../src/client/index.js';
import { bytelane } from '../../src/server/index.js';
import { scratchFolder } from '../support/cli.js';
import { listenApp, startServer } from '../support/server.js';

const server = await listenApp();
const client = new Client(server.url);
afterAll(server.close);

const bytes = (hex: string) => Buffer.from(hex.replaceAll(' ', ''), 'hex');
const hexOf = (data: Uint8Array) => Buffer.from(data).toString('hex');

describe('values keep their types in both directions', () => {
  test.each([
    ['f32', '3e800000 80000000 7f800000', Float32Array.of(0.25, -0, Number.POSITIVE_INFINITY)],
    ['u64', 'ffffffffffffffff', BigUint64Array.of(2n ** 64n - 1n)],
    ['i128', 'ffffffffffffffff 0000000000000000', [-(2n ** 64n)]],
    ['i16', '', new Int16Array(0)],
    ['value: u8', '07', { value: Uint8Array.of(7) }],
    ['id: u16, ok: bool', '0102 01 0304 00', { id: Uint16Array.of(258, 772), ok: [true, false] }],
    ['i16[u8]', '02 0001 ffff 00', [Int16Array.of(1, -1), new Int16Array(0)]],
    ['u8[2][2]', '01020304', [[Uint8Array.of(1, 2), Uint8Array.of(3, 4)]]],
    ['name: utf8[u8], key: bytes[2]', '02c3a9 cafe', { name: ['é'], key: [Uint8Array.of(0xca, 0xfe)] }],
    ['at: { x: i8, big: u72 }', 'ff 010000000000000000', { at: [{ x: -1, big: 2n ** 64n }] }],
    ['u8(off=0, on=1)', '0107', Uint8Array.of(1, 7)],
    ['<Hb', '0100ff', { 0: Uint16Array.of(1), 1: Int8Array.of(-1) }],
    ['k: u8, v: switch(k){ 1: u8, 2: utf8z }', '0109 026100', { k: Uint8Array.of(1, 2), v: [9, 'a'] }],
    ['any', '0401 00000002 0001ffff', [{ type: 'i16', shape: [2], values: [1, -1] }]],
  ])('%s', async (layout, hex, values) => {
    expect(await client.decode(bytes(hex), { layout })).toEqual(values);
    expect(hexOf(await client.encode(values, { layout }))).toBe(hexOf(bytes(hex)));
  });
});

describe('encode', () => {
  test.each([
    ['f32', [1, -0, Number.NaN], '3f800000 80000000 7fc00000'],
    ['u64', [2n ** 64n - 1n, 1], 'ffffffffffffffff 0000000000000001'],
    ['u8', Buffer.from('..ab').subarray(2), '6162'],
    ['u8(off=0, on=1)', ['on', 5], '0105'],
    ['<Hb', [[1, -1]], '0100ff'],
    ['n: u8, xs: u16[n]', [{ xs: [1, 2] }, { xs: [] }], '02 0001 0002 00'],
    ['n: u8, xs: u8[n]', [{ xs: Buffer.from('a') }, { n: 1, xs: [255] }], '0161 01ff'],
  ])('takes items of %s', async (layout, items, hex) => {
    expect(hexOf(await client.encode(items, { layout }))).toBe(hexOf(bytes(hex)));
  });

  test('takes columns that are longer than one batch', async () => {
    const id = Uint16Array.from({ length: 40_000 }, (_, index) => index);
    const encoded = await client.encode(
      { id, twice: Array.from(id, (each) => 2 * each) },
      { layout: 'id: u16, twice: u32' },
    );
    expect([encoded.length, hexOf(encoded.subarray(-6))]).toEqual([240_000, '9c3f0001387e']);
  });

  test.each([
    ['a number out of range', [1, 256], 'u8', { code: 'OUT_OF_RANGE', item: 1 }],
    ['a missing value', [1, undefined], 'u8', { code: 'BAD_VALUE', item: 1 }],
    ['an unknown field', [{ a: 1, b: 2 }], 'a: u8', { code: 'BAD_VALUE' }],
    ['half a surrogate pair', ['\ud800'], 'utf8z', { code: 'BAD_VALUE' }],
    ['uneven columns', { a: [1], b: [1, 2] }, 'a: u8, b: u8', { code: 'BAD_VALUE', path: 'b' }],
  ])('refuses %s', async (_what, values, layout, fault) => {
    await expect(client.encode(values, { layout })).rejects.toMatchObject(fault);
  });
});

test('convert takes any view of bytes, and options that a URL must escape', async () => {
  const view = new DataView(Uint8Array.of(9, 1, 2, 3, 4).buffer, 1);
  expect(hexOf(await client.convert(view, { layout: 'u16', intoOrder: 'le', where: 'value&0x0f==4' }))).toBe('0403');
});

test("a fault of the data is a BytelaneError with the server's place", async () => {
  const fault = await client.decode(bytes('0001 00'), { layout: 'id: u16' }).catch((error) => error);
  expect(fault).toBeInstanceOf(BytelaneError);
  expect(fault).toMatchObject({ code: 'TRUNCATED', status: 422, item: 1, path: 'id', offset: 2 });
});

test('a named layout needs no copy on the client, under a prefix and with a token', async () => {
  const layouts = scratchFolder();
  writeFileSync(join(layouts, 'point.h'), 'struct point { int16_t x; };');
  const app = Fastify().register(bytelane, { prefix: '/bin', layouts, token: 'a+b/c=' });
  onTestFinished(() => app.close());
  const url = `${await app.listen({ host: '127.0.0.1', port: 0 })}/bin`;
  const decoded = await new Client(url, { token: 'a+b/c=' }).decode(bytes('feff'), { layout: '@point' });
  expect(decoded).toEqual({ x: Int16Array.of(-2) });
  await expect(new Client(url).decode(bytes(''), { layout: 'u8' })).rejects.toMatchObject({ code: 'UNAUTHORIZED' });
});

test('a server that is gone is a ConnectionError', async () => {
  const gone = await startServer();
  await gone.close();
  const attempt = new Client(`127.0.0.1:${gone.port}`).decode(bytes(''), { layout: 'u8' });
  await expect(attempt).rejects.toThrow(ConnectionError);
  await expect(attempt).rejects.toThrow('ECONNREFUSED');
});

test('an abort ends a call that is waiting for its answer', async () => {
  const abort = new AbortController();
  const silent = createServer(() => abort.abort(new Error('enough'))).listen(0, '127.0.0.1');
  onTestFinished(() => silent.close().closeAllConnections());
  await once(silent, 'listening');
  const waiting = new Client(`127.0.0.1:${(silent.address() as AddressInfo).port}`);
  await expect(waiting.decode(bytes('00'), { layout: 'u8', signal: abort.signal })).rejects.toThrow('enough');
});

test('times come as text, and what is missing as null; and both go back', async () => {
  const client = new Client((await startServer()).url);
  const layout = 'at: u64 time(ns), v: i8 null -1, more: { at: u8 time(s), b: bytes[1] } if v > 0';
  const bytes = Buffer.from('17979cfe362a0001' + '05' + '3cab' + '0000000000000000' + 'ff', 'hex');
  const values = await client.decode(bytes, { layout });
  expect(values).toEqual({
    at: ['2023-11-14T22:13:20.000000001Z', '1970-01-01T00:00:00.000000000Z'],
    v: [5, null],
    more: [{ at: '1970-01-01T00:01:00Z', b: Uint8Array.of(0xab) }, null],
  });
  expect(Buffer.from(await client.encode(values, { layout }))).toEqual(bytes);
});

test('a call without options says what it needs', async () => {
  const client = new Client('http://127.0.0.1');
  const bytes = new Uint8Array(1);
  const calls = [client.decode(bytes), client.encode([1], 'u8'), client.decodeStream([bytes]).next()];
  for (const fault of await Promise.all(calls.map((call) => call.catch((error) => error)))) {
    expect(fault).toMatchObject({ code: 'BAD_OPTION', detail: expect.stringContaining("{ layout: 'f32' }") });
  }
});
