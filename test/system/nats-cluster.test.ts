import { once } from 'node:events';
import { type AddressInfo, createServer, type Socket } from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';
import { expect, onTestFinished, test } from 'vitest';
import {
  connectDevice,
  eventually,
  framesOf,
  freePort,
  GAP,
  listenAsDevice,
  logged,
  post,
  SAMPLES,
  samples,
  subscribe,
  summaryOf,
} from '../support/feeds.js';
import { certificate, holderOf, readiness, serveWith, startNats, startRelay } from '../support/nats.js';
import { startServer } from '../support/server.js';

const feeds = { live: { ...SAMPLES, source: 'tcp://127.0.0.1:0' } };

/** Two servers, whose route passes through a relay. */
async function startCluster(config = '') {
  const cluster = (routes: string) => `${config}\ncluster { name: test, listen: "127.0.0.1:-1", routes: [${routes}] }`;
  const west = await startNats(-1, cluster(''));
  const route = await startRelay(west.routePort);
  const east = await startNats(-1, cluster(`"${route.nats}"`));
  for (const { printed } of [west, east]) await eventually(() => printed.stderr).toContain('Route connection created');
  return { west, east, route };
}

function tlsOf({ cert, key }: { cert: string; key: string }) {
  return `tls { cert_file: "${cert}", key_file: "${key}" }`;
}

test('a partition is a gap on both sides, and so is its end, after which one replica has the device', async () => {
  const [{ west, east, route }, device] = [await startCluster(), await listenAsDevice()];
  const held = { live: { ...SAMPLES, source: device.source } };
  const replicas = await Promise.all([west, east].map(({ nats }) => startServer({ feeds: held, nats })));
  await holderOf(replicas);
  const subscribeAll = () => Promise.all(replicas.map(({ url }) => subscribe(url)));
  const expectGaps = async (subscribers: Awaited<ReturnType<typeof subscribeAll>>) => {
    for (const { closed, fault } of subscribers) expect([await closed, fault()]).toMatchObject([1013, GAP]);
  };

  // Nothing has been published yet, so no sequence number can show it.
  const before = await subscribeAll();
  route.silent = true;
  await expectGaps(before);
  await eventually(() => device.sockets.size).toBe(2);

  const newcomer = await startServer({ feeds: { live: SAMPLES }, nats: east.nats });
  const during = await subscribe(replicas[0].url);
  await post(newcomer.url, framesOf(samples(1)));
  route.silent = false;
  route.hangUp();
  await expectGaps([during]);
  await eventually(() => device.sockets.size).toBe(1);
});

test('a replica finds the servers that the cluster tells of, and meets them with its TLS name and password', async () => {
  const named = certificate('DNS:localhost');
  const { west } = await startCluster(`${tlsOf(named)}\nauthorization { user: me, password: secret }`);
  const replica = await serveWith({ feeds, nats: `tls://me:secret@localhost:${west.port}` }, named.trusting);
  await readiness(replica.url).toBe(200);
  const subscriber = await subscribe(replica.url);
  await west.stop();
  expect(await subscriber.closed).toBe(1013);
  await readiness(replica.url).toBe(200);
  expect(replica.log()).not.toContain('secret');
});

test('replicas leave a server in lame duck mode without a gap', async () => {
  const { west, east } = await startCluster();
  const [log, logging] = logged();
  const moving = await Promise.all([0, 1].map(() => startServer({ feeds, nats: west.nats, ...logging })));
  const replicas = [...moving, await startServer({ feeds, nats: east.nats })];
  const subscribers = await Promise.all(replicas.map(({ url }) => subscribe(url)));
  const devices = await Promise.all(replicas.map(({ url }) => connectDevice(url)));
  let sent = 0;
  const sendWhile = async (goesOn: () => boolean) => {
    for (; goesOn() && sent < 10_000; sent++, await sleep(2)) {
      for (const [from, { socket }] of devices.entries()) socket.write(framesOf([{ from, n: sent, text: '' }]));
    }
  };
  await sendWhile(() => sent < 50);
  west.child.kill('SIGUSR2');
  await sendWhile(() => log.filter(({ msg }) => String(msg).startsWith('moved')).length < 2);
  await west.stop();
  const last = sent + 50;
  await sendWhile(() => sent < last);

  for (const { items, fault } of subscribers) {
    await eventually(() => fault() ?? items().length).toBe(3 * sent);
    for (const from of devices.keys()) {
      expect(items().filter((item) => item.from === from)).toEqual(samples(sent, from, () => ''));
    }
  }
});

