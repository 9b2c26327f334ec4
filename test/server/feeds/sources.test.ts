import { createSocket } from 'node:dgram';
import { setImmediate as nextRound } from 'node:timers/promises';
import fc from 'fast-check';
import { describe, expect, onTestFinished, test } from 'vitest';
import { sourceAt } from '../../../src/server/feeds/sources/index.js';
import {
  connectDevice,
  eventually,
  framesOf,
  GAP,
  listenAsDevice,
  logged,
  post,
  SAMPLES,
  samples,
  sourcePort,
  subscribe,
  summaryOf,
} from '../../support/feeds.js';
import { startServer } from '../../support/server.js';
import { metric } from '../../support/server-process.js';

const TCP = { live: { ...SAMPLES, source: 'tcp://127.0.0.1:0' } };

describe('a TCP listener', () => {
  test("gives each device's frames whole and in order, wherever they are cut", async () => {
    const { url } = await startServer({ feeds: TCP });
    const subscriber = await subscribe(url);
    const cuts = fc.sample(fc.array(fc.integer({ min: 1, max: 60 }), { minLength: 20 }), 4);
    const sent = cuts.map((_, from) => samples(300, from));
    const send = async (sizes: number[], from: number) => {
      const { socket } = await connectDevice(url);
      const bytes = framesOf(sent[from]);
      for (let at = 0, turn = 0; at < bytes.length; at += sizes[turn++ % sizes.length]) {
        socket.write(bytes.subarray(at, at + sizes[turn % sizes.length]));
        await nextRound();
      }
    };
    await Promise.all(cuts.map(send));
    await eventually(() => subscriber.items().length).toBe(1200);
    expect(sent.map((_, from) => subscriber.items().filter((item) => item.from === from))).toEqual(sent);
    const bytes = framesOf(sent.flat()).length;
    expect(await summaryOf(url)).toMatchObject({ items: 1200, bytes, connections: 4, subscribers: 1, errors: 0 });
    expect(await metric(url, 'bytelane_feed_items_total{feed="live"}')).toBe(1200);
  });

  test('closes only the device that sends bad data, after its good frames', async () => {
    const { url } = await startServer({ feeds: TCP });
    const [subscriber, good, bad] = [await subscribe(url), await connectDevice(url), await connectDevice(url)];
    const [before, after] = [samples(1, 1), samples(2, 2)];
    good.socket.write(framesOf(after).subarray(0, 3));
    bad.socket.write(Buffer.concat([framesOf(before), Buffer.from('0100ff', 'hex'), framesOf(before)]));
    await bad.closed;
    good.socket.write(framesOf(after).subarray(3));
    await eventually(subscriber.items).toEqual([...before, ...after]);
    expect(await summaryOf(url)).toMatchObject({ errors: 1, connections: 1 });
  });

  test('delivers all that a device sent before it hung up', async () => {
    const { url } = await startServer({ feeds: TCP });
    const subscriber = await subscribe(url);
    (await connectDevice(url)).socket.end(framesOf(samples(50_000)));
    await eventually(() => subscriber.items().length).toBe(50_000);
  });

  test.each([
    ['TOO_LARGE', { maxMessage: 1000 }, 'ffff'],
    ['TIMEOUT', { timeout: 0.2 }, '0900 01'],
  ])('closes a device with %s', async (code, limits, hex) => {
    const { url } = await startServer({ feeds: TCP, ...limits });
    const device = await connectDevice(url);
    device.socket.write(Buffer.from(hex.replace(' ', ''), 'hex'));
    await device.closed;
    await eventually(() => metric(url, `bytelane_errors_total{code="${code}"}`)).toBe(1);
    expect(await metric(url, 'bytelane_buffered_bytes')).toBe(0);
  });

  test('counts unfinished frames against the budget, and devices against the connection limit', async () => {
    const feeds = { live: { ...TCP.live, framing: 'u32' } };
    const { url } = await startServer({ feeds, maxBuffered: '1MiB', maxConnections: 4 });
    const greedy = await connectDevice(url);
    greedy.socket.write(Buffer.concat([Buffer.from('00400000', 'hex'), Buffer.alloc(2 ** 21)]));
    await greedy.closed;
    await eventually(async () => (await summaryOf(url)).errors).toBe(1);
    for (let count = 0; count < 4; count++) await connectDevice(url);
    await eventually(() => metric(url, 'bytelane_errors_total{code="BUSY"}')).toBeGreaterThan(1);
  });

  test('passes over noise with resync', async () => {
    const live = { ...TCP.live, layout: 'u8', framing: 'u8,offset=1,sync=aa,resync=true' };
    const { url } = await startServer({ feeds: { live } });
    const subscriber = await subscribe(url);
    (await connectDevice(url)).socket.write(Buffer.from('ffffaa0107ffaa0108', 'hex'));
    await eventually(subscriber.items).toEqual([7, 8]);
    expect((await summaryOf(url)).skipped).toBe(3);
  });
});

