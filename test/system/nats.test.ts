import { setTimeout as sleep } from 'node:timers/promises';
import { connect } from '@nats-io/transport-node';
import { expect, onTestFinished, test } from 'vitest';
import { createJob } from '../../src/index.js';
import {
  connectDevice,
  eventually,
  framesOf,
  GAP,
  listenAsDevice,
  post,
  SAMPLES,
  samples,
  send,
  subscribe,
  summaryOf,
} from '../support/feeds.js';
import { holderOf, readiness, serveWith, startNats, startRelay } from '../support/nats.js';
import { startServer } from '../support/server.js';

const feeds = { live: { ...SAMPLES, source: 'tcp://127.0.0.1:0' } };

test('items cross replicas, and losing NATS closes subscribers until it is back', async () => {
  const { nats, port, stop } = await startNats();
  const [one, other] = [await startServer({ feeds, nats }), await startServer({ feeds, nats })];
  const [near, far, device] = [await subscribe(one.url), await subscribe(other.url), await connectDevice(one.url)];
  device.socket.write(framesOf(samples(20_000)));
  await eventually(() => [near.items().length, far.items().length]).toEqual([20_000, 20_000]);
  expect([near.items(), far.items()]).toEqual([samples(20_000), samples(20_000)]);

  await stop();
  expect([await near.closed, await far.closed, far.fault()]).toMatchObject([1013, 1013, GAP]);
  await readiness(one.url).toBe(503);
  expect((await (await fetch(`${one.url}/readyz`)).json()).detail).toContain('NATS');
  expect((await post(one.url, framesOf(samples(1)))).status).toBe(503);
  expect(await (await subscribe(other.url)).closed).toBe(1013);
  device.socket.write(framesOf(samples(3)));
  await eventually(async () => (await summaryOf(one.url)).dropped).toBe(3);

  await startNats(port);
  for (const { url } of [one, other]) await readiness(url).toBe(200);
  // Once this is back, each replica has heard of the other's losses.
  for (const { url } of [one, other]) await post(url, framesOf(samples(1)));
  await eventually(async () => (await summaryOf(other.url)).items).toBe(20_002);
  const again = await subscribe(other.url);
  device.socket.write(framesOf(samples(2, 7)));
  await eventually(again.items).toEqual(samples(2, 7));
});

test('a replica starts while NATS is down, serves jobs, and signs in when it is up', async () => {
  const { port, stop } = await startNats();
  await stop();
  const { url } = await startServer({ feeds, nats: `nats://user:p%40ss@127.0.0.1:${port}` });
  await readiness(url).toBe(503);
  expect(await (await fetch(`${url}/v1/decode?layout=u8`, { method: 'POST', body: 'a' })).json()).toEqual([97]);
  await startNats(port, 'authorization { user: user, password: "p@ss" }');
  await readiness(url).toBe(200);
});

test("frames above NATS's payload limit, and a body above its backlog limit, arrive whole", async () => {
  const { nats } = await startNats(-1, 'max_payload: 16384\nmax_pending: 4194304');
  const large = { feeds: { live: { framing: 'u32', layout: 'bytes[]' } }, nats };
  const [one, other] = [await startServer(large), await startServer(large)];
  const { messages } = await subscribe(other.url, 'to=raw');
  const frame = Buffer.alloc(2_000_004, 'a pattern of odd length');
  frame.writeUInt32BE(2_000_000);
  const body = Buffer.concat(Array(6).fill(frame));
  expect((await post(one.url, body.subarray(0, -1))).status).toBe(422);
  expect(await (await post(one.url, body)).json()).toEqual({ count: 6 });
  await eventually(() => Buffer.concat(messages as Buffer[]).equals(body)).toBe(true);
});

