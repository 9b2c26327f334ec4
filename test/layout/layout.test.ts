import { describe, expect, test } from 'vitest';
import { layout } from '../../src/index.js';
import { fromHex } from '../formats/harness.js';
import { launch } from '../support/cli.js';
import { thrown } from '../support/thrown.js';

const hex = (bytes) => Buffer.from(bytes).toString('hex');
const RECORD = '{id:u32, at:i64le, acc:i16[2], pos:{x:f32}, name:ascii[2], mode:u8(off=0, on=1), ok:bool}';

/** Enough records for the bulk path, written by Buffer. */
function records(count) {
  const bytes = Buffer.alloc(24 * count);
  const rows = Array.from({ length: count }, (_, index) => {
    const record = bytes.subarray(24 * index);
    record.writeUInt32BE(index, 0);
    record.writeBigInt64LE(BigInt(-index), 4);
    record.writeInt16BE(index, 12);
    record.writeInt16BE(7, 14);
    record.writeFloatBE(index / 4, 16);
    record.write('ab\x01\x01', 20);
    return {
      id: index,
      at: BigInt(-index),
      acc: Int16Array.of(index, 7),
      pos: { x: index / 4 },
      name: 'ab',
      mode: 'on',
      ok: true,
    };
  });
  return { bytes, rows };
}

describe.each([0, 3, 100])('%i fixed-size records', (count) => {
  const { bytes, rows } = records(count);

  test('decode to rows, and back', () => {
    expect(layout(RECORD).decode(bytes)).toEqual(rows);
    expect(hex(layout(RECORD).encode(rows))).toBe(hex(bytes));
  });

  test('decode to columns, and back', () => {
    const columns = layout(RECORD).columns(bytes);
    expect(columns).toEqual({
      id: Uint32Array.from(rows, (row) => row.id),
      at: BigInt64Array.from(rows, (row) => row.at),
      acc: Int16Array.from(rows.flatMap((row) => [...row.acc])),
      pos: { x: Float32Array.from(rows, (row) => row.pos.x) },
      name: rows.map(() => 'ab'),
      mode: new Uint8Array(count).fill(1),
      ok: new Uint8Array(count).fill(1),
    });
    expect(hex(layout(RECORD).encode(columns))).toBe(hex(bytes));
  });
});

test('columns of a layout that varies in size', () => {
  const varying = layout('{n:varint, v:u8[n]}');
  const columns = varying.columns(fromHex('02 0708 00'));
  expect(columns).toEqual({ n: Float64Array.of(2, 0), v: [Uint8Array.of(7, 8), Uint8Array.of()] });
  expect(hex(varying.encode({ v: columns.v }))).toBe('02070800');
  expect(layout('u16').columns(fromHex('0102'))).toEqual({ value: Uint16Array.of(258) });
});

test.each([
  [{ a: 256, b: 0, c: [0, 0] }, 'OUT_OF_RANGE', 'a'],
  [{ a: 0.5, b: 0, c: [0, 0] }, 'BAD_VALUE', 'a'],
  [{ a: 0, b: 1e39, c: [0, 0] }, 'OUT_OF_RANGE', 'b'],
  [{ a: 0, b: null, c: [0, 0] }, 'BAD_VALUE', 'b'],
  [{ a: 0, c: [0, 0] }, 'BAD_VALUE', 'b'],
  [{ a: 0, b: 0, c: [0, -1] }, 'OUT_OF_RANGE', 'c[1]'],
  [{ a: 0, b: 0, c: [0, 0, 0] }, 'BAD_VALUE', 'c'],
  [{ a: 0, b: 0, c: [0, 0], d: 0 }, 'BAD_VALUE', 'd'],
])('the bulk path refuses the row %j', (row, code, path) => {
  const rows = [...Array.from({ length: 99 }, () => ({ a: 1, b: 2, c: [3, 4] })), row];
  expect(thrown(() => layout('{a:u8, b:f32, c:u16[2]}').encode(rows))).toMatchObject({ code, path, item: 99 });
});

test('the bulk path writes every order, zero padding and one NaN', () => {
  const row = { a: 0x01020304, b: -2n, c: -Number.NaN, d: Number.NEGATIVE_INFINITY };
  const bytes = layout('{a:u32cdab, _:u8, b:i64le, c:f32, d:f32}').encode(Array(40).fill(row));
  expect(hex(bytes)).toBe('03040102 00 feffffffffffffff 7fc00000 ff800000'.replaceAll(' ', '').repeat(40));
});

test('small arrays keep their values where they share memory, and share none with copy', () => {
  const rows = Array.from({ length: 3000 }, (_, index) => ({
    a: Int16Array.from({ length: index % 4 }, () => index),
    b: Float64Array.from({ length: index % 3 }, () => -index),
  }));
  const ragged = layout('a: i16[u8], b: f64[u8]');
  const bytes = ragged.encode(rows);
  expect(ragged.decode(bytes)).toEqual(rows);
  expect(ragged.decode(bytes, { copy: true }).every(({ b }) => b.buffer.byteLength === b.byteLength)).toBe(true);
});

test('columns of unequal length, and a lone row, are refused', () => {
  const pair = layout('{a:u8, b:u8}');
  expect(thrown(() => pair.encode({ a: Uint8Array.of(1), b: Uint8Array.of(1, 2) }))).toMatchObject({
    code: 'BAD_VALUE',
    path: 'b',
  });
  expect(thrown(() => pair.encode({ a: 1, b: 2 })).detail).toContain('put it in a list');
});

