import { once } from 'node:events';
import { writeFileSync } from 'node:fs';
import { get, type IncomingMessage } from 'node:http';
import { join } from 'node:path';
import { tableFromIPC } from 'apache-arrow';
import { expect, onTestFinished, test } from 'vitest';
import { scratchFolder } from '../../support/cli.js';
import {
  connectDevice,
  eventually,
  framesOf,
  post,
  SAMPLES,
  samples,
  subscribe,
  summaryOf,
} from '../../support/feeds.js';
import { openSocket, startServer } from '../../support/server.js';
import { metric } from '../../support/server-process.js';

const feeds = { live: { ...SAMPLES, source: 'tcp://127.0.0.1:0' } };

async function subscribeByHttp(url: string, query = '') {
  const request = get(`${url}/v1/feeds/live?${query}`, { agent: false });
  onTestFinished(() => void request.destroy());
  const [response]: IncomingMessage[] = await once(request, 'response');
  let text = '';
  response.setEncoding('utf8').on('data', (part) => {
    text += part;
  });
  const closed = new Promise((resolve) => response.on('error', () => {}).on('close', resolve));
  const lines = () =>
    text
      .split('\n')
      .slice(0, -1)
      .map((line) => JSON.parse(line));
  return { response, closed, lines };
}

test('each gets what it asks for', async () => {
  const { url } = await startServer({ feeds });
  const picking = await subscribe(url, 'pick=text,n&where=n>1');
  const raw = await subscribe(url, 'to=raw&where=n!=1');
  const plain = await subscribeByHttp(url);
  const items = samples(3);
  await post(url, framesOf(items));
  await eventually(() => picking.messages).toEqual(['[{"text":"xx","n":2}]']);
  await eventually(() => Buffer.concat(raw.messages as Buffer[])).toEqual(framesOf([items[0], items[2]]));
  await eventually(plain.lines).toEqual(items);
  expect(plain.response.headers['content-type']).toContain('application/x-ndjson');
  plain.response.destroy();
  raw.socket.close();
  await eventually(async () => (await summaryOf(url)).subscribers).toBe(1);
});

test('a where that would take long to read is refused', async () => {
  const { url } = await startServer({ feeds });
  const answer = await fetch(`${url}/v1/feeds/live?where=n>1${'+'.repeat(120_000)}`);
  expect(await answer.json()).toMatchObject({ code: 'TOO_LARGE' });
});

test('raw frames keep their padding, so that they can be cut again', async () => {
  const { url } = await startServer({ feeds: { live: { layout: 'u8[]', framing: 'u8,align=4' } } });
  const { messages } = await subscribe(url, 'to=raw');
  await post(url, Buffer.from('0107', 'hex'));
  await post(url, Buffer.from('02080900', 'hex'));
  await eventually(() => Buffer.concat(messages as Buffer[]).toString('hex')).toBe('0107000002080900');
});

test('one who joins later gets the header too', async () => {
  const { url } = await startServer({ feeds });
  const early = await subscribe(url, 'to=csv&pick=from,n');
  await subscribe(url, 'to=arrow');
  await post(url, framesOf(samples(1, 1)));
  const [csv, arrow] = [await subscribe(url, 'to=csv&pick=from,n'), await subscribe(url, 'to=arrow')];
  await post(url, framesOf(samples(2, 2)));
  const rows = ({ messages }: typeof csv) => messages.join('').split(/\s+/).join(' ');
  await eventually(() => rows(early)).toBe('from,n 1,0 2,0 2,1 ');
  await eventually(() => rows(csv)).toBe('from,n 2,0 2,1 ');
  const table = () => tableFromIPC(Buffer.concat(arrow.messages as Buffer[]));
  await eventually(() =>
    table()
      .toArray()
      .map((row) => row.toJSON()),
  ).toEqual(samples(2, 2));
});

