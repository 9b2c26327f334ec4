import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { BYTELANE, launch, scratchFolder, shell } from '../support/cli.js';
import { serialCable, startModbus } from '../support/devices.js';
import {
  eventually,
  framesOf,
  freePort,
  GAP,
  logged,
  SAMPLES,
  samples,
  send,
  subscribe,
  summaryOf,
} from '../support/feeds.js';
import { holderOf, startNats } from '../support/nats.js';
import { startServer } from '../support/server.js';

const hex = (text: string) => Buffer.from(text.replaceAll(' ', ''), 'hex');

test('a port is opened when it is plugged in, and pulling it is a gap', async () => {
  const cable = serialCable();
  const server = await startServer({ feeds: { live: { ...SAMPLES, source: cable.source } } });
  for (const from of [1, 2]) {
    const subscriber = await subscribe(server.url);
    await cable.plug();
    await holderOf([server]);
    // The half frame at the end must not be joined to what comes after the gap.
    cable.open().write(framesOf(samples(3001, from)).subarray(0, -3));
    await eventually(() => subscriber.items().length).toBe(3000);
    await cable.pull();
    expect([await subscriber.closed, subscriber.items(), subscriber.fault()]).toMatchObject([
      1013,
      samples(3000, from),
      GAP,
    ]);
  }
});

test('bad data is counted, logged seldom, and no reason to close the port', async () => {
  const [cable, [log, logging]] = [serialCable(), logged()];
  await cable.plug();
  const live = { layout: 'u16', framing: 'u8', source: cable.source };
  const server = await startServer({ feeds: { live }, ...logging });
  const [subscriber] = [await subscribe(server.url), await holderOf([server])];
  cable.open().write(Buffer.concat(Array(500).fill(hex('02 0001  01 ff  02 0002'))));
  await eventually(subscriber.items).toEqual(Array(500).fill([1, 2]).flat());
  expect(await summaryOf(server.url)).toMatchObject({ errors: 500, skipped: 1000, gaps: 0 });
  expect(log.filter(({ msg }) => String(msg).includes('refused')).length).toBeLessThan(20);
});

test('a frame that stops half way is given up, and the port stays open', async () => {
  const cable = serialCable();
  await cable.plug();
  const server = await startServer({ feeds: { live: { ...SAMPLES, source: cable.source } }, timeout: 0.5 });
  const [device] = [cable.open(), await holderOf([server])];
  device.write(hex('ff00 01'));
  await eventually(() => summaryOf(server.url)).toMatchObject({ errors: 1, skipped: 3 });
  device.write(framesOf(samples(2)));
  await eventually(() => summaryOf(server.url)).toMatchObject({ errors: 1, items: 2 });
});

test('replicas without the port leave it to the one that has it', async () => {
  const [{ nats }, cables] = [await startNats(), [serialCable(), serialCable(), serialCable()]];
  const replicas = await Promise.all(
    cables.map(({ source }) => startServer({ feeds: { live: { ...SAMPLES, source } }, nats })),
  );
  for (const [index, cable] of cables.entries()) {
    await cable.plug();
    await eventually(async () => (await summaryOf(replicas[index].url)).connections).toBe(1);
    const subscribers = await Promise.all(replicas.map(({ url }) => subscribe(url)));
    cable.open().write(framesOf(samples(3, index)));
    for (const { items } of subscribers) await eventually(items).toEqual(samples(3, index));
    await cable.pull();
    for (const { closed, fault } of subscribers) expect([await closed, fault()]).toMatchObject([1013, GAP]);
  }
});

const REPLY = 'id: u16, _: u16, length: u16, unit: u8, function: u8, data: bytes[]';
const REQUEST = 'id: u16 = 1, _: u16, length: u16 = 6, unit: u8, function: u8, address: u16, value: u16';

test('a Modbus server is polled and written to over TCP', async () => {
  const port = await freePort();
  startModbus(port);
  const framing = 'u16,offset=4,strip=0';
  const poll = { every: '20ms', timeout: '10s', send: [{ unit: 1, function: 3, address: 1, value: 2 }] };
  const live = {
    source: `tcp-client://127.0.0.1:${port}`,
    layout: REPLY,
    framing,
    commands: { layout: REQUEST, framing },
    poll,
    send: true,
  };
  const { url } = await startServer({ feeds: { live } });
  const subscriber = await subscribe(url, 'where=function==3');
  await eventually(() => subscriber.items().at(-1)?.data).toBe('0400e700e8');
  expect((await send(url, [{ unit: 1, function: 6, address: 2, value: 0x1234 }])).status).toBe(202);
  await eventually(() => subscriber.items().at(-1)?.data).toBe('0400e71234');
  expect(await summaryOf(url)).toMatchObject({ errors: 0, timeouts: 0, gaps: 0 });
});

test('Ctrl-C ends a recording with a whole file, which spans a pulled line', async () => {
  const [cable, file] = [serialCable(), join(scratchFolder(), 'recording.json')];
  await cable.plug();
  const { child, printed, ended } = launch([
    ...BYTELANE,
    'decode',
    cable.source,
    '--layout',
    SAMPLES.layout,
    '--framing',
    SAMPLES.framing,
    '-o',
    file,
  ]);
  await eventually(() => printed.stderr).toContain('reading');
  cable.open().write(Buffer.concat([framesOf(samples(2, 1)), hex('0100ff')]));
  await eventually(() => printed.stderr).toContain('TRUNCATED');
  await cable.pull();
  await eventually(() => printed.stderr).toContain('gap');
  await cable.plug();
  await eventually(() => printed.stderr).toContain('connected again');
  cable.open().write(Buffer.concat([framesOf(samples(2, 2)), hex('0900')]));
  await new Promise((resolve) => setTimeout(resolve, 200));
  child.kill('SIGINT');
  expect((await ended).status).toBe(0);
  expect(JSON.parse(readFileSync(file, 'utf8'))).toEqual([...samples(2, 1), ...samples(2, 2)]);
});

test('the command says when a port is not there, and lists those that are', async () => {
  const missing = await shell(`bytelane decode '${serialCable().source}' --layout u8`);
  expect([missing.status, missing.stderr]).toEqual([1, expect.stringMatching(/cannot open serial:.*No such file/)]);
  const { status, stdout, stderr } = await shell('bytelane ports');
  expect([status, stdout + stderr]).toEqual([0, expect.stringMatching(/^serial:\/\/\/dev\/|no serial port was found/)]);
});
