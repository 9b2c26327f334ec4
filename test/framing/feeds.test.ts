import { expect, test } from 'vitest';
import { connectDevice, eventually, post, subscribe, summaryOf } from '../support/feeds.js';
import { startServer } from '../support/server.js';
import { bytesOf } from './reference.js';

test.each([
  ['cobs,resync=true', '05 00 04aa', '01c0 00 04aa027e00'],
  ['slip,resync=true', '01 c0 aa01db', 'dc c0 c0aa027ec0'],
  ['hdlc,resync=true', '7e 01 7e aa01c0 7e aa027d', '5e 7e'],
  ['layout,resync=true', '0102 aa01', 'c0 aa027e'],
])('a feed reads %s from a device that joins inside a frame', async (framing, first, second) => {
  const layout = '_: u8 = 0xaa, n: u8, v: u8';
  const { url } = await startServer({ feeds: { live: { source: 'tcp://127.0.0.1:0', framing, layout } } });
  const subscriber = await subscribe(url);
  const { socket } = await connectDevice(url);
  socket.write(bytesOf(first));
  await eventually(async () => (await summaryOf(url)).bytes).toBe(bytesOf(first).length);
  socket.write(bytesOf(second));
  await eventually(() => subscriber.items()).toEqual([
    { n: 1, v: 0xc0 },
    { n: 2, v: 0x7e },
  ]);
});

test('a raw subscriber gets the marker that a last line lacked', async () => {
  const { url } = await startServer({ feeds: { live: { framing: 'lines', layout: 'ascii[]' } } });
  const answer = await fetch(`${url}/v1/feeds/live?to=raw`);
  for (const body of ['a\r\nb', 'c']) await post(url, Buffer.from(body));
  let text = '';
  for await (const chunk of answer.body) {
    text += Buffer.from(chunk);
    if (text.includes('c\n')) break;
  }
  expect(text).toBe('a\r\nb\nc\n');
});
