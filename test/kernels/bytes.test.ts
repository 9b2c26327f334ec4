import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { expectBytes, guarded, misalignments, noise, ordersOf, seeds, TWINS, toLittle } from './support.js';

const shapes = fc
  .constantFrom(1, 2, 3, 4, 5, 6, 7, 8, 10, 12, 15, 16, 18, 32)
  .chain((size) => fc.record({ size: fc.constant(size), order: fc.constantFrom(...ordersOf(size)) }));

function reordered(source, size, order) {
  const lanes = Array.from({ length: source.length / size }, (_, index) =>
    source.subarray(index * size, (index + 1) * size),
  );
  return Buffer.concat(lanes.map((lane) => toLittle(lane, order)));
}

/** Strands with gaps between them; now and then one is longer than a tile. */
const tables = fc
  .record({
    parts: fc.array(
      fc.record({
        shape: shapes,
        gap: fc.nat(3),
        count: fc.oneof({ weight: 30, arbitrary: fc.integer({ min: 1, max: 9 }) }, fc.constant(4200)),
      }),
      { minLength: 1, maxLength: 5 },
    ),
    bytes: fc.oneof(fc.nat(600), fc.integer({ min: 32_000, max: 80_000 })),
  })
  .map(({ parts, bytes }) => {
    let stride = 0;
    const strands = parts.map(({ shape, gap, count }) => {
      const offset = stride + gap;
      stride = offset + shape.size * count;
      return { ...shape, count, offset, width: shape.size * count };
    });
    return { strands, stride, rows: Math.ceil(bytes / stride) };
  });

describe.each(TWINS)('$path', (kernels) => {
  test('reorders at every short length and misalignment', () => {
    for (let count = 0; count <= 70; count++) {
      for (let misalignment = 0; misalignment < 16; misalignment++) {
        const source = noise(count * 4, count + 1, misalignment);
        const target = guarded(source.length, 15 - misalignment, (into) => kernels.reorder(source, into, 4, 'be'));
        expectBytes(target, Buffer.from(source).swap32());
      }
    }
  });

  test('reorders every size and order, across tiles and in place', () => {
    const lengths = fc.oneof(fc.nat(400), fc.integer({ min: 16_000, max: 35_000 }));
    fc.assert(
      fc.property(shapes, lengths, seeds, misalignments, ({ size, order }, length, seed, misalignment) => {
        const source = noise(length - (length % size), seed, misalignment);
        const expected = reordered(source, size, order);
        expectBytes(
          guarded(source.length, seed % 16, (into) => kernels.reorder(source, into, size, order)),
          expected,
        );
        kernels.reorder(source, source, size, order);
        expectBytes(source, expected);
      }),
    );
  });

  test('gathers strands, and scatters them back with zeros between', () => {
    fc.assert(
      fc.property(tables, seeds, misalignments, ({ strands, stride, rows }, seed, misalignment) => {
        const records = noise(rows * stride, seed, misalignment);
        const columns = strands.map((strand) => ({ ...strand, packed: noise(rows * strand.width, 1, seed % 9) }));
        kernels.gather(records, stride, columns);

        const covered = Buffer.alloc(records.length);
        for (const { offset, width, size, order, packed } of columns) {
          const starts = Array.from({ length: rows }, (_, row) => row * stride + offset);
          const runs = starts.map((start) => records.subarray(start, start + width));
          expectBytes(packed, reordered(Buffer.concat(runs), size, order));
          for (const start of starts) records.copy(covered, start, start, start + width);
        }
        expectBytes(
          guarded(records.length, misalignment, (into) => kernels.scatter(into, stride, columns)),
          covered,
        );
      }),
    );
  });

  test('combines bytes with a repeated key', () => {
    const operations = { xor: (a, b) => a ^ b, and: (a, b) => a & b, or: (a, b) => a | b };
    const names = fc.constantFrom('xor', 'and', 'or');
    const lengths = fc.oneof(fc.integer({ min: 1, max: 200 }), fc.integer({ min: 8000, max: 40_000 }));
    fc.assert(
      fc.property(names, lengths, lengths, seeds, misalignments, (name, length, keyLength, seed, misalignment) => {
        const source = noise(length - 1, seed, misalignment);
        const key = noise(keyLength, seed + 1);
        const target = guarded(source.length, seed % 16, (into) => kernels.bitwise(name, source, key, into));
        expectBytes(
          target,
          source.map((byte, index) => operations[name](byte, key[index % keyLength])),
        );
      }),
    );
  });

  test('finds the first non-zero byte', () => {
    const places = fc.oneof(fc.nat(700), fc.nat(70_000));
    fc.assert(
      fc.property(places, fc.array(places, { maxLength: 3 }), places, (length, hits, from) => {
        // Leaves the kernels' memory dirty beyond the next input.
        kernels.reorder(Buffer.alloc(20_000, 1), Buffer.alloc(20_000), 2, 'be');
        const bytes = Buffer.alloc(length);
        for (const hit of hits) bytes[hit] = 1 << (hit % 8);
        expect(kernels.nonzero(bytes, from)).toBe(bytes.findIndex((byte, index) => index >= from && byte !== 0));
      }),
      { numRuns: 400 },
    );
  });
});

test.each(TWINS)('$path: fill keeps every bit, in any typed array and in one that overlaps its source', (kernels) => {
  const classes = fc.constantFrom(Uint16Array, Float32Array, Int32Array, Float64Array, BigInt64Array);
  const counts = fc.constantFrom(0, 3, 256, 9000);
  fc.assert(
    fc.property(
      classes,
      counts,
      fc.constantFrom(...ordersOf(4)),
      fc.nat(16),
      seeds,
      (Class, count, order, start, seed) => {
        const size = Class.BYTES_PER_ELEMENT;
        const memory = new Uint8Array(noise(count * size + 16, seed));
        const source = memory.subarray(start, start + count * size);
        const expected = Buffer.from(memory);
        for (let at = 0; at < source.length; at += size)
          expected.set(toLittle(source.subarray(at, at + size), order), 8 + at);
        kernels.fill(source, new Class(memory.buffer, 8, count), order);
        expectBytes(memory, expected);
      },
    ),
    { numRuns: 60 },
  );
});
