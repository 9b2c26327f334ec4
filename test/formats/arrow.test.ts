import * as arrow from 'apache-arrow';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { cutEvery, damaged, fault, itemsIn, output, runChunks, spelled } from './harness.js';

const { Field, vectorFromArray } = arrow;
const ipc = (columns, format = 'stream') => Buffer.from(arrow.tableToIPC(new arrow.Table(columns), format));
const item = (type) => new Field('item', type, true);

function plain(value) {
  if (typeof value === 'bigint') return String(value);
  if (value instanceof Uint8Array) return Buffer.from(value).toString('hex');
  if (value instanceof arrow.Vector) return [...value].map(plain);
  if (typeof value !== 'object') return value;
  return Object.fromEntries(Object.entries(value.toJSON()).map(([name, inner]) => [name, plain(inner)]));
}

const rowsOf = (bytes) => arrow.tableFromIPC(bytes).toArray().map(plain);
const typesOf = (bytes) => arrow.tableFromIPC(bytes).schema.fields.map(String);

const FIXED = `{ id: u64, x: f32, h: f16le, t: i24, a: u3, b: i5, _: u8, ok: bool, acc: i16[2][2], at: {x: f64cdab, on: bool}[2],
  name: utf8[4], raw: bytes[2], huge: u128, key: uuid, none: u8[0] }`;
const fixedItem = (index) => ({
  id: String(2n ** 64n - 1n - BigInt(index)),
  x: index / 2,
  h: -1.5,
  t: -index,
  a: index % 8,
  b: -3,
  ok: index % 3 === 0,
  acc: [
    [index, 1],
    [2, -3],
  ],
  at: [
    { x: 0.1, on: true },
    { x: index, on: false },
  ],
  name: 'Zoë',
  raw: 'ff00',
  huge: String(2n ** 100n),
  key: '123e4567-e89b-12d3-a456-426614174000',
  none: [],
});
const VARYING = '{ n: svarint, v: f32[u8], tags: utf8z[u8], points: {x: i8, y: u16[2]}[u8], rest: bytes[u8] }';
const varyingItem = (index) => ({
  n: -index,
  v: Array.from({ length: index }, (_, at) => at / 4),
  tags: ['', 'é'].slice(index % 3),
  points: Array.from({ length: index }, (_, at) => ({ x: -at || 0, y: [at, index] })),
  rest: 'ab'.repeat(index),
});

