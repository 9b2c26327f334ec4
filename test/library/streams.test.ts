import { once } from 'node:events';
import { connect, createServer } from 'node:net';
import { PassThrough } from 'node:stream';
import fc from 'fast-check';
import { expect, onTestFinished, test, vi } from 'vitest';
import { layout } from '../../src/index.js';

const hex = (text: string) => Uint8Array.from(Buffer.from(text.replaceAll(' ', ''), 'hex'));
const fault = (code: string, more = {}) => expect.objectContaining({ name: 'BytelaneError', code, ...more });

async function all<Item>(items: AsyncIterable<Item>, into: Item[] = []) {
  for await (const item of items) into.push(item);
  return into;
}

/** As a serial port does: every chunk is the same memory. */
function* reusing(bytes: Uint8Array, size: number) {
  const chunk = new Uint8Array(size);
  for (let at = 0; at < bytes.length; at += size) {
    chunk.set(bytes.subarray(at, at + size));
    yield chunk.subarray(0, Math.min(size, bytes.length - at));
    chunk.fill(0xee);
  }
}

const point = layout('id: u8, at: u16le[2], tag: bytes[1]');
const tagged = layout('kind: u8(a=1, b=2), body: switch(kind){ a: { v: u8[u8] }, b: { t: utf8z, any: any } }');
const points = (length: number) =>
  Array.from({ length }, (_, id) => ({ id, at: Uint16Array.of(id, 2), tag: Uint8Array.of(id) }));
const messages = [
  { kind: 'a', body: { v: hex('0102') } },
  { kind: 'b', body: { t: 'hi', any: { type: 'i16', shape: [1], values: Int16Array.of(-1) } } },
  { kind: 'a', body: { v: hex('03') } },
];

test('items are the same however they are cut, and outlast a reused chunk', async () => {
  const cases = fc.constantFrom([point, points(70)], [tagged, messages]);
  const framings = fc.constantFrom(undefined, 'u16', 'cobs', 'layout,check=crc32');
  const property = fc.asyncProperty(
    cases,
    framings,
    fc.integer({ min: 1, max: 500 }),
    async ([type, items], framing, size) => {
      const bytes = type.encode(items, { framing });
      const decoder = type.decoder({ framing });
      const pushed = Array.from(reusing(bytes, size), (chunk) => decoder.push(chunk)).flat();
      expect([...pushed, ...decoder.end()]).toEqual(items);
      expect(await all(type.stream(reusing(bytes, size), { framing }))).toEqual(items);
      expect(await all(type.stream(reusing(bytes, size), { framing, where: '1 == 1' }))).toEqual(items);
      const batches = await all(type.batches(reusing(bytes, size), { framing }));
      expect(Buffer.concat(batches.map((batch) => type.encode(batch, { framing })))).toEqual(Buffer.from(bytes));
    },
  );
  await fc.assert(property, { numRuns: 40 });
});

test("they take decode's options", async () => {
  const bytes = tagged.encode(messages);
  expect(tagged.decodeAll(bytes, { branch: 'a', unroll: 'body.v', where: 'value > 1' })).toEqual([2, 3]);
  expect(tagged.decodeAll(bytes, { pick: 'kind', limit: 2 })).toEqual([{ kind: 'a' }, { kind: 'b' }]);
  expect(await all(tagged.batches([bytes], { branch: 'a' }))).toEqual([
    { kind: hex('0101'), body: { v: [hex('0102'), hex('03')] } },
  ]);
  const records = point.encode(points(40));
  expect(point.decodeAll(records, { skip: 6, count: 2, pick: 'tag,id' })).toEqual([
    { tag: hex('01'), id: 1 },
    { tag: hex('02'), id: 2 },
  ]);
  expect(await all(point.batches(records, { where: 'id > 37', pick: 'at' }))).toEqual([
    { at: Uint16Array.of(38, 2, 39, 2) },
  ]);
  expect(await all(layout('u16').stream(['00', '01 00', '02'], { from: 'hex' }))).toEqual([1, 2]);
  expect(await all(layout('u8[]').stream([hex('0102'), hex('03')], { framing: 'message' }))).toEqual([
    hex('0102'),
    hex('03'),
  ]);
  expect(layout('u8[]').decodeAll('01\n0203', { from: 'hex', framing: 'message,lines=true' })).toEqual([
    hex('01'),
    hex('0203'),
  ]);
});

