import { execFileSync } from 'node:child_process';
import { describe, expect, test } from 'vitest';
import { itemsIn, spelled } from '../formats/harness.js';

// Debian's python3-numpy belongs to the system's interpreter.
const python = (script, input = Buffer.alloc(0)) =>
  execFileSync('/usr/bin/python3', ['-W', 'ignore', '-c', `import io, sys, numpy as np\n${script}`], { input });

const saved = (array, version = 'None') =>
  python(
    `out = io.BytesIO(); np.lib.format.write_array(out, ${array}, ${version}); sys.stdout.buffer.write(out.getvalue())`,
  );

const NESTED = '{id: u64, _: u16, pos: {x: f32, on: bool}[2], m: i16le[2][2]}';
const NESTED_TYPE = "[('id', '<u8'), ('pos', [('x', '<f4'), ('on', '?')], (2,)), ('m', '<i2', (2, 2))]";
const NESTED_ROWS = '[(2**64 - 1, [(0.5, True), (-1, False)], [[1, 2], [3, -4]])] * 9';
const NESTED_ITEMS = Array(9).fill({
  id: '18446744073709551615',
  pos: [
    { x: 0.5, on: true },
    { x: -1, on: false },
  ],
  m: [
    [1, 2],
    [3, -4],
  ],
});
const CUBE = [
  [
    [0, 1],
    [2, 3],
    [4, 5],
  ],
  [
    [6, 7],
    [8, 9],
    [10, 11],
  ],
];

describe('NumPy reads what we write', () => {
  test.each([
    ['f64', [0.1, '-Infinity'], 'np.array([0.1, -np.inf])'],
    ['f16', [1.5], "np.array([1.5], 'f2')"],
    ['f32cdab', [], "np.zeros(0, 'f4')"],
    ['u24[3][2]', CUBE, "np.arange(12, dtype='u4').reshape(2, 3, 2)"],
    [
      'a: u3, b: i5, c: bf16, d: u48, e: u8(on=1)',
      [{ a: 7, b: -2, c: 2, d: 2 ** 47, e: 'on' }],
      "np.array([(7, -2, 2, 2**47, 1)], [('a', 'u1'), ('b', 'i1'), ('c', 'f4'), ('d', 'f8'), ('e', 'u1')])",
    ],
    ['>hxd', [[-1, 0.5]], "np.array([(-1, 0.5)], 'i2,f8')"],
    [NESTED, NESTED_ITEMS, `np.array(${NESTED_ROWS}, ${NESTED_TYPE})`],
    ['>4000B', [Array(4000).fill(1)], "np.ones(1, ','.join(['u1'] * 4000))"],
  ])('%s', (layout, items, array) => {
    const script = `ours, theirs = np.load(io.BytesIO(sys.stdin.buffer.read()), max_header_size=10**6), ${array}
print(ours.dtype == theirs.dtype, ours.shape == theirs.shape, ours.tobytes() == theirs.tobytes())`;
    expect(python(script, spelled('npy', layout, items)).toString()).toBe('True True True\n');
  });
});

describe('we read what NumPy writes', () => {
  test.each(['(1, 0)', '(2, 0)', '(3, 0)'])('version %s', (version) => {
    expect(itemsIn('npy', 'i16', saved("np.array([1, -2], '>i8')", version))).toEqual([1, -2]);
  });

  test.each([
    ['u8[3][2]', 'np.asfortranarray(np.arange(12.0).reshape(2, 3, 2))', CUBE],
    ['i32[3][2]', "np.asfortranarray(np.arange(12, dtype='>i4').reshape(2, 3, 2))", CUBE],
    ['f32', "np.array([0.1, np.nan], 'f8')", [0.1, 'NaN']],
    ['f32', "np.array([-2.5], '>f2')", [-2.5]],
    ['u32', "np.array(['1970-01-02'], 'datetime64[s]')", [86_400]],
    ['{x: u8}', "np.array([('é', 1)], [('température', 'U3'), (('a title', 'x'), 'i4')])", [{ x: 1 }]],
    [NESTED, `np.array(${NESTED_ROWS}, np.dtype(${NESTED_TYPE}, align=True).newbyteorder('>'))`, NESTED_ITEMS],
  ])('%s from %s', (layout, array, items) => expect(itemsIn('npy', layout, saved(array))).toEqual(items));
});