test.each([
  [{ layout: 'u8[]', framing: 'message' }, ['0102', '', '03'], [[1, 2], [], [3]], 0],
  [{ layout: 'u16' }, ['00010002', '0003ff', '0004'], [1, 2, 3, 4], 1],
])('each UDP datagram is a whole input: %j', async (settings, datagrams, items, errors) => {
  const { url } = await startServer({ feeds: { live: { ...settings, source: 'udp://127.0.0.1:0' } } });
  const [subscriber, port, device] = [await subscribe(url), await sourcePort(url), createSocket('udp4')];
  onTestFinished(() => void device.close());
  for (const hex of datagrams) device.send(Buffer.from(hex, 'hex'), port, '127.0.0.1');
  await eventually(subscriber.items).toEqual(items);
  expect((await summaryOf(url)).errors).toBe(errors);
});

test('a TCP client connects again, and frames each connection afresh', async () => {
  const device = await listenAsDevice();
  const server = await startServer({ feeds: { live: { ...SAMPLES, source: device.source } } });
  const subscriber = await subscribe(server.url);
  await eventually(() => device.accepted).toBe(1);
  for (const socket of device.sockets) socket.end(framesOf(samples(2)).subarray(0, -1));
  await eventually(() => device.accepted).toBe(2);
  device.send(framesOf(samples(1, 9)));
  await eventually(subscriber.items).toEqual([...samples(1), ...samples(1, 9)]);
  await server.close();
  await eventually(() => device.sockets.size).toBe(0);
});

test.each([
  ['resets the connection', (device) => [...device.sockets][0].resetAndDestroy()],
  ['hangs up and stays away', (device) => device.switchOff()],
  ['sends bad data, and is hung up on', (device) => device.send(Buffer.from('0100ff', 'hex'))],
])("it is a gap when a TCP client's device %s", async (_what, breakLine) => {
  const device = await listenAsDevice();
  const { url } = await startServer({ feeds: { live: { ...SAMPLES, source: device.source } } });
  const subscriber = await subscribe(url);
  await eventually(() => device.accepted).toBe(1);
  device.send(framesOf(samples(2)));
  await eventually(subscriber.items).toEqual(samples(2));
  breakLine(device);
  expect([await subscriber.closed, subscriber.fault()]).toMatchObject([1013, GAP]);
});