test('a fault names its item, path and byte', () => {
  const { bytes } = records(50);
  expect(thrown(() => layout(RECORD).decode(bytes.subarray(0, 24 * 49 + 15)))).toMatchObject({
    code: 'TRUNCATED',
    item: 49,
    path: 'acc[1]',
    offset: 24 * 49 + 14,
    detail: 'acc[1] needs 2 bytes at offset 1190, but only 1 is left',
  });
  bytes[24 * 40 + 20] = 0xff;
  expect(thrown(() => layout(RECORD).columns(bytes))).toMatchObject({
    code: 'BAD_VALUE',
    item: 40,
    path: 'name',
    offset: 980,
  });
});

test('results are views unless a copy is asked for', () => {
  const bytes = new Uint8Array(Float32Array.of(1, 2).buffer);
  expect(layout('f32le').decode(bytes).buffer).toBe(bytes.buffer);
  expect(layout('bytes[]').decode(bytes)[0].buffer).toBe(bytes.buffer);
  expect(layout('f32le').decode(bytes, { copy: true }).buffer).not.toBe(bytes.buffer);
  expect(layout('{v:f32le[]}').decode(bytes, { copy: true })[0].v.buffer).not.toBe(bytes.buffer);
});

describe('decoding into a given array', () => {
  test('returns the filled part', () => {
    const out = new Float32Array(3).fill(9);
    expect(layout('f32').decode(fromHex('3e800000 3f000000'), { out })).toEqual(Float32Array.of(0.25, 0.5));
    expect([...out]).toEqual([0.25, 0.5, 9]);
  });

  test('converts, and may work in place', () => {
    const out = new Float32Array(2);
    const bytes = new Uint8Array(out.buffer, 0, 4);
    bytes.set(fromHex('8000 4000'));
    expect(layout('i16').decode(bytes, { out, scale: 2 ** -15 })).toEqual(Float32Array.of(-1, 0.5));
    expect(layout('u48').decode(fromHex('000000000102'), { out: new BigInt64Array(1) })).toEqual(
      BigInt64Array.of(258n),
    );
  });

  test.each([
    ['u16', new Uint16Array(1), 'TOO_LARGE'],
    ['u16', new Uint8Array(2), 'OUT_OF_RANGE'],
    ['{a:u16}', new Uint16Array(2), 'BAD_OPTION'],
    ['u16', [], 'BAD_OPTION'],
  ])('refuses %s into %o', (text, out, code) => {
    expect(thrown(() => layout(text).decode(fromHex('0001 0100'), { out })).code).toBe(code);
  });
});

describe('a union', () => {
  const union = layout('{low:u8 @0, all:u32le @0, real:f32le @0, text:latin1[4] @0}');

  test.each([
    [{ all: 0x01020304 }, '04030201'],
    [{ low: 4 }, '04000000'],
    [{ low: 4, all: 0x01020304 }, '04030201'],
    [{ real: Number.NaN, all: 0xffffffff }, 'ffffffff'],
    [{ text: 'a', all: 0x01020061 }, '61000201'],
  ])('encodes %o', (row, bytes) => expect(hex(union.encode([row]))).toBe(bytes));

  test.each([
    [{ low: 5, all: 4 }, 'all'],
    [{ all: 4, real: Number.NaN }, 'real'],
    [{}, 'low'],
  ])('refuses %o', (row, path) => expect(thrown(() => union.encode([row]))).toMatchObject({ code: 'BAD_VALUE', path }));
});

test.each([
  ['{n:varint, s:utf8[n]}', { s: 'é'.repeat(64) }, `8001${'c3a9'.repeat(64)}`],
  ['{r:u8, c:u8, v:u8[r][c]}', { v: [[1], [2]] }, '02010102'],
  ['{n:u8, k:u8, b:switch(k){1:u8[n], 2:u8[n * 2]}}', { k: 2, b: [7, 8] }, '01020708'],
  ['{n:u8, _:u16[n], v:u8[n]}', { v: [9] }, '01000009'],
])('works out the counts of %s', (text, row, bytes) => expect(hex(layout(text).encode([row]))).toBe(bytes));

test.each([
  [[[1], [255]], '01 02 00000002 00000001 01ff'],
  [[-1, 128], '04 01 00000002 ffff0080'],
  [[2n ** 63n], '07 01 00000001 8000000000000000'],
  [[-0], '09 01 00000001 80000000'],
  [[2 ** 24 + 1, 0.5], '0a 01 00000002 4170000010000000 3fe0000000000000'],
  [[true], '0b 01 00000001 01'],
  [{ type: 'f16', shape: [], values: [1] }, '0c 00 3c00'],
])('any stores %o', (value, bytes) => expect(hex(layout('any').encode([value]))).toBe(hex(fromHex(bytes))));

test.each([[[[1], [2, 3]]], [[[1], 2]], [[true, 1]], [[2n ** 63n + 1n, -1]], [7]])('any refuses %o', (value) => {
  expect(thrown(() => layout('any').encode([value])).status).toBe(422);
});

test('rows work where code generation is forbidden', async () => {
  const program = `
    import { layout } from 'bytelane';
    const pair = layout('{__proto__:u8, b:u8}');
    const rows = pair.decode(new Uint8Array(128).fill(7));
    console.log(JSON.stringify(rows[63]), pair.encode(rows).length);`;
  const flags = ['--disallow-code-generation-from-strings', '--input-type=module', '-e', program];
  expect((await launch([process.execPath, ...flags]).ended).stdout).toBe('{"__proto__":7,"b":7} 128\n');
});
