import { isDeepStrictEqual } from 'node:util';
import { describe, expect, test } from 'vitest';
import { HAS_SAMPLES, SAMPLES, sampleBytes } from '../../load/harness/samples.js';
import { layout } from '../../src/index.js';
import { ItemReader } from '../../src/jobs/items/reader.js';
import { arrangementOf } from '../../src/jobs/layout-option.js';
import { protocolText } from '../../src/jobs/protocols.js';
import { quickReader, quickWriter } from '../../src/layout/generate/index.js';
import {
  Cursor,
  encodeItem,
  Packed,
  parseLayout,
  type Read,
  readEach,
  Sink,
  SUSPENDED,
} from '../../src/layout/index.js';
import { valueReader } from '../../src/layout/read.js';

const bytesOf = (hex: string) => new Uint8Array(Buffer.from(hex.replaceAll(' ', ''), 'hex'));

/** What generated code alone makes of the bytes, and of the value. */
function quickly(text: string, hex: string, given: unknown) {
  const [item, bytes, sink] = [parseLayout(text), bytesOf(hex), new Sink()];
  const value = quickReader(item)(new Cursor().load(bytes, 0), 0, bytes.length);
  return { value, bytes: quickWriter(item)(sink, [given], 0) === 1 && sink.written() };
}

const MANY = Array.from({ length: 40 }, (_, index) => `${3 * index}: u8 + ${index}`).join(', ');
const WIDE = Array.from({ length: 300 }, (_, index) => `f${index}`);

test.each<[string, string, unknown, unknown?]>([
  ['n: u8, a: u16[n * 2]', '01 0001 0002', { n: 1, a: Uint16Array.of(1, 2) }, { a: [1, 2] }],
  ['n: u8, b: { x: u16, y: u16 } size n loose', '03 0001 02', { n: 3, b: { x: 1, y: 512 } }],
  ['b: utf8[] size u8, c: u8 check(sum8)', '02 c3a9 6e', { b: 'é', c: 0x6e }, { b: 'é' }],
  [`k: u8, v: switch(k){ ${MANY} }`, '75 01', { k: 117, v: 40 }],
  ['k: u8, v: switch(k){ 1..4: u8, _: u16 }, w = switch(k){ 3: k * 2, _: 0 }', '03 09', { k: 3, v: 9, w: 6 }],
  ['a: uuid, b: digits[2]', `${'00'.repeat(16)} 3432`, { a: '00000000-0000-0000-0000-000000000000', b: 42 }],
  ['bits be { a: i3, b: u16, c: u5 }', 'e0 20 43', { a: -1, b: 258, c: 3 }],
  [
    `${WIDE.map((name) => `${name}: u8`)}, last: { x: u8 }`,
    '07'.repeat(301),
    { ...Object.fromEntries(WIDE.map((name) => [name, 7])), last: { x: 7 } },
  ],
])('generated code takes case %#', (text, hex, value, given = value) => {
  expect(quickly(text, hex, given)).toEqual({ value, bytes: bytesOf(hex) });
});

test('names and text from a layout are data, and never code', () => {
  const odd = '"); throw 1; ("\\`\u2028*/';
  const [quoted, hex] = [JSON.stringify(odd), `01 ${Buffer.from(odd).toString('hex')} 00 05 06`];
  const text = `e: u8(${quoted}=1), t: utf8z = ${quoted}, __proto__: switch(t){ ${quoted}: u8 }, constructor: u8 if t == ${quoted}`;
  const value = JSON.parse(`{ "e": ${quoted}, "t": ${quoted}, "__proto__": 5, "constructor": 6 }`);
  const made = quickly(text, hex, value);
  expect(Object.entries(made.value as object)).toEqual(Object.entries(value));
  expect(made.bytes).toEqual(bytesOf(hex));
});

test('the items after one that is given up are whole', () => {
  const codec = layout('k: u8, v: switch(k){ 0: u8, 1: utf16be[u8] }');
  const items = [0, 1, 0].map((k) => ({ k, v: k ? 'a' : 9 }));
  expect(codec.decode(bytesOf('0009 01010061 0009'))).toEqual(items);
  expect(codec.encode(items)).toEqual(bytesOf('0009 01010061 0009'));
});

test('a getter may encode another item of the same layout', () => {
  const codec = layout('n: u8, x: u8, a: u8[n]');
  const item = {
    get x() {
      return codec.encodeOne({ x: 0, a: [1, 2, 3] }).length;
    },
    a: [7],
  };
  expect(codec.encodeOne(item)).toEqual(bytesOf('01 05 07'));
});

test('a value from a short loose region outlasts the next, and one from a Buffer is a plain array', () => {
  const codec = layout('n: u8, b: bytes[3] size n loose');
  expect(codec.decode(bytesOf('02 0102 01 09'))).toEqual([
    { n: 2, b: bytesOf('010200') },
    { n: 1, b: bytesOf('090000') },
  ]);
  expect(codec.decodeOne(Buffer.from('03010203', 'hex'))).toStrictEqual({ n: 3, b: bytesOf('010203') });
});

describe.skipIf(!HAS_SAMPLES)('real captures', () => {
  test.each(SAMPLES)('generated code reads every item of $file, as the closures do', async ({ file, options }) => {
    const given = await options();
    const item = parseLayout('layout' in given ? given.layout : protocolText(given.protocol));
    const counts = { read: 0, givenUp: 0 };
    const both: Read = (cursor) => {
      const value = valueReader(item)(cursor);
      if (value === SUSPENDED) return value;
      const quick = quickReader(item)(new Cursor().load(cursor.bytes, 0), cursor.itemStart, cursor.end);
      if (quick === undefined) counts.givenUp++;
      else if (counts.read++ % 50 === 0) {
        expect(isDeepStrictEqual(quick, value)).toBe(true);
        const sink = new Sink();
        if (quickWriter(item)(sink, [value], 0) === 1)
          expect(Buffer.compare(sink.written(), encodeItem(item, value))).toBe(0);
      }
      return value;
    };
    const reader = new ItemReader(item, arrangementOf(item, {}, {}).framing, {
      maxMessage: 2 ** 26,
      readerOf: () => both,
    });
    const bytes = new Uint8Array(sampleBytes(file));
    // Records that cannot be wrong stay in bytes, and are not read on the way.
    for (const found of [...reader.push(bytes), ...reader.end()]) {
      if (found?.batch instanceof Packed) Array.from(readEach(found.batch, both));
    }
    expect(counts.givenUp).toBe(0);
    expect(counts.read).toBeGreaterThan(0);
  });
});
