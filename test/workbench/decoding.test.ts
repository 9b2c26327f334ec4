import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { partAt, preview } from '../../src/formats/preview.js';
import { stepsOf } from '../../src/workbench/model/columns.js';
import { Decoding, NOWHERE } from '../../src/workbench/model/decoding.js';
import { EXAMPLES } from '../../src/workbench/model/examples.js';
import { paint } from '../../src/workbench/model/paint.js';
import { findBytes, findValue, needlesOf } from '../../src/workbench/model/search.js';
import { pointsOf, seriesOf } from '../../src/workbench/model/series.js';
import { decodeOptions } from '../../src/workbench/model/settings.js';
import { TIME_SCALE } from '../../src/workbench/model/ticks.js';
import { twigsOf } from '../../src/workbench/model/tree.js';
import { makeStream, mutateBytes } from '../arbitraries.js';
import { bytesOf } from '../framing/reference.js';
import { rolled } from '../generators/dice.js';

function finish(steps) {
  for (;;) {
    const { done, value } = steps.next();
    if (done) return value;
  }
}

function decoded(bytes, options) {
  const decoding = new Decoding(typeof bytes === 'string' ? bytesOf(bytes) : bytes, options);
  finish(decoding.work());
  return decoding;
}

const cellsOf = (decoding, item) =>
  decoding.columns.map(({ steps }) => preview(partAt(decoding.rowValue(item), steps)));
const tableOf = (decoding) => Array.from({ length: decoding.rows.count }, (_, row) => cellsOf(decoding, row).join(' '));

function plotOf(decoding) {
  const series = seriesOf(decoding, NOWHERE);
  return finish(pointsOf(series, 0, series.length));
}

it.each([
  { layout: 'bytes[u32]', skip: '3' },
  { layout: 'bytes[]', framing: 'u32', skip: '3' },
])('finds every item by its number and by its bytes, with %j', (options) => {
  const size = fc.oneof(
    { arbitrary: fc.nat(9), weight: 200 },
    { arbitrary: fc.constantFrom(30_000, 70_000), weight: 1 },
  );
  fc.assert(
    fc.property(fc.array(size, { minLength: 600, maxLength: 900 }), (sizes) => {
      const starts = [3];
      for (const each of sizes) starts.push(starts.at(-1) + 4 + each);
      const bytes = Buffer.alloc(starts.at(-1));
      for (const [index, each] of sizes.entries()) bytes.writeUInt32BE(each, starts[index]);
      const { items } = decoded(bytes, options);
      const found = sizes.map((_, index) => {
        const { start, end } = items.at(index);
        return [start, end, items.indexAt(start), items.indexAt(end - 1), items.valueOf(index).length];
      });
      expect([items.count, items.indexAt(2)]).toEqual([sizes.length, -1]);
      expect(found).toEqual(sizes.map((each, index) => [starts[index], starts[index + 1], index, index, each]));
    }),
    { numRuns: 8 },
  );
});

it.each([
  ['a: u4, b: i4, on: bool, id: u64', '1f 02 ffffffffffffffff', ['1', '-1', 'true', '18446744073709551615']],
  ['p: {x: f32, _: u8}, v: u8[2]', '3dcccccd 00 0102', ['0.1', '1', '2']],
  ['k: u8(a=1), v: switch(k){ a: {s: utf8[u8], b: bytes[2]} }', '01 0122 aabb', ['a', '{s: "\\"", b: aa bb}']],
  ['i8[u8]', '02 01ff', ['(2) [1, -1]']],
  ['any', '02 01 00000002 01ff', ['i8[2] [1, -1]']],
  ['<Bxh', '01 00 feff', ['1', '-2']],
])('shows %s in cells', (layout, input, cells) => {
  expect(cellsOf(decoded(input, { layout }), 0)).toEqual(cells);
});

it('tells each byte of a noisy stream for what it is', () => {
  const decoding = decoded('ee 13 aa03010002 aa03', {
    layout: 'a: u8, _: u8, b: u8',
    framing: 'u8,offset=1,sync=aa,resync=true',
    skip: '1',
  });
  const roles = paint(decoding, 0, 9, decoding.selectCell(0, 1)).map((role) => role.replace(/ (first|last)/g, ''));
  const frame = ['framing item-start', 'framing', 'value field-0', 'filler', 'value field-1 selected'];
  expect(roles).toEqual(['passed', 'passed', ...frame, 'passed', 'passed']);
});

