// `npm run demo [-- --port N]`: a simulated motion sensor sends frames over TCP to a feed, whose values are printed.
import { connect } from 'node:net';
import { parseArgs } from 'node:util';
import { BufferWriter } from 'bytelane';
import { Client } from 'bytelane/client';
import { createApp } from 'bytelane/server';

const FEED = { source: 'tcp://127.0.0.1:0', framing: 'u16le', layout: '{ t: u32le, acc: f32le[3] }' };
const SAMPLE_MS = 20;
const PRINT_MS = 500;
const GRAVITY = 9.81;

/** A reading of a sensor that sways gently, as its firmware would frame it. */
function frameAt(t: number): Uint8Array {
  const tilt = 0.4 * Math.sin(t / 700);
  const turn = t / 1900;
  const acc = [Math.sin(tilt) * Math.cos(turn), Math.sin(tilt) * Math.sin(turn), Math.cos(tilt)];
  const noisy = acc.map((share) => GRAVITY * share + (Math.random() - 0.5) / 5);
  return new BufferWriter({ order: 'le' }).u16(16).u32(t).array('f32', noisy).bytes();
}

const { port = process.env.BYTELANE_PORT ?? '8080' } = parseArgs({ options: { port: { type: 'string' } } }).values;
const app = createApp({ feeds: { imu: FEED }, logLevel: 'warn' });
const url = await app.listen({ host: '127.0.0.1', port: Number(port) }).catch((error: Error) => {
  console.error(`${error.message}\nChoose another port with: npm run demo -- --port 9090`);
  process.exit(1);
});
const client = new Client(url);
const source = new URL((await client.feeds())[0].source ?? '');

const sensor = connect({ host: source.hostname, port: Number(source.port), noDelay: true });
setInterval(() => sensor.write(frameAt(Math.round(performance.now()) % 2 ** 32)), SAMPLE_MS);

console.log(`A sensor sends ${1000 / SAMPLE_MS} frames a second to ${source}, as ${FEED.layout}.

  Plot them:   ${url}/#feed=imu
  Stream them: curl -N ${url}/v1/feeds/imu
               npx bytelane tail ${url}/v1/feeds/imu --to csv

Some of them follow. Stop with Ctrl-C.
`);

let printedAt = -PRINT_MS;
for await (const { values } of client.subscribe<{ t: Uint32Array; acc: Float32Array[] }>('imu')) {
  const [t] = values.t;
  if (Math.abs(t - printedAt) < PRINT_MS) continue;
  printedAt = t;
  const axes = Array.from(values.acc[0], (axis) => axis.toFixed(2).padStart(6));
  console.log(`t ${String(t).padStart(7)} ms   acc ${axes.join(' ')} m/s²`);
}
