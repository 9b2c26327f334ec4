import { execFileSync } from 'node:child_process';
import { cpSync, mkdirSync, readdirSync, symlinkSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { connectAsync } from 'mqtt';
import { expect, onTestFinished, test } from 'vitest';
import { BYTELANE, launch, scratchFolder } from '../support/cli.js';
import { serialCable, startBroker } from '../support/devices.js';
import { eventually, GAP, logged, subscribe, summaryOf } from '../support/feeds.js';
import { certificate, holderOf, serveWith, startNats } from '../support/nats.js';
import { startServer } from '../support/server.js';

async function publisher(port: number, options = {}) {
  const client = await connectAsync({ host: '127.0.0.1', port, reconnectPeriod: 0, ...options });
  onTestFinished(() => client.endAsync(true));
  return (topic: string, hex: string, retain = false) =>
    client.publishAsync(topic, Buffer.from(hex, 'hex'), { qos: 1, retain });
}

test('each message is a whole input, and a lost broker is a gap that heals', async () => {
  let broker = await startBroker();
  const source = `mqtt://127.0.0.1:${broker.port}/plant/+/raw/#`;
  await (await publisher(broker.port))('plant/a/raw/old', '0063', true);
  const server = await startServer({ feeds: { live: { source, layout: 'u16' } } });
  for (const errors of [1, 2]) {
    const [subscriber, publish] = [await subscribe(server.url), await publisher(broker.port), await holderOf([server])];
    await publish('plant/a/raw/1', '00010002');
    await publish('plant/a/other', '0009');
    await publish('plant/b/raw/1/2', '0003ff');
    await publish('plant/b/raw', '0004', true);
    await eventually(subscriber.items).toEqual([1, 2, 3, 4]);
    expect(await summaryOf(server.url)).toMatchObject({ source, errors });
    await broker.stop();
    expect([await subscriber.closed, subscriber.fault()]).toMatchObject([1013, GAP]);
    broker = await startBroker(undefined, broker.port);
  }
});

test('a message far above max-message is not collected', async () => {
  const { port } = await startBroker();
  const [log, logging] = logged();
  const server = await startServer({
    feeds: { live: { source: `mqtt://127.0.0.1:${port}/t`, layout: 'u8' } },
    maxMessage: 1000,
    ...logging,
  });
  const [subscriber] = [await subscribe(server.url), await holderOf([server])];
  await (await publisher(port))('t', '00'.repeat(2 ** 20));
  expect([await subscriber.closed, subscriber.items()]).toEqual([1013, []]);
  expect(log).toContainEqual(expect.objectContaining({ code: 'TOO_LARGE' }));
});

test('TLS and a password work, and no password is ever shown', async () => {
  const [{ cert, key, trusting }, passwords] = [certificate('IP:127.0.0.1'), join(scratchFolder(), 'passwords')];
  execFileSync('mosquitto_passwd', ['-b', '-c', passwords, 'sensor', 'hush/@#']);
  const { port } = await startBroker(`certfile ${cert}\nkeyfile ${key}\npassword_file ${passwords}`);
  const feedWith = (password: string) => ({ source: `mqtts://sensor:${password}@127.0.0.1:${port}/t`, layout: 'u8' });
  const feeds = { live: feedWith('hush%2F@#'), refused: feedWith('hushed') };
  const [trustful, wary] = await Promise.all([serveWith({ feeds }, trusting), serveWith({ feeds })]);
  const [subscriber] = [await subscribe(trustful.url), await holderOf([trustful])];
  await (
    await publisher(port, { protocol: 'mqtts', rejectUnauthorized: false, username: 'sensor', password: 'hush/@#' })
  )('t', '07');
  await eventually(subscriber.items).toEqual([7]);
  await eventually(trustful.log).toContain('Not authorized');
  await eventually(wary.log).toContain('self-signed certificate');
  const listed = await (await fetch(`${trustful.url}/v1/feeds`)).text();
  expect(listed).toContain(`"mqtts://127.0.0.1:${port}/t"`);
  expect(listed + trustful.log() + wary.log()).not.toMatch(/hush|sensor/);
});

test('among replicas no message is doubled, or lost without a gap, when the holder stops or stands still', async () => {
  const [{ nats }, { port }] = [await startNats(), await startBroker()];
  const settings = { nats, feeds: { live: { source: `mqtt://127.0.0.1:${port}/n`, layout: 'u32' } } };
  const replicas = await Promise.all([0, 1, 2].map(() => serveWith(settings)));
  const [onlooker, publish] = [await startServer({ nats, feeds: { live: { layout: 'u32' } } }), await publisher(port)];
  let running = true;
  onTestFinished(() => {
    running = false;
  });
  const publishing = (async () => {
    for (let n = 0; running; n++, await sleep(5)) await publish('n', n.toString(16).padStart(8, '0'));
  })();
  const runs: (() => number[])[] = [];
  const follow = async () => {
    const subscriber = await subscribe(onlooker.url);
    runs.push(subscriber.items);
    await eventually(() => subscriber.items().length).toBeGreaterThan(50);
    return subscriber;
  };

  for (const signal of ['SIGTERM', 'SIGSTOP'] as const) {
    const subscriber = await follow();
    const holder = await holderOf(replicas);
    replicas.splice(replicas.indexOf(holder), 1);
    holder.child.kill(signal);
    expect([await subscriber.closed, subscriber.fault()]).toMatchObject([1013, GAP]);
    if (signal === 'SIGTERM') continue;
    // It wakes to a socket full of messages that its successor has delivered.
    const last = await follow();
    holder.child.kill('SIGCONT');
    await eventually(async () => (await summaryOf(holder.url)).connections).toBe(0);
    await last.closed;
  }
  await follow();
  running = false;
  await publishing;
  for (const run of runs.map((items) => items())) expect(run).toEqual(run.map((_, index) => run[0] + index));
  const all = runs.flatMap((items) => items());
  expect(new Set(all).size).toBe(all.length);
});

test('the command prints messages as they come', async () => {
  const { port } = await startBroker();
  const { printed, ended } = launch([
    ...BYTELANE,
    'decode',
    `mqtt://127.0.0.1:${port}/#`,
    '--layout',
    'utf8[]',
    '--to',
    'ndjson',
    '--count',
    '2',
  ]);
  await eventually(() => printed.stderr).toContain('reading');
  const publish = await publisher(port);
  await publish('a', '6869');
  await eventually(() => printed.stdout).toBe('"hi"\n');
  await publish('b', '21');
  expect(await ended).toMatchObject({ status: 0, stdout: '"hi"\n"!"\n' });
});

test.each([
  ['mqtt', async () => `mqtt://127.0.0.1:${(await startBroker()).port}/t`],
  ['serialport', async () => serialCable().source],
])('without the package %s, only its source fails, and says how to install it', async (name, source) => {
  const [root, url] = [scratchFolder(), await source()];
  for (const part of ['dist', 'package.json']) cpSync(part, join(root, part), { recursive: true });
  mkdirSync(join(root, 'node_modules'));
  for (const each of readdirSync('node_modules')) {
    if (each !== name) symlinkSync(resolve('node_modules', each), join(root, 'node_modules', each));
  }
  const { status, stderr } = await launch([
    process.execPath,
    join(root, 'dist/cli/main.js'),
    'decode',
    url,
    '--layout',
    'u8',
  ]).ended;
  expect([status, stderr]).toEqual([2, expect.stringContaining(`npm install ${name}`)]);
});
