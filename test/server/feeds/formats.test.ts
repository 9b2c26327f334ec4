import { tableFromIPC } from 'apache-arrow';
import { expect, test } from 'vitest';
import { connectDevice, eventually, post, subscribe, summaryOf } from '../../support/feeds.js';
import { startServer } from '../../support/server.js';

const hex = (text: string) => Buffer.from(text.replaceAll(' ', ''), 'hex');
const TAGGED = 'kind: u8(ping=1, data=2), body: switch(kind){ ping: { n: u8 }, data: { text: utf8[u8] } }';

test.each([
  ['{ a: u8, b: i16le * 0.5 }', '01 0300', [{ a: 1, b: 1.5 }]],
  ['{ a: u3, b: u5, c: u8[2] }', '23 0102', [{ a: 1, b: 3, c: [1, 2] }]],
  ['bits le { a: u3, b: u13 }', '0900', [{ a: 1, b: 1 }]],
  [
    '{ n: u8, text: utf8[n], more: u8 if n == 0 }',
    '0161 0007',
    [
      { n: 1, text: 'a' },
      { n: 0, text: '', more: 7 },
    ],
  ],
  ['u16', '0001 0002', [{ value: 1 }, { value: 2 }]],
  ['u8[u8]', '020102', [{ value: [1, 2] }]],
  ['<BH', '01 0200', [{ value: [1, 2] }]],
  ['set unroll = points\nid: u8, points: { x: u8 }[2]', '09 0102', [{ x: 1 }, { x: 2 }]],
])('stamp puts the time of arrival before the fields of %j', async (layout, bytes, items) => {
  const { url } = await startServer({ feeds: { live: { layout, stamp: 'at', source: 'tcp://127.0.0.1:0' } } });
  const [json, csv, arrow] = [await subscribe(url), await subscribe(url, 'to=csv'), await subscribe(url, 'to=arrow')];
  const before = Date.now();
  (await connectDevice(url)).socket.write(hex(bytes));
  await eventually(() => json.items().map(({ at, ...fields }) => fields)).toEqual(items);
  const [first] = json.items();
  expect([Object.keys(first)[0], first.at]).toEqual(['at', expect.stringMatching(/^\d{4}-.*\.\d{6}Z$/)]);
  expect([Date.parse(first.at) > before - 60, Date.parse(first.at) < Date.now() + 60]).toEqual([true, true]);
  await eventually(() => csv.messages.join('')).toMatch(RegExp(`^at,.*\\r?\\n${first.at},`));
  const times = () => tableFromIPC(Buffer.concat(arrow.messages as Buffer[])).getChildAt(0);
  await eventually(() => times()?.length).toBe(items.length);
  expect([String(times()?.type), Math.floor(times()?.get(0))]).toEqual([
    'Timestamp<MICROSECOND, UTC>',
    Date.parse(first.at),
  ]);
});

test('where and pick see the stamp, and raw frames have none', async () => {
  const { url } = await startServer({ feeds: { live: { layout: 'n: u8', stamp: 'at' } } });
  const [picked, raw] = [await subscribe(url, 'pick=n&where=at>0,n>1'), await subscribe(url, 'to=raw&where=at>0,n<2')];
  await post(url, hex('01 02'));
  await eventually(() => [picked.items(), raw.messages]).toEqual([[{ n: 2 }], [hex('01')]]);
});

test('subscribers of different branches each get their own, with typed columns', async () => {
  const { url } = await startServer({ feeds: { live: { layout: TAGGED, stamp: 'at' } } });
  const [pings, data, raw] = await Promise.all(
    ['to=csv&pick=body&branch=ping', 'to=csv&pick=body&branch=data', 'to=raw&branch=2'].map((query) =>
      subscribe(url, query),
    ),
  );
  await post(url, hex('0107 020161 0108'));
  await eventually(() => [pings, data].map(({ messages }) => messages.join('').trim().split(/\s+/))).toEqual([
    ['body.n', '7', '8'],
    ['body.text', 'a'],
  ]);
  await eventually(() => raw.messages).toEqual([hex('020161')]);
  expect(await (await subscribe(url, 'branch=pong')).closed).toBe(1008);
});

test("a layout's set lines apply to each input, unless the feed says otherwise", async () => {
  const layout = 'set order = le\nset framing = "u8"\nset skip = 2\nn: u16';
  const { url } = await startServer({ feeds: { live: { layout, source: 'tcp://127.0.0.1:0' } } });
  const subscriber = await subscribe(url);
  await post(url, hex('ffff 02 0100'));
  (await connectDevice(url)).socket.write(hex('ffff 02 0200 02 0300'));
  await eventually(subscriber.items).toEqual([{ n: 1 }, { n: 2 }, { n: 3 }]);
  expect((await summaryOf(url)).framing).toBe('u8');

  const other = await startServer({ feeds: { live: { layout, framing: 'none', order: 'be' } } });
  const unframed = await subscribe(other.url);
  await post(other.url, hex('ffff 0004'));
  await eventually(unframed.items).toEqual([{ n: 4 }]);
});

test.each([
  [{ layout: 'at: u8', stamp: 'at' }, 'has a field at already'],
  [{ layout: 'u8', stamp: 'true' }, 'a name for the new field'],
])('a mistake in the settings stops the start: %j', async (live, complaint) => {
  await expect(startServer({ feeds: { live } })).rejects.toThrow(complaint);
});
