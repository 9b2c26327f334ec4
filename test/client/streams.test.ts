import { Readable } from 'node:stream';
import { setTimeout as sleep } from 'node:timers/promises';
import { afterAll, expect, test } from 'vitest';
import { Client } from '../../src/client/index.js';
import { listenApp, startServer } from '../support/server.js';
import { metric } from '../support/server-process.js';

const server = await listenApp({ maxMessage: '256KiB' });
const client = new Client(server.url);
afterAll(server.close);

async function all<Item>(items: AsyncIterable<Item>, into: Item[] = []): Promise<Item[]> {
  for await (const item of items) into.push(item);
  return into;
}

const openSockets = () => expect.poll(() => metric(server.url, 'bytelane_websockets'), { timeout: 10_000 });

test('chunks that cut items, and exceed the message limit, arrive as typed arrays', async () => {
  const numbers = Int32Array.from({ length: 300_000 }, (_, index) => index * 7 - 1000);
  const bytes = Buffer.from(numbers.buffer);
  const source = Readable.from([bytes.subarray(0, 3), bytes.subarray(3, 1_000_001), bytes.subarray(1_000_001)]);
  const batches = await all(client.decodeStream<Int32Array>(source, { layout: 'i32le' }));
  expect(batches.every((batch) => batch instanceof Int32Array)).toBe(true);
  const parts = batches.map((batch) => Buffer.from(batch.buffer, batch.byteOffset, batch.byteLength));
  expect(Buffer.concat(parts).equals(bytes)).toBe(true);
});

test('with the framing message, each chunk is an item', async () => {
  const chunks = [new Uint8Array(100_000), new Uint8Array(0), Uint8Array.of(1)];
  const batches = await all(client.decodeStream<Uint8Array[]>(chunks, { layout: 'u8[]', framing: 'message' }));
  expect(batches.flat().map((item) => item.length)).toEqual([100_000, 0, 1]);
});

test('batches of different kinds are encoded as one stream', async () => {
  const batches = [{ id: Uint8Array.of(1) }, [], [{ id: 2 }, { id: 3n }]];
  const bytes = Buffer.concat(await all(client.encodeStream(batches, { layout: 'id: u16', framing: 'u8' })));
  expect(bytes.toString('hex')).toBe('020001020002020003');
});

test('the items before a fault come first', async () => {
  const got: Uint8Array[] = [];
  const stream = client.convertStream([Uint8Array.of(1, 2, 200)], { layout: 'u8', into: 'i8', to: 'hex' });
  await expect(all(stream, got)).rejects.toMatchObject({ name: 'BytelaneError', code: 'OUT_OF_RANGE', item: 2 });
  expect(Buffer.concat(got).toString()).toBe('0102');
});

test('a caller that does not read stops the source, and leaving ends both', async () => {
  let pulled = 0;
  let stopped = false;
  function* endless() {
    try {
      for (; ; pulled++) yield new Uint8Array(2 ** 20);
    } finally {
      stopped = true;
    }
  }
  for await (const _batch of client.convertStream(endless(), {})) {
    for (let before = -1; before !== pulled && pulled < 100; await sleep(200)) before = pulled;
    break;
  }
  expect(pulled).toBeLessThan(100);
  expect(stopped).toBe(true);
  await openSockets().toBe(0);
});

test('an abort ends a stream that is waiting, and cancels its source', async () => {
  const abort = new AbortController();
  let cancelled = false;
  const source = new ReadableStream<Uint8Array>({
    start: (controller) => controller.enqueue(Uint8Array.of(1)),
    cancel() {
      cancelled = true;
    },
  });
  const stream = client.decodeStream(source, { layout: 'u8', signal: abort.signal });
  expect((await stream.next()).value).toEqual(Uint8Array.of(1));
  const waiting = stream.next();
  abort.abort();
  await expect(waiting).rejects.toMatchObject({ name: 'AbortError' });
  expect(cancelled).toBe(true);
  await openSockets().toBe(0);
});

test("the source's own error is thrown, not taken for the end of the input", async () => {
  async function* failing() {
    yield Uint8Array.of(1);
    throw new Error('disk failed');
  }
  await expect(all(client.decodeStream(failing(), { layout: 'u8' }))).rejects.toThrow('disk failed');
});

test('refusals before and after the handshake are BytelaneErrors', async () => {
  const { url } = await startServer({ token: 'right' });
  const attempt = (token: string, layout: string) => all(new Client(url, { token }).decodeStream([], { layout }));
  await expect(attempt('wrong', 'u8')).rejects.toMatchObject({ code: 'UNAUTHORIZED' });
  await expect(attempt('right', 'f33')).rejects.toMatchObject({ code: 'BAD_LAYOUT', column: 1 });
  expect(await attempt('right', 'u8')).toEqual([]);
});

test('a shutdown is not taken for the end', async () => {
  const stopping = await startServer();
  const source = new ReadableStream<Uint8Array>({ start: (controller) => controller.enqueue(Uint8Array.of(1)) });
  const stream = new Client(stopping.url).decodeStream(source, { layout: 'u8' });
  await stream.next();
  await stopping.close();
  await expect(stream.next()).rejects.toMatchObject({ code: 'BUSY' });
});
