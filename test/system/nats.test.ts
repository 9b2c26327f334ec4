import { once } from 'node:events';
import { writeFileSync } from 'node:fs';
import { type AddressInfo, connect, createServer, type Socket } from 'node:net';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { expect, onTestFinished, test } from 'vitest';
import { launch, scratchFolder } from '../support/cli.js';
import {
  connectDevice,
  eventually,
  framesOf,
  listenAsDevice,
  post,
  SAMPLES,
  samples,
  subscribe,
  summaryOf,
} from '../support/feeds.js';
import { serveCommand, startServer } from '../support/server.js';

const feeds = { live: { ...SAMPLES, source: 'tcp://127.0.0.1:0' } };
const GAP = { code: 'BUSY', detail: expect.stringContaining('gap') };

/** Port -1 takes a free one. */
async function startNats(port = -1, ...flags: string[]) {
  const { child, printed, ended } = launch(['nats-server', '-a', '127.0.0.1', '-p', String(port), ...flags]);
  await eventually(() => printed.stderr).toContain('Server is ready');
  const taken = Number(/client connections on 127.0.0.1:(\d+)/.exec(printed.stderr)?.[1]);
  const stop = () => child.kill('SIGKILL') && ended;
  return { port: taken, nats: `nats://127.0.0.1:${taken}`, stop };
}

/** A way to NATS that can fall silent, as a network does. */
async function startRelay(port: number) {
  const sockets = new Set<Socket>();
  const relay = { nats: '', silent: false };
  const server = createServer((near) => {
    const far = connect(port, '127.0.0.1');
    for (const [from, to] of [
      [near, far],
      [far, near],
    ]) {
      sockets.add(from);
      from.on('data', (chunk) => relay.silent || to.write(chunk));
      from.on('error', () => {}).on('close', () => to.destroy());
    }
  }).listen(0, '127.0.0.1');
  onTestFinished(() => {
    server.close();
    for (const socket of sockets) socket.destroy();
  });
  await once(server, 'listening');
  relay.nats = `nats://127.0.0.1:${(server.address() as AddressInfo).port}`;
  return relay;
}

const readiness = (url: string) => eventually(async () => (await fetch(`${url}/readyz`)).status);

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
  await startNats(port, '--user', 'user', '--pass', 'p@ss');
  await readiness(url).toBe(200);
});

test("frames above NATS's payload limit, and a body above its backlog limit, arrive whole", async () => {
  const config = join(scratchFolder(), 'nats.conf');
  writeFileSync(config, 'max_payload: 16384\nmax_pending: 4194304\n');
  const { nats } = await startNats(-1, '-c', config);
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
  const config = join(scratchFolder(), 'feeds.yaml');
  writeFileSync(config, JSON.stringify({ nats, feeds: { live: { ...SAMPLES, source: device.source } } }));
  const onlooker = await startServer({ feeds: { live: SAMPLES }, nats });
  let replicas = await Promise.all([0, 1, 2].map(() => serveCommand(['--config', config])));

  for (const [term, signal] of (['SIGTERM', 'SIGKILL', 'SIGTERM'] as const).entries()) {
    await eventually(() => device.accepted).toBeGreaterThan(term);
    // Longer than a heartbeat, after which a second leader would have connected.
    await sleep(1500);
    expect([device.accepted, device.sockets.size]).toEqual([term + 1, 1]);
    const subscriber = await subscribe(onlooker.url);
    device.send(framesOf(samples(2, term)));
    await eventually(subscriber.items).toEqual(samples(2, term));

    const summaries = await Promise.all(replicas.map(({ url }) => summaryOf(url)));
    const leader = replicas[summaries.findIndex(({ connections }) => connections === 1)];
    replicas = replicas.filter((replica) => replica !== leader);
    leader.child.kill(signal);
    expect(await leader.exited).toBe(signal === 'SIGTERM' ? 0 : signal);
    if (signal === 'SIGKILL') expect([await subscriber.closed, subscriber.fault()]).toMatchObject([1013, GAP]);
  }
});
