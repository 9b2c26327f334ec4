import fc from 'fast-check';
import { expect, test, vi } from 'vitest';
import { decimalToLane, floatText, roundToLane } from '../../src/kernels/floats.js';
import { laneReader, laneWriter, viewOf } from '../../src/kernels/lanes.js';
import { expectBytes, guarded, lane, lanesOf, noise, seeds, toLittle } from './support.js';

const F16 = lane('float', 2, 'be');
const BF16 = lane('bfloat', 2, 'be');
const F32 = lane('float', 4, 'be');

const written = (type, value) => guarded(type.size, 1, (target) => laneWriter(type)(viewOf(target), 0, value));

test('integers of every width and order', () => {
  const lanes = ['int', 'uint'].flatMap((kind) => lanesOf(kind, 1, 2, 3, 4, 5, 6, 7, 8, 9, 16, 512));
  fc.assert(
    fc.property(fc.constantFrom(...lanes), seeds, (type, seed) => {
      const bytes = noise(type.size, seed, 3);
      const unsigned = BigInt(`0x${toLittle(bytes, type.order).reverse().toString('hex')}`);
      const exact = type.kind === 'int' ? BigInt.asIntN(type.size * 8, unsigned) : unsigned;
      const value = type.size > 6 ? exact : Number(exact);
      expect(laneReader(type)(viewOf(bytes), 0)).toBe(value);
      expectBytes(written(type, value), bytes);
    }),
    { numRuns: 1000 },
  );
});

test('f32 and f64 in every order', () => {
  fc.assert(
    fc.property(fc.constantFrom(...lanesOf('float', 4, 8)), fc.float({ noNaN: true }), (type, value) => {
      const bytes = written(type, value);
      const little = toLittle(bytes, type.order);
      expect(type.size === 4 ? little.readFloatLE() : little.readDoubleLE()).toBe(value);
      expect(laneReader(type)(viewOf(bytes), 0)).toBe(value);
    }),
  );
});

test.each([
  [F16, 1, '3c00'],
  [F16, -0, '8000'],
  [F16, 65_504, '7bff'],
  [F16, 2 ** -24, '0001'],
  [F16, 2 ** -14, '0400'],
  [F16, -Infinity, 'fc00'],
  [F16, NaN, '7e00'],
  [BF16, -2.5, 'c020'],
  [BF16, 2 ** -133, '0001'],
  [BF16, NaN, '7fc0'],
  [F32, NaN, '7fc00000'],
])('%o holds %d as %s', (type, value, hex) => {
  expect(written(type, value).toString('hex')).toBe(hex);
  expect(laneReader(type)(viewOf(Buffer.from(hex, 'hex')), 0)).toBe(value);
});

test('narrow floats round to even, and overflow from the halfway point on', () => {
  const values = [2049, 2051, 65_519.99, 65_520, 2 ** -25, -(2 ** -26), 1.5 * 2 ** -24];
  expect(values.map((value) => roundToLane(value, F16))).toEqual([2048, 2052, 65_504, Infinity, 0, -0, 2 ** -23]);
  expect([257, 259, 3.4e38].map((value) => roundToLane(value, BF16))).toEqual([256, 260, Infinity]);
});

test('a decimal is rounded once, however far away its deciding digit is', () => {
  const far = 1_000_000;
  expect(decimalToLane(`16777217.${'0'.repeat(far)}`, F32)).toBe(16_777_216);
  expect(decimalToLane(`-16777217.${'0'.repeat(far)}1`, F32)).toBe(-16_777_218);
  expect(decimalToLane(`0.${'0'.repeat(far)}16777218${'9'.repeat(far)}E+${far + 8}`, F32)).toBe(16_777_218);
  expect(decimalToLane('65519.99999999999999999999', F16)).toBe(65_504);
  expect(decimalToLane('1e99999999999999999999', F32)).toBe(Infinity);
  expect(decimalToLane('-1e-99999999999999999999', F32)).toBe(-0);
});

test('narrow floats are spelled as their shortest f32', () => {
  expect(floatText(Math.fround(0.1), F32)).toBe('0.1');
  expect(floatText(roundToLane(0.1, F16), F16)).toBe('0.099975586');
  expect(floatText(Math.fround(0.1), lane('float', 8))).toBe('0.10000000149011612');
});

test('the SIMD kernels run here, and the plain ones where WebAssembly is missing', async () => {
  expect((await import('../../src/kernels/index.js')).kernels.path).toBe('simd');
  vi.resetModules();
  vi.stubGlobal('WebAssembly', undefined);
  const { kernels } = await import('../../src/kernels/index.js').finally(vi.unstubAllGlobals);
  expect(kernels.path).toBe('plain');
});