test("what one replica loses on the way closes the other's subscribers", async () => {
  const { nats, port } = await startNats();
  const relay = await startRelay(port);
  const [one, other] = [await startServer({ feeds, nats: relay.nats }), await startServer({ feeds, nats })];
  const subscriber = await subscribe(other.url);
  await post(one.url, framesOf(samples(1)));
  await eventually(subscriber.items).toEqual(samples(1));
  relay.silent = true;
  expect((await post(one.url, framesOf(samples(1, 1)))).status).toBe(503);
  relay.silent = false;
  expect([await subscriber.closed, subscriber.items(), subscriber.fault()]).toMatchObject([1013, samples(1), GAP]);
});

test.each([
  ['lines', '61 62 0d 0a 63', ['ab', 'c']],
  ['cobs', '02 61 01 00 00 02 63 00', ['a\0', 'c']],
  ['slip', 'c0 61 db dc c0 63 c0', ['a\xc0', 'c']],
  ['hdlc', '7e 7e 61 7d 5e 7e 63 7e', ['a~', 'c']],
  ['u8,offset=1,sync=7e,escape=7d', '7e 02 61 7d 5e 7e 01 63', ['a~', 'c']],
  ['layout,sync=aa,strip=1,check=xor8,resync=true', 'ff aa 01 61 ca aa 01 62 00 aa 01 63 c8', ['a', 'c']],
])('frames under %s cross replicas, and can be cut again', async (framing, hex, texts) => {
  const { nats } = await startNats();
  const layout = framing.startsWith('layout') ? 'latin1[u8]' : 'latin1[]';
  const settings = { feeds: { live: { ...feeds.live, framing, layout } }, nats };
  const [one, other] = [await startServer(settings), await startServer(settings)];
  const [values, raw] = [await subscribe(other.url), await subscribe(other.url, 'to=raw')];
  const bytes = Buffer.from(hex.replaceAll(' ', ''), 'hex');
  await post(one.url, bytes);
  (await connectDevice(one.url)).socket.end(bytes);
  await eventually(values.items).toEqual([...texts, ...texts]);
  const cutAgain = () => createJob('decode', { layout, framing }).end(Buffer.concat(raw.messages as Buffer[]));
  await eventually(() => JSON.parse(Buffer.concat(cutAgain()).toString())).toEqual([...texts, ...texts]);
});

test('a stamp is that of the first replica, skip applies once, and a replica without the stamp is refused', async () => {
  const { nats } = await startNats();
  const live = { ...feeds.live, framing: 'none', layout: 'set skip = 1\nn: u8' };
  const replicas = await Promise.all(
    ['at', 'at', undefined].map((stamp) => startServer({ feeds: { live: { ...live, stamp } }, nats })),
  );
  const [near, far, unstamped] = await Promise.all(replicas.map(({ url }) => subscribe(url)));
  await post(replicas[0].url, Uint8Array.of(9, 1, 2));
  (await connectDevice(replicas[0].url)).socket.write(Uint8Array.of(9, 3, 4));
  await eventually(() => near.items().map(({ n }) => n)).toEqual([1, 2, 3, 4]);
  await eventually(far.items).toEqual(near.items());
  expect([await unstamped.closed, unstamped.items()]).toEqual([1013, []]);
});

test('a replica with another layout gives no wrong values', async () => {
  const { nats } = await startNats();
  const [one, same, other] = await Promise.all(
    ['u16', 'uint16be // the same', 'u16le'].map((layout) => startServer({ feeds: { live: { layout } }, nats })),
  );
  const [agreeing, differing] = [await subscribe(same.url), await subscribe(other.url)];
  await post(one.url, Uint8Array.of(0, 1));
  await eventually(agreeing.items).toEqual([1]);
  expect([await differing.closed, differing.items()]).toEqual([1013, []]);
  expect(differing.fault()?.detail).toContain('different layout');
});

