import { expect, test } from 'vitest';
import { BufferReader, BufferWriter, createJob, layout } from '../../src/index.js';

const hex = (text: string) => Uint8Array.from(Buffer.from(text.replaceAll(' ', ''), 'hex'));
const fault = (code: string, more = {}) => expect.objectContaining({ name: 'BytelaneError', code, ...more });

const named = layout('id: u16, name: utf8[u8]');
const item = { id: 7, name: 'hi' };

test('decodeOne takes exactly one item', () => {
  expect(named.decodeOne(hex('0007 02 6869'))).toEqual(item);
  expect(() => named.decodeOne(hex('0007 02 6869 00'))).toThrow(fault('LEFTOVER', { offset: 5 }));
  expect(() => named.decodeOne(hex('0007 02 68'))).toThrow(fault('TRUNCATED', { path: 'name' }));
  expect(() => named.decodeOne(hex(''))).toThrow(fault('TRUNCATED', { path: 'id' }));
  expect(() => layout('u8[u32]').decodeOne(hex('ffffffff'))).toThrow(fault('TRUNCATED'));
  expect(layout('u8[]').decodeOne(hex(''))).toEqual(hex(''));
  expect(named.decodeOne(hex('0007 02 6869'))).toEqual(item);
});

test('read takes a header, and then a body, from one buffer', () => {
  const bytes = hex('ff 0007 02 6869 0001 0002');
  const { value, end } = named.read(bytes, 1);
  expect([value, end]).toEqual([item, 6]);
  expect(layout('u16[]').read(bytes, end)).toEqual({ value: Uint16Array.of(1, 2), end: 10 });
  expect(() => named.read(bytes, 9)).toThrow(fault('TRUNCATED', { offset: 9 }));
  expect(() => named.read(bytes, 11)).toThrow(fault('TRUNCATED'));
  expect(() => named.read(bytes, -1)).toThrow(fault('BAD_OPTION'));
  expect(layout('a: u8, b: u16', { align: 2 }).read(hex('ff 01 00 0002'), 1)).toEqual({
    value: { a: 1, b: 2 },
    end: 5,
  });
});

test.each([
  ['u16', '0005 0007026869'],
  ['u8,align=4', '05 0007026869 0000'],
  ['cobs', '01 0507026869 00'],
  ['slip', 'c0 0007026869 c0'],
  ['hdlc', '7e 0007026869 7e'],
  ['lines', '0007026869 0a'],
  ['layout,check=xor8,resync=true', '0007026869 04'],
])('single items follow the framing %s, given or set', (framing, frame) => {
  const framed = layout(`set framing = "${framing}"\nid: u16, name: utf8[u8]`);
  const [one, two] = [hex(frame), hex(frame + frame)];
  expect([named.encodeOne(item, { framing }), framed.encodeOne(item)]).toEqual([one, one]);
  expect([named.decodeOne(one, { framing }), framed.decodeOne(one, { copy: true })]).toEqual([item, item]);
  expect(framed.read(two, framed.read(two).end)).toEqual({ value: item, end: two.length });
  expect(() => framed.decodeOne(two)).toThrow(fault('LEFTOVER'));
  expect(() => framed.read(one, one.length)).toThrow(fault('TRUNCATED'));
  expect(framed.encodeOne(item, { framing: 'none' })).toEqual(hex('0007026869'));
  expect(named.encodeOne(item)).toEqual(hex('0007026869'));
  expect([framed.encode([item, item]), framed.encode({ id: [7, 7], name: ['hi', 'hi'] })]).toEqual([two, two]);
  expect(framed.decode(two)).toEqual([item, item]);
  expect(framed.columns(two)).toEqual({ id: Uint16Array.of(7, 7), name: ['hi', 'hi'] });
});

test('a single item is never found by resync', () => {
  const marked = layout('set framing = "layout,resync=true"\n_: u8 = 0xaa, v: u8');
  expect(marked.decode(hex('00 aa01'))).toEqual([{ v: 1 }]);
  expect(() => marked.decodeOne(hex('00 aa01'))).toThrow(fault('BAD_VALUE'));
});

test('whole inputs follow skip and unroll, and single items do not', () => {
  const file = layout('set skip = 1\nset unroll = samples\nsamples: i16[u8]');
  expect(file.decode(hex('ee 02 0001 ffff'))).toEqual(Int16Array.of(1, -1));
  expect(file.columns(hex('ee 02 0001 ffff'))).toEqual({ value: Int16Array.of(1, -1) });
  expect(file.decodeAll(hex('01 0001'), { skip: 0, unroll: 'none' })).toEqual([{ samples: Int16Array.of(1) }]);
  expect(file.decodeOne(file.encodeOne({ samples: [5] }))).toEqual({ samples: Int16Array.of(5) });
  expect(() => file.decode(hex('ee 00'), { out: new Int16Array(1) })).toThrow(fault('BAD_OPTION'));
});

test('a framing fills in the fields that it covers', () => {
  const whole = layout('length: u8, v: u16');
  expect(whole.encodeOne({ v: 1 }, { framing: 'u8,strip=0' })).toEqual(hex('02 0001'));
});

test('an item that fails leaves nothing behind', () => {
  const writer = new BufferWriter().u8(9);
  expect(() => writer.write(named, { id: 0xffff, name: 5 })).toThrow(fault('BAD_VALUE', { path: 'name' }));
  expect(() => named.encodeOne({ id: 1, name: 'x'.repeat(255) }, { framing: 'u8' })).toThrow(
    fault('OUT_OF_RANGE', { item: 0 }),
  );
  expect(named.encodeOne({ id: 1e9, name: '' }, { overflow: 'clamp' })).toEqual(hex('ffff00'));
  expect(writer.write(named, item).u8(9).bytes()).toEqual(hex('09 0007026869 09'));

  const reader = new BufferReader(writer.bytes()).skip(1);
  expect(reader.read(named)).toEqual(item);
  expect(() => reader.read(named)).toThrow(fault('TRUNCATED', { offset: 6 }));
  expect(reader.u8()).toBe(9);
  expect(() => reader.read('u8')).toThrow(fault('BAD_OPTION'));
  expect(() => writer.write('u8', 1)).toThrow(fault('BAD_OPTION'));
});

test("an item's getter may encode another", () => {
  const outer = layout('id: u8, body: bytes[u8]');
  const nesting = {
    id: 1,
    get body() {
      return outer.encodeOne({ id: 2, body: 'ff' });
    },
  };
  expect(outer.encodeOne(nesting)).toEqual(hex('01 03 0201ff'));
});

test('copy gives values that outlast their bytes', () => {
  const [blob, bytes] = [layout('bytes[u8]'), hex('01 07')];
  const job = createJob('convert', { layout: 'u8[3]' }, { copy: true });
  const values = [blob.decodeOne(bytes, { copy: true }), new BufferReader(bytes, { copy: true }).read(blob)];
  job.push(bytes);
  bytes.fill(0);
  expect(values).toEqual([hex('07'), hex('07')]);
  expect(job.end(hex('09'))).toEqual([hex('010709')]);
});

test('layouts compose through their text, each with its own order', () => {
  const header = layout('struct h { short n; };');
  expect(layout(`{ header: ${header}, body: u16[header.n] }`).decodeOne(hex('0100 0102'))).toEqual({
    header: { n: 1 },
    body: Uint16Array.of(0x0102),
  });
});
