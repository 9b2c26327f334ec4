import { once } from 'node:events';
import { readdirSync, readFileSync } from 'node:fs';
import { connect } from 'node:net';
import { join } from 'node:path';
import { tableFromIPC } from 'apache-arrow';
import { expect, onTestFinished, test } from 'vitest';
import { BYTELANE, launch, scratchFolder, shell } from '../support/cli.js';
import { eventually, framesOf, listenAsDevice, SAMPLES, samples } from '../support/feeds.js';

const FORMAT = ['--layout', SAMPLES.layout, '--framing', SAMPLES.framing];

test('a listener hears several devices, sends a bad one away, and Ctrl-C leaves a whole file', async () => {
  const folder = scratchFolder();
  const { child, printed, ended } = launch(
    [...BYTELANE, 'decode', 'tcp://127.0.0.1:0', ...FORMAT, '--to', 'feather', '-o', 'out'],
    folder,
  );
  await eventually(() => printed.stderr).toContain('listening');
  const [good, bad] = [0, 1].map(() =>
    connect(Number(/:(\d+);/.exec(printed.stderr)?.[1]), '127.0.0.1').on('error', () => {}),
  );
  onTestFinished(() => void good.destroy());
  bad.resume().write(Buffer.concat([framesOf(samples(1, 9)), Buffer.from('0100ff', 'hex')]));
  await once(bad, 'close');
  await new Promise((sent) => good.write(framesOf(samples(20_001)).subarray(0, -1), sent));
  child.kill('SIGINT');
  expect(await ended).toMatchObject({ status: 0, stderr: expect.stringContaining('1 fault') });
  const rows = tableFromIPC(readFileSync(join(folder, 'out'))).toArray();
  expect([readdirSync(folder), rows.map(({ n }) => n)]).toEqual([['out'], [0, ...samples(20_000).map(({ n }) => n)]]);
});

test('--stamp adds the time of arrival, --limit ends it, and a file has no such time', async () => {
  const device = await listenAsDevice();
  const { ended } = launch([...BYTELANE, 'decode', device.source, '--layout', 'u8', '--stamp', '--limit', '1']);
  await eventually(() => device.accepted).toBe(1);
  const before = Date.now();
  device.send(Uint8Array.of(7, 8));
  const items = JSON.parse((await ended).stdout);
  expect([items, Date.parse(items[0].at) > before - 60]).toEqual([[{ at: expect.any(String), value: 7 }], true]);
  const refused = await shell('echo a | bytelane decode --layout u8 --stamp at');
  expect(refused).toMatchObject({ status: 2, stderr: expect.stringContaining("source's URL") });
});

test.each([
  [['convert', '--to', 'hex'], '0100ff', { status: 0, stdout: expect.stringMatching(/^050000000000000100ff\s*$/) }],
  [['decode', ...FORMAT, '--pick', 'n'], '0100ff', { status: 1, stdout: expect.stringMatching(/^\[\{"n":0\}\]\s*$/) }],
])('%j ends when the device hangs up', async ([command, ...flags], after, outcome) => {
  const device = await listenAsDevice();
  const { ended } = launch([...BYTELANE, command, device.source, ...flags]);
  await eventually(() => device.accepted).toBe(1);
  for (const socket of device.sockets) socket.end(Buffer.concat([framesOf(samples(1)), Buffer.from(after, 'hex')]));
  expect(await ended).toMatchObject(outcome);
});