test('what a new replica misses while its subscription crosses a slow cluster is a gap', async () => {
  const { west, east, route } = await startCluster();
  const publisher = await startServer({ feeds, nats: west.nats });
  route.delay = 1500;
  const subscriber = await subscribe((await startServer({ feeds, nats: east.nats })).url);
  await post(publisher.url, framesOf(samples(1)));
  // Only on a very slow machine does the subscription win the race.
  await eventually(() => subscriber.fault()?.code ?? subscriber.items().length).toBeOneOf(['BUSY', 1]);
});

test('each URL has its own TLS and credentials, and a certificate may be for an IP address', async () => {
  const [dead, own] = [`nats://wrong:wrong@127.0.0.1:${await freePort()}`, certificate('IP:127.0.0.1')];
  const plain = await startNats();
  const secure = await startNats(-1, `${tlsOf(own)}\nauthorization { token: right }`);
  const [inPlain, byUrl, byDemand, misnamed] = await Promise.all(
    [
      `${dead},tls://127.0.0.1:${plain.port}`,
      `${dead},tls://right@127.0.0.1:${secure.port}`,
      `nats://right@127.0.0.1:${secure.port}`,
      `tls://right@localhost:${secure.port}`,
    ].map((nats) => serveWith({ feeds, nats }, own.trusting)),
  );
  for (const { url } of [byUrl, byDemand]) await readiness(url).toBe(200);
  await eventually(inPlain.log).toContain("does not support 'tls'");
  await eventually(misnamed.log).toContain("does not match certificate's altnames");
  for (const { url } of [inPlain, misnamed]) await readiness(url).toBe(503);
});

test('servers that accept and then say nothing neither hold up the start nor keep sockets', async () => {
  const sockets: Socket[] = [];
  const frozen = async () => {
    const server = createServer((socket) => sockets.push(socket.on('error', () => {}).resume()));
    onTestFinished(() => void server.close());
    await once(server.listen(0, '127.0.0.1'), 'listening');
    return `127.0.0.1:${(server.address() as AddressInfo).port}`;
  };
  const { url, close } = await startServer({ feeds, nats: (await Promise.all([1, 2, 3, 4, 5, 6].map(frozen))).join() });
  expect([(await fetch(`${url}/healthz`)).status, sockets.length < 6]).toEqual([200, true]);
  await eventually(() => sockets.length > 1 && sockets[0].closed).toBe(true);
  await close();
  await eventually(() => sockets.every((socket) => socket.closed)).toBe(true);
});

test.each(['publish', 'subscribe'])('a replica that may not %s is never ready, and says why', async (verb) => {
  const user = `{ user: me, password: pw, permissions: { ${verb}: { deny: "bytelane.feeds.live" } } }`;
  const { port } = await startNats(-1, `authorization { users: [${user}] }`);
  const [log, logging] = logged();
  const { url } = await startServer({ feeds, nats: `me:pw@127.0.0.1:${port}`, ...logging });
  await eventually(async () => (await (await fetch(`${url}/readyz`)).json()).detail).toContain('NATS denies');
  expect((await post(url, framesOf(samples(1)))).status).toBe(503);
  expect(JSON.stringify(log)).toMatch(/Permissions Violation.*bytelane.feeds.live/);
  expect(log.map(({ msg }) => msg)).not.toContain('connected to NATS');
  expect((await summaryOf(url)).items).toBe(0);
});