test('one replica reads a device, and another takes over after a shutdown and after a crash', async () => {
  const [{ nats }, device] = [await startNats(), await listenAsDevice()];
  const settings = { nats, feeds: { live: { ...SAMPLES, source: device.source } } };
  const onlooker = await startServer({ feeds: { live: SAMPLES }, nats });
  let replicas = await Promise.all([0, 1, 2].map(() => serveWith(settings)));

  for (const [term, signal] of (['SIGTERM', 'SIGKILL', 'SIGTERM'] as const).entries()) {
    await eventually(() => device.accepted).toBeGreaterThan(term);
    // Longer than a heartbeat, after which a second leader would have connected.
    await sleep(1500);
    expect([device.accepted, device.sockets.size]).toEqual([term + 1, 1]);
    const subscriber = await subscribe(onlooker.url);
    device.send(framesOf(samples(2, term)));
    await eventually(subscriber.items).toEqual(samples(2, term));

    const leader = await holderOf(replicas);
    replicas = replicas.filter((replica) => replica !== leader);
    leader.child.kill(signal);
    expect(await leader.exited).toBe(signal === 'SIGTERM' ? 0 : signal);
    expect([await subscriber.closed, subscriber.fault()]).toMatchObject([1013, GAP]);
  }
});

test('a replica that shuts down first publishes what its devices had sent, and marks a gap only if it cuts one', async () => {
  const { nats } = await startNats();
  const [whole, cutting] = await Promise.all([serveWith({ feeds, nats }), serveWith({ feeds, nats })]);
  const staying = await startServer({ feeds, nats });
  const far = await subscribe(staying.url, 'pick=n');
  const count = 200_000;
  const bytes = framesOf(samples(count));
  const inOrder = (items: { n: number }[]) => items.filter(({ n }, index) => n === index % count).length;

  const [near, finished] = [await subscribe(whole.url, 'pick=n'), await connectDevice(whole.url)];
  await new Promise((sent) => finished.socket.end(bytes, () => sent(undefined)));
  whole.child.kill('SIGTERM');
  expect([await whole.exited, await near.closed, inOrder(near.items())]).toEqual([0, 1001, count]);
  await eventually(() => inOrder(far.items())).toBe(count);
  expect(await summaryOf(staying.url)).toMatchObject({ subscribers: 1, gaps: 0 });

  const live = await connectDevice(cutting.url);
  await new Promise((sent) => live.socket.write(bytes, sent));
  cutting.child.kill('SIGTERM');
  expect([await far.closed, inOrder(far.items()), await cutting.exited]).toEqual([1013, 2 * count, 0]);
  expect(far.fault()?.detail).toContain('has shut down');
  expect((await summaryOf(staying.url)).gaps).toBe(1);
});

test('a replica of 0.1.0 marks no gap when it lets a device go, so the others do', async () => {
  const { nats } = await startNats();
  const { url } = await startServer({ feeds, nats });
  const [subscriber, released] = [await subscribe(url), await connect({ servers: nats })];
  onTestFinished(() => released.close());
  // Its heartbeats: as the candidate that leads, and then as neither.
  for (const flags of ['48', '00'])
    released.publish('bytelane.feeds.live', Buffer.from(`01${flags}`.padEnd(40, '0'), 'hex'));
  expect([await subscriber.closed, subscriber.fault()?.detail]).toEqual([
    1013,
    expect.stringContaining('older release'),
  ]);
});

test('a command is written once by the replica that holds the device, whichever is asked', async () => {
  const [{ nats }, device] = [await startNats(), await listenAsDevice()];
  const live = { layout: 'u8', source: device.source, commands: { layout: 'u16' }, send: true };
  const replicas = await Promise.all([0, 1, 2].map(() => startServer({ feeds: { live }, nats })));
  await holderOf(replicas);
  for (const [index, { url }] of replicas.entries()) {
    const answer = await send(url, [index, 0xffff]);
    expect([answer.status, await answer.json()]).toEqual([202, { count: 2 }]);
  }
  await eventually(device.heard).toBe('0000ffff0001ffff0002ffff');

  device.switchOff();
  for (const { url } of replicas) await eventually(async () => (await summaryOf(url)).connections).toBe(0);
  for (const { url } of replicas) {
    expect(await (await send(url, [1])).json()).toMatchObject({
      code: 'BUSY',
      detail: expect.stringContaining('away'),
    });
  }
});
