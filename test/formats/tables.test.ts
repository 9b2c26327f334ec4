import { readFileSync } from 'node:fs';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { cutEvery, damaged, fault, itemsIn, output, runChunks, spelled } from './harness.js';

// The files are as pandas 3, polars 1.44, pyarrow 25 and DuckDB 1.5 wrote them.
const table = (name) => readFileSync(new URL(`tables/${name}`, import.meta.url));
const layout = 'id: u16, x: f32';
const ROWS = [
  { id: 1, x: 0.5 },
  { id: 2, x: 1.5 },
  { id: 3, x: -2 },
];
const WITH_NAN = [
  { id: 1, x: 1 },
  { id: 2, x: 'NaN' },
];

test.each([
  ['polars-write_ipc.arrow', layout, ROWS],
  ['pandas-default-lz4.feather', layout, ROWS],
  ['two-files.arrow', layout, [...ROWS, ...ROWS]],
  ['duckdb-extra-interval.arrows', layout, [{ id: 1, x: 1.5 }]],
  ['pandas-nan.feather', layout, WITH_NAN],
  ['pandas-nan-cell.csv', layout, WITH_NAN],
  ['pandas-nan-one-column.csv', 'x: f32', [{ x: 1 }, { x: 'NaN' }, { x: 3 }]],
  ['pandas-uuid.feather', 'u: uuid', [{ u: '00112233-4455-6677-8899-aabbccddeeff' }]],
  ['pandas-uuid.feather', 'u: guid', [{ u: '00112233-4455-6677-8899-aabbccddeeff' }]],
  ['pyarrow-json.arrows', 'j: utf8[u8]', [{ j: '{"a":1}' }, { j: '"x"' }]],
  ['pyarrow-nested-extra.arrows', 's: {p: u8}', [{ s: { p: 1 } }]],
])('%s as %s', (name, each, items) => {
  expect(itemsIn(name.endsWith('csv') ? 'csv' : 'arrow', each, table(name))).toEqual(items);
});

test('a tensor fits an array of its shape or a flat one, and no other', () => {
  const bytes = table('pyarrow-tensor.arrows');
  for (const each of ['m: u8[2][3]', 'm: u8[6]', 'u8[2][3]']) {
    expect([...output('encode', { layout: each, from: 'arrow' }, bytes)]).toEqual([...Array(12).keys()]);
  }
  expect(fault('encode', { layout: 'm: f32[3][2]', from: 'arrow' }, bytes)).toMatchObject({ code: 'BAD_VALUE' });
});

test('files and streams may follow each other in any order', () => {
  const parts = [table('polars-write_ipc.arrow'), spelled('arrow', layout, ROWS), table('pandas-default-lz4.feather')];
  const bytes = Buffer.concat([...parts, spelled('feather', layout, ROWS), ...parts]);
  expect(itemsIn('feather', layout, bytes)).toEqual(Array(7).fill(ROWS).flat());
});

test('a file that is cut short, or has other bytes after it, is refused', () => {
  const whole = table('polars-write_ipc.arrow');
  const inputs = Array.from({ length: whole.length - 1 }, (_, length) => whole.subarray(0, length + 1));
  for (const bytes of [...inputs, Buffer.concat([whole, Buffer.from('id,x\n4,1\n')])]) {
    expect(runChunks('encode', { layout, from: 'arrow' }, [bytes]).error?.code).toBe('BAD_TEXT');
  }
});

test.each(['polars-write_ipc.arrow', 'pandas-default-lz4.feather'])(
  'a damaged %s gives items or a BytelaneError, however it is cut',
  (name) => {
    fc.assert(
      fc.property(damaged(table(name)), (bytes) => {
        const { output: whole, error } = runChunks('encode', { layout, from: 'arrow' }, [bytes]);
        const cut = runChunks('encode', { layout, from: 'arrow' }, cutEvery(bytes, 97));
        expect(cut).toMatchObject({ output: whole, error });
      }),
      { numRuns: 200 },
    );
  },
);
