import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { BufferPool, BufferReader, BufferWriter } from '../../src/index.js';
import { fromHex } from '../formats/harness.js';
import { thrown } from '../support/thrown.js';

const hexOf = (writer) => Buffer.from(writer.bytes()).toString('hex');
const whole = (bits, signed) =>
  fc.integer(signed ? { min: -(2 ** (bits - 1)), max: 2 ** (bits - 1) - 1 } : { min: 0, max: 2 ** bits - 1 });

/** Each type, with Buffer as the judge of its big-endian bytes. */
const TYPES = [
  ['u16', 2, whole(16, false), (buffer, value) => buffer.writeUInt16BE(value)],
  ['i16', 2, whole(16, true), (buffer, value) => buffer.writeInt16BE(value)],
  ['u24', 3, whole(24, false), (buffer, value) => buffer.writeUIntBE(value, 0, 3)],
  ['i24', 3, whole(24, true), (buffer, value) => buffer.writeIntBE(value, 0, 3)],
  ['u32', 4, whole(32, false), (buffer, value) => buffer.writeUInt32BE(value)],
  ['i32', 4, whole(32, true), (buffer, value) => buffer.writeInt32BE(value)],
  ['u64', 8, fc.bigInt(0n, 2n ** 64n - 1n), (buffer, value) => buffer.writeBigUInt64BE(value)],
  ['i64', 8, fc.bigInt(-(2n ** 63n), 2n ** 63n - 1n), (buffer, value) => buffer.writeBigInt64BE(value)],
  ['f32', 4, fc.float({ noNaN: true }), (buffer, value) => buffer.writeFloatBE(value)],
  ['f64', 8, fc.double({ noNaN: true }), (buffer, value) => buffer.writeDoubleBE(value)],
];
const ARRANGE = {
  be: (buffer) => buffer,
  le: (buffer) => buffer.reverse(),
  badc: (buffer) => buffer.swap16(),
  cdab: (buffer) => buffer.reverse().swap16(),
};

test.each(TYPES)('%s agrees with Buffer in every order, alone and in arrays', (name, size, values, write) => {
  const orders = size % 2 === 0 ? Object.keys(ARRANGE) : ['be', 'le'];
  const property = fc.property(
    fc.array(values, { maxLength: 40, size: 'max' }),
    fc.constantFrom(...orders),
    (list, order) => {
      const expected = list.map((value) => {
        const buffer = Buffer.alloc(size);
        write(buffer, value);
        return ARRANGE[order](buffer).toString('hex');
      });
      const writer = new BufferWriter({ order });
      for (const value of list) writer[name](value);
      expect(hexOf(writer)).toBe(expected.join(''));
      const reader = new BufferReader(fromHex(`00${expected.join('')}`)).skip(1);
      expect(list.map(() => reader[name](order))).toEqual(list);
      const array = reader.seek(1).array(name + order);
      expect([...array]).toEqual(list);
      for (const given of [list, array])
        expect(hexOf(new BufferWriter().array(name, given, order))).toBe(expected.join(''));
    },
  );
  fc.assert(property, { numRuns: 40 });
});

test.each([
  ['u8', 255, 'ff'],
  ['i8', -128, '80'],
  ['bool', true, '01'],
  ['f16', -2.5, 'c100'],
  ['bf16', -2.5, 'c020'],
  ['varint', 300, 'ac02'],
  ['varint', 2 ** 53 - 1, 'ffffffffffffff0f'],
  ['svarint', -2, '03'],
  ['svarint', -(2 ** 53 - 1), 'fdffffffffffff1f'],
  ['varint64', 2n ** 64n - 1n, 'ffffffffffffffffff01'],
  ['svarint64', -(2n ** 63n), 'ffffffffffffffffff01'],
])('%s %s is %s', (name, value, hex) => {
  expect(hexOf(new BufferWriter()[name](value))).toBe(hex);
  expect(new BufferReader(fromHex(hex))[name]()).toBe(value);
  expect(hexOf(new BufferWriter().array(name, [value, value]))).toBe(hex + hex);
  expect([...new BufferReader(fromHex(hex + hex)).array(name)]).toEqual([value, value]);
});

test.each([
  ['utf8', 'be', 'é€😀', 'c3a9e282acf09f9880'],
  ['utf8', 'be', '\ufeffa', 'efbbbf61'],
  ['latin1', 'be', '\x80é'.repeat(20), '80e9'.repeat(20)],
  ['ascii', 'be', 'a'.repeat(70), '61'.repeat(70)],
  ['utf16', 'be', 'h😀', '0068d83dde00'],
  ['utf16', 'le', 'h😀', '68003dd800de'],
])('%s text in %s', (encoding, order, text, hex) => {
  expect(hexOf(new BufferWriter().text(text, encoding, order))).toBe(hex);
  expect(new BufferReader(fromHex(hex)).text(hex.length / 2, encoding, order)).toBe(text);
});

