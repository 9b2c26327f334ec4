import { execFileSync } from 'node:child_process';
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { cutEvery, fault, itemsIn, runChunks, spelled } from '../formats/harness.js';

/** A Python with pyarrow, pandas and polars. `.ci/run` installs one. */
const PYTHON = process.env.TABLES_PYTHON ?? 'python3';
const SCRIPT = fileURLToPath(new URL('tables.py', import.meta.url));
const folder = mkdtempSync(join(tmpdir(), 'bytelane-'));
const python = (task) => execFileSync(PYTHON, [SCRIPT, task, folder], { encoding: 'utf8' });
const file = (name) => readFileSync(join(folder, name));

afterAll(() => rmSync(folder, { recursive: true }));

const LONG = 'id: u32, x: f32, name: utf8z, mode: u8(off=0, on=1)';
const ROWS = 150_000;
const LONG_BYTES = Buffer.concat(
  Array.from({ length: ROWS }, (_, id) => {
    const row = Buffer.from(`--------sensor number ${id % 1000}\0${id % 3 ? '\x01' : '\0'}`);
    row.writeUInt32BE(id);
    row.writeFloatBE(id % 7 === 2 ? Number.NaN : id / 4, 4);
    return row;
  }),
);

describe('we read what pyarrow, pandas and polars write', () => {
  beforeAll(() => void python('write'), 120_000);

  test.each([
    'pandas',
    'pandas-zstd',
    'pandas.csv',
    'pyarrow-stream-zstd',
    'polars-uncompressed',
    'polars-lz4',
    'polars-zstd',
    'polars-stream',
    'polars-sink',
    'polars.csv',
    'polars.ndjson',
  ])('a long table from %s', (name) => {
    const from = name.split('.')[1] ?? 'arrow';
    const { output, error } = runChunks('encode', { layout: LONG, from }, cutEvery(file(`long-${name}`), 50_021));
    expect(error).toBeUndefined();
    expect(output.equals(LONG_BYTES)).toBe(true);
  });

  test.each(['polars', 'polars-oldest', 'polars-stream'])('every type of %s', (name) => {
    const columns = {
      'nothing: f32': ['NaN', 'NaN'],
      'huge: i128': [String(2n ** 100n), '-1'],
      'unsigned: u128': [String(2n ** 127n), '1'],
      'half: f16': [1.5, 'NaN'],
      'price: f64': [1.25, 'NaN'],
      'day: u8': [1, 1],
      'at: u32': [1e6, 1e6],
      'time: u32': [1e9, 1e9],
      'took: u32': [1e6, 1e6],
      'mode: u8(off=0, on=1)': ['on', 'off'],
      'tags: utf8z[u8]': [['a'], ['b', 'a']],
      'raw: bytes[u8]': ['01'.repeat(13), ''],
      'ok: bool': [true, false],
      'acc: f32[2]': [
        [1, 'NaN'],
        [3, 4],
      ],
      'pos: {x: u8}': [{ x: 1 }, { x: 2 }],
    };
    for (const [layout, values] of Object.entries(columns)) {
      expect(itemsIn('arrow', layout, file(`types-${name}`)).flatMap(Object.values), layout).toEqual(values);
    }
  });

  test('a table without rows', () =>
    expect(itemsIn('arrow', 'ok: bool, mode: utf8z', file('empty-polars'))).toEqual([]));

  test.each(['odd-lz4', 'odd-stream'])('unused columns of any type are passed over in %s', (name) => {
    expect(itemsIn('arrow', 'id: u8, name: utf8z', file(name))).toEqual([
      { id: 1, name: 'b'.repeat(20) },
      { id: 2, name: 'c' },
    ]);
    expect(fault('encode', { layout: 'dense: u8', from: 'arrow' }, file(name)).detail).toContain(
      '"dense" has the type',
    );
  });

  test('only the columns in use are expanded, and they are held to the message limit', () => {
    const run = (layout) =>
      runChunks('encode', { layout, from: 'arrow' }, [file('zeros-zstd')], { maxMessage: 2 ** 20 });
    expect(run('id: u8').output.equals(Buffer.alloc(2 ** 20, 1))).toBe(true);
    expect(run('id: u8, x: u8').error).toMatchObject({ code: 'TOO_LARGE', detail: expect.stringContaining('batch') });
  });

  test('batches that each fit the limit cannot expand without end', () => {
    const chunks = Array(100).fill(file('zeros-zstd'));
    const { output, error } = runChunks('encode', { layout: 'id: u8', from: 'arrow' }, chunks, { maxMessage: 2 ** 22 });
    expect(error).toMatchObject({ code: 'TOO_LARGE', detail: expect.stringContaining('256 times') });
    expect(output.length).toBeLessThan(2 ** 23);
  });

  test('Parquet is refused by its name', () => {
    expect(fault('encode', { layout: 'id: u8', from: 'arrow' }, file('parquet')).detail).toContain('Parquet');
  });
});

test('they read what we write', () => {
  const NESTED = 'big: i64, ok: bool, acc: i16[2], v: f64[u8], pos: {x: u8}';
  const nested = { big: -5, ok: true, acc: [1, 2], v: [0.5], pos: { x: 1 } };
  const texts = ['a;=1+1', 'a\tb', 'a,"b"\nc'];
  for (const to of ['feather', 'arrow']) {
    const long = runChunks('decode', { layout: LONG, to }, cutEvery(LONG_BYTES, 100_003)).output;
    writeFileSync(join(folder, `ours-long.${to}`), long);
    writeFileSync(join(folder, `ours-nested.${to}`), spelled(to, NESTED, [nested]));
    writeFileSync(join(folder, `ours-empty.${to}`), spelled(to, 'f32', []));
  }
  writeFileSync(join(folder, 'ours.csv'), spelled('csv', 'utf8z', texts));
  const loaded = JSON.parse(python('read'));
  const last = { id: ROWS - 1, x: (ROWS - 1) / 4, name: 'sensor number 999', mode: 1 };
  expect(Object.values(loaded['ours-long'])).toEqual(Array(6).fill([ROWS, [last]]));
  expect(Object.values(loaded['ours-nested'])).toEqual(Array(6).fill([1, [nested]]));
  expect(Object.values(loaded['ours-empty'])).toEqual(Array(6).fill([0, []]));
  expect(loaded.texts).toEqual([texts, texts]);
});