test('mistakes in the call are refused at once, and text where bytes belong is too', async () => {
  expect(() => point.stream([], { to: 'csv' })).toThrow(fault('BAD_OPTION'));
  expect(() => point.batches([], { where: 'idd > 1' })).toThrow(fault('BAD_OPTION'));
  expect(() => point.decoder({ framing: 'u17' })).toThrow(fault('BAD_OPTION'));
  await expect(all(point.stream(['text']))).rejects.toThrow(fault('BAD_OPTION'));
  await expect(all(point.stream({ on() {} }))).rejects.toThrow(fault('BAD_OPTION'));
});

test('the items before a fault come first', async () => {
  const [word, bytes, before] = [layout('u16'), hex('02 0001 03 000200'), []];
  await expect(all(word.stream([bytes], { framing: 'u8' }), before)).rejects.toThrow(fault('LEFTOVER', { item: 1 }));
  expect(before).toEqual([1]);
  await expect(all(word.stream([hex('000100')]))).rejects.toThrow(fault('TRUNCATED', { item: 1, offset: 2 }));
  await expect(all(word.stream([hex('09')], { framing: 'u8', maxMessage: 8 }))).rejects.toThrow(fault('TOO_LARGE'));
  expect(() => word.decodeAll(bytes, { framing: 'u8' })).toThrow(fault('LEFTOVER'));

  const decoder = word.decoder({ framing: 'u8' });
  expect([decoder.push(bytes), decoder.fault]).toEqual([[1], fault('LEFTOVER')]);
  expect(() => decoder.push(bytes)).toThrow(fault('LEFTOVER'));
  expect(() => decoder.end()).toThrow(fault('LEFTOVER'));
  expect(() => word.decoder().end(hex('00'))).toThrow(fault('TRUNCATED'));
});

test('what resync passes over is told', async () => {
  const [marked, bytes] = [layout('set framing = "layout,resync=true"\n_: u8 = 0xaa, v: u8'), hex('0000 aa01 00 aa02')];
  let skipped = 0;
  await all(marked.stream(reusing(bytes, 2), { onSkip: (count) => (skipped += count) }));
  const decoder = marked.decoder();
  expect([decoder.end(bytes), decoder.skipped, skipped]).toEqual([[{ v: 1 }, { v: 2 }], 3, 3]);
});

test.each(['break', 'limit'])('a source is read only as items are taken, and stopped by %s', async (ending) => {
  let [given, isStopped] = [0, false];
  const endless = (function* () {
    try {
      for (;;) yield Uint8Array.of(given, given++);
    } finally {
      isStopped = true;
    }
  })();
  for await (const item of layout('u8').stream(endless, { limit: ending === 'limit' ? 7 : undefined })) {
    expect(given).toBe(item + 1);
    if (item === 3 && ending === 'break') break;
  }
  expect([given, isStopped]).toEqual([4, true]);
});

test('a signal ends the wait for a silent source, and stops it', async () => {
  const cancel = vi.fn();
  const sources = [new PassThrough(), new ReadableStream({ cancel })] as const;
  const controller = new AbortController();
  const loops = sources.map((source) =>
    all(point.stream(source, { signal: controller.signal })).catch((error) => error),
  );
  controller.abort('enough');
  expect([await Promise.all(loops), sources[0].destroyed, cancel.mock.calls.length]).toEqual([
    ['enough', 'enough'],
    true,
    1,
  ]);
  await expect(all(point.batches([], { signal: controller.signal }))).rejects.toBe('enough');
});

test("a socket is answered, and its error is the loop's", async () => {
  const word = layout('set framing = u8\nu16');
  const server = createServer().listen(0, '127.0.0.1');
  onTestFinished(() => void server.close());
  await once(server, 'listening');
  const client = connect(server.address().port, '127.0.0.1');
  const [socket] = await once(server, 'connection');
  const serving = (async () => {
    for await (const value of word.stream(socket)) socket.write(word.encodeOne(value + 1));
  })();
  client.write(hex('02 0001 02 00'));
  expect([...(await once(client, 'data'))[0]]).toEqual([2, 0, 2]);
  client.resetAndDestroy();
  await expect(serving).rejects.toThrow(expect.objectContaining({ code: 'ECONNRESET' }));
});
