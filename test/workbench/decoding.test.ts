import fc from 'fast-check';
import { expect, it } from 'vitest';
import { partAt, preview } from '../../src/formats/preview.js';
import { stepsOf } from '../../src/workbench/model/columns.js';
import { Decoding } from '../../src/workbench/model/decoding.js';
import { EXAMPLES } from '../../src/workbench/model/examples.js';
import { paint } from '../../src/workbench/model/paint.js';
import { pointsOf, seriesOf } from '../../src/workbench/model/series.js';
import { decodeOptions } from '../../src/workbench/model/settings.js';
import { makeStream, mutateBytes } from '../arbitraries.js';
import { bytesOf } from '../framing/reference.js';
import { rolled } from '../generators/dice.js';

const NOTHING = { offset: 0, item: -1, column: -1 };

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

const cellsOf = (decoding, item) => decoding.columns.map(({ steps }) => preview(partAt(decoding.valueOf(item), steps)));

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
  expect(decoding.selectElement(0, 1, 500_000).offset).toBe(3_000_001);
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
  const series = seriesOf(decoded(bytes, options), NOTHING);
  const [xs, ys] = finish(pointsOf(series, 0, series.length));
  expect([xs.length, ys.filter((y) => y !== 5)]).toEqual([4000, [99]]);
  expect(Math.abs(xs[ys.indexOf(99)] - 43_210)).toBeLessThan(25);
  expect(finish(pointsOf(series, 43_209, 43_212))).toEqual([
    [43_209, 43_210, 43_211],
    [5, 99, 5],
  ]);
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
        expect(paint(decoding, 0, input.length, NOTHING)).toHaveLength(input.length);
        for (let offset = 0; offset < Math.min(input.length, 60); offset++) {
          const { item, column, span } = decoding.selectByte(offset);
          if (!span || item === decoding.items.count) continue;
          expect(preview(partAt(decoding.valueOf(item), stepsOf(span.path)))).not.toContain('undefined');
          expect(decoding.selectCell(item, column).offset).toBeLessThanOrEqual(offset);
          expect(cellsOf(decoding, item)[column]).toBeTruthy();
        }
        const series = seriesOf(decoding, NOTHING);
        if (series) expect(finish(pointsOf(series, 0, series.length))[1]).toHaveLength(series.length);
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