test("the log gives a fault's code, path and offset, but not its data, and not for each of many", async () => {
  const [log, logging] = logged();
  const live = { source: 'udp://127.0.0.1:0', layout: '{ id: u8, magic: u8 = 7 }' };
  const { url } = await startServer({ feeds: { live }, ...logging });
  const [port, device] = [await sourcePort(url), createSocket('udp4')];
  onTestFinished(() => void device.close());
  for (let count = 0; count < 100; count++) device.send(Uint8Array.of(1, 7, 2, 213), port, '127.0.0.1');
  await eventually(async () => (await summaryOf(url)).errors).toBe(100);
  const faults = log.filter(({ code, feed }) => code && feed);
  expect(faults[0]).toMatchObject({ feed: 'live', code: 'BAD_VALUE', item: 1, path: 'magic', offset: 3 });
  expect(faults[0].msg).not.toContain('213');
  expect(faults.length).toBeLessThan(10);
});

describe('POST', () => {
  test('publishes all of a body or none', async () => {
    const { url } = await startServer({ feeds: { live: SAMPLES } });
    const subscriber = await subscribe(url);
    const refused = await post(url, framesOf(samples(30_000, 1)).subarray(0, -1));
    expect([refused.status, await refused.json()]).toMatchObject([422, { code: 'TRUNCATED', item: 29_999 }]);
    const accepted = await post(url, framesOf(samples(3)));
    expect([accepted.status, await accepted.json()]).toEqual([202, { count: 3 }]);
    expect(await (await post(url, new Uint8Array(0))).json()).toEqual({ count: 0 });
    await eventually(subscriber.items).toEqual(samples(3));
  });

  test('keeps long bodies apart, and a subscriber that joins meanwhile gets each whole or not at all', async () => {
    const { url } = await startServer({ feeds: { live: { layout: 'u8' } } });
    const size = 1_000_000;
    const early = await subscribe(url, 'to=list');
    const posted = Promise.all([1, 2].map((value) => post(url, Buffer.alloc(size, value))));
    await eventually(() => early.messages.length).toBeGreaterThan(0);
    const late = await subscribe(url, 'to=list');
    await posted;
    await post(url, Uint8Array.of(3));
    const runsOf = async ({ messages }: typeof early) => {
      await eventually(() => String(messages.at(-1)).endsWith('3\n')).toBe(true);
      return (
        messages
          .join('')
          .replaceAll('\n', '')
          .match(/1+|2+/g)
          ?.map((run) => run.length) ?? []
      );
    };
    expect(await runsOf(early)).toEqual([size, size]);
    expect([[], [size]]).toContainEqual(await runsOf(late));
  });
});

test.each([
  [{ live: { layuot: 'u8' } }, 'feed live: a feed has no option "layuot"; the nearest is layout'],
  [{ live: { layout: { t: 'u32' } } }, 'put it in quotes'],
  [{ live: { layout: 'f33' } }, /^feed live, within its layout: .*f33/],
  [{ live: { layout: 'u8', source: 'tcp://localhost' } }, 'source must be tcp://HOST:PORT'],
  [{ live: { layout: 'u8', source: 'serial://dev/ttyS0' } }, 'with three slashes'],
  [{ live: { layout: 'u8', source: 'serial:///nowhere?buad=9600' } }, 'the nearest is baud'],
  [{ live: { layout: 'u8', source: 'serial:///nowhere?parity=n' } }, 'parity must be one of none, even, odd'],
  [{ live: { layout: 'u8[]', source: 'serial:///nowhere' } }, 'give it a framing'],
  [{ live: { layout: 'u8', source: 'udp://127.0.0.1:0?interface=lo' } }, 'interface is for a multicast group'],
  [{ 'a/b': { layout: 'u8' } }, "a feed's name"],
])('a mistake in the settings stops the start: %j', async (feeds, complaint) => {
  await expect(startServer({ feeds })).rejects.toThrow(complaint);
});

test.each([
  ['mqtt://broker/a/#/b', '# for the last ones'],
  ['mqtt://me:12/secret@broker/a', /^(?!.*secret).*%2F for a \//],
  ['mqt://me:secret@broker/a', /^(?!.*secret).*source must be/],
])('%s is refused, and no password is repeated', (url, complaint) => {
  expect(() => sourceAt(url)).toThrow(complaint);
});