it('colours the sound values of the item that has the fault', () => {
  const decoding = decoded('0102 0304 05', { layout: 'a: u8, b: u8' });
  expect([decoding.items.count, decoding.fault.offset]).toEqual([2, 5]);
  expect(decoding.selectByte(4)).toMatchObject({ item: 2, column: 0 });
});

it('finds a value deep inside one long item, both ways', () => {
  const decoding = decoded(new Uint8Array(6_000_001), { layout: 'n: u8, points: {x: u16, y: u32}[]' });
  expect(decoding.selectByte(5_999_999).span).toMatchObject({ path: 'points[999999].y', start: 5_999_997 });
  expect(decoding.selectCell(0, 1, 500_000).offset).toBe(3_000_001);
});

it.each([
  { layout: 'u8' },
  { layout: 'u8[]' },
  { layout: 'u8', framing: 'fixed:1' },
  { layout: 'varint' },
  { layout: 'varint[]' },
])('plots %j with its one spike, whole and zoomed in', (options) => {
  const bytes = new Uint8Array(50_000).fill(5);
  bytes[43_210] = 99;
  const series = seriesOf(decoded(bytes, options), NOWHERE);
  const {
    records: xs,
    values: [ys],
  } = finish(pointsOf(series, 0, series.length));
  expect([xs.length, ys.filter((y) => y !== 5)]).toEqual([4000, [99]]);
  expect(Math.abs(xs[ys.indexOf(99)] - 43_210)).toBeLessThan(25);
  expect(finish(pointsOf(series, 43_209, 43_212))).toEqual({ records: [43_209, 43_210, 43_211], values: [[5, 99, 5]] });
});

it('shows, selects and plots all of any stream, sound or damaged', () => {
  const cases = rolled((dice) => {
    const stream = makeStream(dice);
    return { ...stream, damaged: mutateBytes(dice, stream.bytes) };
  });
  fc.assert(
    fc.property(cases, ({ options, bytes, damaged, values }) => {
      expect(decoded(bytes, options).items.count).toBe(values.length);
      for (const input of [bytes, damaged]) {
        const decoding = decoded(input, options);
        expect(paint(decoding, 0, input.length, NOWHERE)).toHaveLength(input.length);
        for (let offset = 0; offset < Math.min(input.length, 60); offset++) {
          const { item, column, span } = decoding.selectByte(offset);
          if (!span || item === decoding.items.count) continue;
          expect(preview(partAt(decoding.valueOf(item), stepsOf(span.path)))).not.toContain('undefined');
          expect(decoding.selectCell(item, column).offset).toBeLessThanOrEqual(offset);
          expect(cellsOf(decoding, item)[column]).toBeTruthy();
          expect(span.end).toBeLessThanOrEqual(decoding.items.at(item).payloadEnd);
          expect(twigsOf(decoding.valueOf(item), span.path, new Map()).map(({ path }) => path)).toContain(span.path);
        }
        const series = seriesOf(decoding, NOWHERE);
        if (series) expect(finish(pointsOf(series, 0, series.length)).values[0]).toHaveLength(series.length);
      }
    }),
    { numRuns: 100 },
  );
});

it('has examples that decode, but for the damaged one', () => {
  const faults = Object.values(EXAMPLES).map((example) => {
    const settings = example();
    const decoding = decoded(settings.hex.replaceAll('\n', ''), decodeOptions(settings));
    expect(decoding.items.count).toBeGreaterThan(3);
    return decoding.fault?.code;
  });
  expect(faults.filter(Boolean)).toEqual(['BAD_CHECKSUM']);
});

