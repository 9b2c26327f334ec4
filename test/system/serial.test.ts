import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { Client } from '../../src/client/index.js';
import { launchChromium } from '../support/chromium.js';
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
  subscribe,
  summaryOf,
} from '../support/feeds.js';
import { holderOf, serveWith, startNats } from '../support/nats.js';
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

test('a line that is pulled while bytes pour in is noticed too', async () => {
  const cable = serialCable();
  const server = await startServer({ feeds: { live: { layout: 'u64', source: cable.source } } });
  for (let round = 0; round < 3; round++) {
    const subscriber = await subscribe(server.url, 'where=value>0');
    await cable.plug();
    await holderOf([server]);
    const { bytes } = await summaryOf(server.url);
    cable.open().write(Buffer.alloc(2 ** 26), () => {});
    await eventually(async () => (await summaryOf(server.url)).bytes).toBeGreaterThan(bytes);
    await cable.pull();
    expect([await subscriber.closed, subscriber.fault()]).toMatchObject([1013, GAP]);
  }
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

/** Reads registers 1 and 2 of unit 1, writes one, and sees that. */
async function talkModbus(source: string, protocol: string, header: object, morePolls: object[] = []) {
  const read = { ...header, unit: 1, function: 'readHoldingRegisters', request: { address: 1, count: 2 } };
  const poll = { every: '20ms', timeout: '300ms', send: [read, ...morePolls.map((other) => ({ ...read, ...other }))] };
  const live = { source, protocol, stamp: 'at', commands: { protocol: `${protocol}-request` }, poll, send: true };
  const { url } = await serveWith({ feeds: { live } });
  const subscriber = await subscribe(url, 'branch=readHoldingRegisters');
  const registers = () => subscriber.items().at(-1)?.reply.registers;
  await eventually(registers).toEqual([231, 232]);
  const write = { ...read, function: 'writeRegister', request: { address: 2, value: 4660 } };
  expect(await new Client(url).send('live', [write])).toBe(1);
  await eventually(registers).toEqual([231, 4660]);
  return { url, subscriber };
}

test('a Modbus server is polled and written to over TCP, and its end is a gap', async () => {
  const port = await freePort();
  const { child } = startModbus(port);
  const { url, subscriber } = await talkModbus(`tcp-client://127.0.0.1:${port}`, 'modbus-tcp', { transaction: 1 });
  expect(await summaryOf(url)).toMatchObject({ errors: 0, gaps: 0 });
  child.kill('SIGKILL');
  expect([await subscriber.closed, subscriber.fault()]).toMatchObject([1013, GAP]);
});

test('a Modbus server is polled and written to over a serial line, beside a unit that is silent', async () => {
  const cable = serialCable();
  await cable.plug();
  startModbus(cable.far);
  const { url } = await talkModbus(cable.source, 'modbus-rtu', {}, [{ unit: 9 }]);
  await eventually(async () => (await summaryOf(url)).timeouts).toBeGreaterThan(0);
  expect(await summaryOf(url)).toMatchObject({ errors: 0, skipped: 0, gaps: 0 });
});

const [SENSOR_YAML, POLL_YAML] = [...readFileSync('docs/feeds.md', 'utf8').matchAll(/```yaml\n(.*?)```/gs)].map(
  ([, text]) => text,
);

test("the feeds page's five lines take a sensor to the browser", async () => {
  const [cable, browser] = [serialCable(), await launchChromium()];
  onTestFinished(() => browser.close());
  await cable.plug();
  const server = await serveWith(SENSOR_YAML.replace('/dev/ttyUSB0', cable.port));
  const [page] = [await browser.newPage(), await holderOf([server])];
  await page.goto(`${server.url}/#feed=air`);
  await eventually(() => page.textContent('#feed-summary')).toContain('live');
  // A reading whose PM2.5 is 777, after the tail of another. Its last two bytes are the sum of the others.
  const reading = Buffer.concat([hex('424d 001c 0000 0309'), Buffer.alloc(22), hex('00b7')]);
  cable.open().write(Buffer.concat([reading.subarray(9), reading, reading]));
  await eventually(() => page.textContent('#feed-values')).toMatch(/at.*pm25Standard.*\.\d{6}Z.*777/s);
  await eventually(() => page.textContent('#feed-plot-note')).toContain('2 items');
});

test("the feeds page's poll reads a Modbus server", async () => {
  const port = await freePort();
  startModbus(port);
  const { url } = await serveWith(POLL_YAML.replace(':502', `:${port}`).replace('meter:', 'live:'));
  const { items } = await subscribe(url);
  await eventually(() => items()[0]?.reply).toEqual({ registers: [230, 231] });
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