describe('apache-arrow reads what we write', () => {
  test.each([
    ['fixed-size records', FIXED, fixedItem, {}],
    ['the same in frames', FIXED, fixedItem, { framing: 'u16' }],
    ['records of varying size', VARYING, varyingItem, {}],
  ])('%s, and so do we', (_, layout, make, options) => {
    for (const length of [0, 1, 12]) {
      const items = Array.from({ length }, (_, index) => make(index + 1));
      const bytes = spelled('arrow', layout, items, options);
      expect(rowsOf(bytes)).toEqual(items);
      expect(itemsIn('arrow', layout, bytes, options)).toEqual(items);
      const file = spelled('feather', layout, items, options);
      expect(arrow.RecordBatchReader.from(file).isFile()).toBe(true);
      expect(rowsOf(file)).toEqual(items);
    }
  });

  test('columns are typed even without rows', () => {
    expect(
      typesOf(spelled('arrow', 'a: u8, b: i64le, c: f16, d: bool, e: i16[3], f: u32[u8], g: latin1z', [])),
    ).toEqual([
      'a: Uint8',
      'b: Int64',
      'c: Float32',
      'd: Bool',
      'e: FixedSizeList[3]<Int16>',
      'f: List<Uint32>',
      'g: Utf8',
    ]);
  });

  test.each([
    ['f32', [0.5], [{ value: 0.5 }]],
    ['u16[u8]', [[1, 2], []], [{ value: [1, 2] }, { value: [] }]],
    ['<hxB', [[-1, 2]], [{ 0: -1, 1: 2 }]],
    ['{_: u8}', [{}], [{ value: {} }]],
    [
      '{e: u8(on=1), s: utf8z}',
      [
        { e: 'on', s: '' },
        { e: 5, s: '' },
      ],
      [
        { e: 1, s: '' },
        { e: 5, s: '' },
      ],
    ],
    ['{k: u8, v: switch(k){_: u64[1]}}', [{ k: 1, v: ['9007199254740993'] }], [{ k: 1, v: '["9007199254740993"]' }]],
  ])('%s', (layout, items, rows) => {
    const bytes = spelled('arrow', layout, items);
    expect(rowsOf(bytes)).toEqual(rows);
    expect(itemsIn('arrow', layout, bytes)).toEqual(items);
  });

  test('a later batch needs only the schema', () => {
    const chunks = [Buffer.from('a\0'), Buffer.from('b\0'), Buffer.from('c\0')];
    const { output: bytes } = runChunks('decode', { layout: 'utf8z', to: 'arrow' }, chunks);
    const batchSize = (bytes.length - spelled('arrow', 'utf8z', []).length) / 3;
    const schemaSize = bytes.length - 3 * batchSize - 8;
    const late = Buffer.concat([bytes.subarray(0, schemaSize), bytes.subarray(schemaSize + 2 * batchSize)]);
    expect(rowsOf(late)).toEqual([{ value: 'c' }]);
  });

  test('a long array keeps every bit', () => {
    const values = Int32Array.from({ length: 100_000 }, (_, index) => Math.imul(index, 0x9e3779b1));
    const bytes = Buffer.from(values.buffer);
    for (const layout of ['f32le', 'f32le[]']) {
      const stream = output('decode', { layout, to: 'arrow' }, bytes);
      expect(output('encode', { layout, from: 'arrow' }, stream).equals(bytes)).toBe(true);
    }
  });
});