it.each([
  ['f: u8, a: u8 if f & 1, b: u8 if f & 2', '02 07', 'f b'],
  ['type T = u8 * 2\nf: u8, a: T if f & 1, b: T', '00 07', 'f b'],
  ['a: u8, twice = a * 2, b: u8', '01 02', 'a b'],
  ['v: {a: u8, b: u8[]} size u8, z: u8', '02 01 02 09', '- v.a v.b[0] z'],
  ['v: {a: u8, b: u16, c: u8} size u8 loose, z: u8', '02 01 02 09', '- v.a v.b z'],
  ['v: u16[3] size u8 loose, z: u16', '03 0102 03 0909', '- v[0] v[0] v[1] z z'],
  ['v: {a: u8} size u8 loose, z: u8', '02 01 ee 09', '- v.a - z'],
  ['a: u8 pad 2, b: u8[2] pad 4', '01 00 0203 0000', 'a - b[0] b[1] - -'],
  ['v: bits { n: u4, x: f32, l: u4[n] }, z: u8', '3 3f800000 123 09', 'v.n v.x v.x v.x v.x v.l[1] z'],
  ['c: u12[2], z: u8', '001002 09', 'c[0] c[0] c[1] z'],
  ['type N = {v: u8, k: N[u8]}\nN', '01 01 02 01 03 00', 'v - k[0].v - k[0].k[0].v -'],
  ['_: u8 = 0xaa, a: u8, _: u8 check(sum8), s: u8 check(xor8)', 'aa 01 ab 00', '- a - s'],
  ['l: {k: u8}[until k == 0], t: ascii[to ";"]', '05 00 613b', 'l[0].k l[1].k t t'],
  ['set skip = 1\nset framing = u8\nset order = le\na: u16', 'ee 02 0100', '- - a a'],
])('knows the field of each byte of %j', (layout, input, paths) => {
  const bytes = Buffer.from(input.replaceAll(' ', ''), 'hex');
  const decoding = decoded(bytes, { layout });
  expect([decoding.fault, decoding.items.count]).toEqual([undefined, 1]);
  expect(Array.from(bytes, (_, offset) => decoding.selectByte(offset).path ?? '-').join(' ')).toBe(paths);
});

it.each([
  [
    'a: u8 null 0xff, b: u4 * 0.5, c: u4',
    '01 30 ff 50',
    ['1 1.5 0', 'null 2.5 0'],
    [
      [1, null],
      [1.5, 2.5],
      [0, 0],
    ],
  ],
  [
    'a: u8, b: u8 if a, c = b * 2',
    '00 01 04',
    ['0  null', '1 4 8'],
    [
      [0, 1],
      [null, 4],
      [null, 8],
    ],
  ],
  [
    'a: u8, p: {x: u8} if a',
    '00 01 04',
    ['0 ', '1 4'],
    [
      [0, 1],
      [null, 4],
    ],
  ],
  ['set unroll = v\nn: u8, v: i8[n]', '02 01ff 01 07', ['1', '-1', '7'], [[1, -1, 7]]],
])('has the table and the plot of %j', (layout, input, table, values) => {
  const decoding = decoded(input, { layout });
  expect([tableOf(decoding), plotOf(decoding).values]).toEqual([table, values]);
});

it('plots each channel of an array whose width the data gives', () => {
  const decoding = decoded('02 0105 0206', { layout: 'n: u8, s: u8[][n]' });
  expect(plotOf(decoding).values).toEqual([
    [1, 2],
    [5, 6],
  ]);
});