test('stalled subscribers are closed with the reason, and hold up nobody', async () => {
  const { url } = await startServer({ feeds, maxBuffered: '32MiB' });
  const [healthy, stalled, stalledHttp] = [await subscribe(url), await subscribe(url), await subscribeByHttp(url)];
  stalled.socket.pause();
  stalledHttp.response.pause();
  const device = await connectDevice(url);
  const burst = samples(20, 0, () => 'x'.repeat(50_000));
  let sent = 0;
  while ((await summaryOf(url)).slow < 2 && sent < 100 * burst.length) {
    device.socket.write(framesOf(burst));
    sent += burst.length;
    await eventually(() => healthy.items().length).toBe(sent);
  }
  stalled.socket.resume();
  stalledHttp.response.resume();
  expect(await stalled.closed).toBe(1013);
  await stalledHttp.closed;

  const slow = { code: 'BUSY', detail: expect.stringContaining('too slow') };
  const lines = stalledHttp.lines();
  expect([stalled.fault(), lines.pop().$error]).toMatchObject([slow, slow]);
  for (const items of [stalled.items(), lines]) {
    expect(items.map(({ n }) => n)).toEqual(items.map((_, index) => index % burst.length));
  }
  expect(await summaryOf(url)).toMatchObject({ subscribers: 1, connections: 1, slow: 2 });
  await eventually(() => metric(url, 'bytelane_buffered_bytes')).toBe(0);
});

test('one that pauses within the limit loses nothing', async () => {
  const { url } = await startServer({ feeds });
  const subscriber = await subscribe(url);
  subscriber.socket.pause();
  await post(url, framesOf(samples(140, 0, () => 'x'.repeat(50_000))));
  subscriber.socket.resume();
  await eventually(() => subscriber.items().length).toBe(140);
});

test('a shutdown gives each its items and the reason', async () => {
  const { app, url } = await startServer({ feeds });
  const [socket, plain, device] = [await subscribe(url), await subscribeByHttp(url), await connectDevice(url)];
  await post(url, framesOf(samples(2)));
  await Promise.all([app.close(), plain.closed, device.closed]);
  expect([await socket.closed, socket.items()]).toEqual([1001, samples(2)]);
  expect(plain.lines()).toMatchObject([...samples(2), { $error: { code: 'BUSY' } }]);
});

test('a shutdown first reads what devices have sent', async () => {
  const { app, url } = await startServer({ feeds });
  const [subscriber, device] = [await subscribe(url, 'pick=n'), await connectDevice(url)];
  device.socket.write(framesOf(samples(50_000)));
  await app.close();
  expect([await subscriber.closed, subscriber.items().length]).toEqual([1001, 50_000]);
});

test.each([
  ['liv', 404, 'NOT_FOUND'],
  ['live?pick=nope', 400, 'BAD_OPTION'],
  ['live?to=raw&pick=n', 400, 'BAD_OPTION'],
  ['live?to=npy', 400, 'BAD_OPTION'],
  ['live?layout=u8', 400, 'BAD_OPTION'],
])('%s is refused on both transports', async (path, status, code) => {
  const { url, ws } = await startServer({ feeds });
  const answer = await fetch(`${url}/v1/feeds/${path}`);
  expect([answer.status, (await answer.json()).code]).toEqual([status, code]);
  const { messages, closed } = await openSocket(`${ws}/v1/feeds/${path}`);
  expect([await closed, JSON.parse(String(messages[0])).$error.code]).toEqual([1008, code]);
  expect((await summaryOf(url)).subscribers).toBe(0);
});

test('the token guards listing, subscribing and publishing', async () => {
  const { url } = await startServer({ feeds, token: 'secret' });
  const answers = [fetch(`${url}/v1/feeds`), fetch(`${url}/v1/feeds/live`), post(url, framesOf(samples(1)))];
  expect((await Promise.all(answers)).map(({ status }) => status)).toEqual([401, 401, 401]);
  await expect(subscribe(url)).rejects.toThrow('401');
});

test('the list has all that it takes to decode raw frames', async () => {
  const layouts = scratchFolder();
  writeFileSync(join(layouts, 'point.txt'), 'x: i16');
  const { url } = await startServer({ layouts, feeds: { live: { layout: '@point', order: 'le' } } });
  expect(await summaryOf(url)).toMatchObject({
    name: 'live',
    source: null,
    layout: 'x: i16',
    order: 'le',
    framing: null,
  });
});
