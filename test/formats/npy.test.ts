import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { damaged, expectSameWhenCut, fault, fromHex, itemsIn, output, spelled } from './harness.js';

// test/system/numpy.test.ts has NumPy itself as the judge.

function npy(descr, shape, hex, fortran = 'False') {
  const header = `{'descr': ${descr}, 'fortran_order': ${fortran}, 'shape': ${shape}, }`.padEnd(117);
  const length = Buffer.from(Uint16Array.of(header.length + 1).buffer);
  return Buffer.concat([Buffer.from('\x93NUMPY\x01\x00', 'latin1'), length, Buffer.from(`${header}\n`), fromHex(hex)]);
}

describe('writing', () => {
  test.each([
    ['i16', [1, -2], npy("'<i2'", '(2,)', '0100 feff')],
    ['f16[2]', [[1, -2]], npy("'<f2'", '(1, 2)', '003c 00c0')],
    ['u8', [], npy("'|u1'", '(0,)', '')],
    [
      '{a: i24, _: u8, b: bool[2]}',
      [{ a: -1, b: [true, false] }],
      npy("[('a', '<i4'), ('b', '|b1', (2,))]", '(1,)', 'ffffffff 0100'),
    ],
  ])('%s, and back', (layout, items, file) => {
    expect(spelled('npy', layout, items)).toEqual(file);
    expect(itemsIn('npy', layout, file)).toEqual(items);
  });

  test('fields picked from records of varying size', () => {
    const options = { layout: 's: utf8z, a: u4, b: u4(on=1)', pick: 'b,a', to: 'npy' };
    expect(output('decode', options, fromHex('4100 21'))).toEqual(npy("[('b', '|u1'), ('a', '|u1')]", '(1,)', '0102'));
  });

  test.each(['utf8[4]', 'f32[u8]', 'varint', 'u128', '{a: u8, b: bytes[2]}'])('%s is refused', (layout) => {
    expect(() => spelled('npy', layout, [])).toThrow(expect.objectContaining({ code: 'BAD_OPTION' }));
  });

  test('data of several steps keeps its order', () => {
    const bytes = Buffer.from(Uint32Array.from({ length: 50_000 }, (_, index) => index).buffer);
    const file = output('decode', { layout: 'u32le', to: 'npy' }, bytes);
    expect(file.equals(npy("'<u4'", '(50000,)', bytes.toString('hex')))).toBe(true);
  });

  test('it holds no more than the message limit', () => {
    const error = fault('decode', { layout: 'u8', to: 'npy' }, Buffer.alloc(65), { maxMessage: 64 });
    expect(error).toMatchObject({ code: 'TOO_LARGE', detail: expect.stringContaining('arrow') });
  });
});

describe('reading', () => {
  const records = npy(
    "[('x', '>f4'), ('', '|V1'), ('note', '<U1'), ('v', '<u2', (2,))]",
    '(1,)',
    '3fc00000 ff 41000000 0100 0200',
  );

  test.each([
    ['other types', 'u8', npy("'>f8'", '(1,)', '4000000000000000'), [2]],
    [
      'Fortran order',
      'u8[2]',
      npy("'|u1'", '(3, 2)', '000204 010305', 'True'),
      [
        [0, 1],
        [2, 3],
        [4, 5],
      ],
    ],
    ['a single item', 'u8[2]', npy("'|u1'", '(2,)', '0102'), [[1, 2]]],
    ['a single scalar', 'u8', npy("'|u1'", '()', '07'), [7]],
    ['the longs of Python 2', 'u8', npy("'|u1'", '(1L,)', '07'), [7]],
    ['fields by name', '{v: u16[2], x: f32}', records, [{ v: [1, 2], x: 1.5 }]],
    ['the same into other types', '{k: u8 = 9, v: i64[2], x: f64}', records, [{ k: 9, v: ['1', '2'], x: 1.5 }]],
    ['a Python format by position', '<BH', npy("[('a', '|u1'), ('b', '|u1')]", '(1,)', '0102'), [[1, 2]]],
    ['empty input', 'u8', '', []],
  ])('%s', (_, layout, file, items) => expect(itemsIn('npy', layout, file)).toEqual(items));

  test.each([
    ['u8', npy("'|u1'", '(1, 2)', '0102'), 'BAD_VALUE', 'use u8[2]'],
    ['{v: u16[3]}', records, 'BAD_VALUE', 'v has the shape (2,)'],
    ['f32', records, 'BAD_VALUE', 'structured'],
    ['{y: f32}', records, 'BAD_VALUE', 'y'],
    ['u8', npy("'<i2'", '(1,)', '0001'), 'OUT_OF_RANGE', '256'],
    ['u8', npy("'|O'", '(1,)', '00'), 'BAD_TEXT', 'astype'],
    ['f32', npy("'<c8'", '(1,)', '00'), 'BAD_TEXT', 'astype'],
    ['u8', npy("'|u1'", '(9007199254740991,)', '01'), 'BAD_TEXT', 'but it has 1'],
    ['u8', npy("'|u1'", '(1,)', '0102'), 'BAD_TEXT', 'bytes follow'],
    ['u8', npy("'|u1'", '(1,)', '').subarray(0, 50), 'BAD_TEXT', 'inside its header'],
    ['u8', npy('['.repeat(5000), '(1,)', ''), 'BAD_TEXT', 'damaged'],
    ['u8', 'PK\x03\x04 a zip archive', 'BAD_TEXT', 'savez'],
    ['u8[2]', npy("'|u1'", '(4000000000, 2)', '', 'True'), 'TOO_LARGE', 'Fortran'],
  ])('%s refuses case %#', (layout, file, code, words) => {
    expect(fault('encode', { layout, from: 'npy' }, file)).toMatchObject({
      code,
      detail: expect.stringContaining(words),
    });
  });

  test('a damaged file gives items or a BytelaneError, however it is cut', () => {
    const options = { layout: '{v: u16[2], x: f32}', from: 'npy' };
    fc.assert(
      fc.property(damaged(records), (bytes) => expectSameWhenCut('encode', options, bytes)),
      { numRuns: 300 },
    );
  });
});

test('a name beyond ASCII takes version 3, whose header is UTF-8', () => {
  const file = spelled('npy', '{größe: u8}', [{ größe: 1 }, { größe: 2 }], {});
  expect([file[6], (file.length - 2) % 64, file.includes('größe')]).toEqual([3, 0, true]);
  expect(itemsIn('npy', '{größe: u8}', file)).toEqual([{ größe: 1 }, { größe: 2 }]);
});
