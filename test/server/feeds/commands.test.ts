import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { Client } from '../../../src/client/index.js';
import { settingsFile } from '../../../src/server/settings-file.js';
import { scratchFolder } from '../../support/cli.js';
import { eventually, listenAsDevice, logged, send, subscribe, summaryOf } from '../../support/feeds.js';
import { startServer } from '../../support/server.js';

const commands = { layout: '{ on: bool, level: u16 }', framing: 'u8' };

async function startWith(settings: object, options = {}) {
  const device = await listenAsDevice();
  const { url } = await startServer({
    feeds: { live: { layout: 'u8', source: device.source, ...settings } },
    ...options,
  });
  await eventually(() => device.accepted).toBeGreaterThan(0);
  return { device, url };
}

async function refusal(answer: Promise<Response>) {
  const { code, detail } = await (await answer).json();
  return `${code}: ${detail}`;
}

test('a send needs the token, and is encoded whole or not at all', async () => {
  const commands = { layout: '{ id: u64, key: bytes[2], gain: f32[1] }' };
  const { device, url } = await startWith({ commands, send: true }, { token: 'secret' });
  const client = new Client(url, { token: 'secret' });
  const item = { id: 2n ** 64n - 1n, key: Buffer.of(1, 2), gain: Float32Array.of(Number.POSITIVE_INFINITY) };
  await expect(new Client(url).send('live', [item])).rejects.toMatchObject({ code: 'UNAUTHORIZED' });
  await expect(client.send('live', [item, { ...item, id: -1 }])).rejects.toMatchObject({ item: 1, path: 'id' });
  expect([await client.send('live', []), await client.send('live', [item])]).toEqual([0, 1]);
  await eventually(device.heard).toBe('ffffffffffffffff01027f800000');
});

test.each([{}, { commands }, { commands, send: 'false' }])('nothing is sent with %j', async (settings) => {
  const { device, url } = await startWith(settings);
  expect(await refusal(send(url, [{ on: true, level: 1 }]))).toMatch(/^FORBIDDEN.*send: true/);
  expect([device.heard(), (await summaryOf(url)).sent]).toEqual(['', 0]);
});

test('sends are bounded in size and rate, and refused while the device is away', async () => {
  const { device, url } = await startWith({ commands: { layout: 'u64' }, send: true });
  expect(await refusal(send(url, Array(513).fill(0)))).toMatch(/^TOO_LARGE.*4096 bytes/);
  expect(await refusal(send(url, [' '.repeat(70_000)]))).toMatch(/^TOO_LARGE.*65536 bytes/);
  let accepted = 0;
  while (
    accepted < 1000 &&
    (await Promise.all(Array.from({ length: 10 }, async () => (await send(url, [1])).ok && ++accepted))).every(Boolean)
  );
  expect([accepted >= 20, accepted < 1000]).toEqual([true, true]);
  await eventually(device.heard).toBe('0000000000000001'.repeat(accepted));
  device.switchOff();
  await eventually(() => refusal(send(url, [1]))).toMatch(/^BUSY.*away/);
});

test('a poll waits for the answer to the last, and so does a send', async () => {
  const file = join(scratchFolder(), 'feeds.yaml');
  writeFileSync(
    file,
    'feeds:\n  live:\n    poll: { every: 1ms, timeout: 1h, send: [{ on: true, level: 0x102 }, aa bb] }',
  );
  const { poll } = settingsFile(file).values.feeds.live;
  const { device, url } = await startWith({ commands, send: true, poll });
  const subscriber = await subscribe(url);
  await eventually(device.heard).toBe('03010102');
  const sent = send(url, [{ on: false, level: 7 }]);
  // By the time that this is answered, more polls or the send would have gone out.
  await eventually(async () => (await summaryOf(url)).sent).toBe(1);
  await new Promise((resolve) => setTimeout(resolve, 100));
  expect(device.heard()).toBe('03010102');
  for (const count of [2, 3, 4]) {
    device.send(Uint8Array.of(count));
    await eventually(async () => (await summaryOf(url)).sent).toBe(count);
  }
  expect((await sent).status).toBe(202);
  await eventually(device.heard).toMatch(/^03010102(03000007aabb|aabb03000007)03010102$/);
  await eventually(subscriber.items).toEqual([2, 3, 4]);
  expect((await summaryOf(url)).timeouts).toBe(0);
});

test('a poll without an answer is counted, logged seldom, and followed by the next', async () => {
  const [log, logging] = logged();
  const { url } = await startWith({ poll: { every: '1ms', timeout: '5ms', send: ['01'] } }, logging);
  await eventually(async () => (await summaryOf(url)).timeouts).toBeGreaterThan(20);
  const { sent, timeouts } = await summaryOf(url);
  expect([0, 1]).toContain(sent - timeouts);
  expect(log.filter(({ msg }) => String(msg).includes('no answer')).length).toBeLessThan(timeouts / 2);
});

test('a device that answers no poll for the timeout is a gap, and is connected to again', async () => {
  const { device, url } = await startWith({ poll: { every: '1ms', timeout: '20ms', send: ['01'] } }, { timeout: 0.4 });
  const { closed, fault } = await subscribe(url);
  expect([await closed, fault()?.detail]).toEqual([1013, expect.stringContaining('answers no polls')]);
  await eventually(() => device.accepted).toBeGreaterThan(1);
});

test.each([
  [{ send: true }, 'send needs commands'],
  [{ send: true, commands, source: 'tcp://127.0.0.1:0' }, 'send needs a source that takes commands'],
  [{ commands: { layout: 'f33' } }, /^feed live: commands, within its layout: .*f33/],
  [{ poll: { send: ['01'] } }, 'poll: it needs every'],
  [{ poll: { every: 'often', send: ['01'] } }, 'every must be a time'],
  [{ poll: { every: '1s' } }, 'it needs send'],
  [{ poll: { every: '1s', send: [{ on: true }] } }, 'an item needs commands'],
  [{ poll: { every: '1s', send: ['01', { on: true }] }, commands }, /poll: request 2: .*level/],
])('a mistake in the settings stops the start: %j', async (settings, complaint) => {
  const live = { layout: 'u8', source: (await listenAsDevice()).source, ...settings };
  await expect(startServer({ feeds: { live } })).rejects.toThrow(complaint);
});