describe('rows', () => {
  const layout = 'k: u8(one=1, many=2), v: switch(k){ one: u8, many: {g: {x: u8[u8]}[u8]} }';
  const input = '01 05  02 02 020a0b 010c  01 06  01 07';

  it.each([
    [{ branch: 'one' }, ['one 5', 'one 6', 'one 7'], [1, 10, 12]],
    [{ branch: 'one', where: 'v != 6' }, ['one 5', 'one 7'], [1, 12]],
    [{ branch: 'one', count: '3' }, ['one 5', 'one 6'], [1, 10]],
    [{ unroll: 'v.g.x' }, ['10', '11', '12'], [5, 6, 8]],
    [{ branch: 'many', unroll: 'v.g.x', where: 'value > 10' }, ['11', '12'], [6, 8]],
  ])('under %j lead to their bytes, and back', (options, table, offsets) => {
    const decoding = decoded(input, { layout, ...options });
    const last = decoding.columns.length - 1;
    expect(tableOf(decoding)).toEqual(table);
    expect(plotOf(decoding).values).toEqual([offsets.map((offset) => bytesOf(input)[offset])]);
    expect(table.map((_, row) => decoding.selectCell(row, last).offset)).toEqual(offsets);
    expect(offsets.map((offset) => decoding.selectByte(offset).row)).toEqual([...table.keys()]);
    expect(decoding.selectByte(2).row).toBe(-1);
  });

  it('are counted by branch', () => {
    expect(Object.fromEntries(decoded(input, { layout }).rows.branches)).toEqual({ one: 3, many: 1 });
  });

  it('reach up to where an unrolled file is cut off', () => {
    const decoding = decoded('09 01aa 02bbcc 03dd', { layout: 'h: u8, l: {d: u8[u8]}[]', unroll: 'l' });
    expect([decoding.fault.code, tableOf(decoding)]).toEqual(['TRUNCATED', ['(1) [170]', '(2) [187, 204]']]);
    expect(decoding.selectByte(5).row).toBe(1);
  });

  it('stop where a test cannot be worked out', () => {
    const decoding = decoded('02 00 01', { layout: 'a: u8', where: '4 / a > 1' });
    expect([decoding.fault.code, decoding.fault.item, tableOf(decoding)]).toEqual(['BAD_VALUE', 1, ['2']]);
  });

  it('are the same however a port cuts its bytes', () => {
    const bytes = bytesOf(`${input} 01`);
    const decoding = new Decoding(new Uint8Array(0), { layout, branch: 'one' });
    for (let length = 0; length <= bytes.length; length++) finish(decoding.work(bytes.subarray(0, length), true));
    expect([decoding.fault, tableOf(decoding)]).toEqual([undefined, ['one 5', 'one 6', 'one 7']]);
    expect(plotOf(decoding).values).toEqual([[5, 6, 7]]);
  });
});

it.each([
  ['t: u8 time(s, "2000-01-01"), v: u8', '0001 3c02', [946_684_800, 946_684_860]],
  ['t: u16 time(ms), v: varint', '01f4 01 05dc 02', [0.5, 1.5]],
  ['t: u8 unit "ms", v: u8', '0501 0902', [5, 9]],
  ['t: u8 time(s), v: u8', '0901 0502', undefined],
])('plots %s over time where that runs forward', (layout, input, times) => {
  expect(plotOf(decoded(input, { layout })).times).toEqual(times);
});

it('labels a time axis with round times, and each new day', () => {
  const [from, to] = ['2024-06-01T21:10Z', '2024-06-02T04:20Z'].map((text) => Date.parse(text) / 1000);
  expect(TIME_SCALE.labels(TIME_SCALE.ticks(from, to, 400))).toEqual([
    '22:00\n2024-06-01',
    '00:00\n2024-06-02',
    '02:00',
    '04:00',
  ]);
});

it('finds hex, text and numbers, across steps and round the end', () => {
  const bytes = Buffer.alloc(200_000);
  bytes.writeFloatLE(21.5, 65_534);
  bytes.writeInt16BE(-300, 9);
  bytes.write('é!', 150_000);
  const find = (kind, text) => finish(findBytes(bytes, needlesOf(kind, text), 100));
  expect([find('number', '21.5'), find('number', '-300'), find('text', 'é!'), find('hex', 'fe d4')]).toMatchObject([
    { offset: 65_534, type: 'f32le' },
    { offset: 9, type: 'i16be' },
    { offset: 150_000 },
    { offset: 9 },
  ]);
  expect(find('number', '18446744073709551615')).toBeUndefined();
});

it('finds each decoded value in turn', () => {
  const decoding = decoded('01 02 1919 00 01 19', { layout: 's: u8(idle=0), v: u8[u8] * 0.1' });
  let selection = NOWHERE;
  const next = (text) => {
    selection = finish(findValue(decoding, text, selection));
    return selection?.offset;
  };
  expect(['2.5', '2.5', '2.50', '2.5', 'IDLE', '2'].map(next)).toEqual([2, 3, 6, 2, 4, undefined]);
});