describe('the reader', () => {
  test('gives a view where order and alignment allow, and otherwise a copy', () => {
    const bytes = new Uint8Array(Float32Array.of(1, 2, 3).buffer);
    const isView = (array) => array.buffer === bytes.buffer;
    expect(isView(new BufferReader(bytes).array('f32le'))).toBe(true);
    expect(isView(new BufferReader(bytes).bytes(2))).toBe(true);
    expect(isView(new BufferReader(bytes).array('f32'))).toBe(false);
    expect(isView(new BufferReader(bytes.subarray(1)).array('f32le', 2))).toBe(false);
    expect(isView(new BufferReader(bytes, { copy: true }).array('f32le'))).toBe(false);
    expect(isView(new BufferReader(Buffer.from(bytes.buffer), { copy: true }).bytes())).toBe(false);
  });

  test('keeps the payload of a NaN in an array', () => {
    const array = new BufferReader(fromHex('7fa00001')).array('f32');
    expect(new Uint32Array(array.buffer)[0]).toBe(0x7fa00001);
  });

  test('peeks, seeks and aligns', () => {
    const reader = new BufferReader(fromHex('01 000000 0203'));
    expect([reader.peek('u8'), reader.u8(), reader.align(4).u16(), reader.remaining]).toEqual([1, 1, 0x0203, 0]);
  });

  test.each([
    [(reader) => reader.u32(), 'TRUNCATED', 1],
    [(reader) => reader.scalar('u128'), 'TRUNCATED', 1],
    [(reader) => reader.varint(), 'TRUNCATED', 1],
    [(reader) => reader.array('u16'), 'TRUNCATED', 3],
    [(reader) => reader.array('f64', 2 ** 40), 'TRUNCATED', 1],
    [(reader) => reader.array('varint', 2), 'TRUNCATED', 1],
    [(reader) => reader.text(), 'BAD_VALUE', 1],
    [(reader) => reader.seek(9), 'TRUNCATED', 1],
    [(reader) => reader.bytes(-1), 'BAD_OPTION', undefined],
    [(reader) => reader.u16('big'), 'BAD_OPTION', undefined],
    [(reader) => reader.array('f33'), 'BAD_LAYOUT', undefined],
  ])('stays where it was after %s', (read, code, offset) => {
    const reader = new BufferReader(fromHex('00 ffffff')).skip(1);
    expect(thrown(() => read(reader))).toMatchObject({ code, offset });
    expect(reader.position).toBe(1);
  });
});

describe('the writer', () => {
  test('fills in a length afterwards', () => {
    const writer = new BufferWriter().u16(0).text('abc').align(4);
    expect(hexOf(writer.writeAt(0, 'u16', 3).u8(9))).toBe('000361626300000009');
  });

  test('grows within its pool, even from its own bytes, and starts afresh after release', () => {
    const pool = new BufferPool();
    const writer = new BufferWriter({ pool }).u8(1).zeros(1);
    for (let doubling = 0; doubling < 9; doubling++) writer.bytes(writer.bytes());
    writer.array('u8', writer.bytes());
    expect(hexOf(writer)).toBe('0100'.repeat(1024));
    writer.release();
    writer.release();
    expect([writer.length, pool.stats.outstanding]).toEqual([0, 0]);
  });

  test.each([
    [(writer) => writer.u8(256), 'OUT_OF_RANGE'],
    [(writer) => writer.u32(-1), 'OUT_OF_RANGE'],
    [(writer) => writer.i64(2n ** 63n), 'OUT_OF_RANGE'],
    [(writer) => writer.f32(1e39), 'OUT_OF_RANGE'],
    [(writer) => writer.f16(65520), 'OUT_OF_RANGE'],
    [(writer) => writer.varint(2 ** 53), 'OUT_OF_RANGE'],
    [(writer) => writer.array('u8', [1, 300]), 'OUT_OF_RANGE'],
    [(writer) => writer.array('varint', [1, -1]), 'OUT_OF_RANGE'],
    [(writer) => writer.writeAt(9, 'u8', 1), 'OUT_OF_RANGE'],
    [(writer) => writer.i16(1.5), 'BAD_VALUE'],
    [(writer) => writer.f64(undefined), 'BAD_VALUE'],
    [(writer) => writer.text('€', 'latin1'), 'BAD_VALUE'],
    [(writer) => writer.text('\ud800'), 'BAD_VALUE'],
    [(writer) => writer.bytes(undefined), 'BAD_OPTION'],
    [(writer) => writer.u32(1, 'big'), 'BAD_OPTION'],
  ])('changes nothing in %s', (write, code) => {
    const writer = new BufferWriter().u32(0xaabbccdd).seek(1);
    expect(thrown(() => write(writer)).code).toBe(code);
    expect([hexOf(writer), writer.position]).toEqual(['aabbccdd', 1]);
  });
});