describe('we read what apache-arrow writes', () => {
  const columns = () => ({
    extra: vectorFromArray([null, 'x'], new arrow.Utf8()),
    id: vectorFromArray([1n, 2n ** 53n + 1n], new arrow.Int64()),
    x: vectorFromArray([0.1, 3], new arrow.Float64()),
    half: vectorFromArray([1.5, -2], new arrow.Float16()),
    mode: vectorFromArray(['on', 'off'], new arrow.Dictionary(new arrow.Utf8(), new arrow.Int8())),
    name: vectorFromArray(['Zoë', ''], new arrow.LargeUtf8()),
    ok: vectorFromArray([true, false], new arrow.Bool()),
    at: vectorFromArray([1000, 2000], new arrow.TimestampMillisecond()),
    v: vectorFromArray([[1, 2], []], new arrow.List(item(new arrow.Int32()))),
    raw: vectorFromArray([Uint8Array.of(1, 2), Uint8Array.of(3, 4)], new arrow.FixedSizeBinary(2)),
    p: vectorFromArray([{ x: 1 }, { x: 2 }], new arrow.Struct([new Field('x', new arrow.Int16())])),
  });
  const layout =
    'id: u64, x: f32, half: f64, mode: u8(off=0, on=1), name: utf8z, ok: bool, at: u32, v: u8[u8], raw: bytes[2], p: {x: u8}';
  const items = [
    { id: '1', x: 0.1, half: 1.5, mode: 'on', name: 'Zoë', ok: true, at: 1000, v: [1, 2], raw: '0102', p: { x: 1 } },
    {
      id: '9007199254740993',
      x: 3,
      half: -2,
      mode: 'off',
      name: '',
      ok: false,
      at: 2000,
      v: [],
      raw: '0304',
      p: { x: 2 },
    },
  ];
  const refusal = (each, bytes, context = {}) => fault('encode', { layout: each, from: 'arrow' }, bytes, context);

  test.each(['stream', 'file'])('a %s', (format) =>
    expect(itemsIn('arrow', layout, ipc(columns(), format))).toEqual(items),
  );

  test('columns of just the right types, in another order', () => {
    const pairs = vectorFromArray(
      [
        [1, 2],
        [3, 4],
      ],
      new arrow.FixedSizeList(2, item(new arrow.Uint8())),
    );
    const bytes = ipc({ b: pairs, a: arrow.makeVector(Int16Array.of(-2, 5)) });
    const options = { layout: 'a: i16, _: u8, b: u8[2]', from: 'arrow' };
    expect(output('encode', options, bytes).toString('hex')).toBe('fffe0001020005000304');
  });

  test('decimals and string views', () => {
    const price = arrow.makeVector(
      arrow.makeData({ type: new arrow.Decimal(2, 10), length: 1, data: Uint32Array.of(12345, 0, 0, 0) }),
    );
    const name = vectorFromArray(['longer than twelve bytes'], new arrow.Utf8View());
    expect(itemsIn('arrow', 'price: f64, name: utf8z', ipc({ price, name }))).toEqual([
      { price: 123.45, name: 'longer than twelve bytes' },
    ]);
  });

  test('a dictionary that grows', () => {
    const type = new arrow.Dictionary(new arrow.Utf8(), new arrow.Int32());
    const builder = arrow.makeBuilder({ type });
    const chunks = [
      ['a', 'b'],
      ['c', 'a'],
    ].map((words) => {
      for (const word of words) builder.append(word);
      return builder.flush();
    });
    expect(itemsIn('arrow', 'utf8z', ipc({ word: new arrow.Vector(chunks) }))).toEqual(['a', 'b', 'c', 'a']);
  });

  test('streams one after another, each with its own types', () => {
    const bytes = Buffer.concat([Uint8Array.of(1), Float64Array.of(2)].map((x) => ipc({ x: arrow.makeVector(x) })));
    expect(itemsIn('arrow', 'u16', bytes)).toEqual([1, 2]);
  });

  test('rows come as their batch arrives', () => {
    const bytes = ipc({ x: arrow.makeVector(Uint8Array.of(1, 2)) });
    const result = runChunks('encode', { layout: 'u8', from: 'arrow' }, [bytes.subarray(0, -3)]);
    expect(result).toMatchObject({ output: Buffer.of(1, 2), error: { code: 'BAD_TEXT' } });
  });

  test('values that do not suit are refused with their place', () => {
    const x = vectorFromArray([1, null, 300], new arrow.Int32());
    expect(refusal('{x: i32}', ipc({ x }))).toMatchObject({ code: 'BAD_VALUE', item: 1, path: 'x' });
    expect(refusal('{x: u8}', ipc({ x: x.slice(2) }))).toMatchObject({ code: 'OUT_OF_RANGE', path: 'x' });
    expect(refusal('{x: i32, y: u8}', ipc({ x }))).toMatchObject({ code: 'BAD_VALUE', path: 'y' });
    expect(refusal('i32', ipc({ x, y: x })).detail).toContain('2 columns');
  });

  test('other input, and a batch over the limit, are refused', () => {
    expect(refusal('u8', '[1, 2, 3, 4]').code).toBe('BAD_TEXT');
    const bytes = ipc({ x: arrow.makeVector(new Uint8Array(2000)) });
    expect(refusal('u8', bytes, { maxMessage: 1000 }).code).toBe('TOO_LARGE');
  });

  test('a row that repeats a long dictionary entry is held to the limit', () => {
    const words = new arrow.List(item(new arrow.Dictionary(new arrow.Utf8(), new arrow.Int8())));
    const bytes = ipc({ value: vectorFromArray([Array(300).fill('x'.repeat(5000))], words) });
    expect(refusal('utf8z[u16]', bytes, { maxMessage: 2 ** 20 }).detail).toContain("row's values");
  });

  test.each(['stream', 'file'])('a damaged %s gives items or a BytelaneError, however it is cut', (format) => {
    fc.assert(
      fc.property(damaged(ipc(columns(), format)), (bytes) => {
        const { output: whole, error } = runChunks('encode', { layout, from: 'arrow' }, [bytes]);
        expect(runChunks('encode', { layout, from: 'arrow' }, cutEvery(bytes, 97))).toMatchObject({
          output: whole,
          error,
        });
      }),
      { numRuns: 400 },
    );
  });
});
