import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { laneWriter, viewOf } from '../../src/kernels/lanes.js';
import {
  bytesOf,
  expectBytes,
  guarded,
  lane,
  lanesOf,
  misalignments,
  NEUTRAL,
  noise,
  plain,
  seeds,
  simd,
  TWINS,
  toLittle,
} from './support.js';

const F32 = lane('float', 4);
const F64 = lane('float', 8);
const F32_MAX = 3.4028234663852886e38;
const INTEGERS = [...lanesOf('int', 1, 2, 3, 4), ...lanesOf('uint', 1, 2, 3, 4)];
const lanes = fc.oneof(fc.constantFrom(...INTEGERS), fc.constantFrom(...lanesOf('float', 4, 8)));

const factors = fc.oneof(
  fc.constantFrom(1, -1, 0, 2 ** -15, 1 / 32767, 32767, 0.1, 3, 2 ** 31, 2 ** -140, 1e36, 1e300),
  fc.float({ noNaN: true, noDefaultInfinity: true }),
);
const rules = fc.record({
  scale: fc.oneof(fc.constant(1), factors),
  bias: fc.oneof({ weight: 3, arbitrary: fc.constant(0) }, fc.constantFrom(0.5, -128), factors),
  min: fc.oneof({ weight: 5, arbitrary: fc.constant(-Infinity) }, fc.constantFrom(0, -1, -100.5)),
  max: fc.oneof({ weight: 5, arbitrary: fc.constant(Infinity) }, fc.constantFrom(0, 1, 1e9)),
  round: fc.constantFrom('nearest', 'trunc', 'floor'),
  overflow: fc.constantFrom('error', 'clamp', 'wrap'),
});
const EDGES = [
  0,
  -0,
  0.5,
  -0.5,
  1.5,
  2.5,
  127.5,
  -128.5,
  255.5,
  32767.5,
  2 ** 31,
  -(2 ** 31) - 1,
  2 ** 32,
  2 ** 53 + 2,
];
const edges = fc.constantFrom(...EDGES, NaN, Infinity, -Infinity, F32_MAX, 3.4028235677973366e38, 1e-46, -1e308);

function castBy(kernels, source, from, into, rule, misalignment = 0) {
  let count = 0;
  const target = guarded((source.length / from.size) * into.size, misalignment, (target) => {
    count = kernels.cast(source, from, target, into, { ...NEUTRAL, ...rule });
  });
  return target.subarray(0, count * into.size);
}

test('the twins agree on every pair of lanes and every rule', () => {
  const counts = fc.oneof({ weight: 20, arbitrary: fc.nat(70) }, fc.integer({ min: 2000, max: 17_000 }));
  fc.assert(
    fc.property(
      lanes,
      lanes,
      rules,
      counts,
      fc.array(edges),
      seeds,
      misalignments,
      (from, into, rule, count, first, seed, shift) => {
        const source = noise(count * from.size, seed, shift);
        for (const [index, value] of first.slice(0, count).entries())
          laneWriter(from)(viewOf(source), index * from.size, value);
        expectBytes(castBy(simd, source, from, into, rule, seed % 16), castBy(plain, source, from, into, rule));
      },
    ),
    { numRuns: 5000 },
  );
});

describe.each(TWINS)('$path', (kernels) => {
  const cast = (values, Into, into, rule) => {
    const bytes = Uint8Array.from(castBy(kernels, bytesOf(Float64Array.from(values)), F64, into, rule));
    return [...new Into(bytes.buffer)];
  };

  test('scales integers in f64 and rounds them once to f32', () => {
    const scales = fc.constantFrom(1, 2 ** -15, -(2 ** -31), 3, Math.fround(0.1), 0.1, 1 / 32767);
    fc.assert(
      fc.property(
        fc.constantFrom(...INTEGERS),
        scales,
        fc.constantFrom(0, 0.3),
        fc.nat(99),
        seeds,
        (from, scale, bias, count, seed) => {
          const source = noise(count * from.size, seed, seed % 16);
          const expected = Float32Array.from({ length: count }, (_, index) => {
            const bytes = toLittle(source.subarray(index * from.size, (index + 1) * from.size), from.order);
            const scaled =
              (from.kind === 'int' ? bytes.readIntLE(0, from.size) : bytes.readUIntLE(0, from.size)) * scale;
            return bias ? scaled + bias : scaled;
          });
          expectBytes(castBy(kernels, source, from, F32, { scale, bias }), bytesOf(expected));
        },
      ),
      { numRuns: 1000 },
    );
  });

  test('rounds to nearest even, towards zero or down', () => {
    const values = [0.5, 1.5, 2.5, -0.5, -1.5, -2.7, 0.49999999999999994];
    expect(cast(values, Int8Array, lane('int', 1), { round: 'nearest' })).toEqual([0, 2, 2, 0, -2, -3, 0]);
    expect(cast(values, Int8Array, lane('int', 1), { round: 'trunc' })).toEqual([0, 1, 2, 0, -1, -2, 0]);
    expect(cast(values, Int8Array, lane('int', 1), { round: 'floor' })).toEqual([0, 1, 2, -1, -2, -3, 0]);
  });

  test('refuses, clamps or wraps what an integer cannot hold', () => {
    const values = [32767.4, 32767.5, -40_000, NaN, Infinity, 2 ** 53 + 2];
    const into = lane('int', 2);
    expect(cast(values, Int16Array, into, { overflow: 'error' })).toEqual([32767]);
    expect(cast([1, 2, NaN], Int16Array, into, { overflow: 'error' })).toEqual([1, 2]);
    expect(cast(values, Int16Array, into, { overflow: 'clamp' })).toEqual([32767, 32767, -32768, 0, 32767, 32767]);
    expect(cast(values, Int16Array, into, { overflow: 'wrap' })).toEqual([32767, -32768, 25_536, 0, 0, 2]);
  });

  test('a float overflows only where a finite value would round to infinity', () => {
    const values = [-Infinity, NaN, -0, 3.4028235677973362e38, -3.4028235677973366e38];
    expect(cast(values, Float32Array, F32, {})).toEqual([-Infinity, NaN, -0, F32_MAX]);
    expect(cast(values, Float32Array, F32, { overflow: 'clamp' })).toEqual([-Infinity, NaN, -0, F32_MAX, -F32_MAX]);
    expect(cast([1, 1e300], Float64Array, F64, { scale: 1e10 })).toEqual([1e10]);
  });

  test('a change of order keeps NaN payloads', () => {
    const source = Buffer.from('7fa00001'.repeat(40), 'hex');
    expect(castBy(kernels, source, lane('float', 4, 'be'), F32, {}).toString('hex')).toBe('0100a07f'.repeat(40));
    expect(castBy(kernels, source, lane('float', 4, 'be'), lane('float', 4, 'cdab'), {}).toString('hex')).toBe(
      '00017fa0'.repeat(40),
    );
  });
});
