import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { decimalToLane } from '../../src/kernels/floats.js';
import { laneReader, viewOf } from '../../src/kernels/lanes.js';
import { bytesOf, formatted, lane, lanesOf, listOf, noise, parsed, seeds, TWINS, toLittle } from './support.js';

const F32 = lane('float', 4);
const F64 = lane('float', 8);
const HALVES = [lane('float', 2), lane('bfloat', 2)];

const spelled = (value) => (Object.is(value, -0) ? '-0' : Number.isFinite(value) ? String(value) : `"${value}"`);
const hexOf = (array) => bytesOf(array).toString('hex');

/** Noise, and both sides of every power of two, where the interval is lopsided. */
function samples(Floats, Bits, exponents, count) {
  const powers = new Bits(Floats.from({ length: 2 * exponents }, (_, index) => 2 ** (index - exponents)).buffer);
  const one = Bits === Uint32Array ? 1 : 1n;
  const around = Bits.from([...powers].flatMap((bits) => [bits - one, bits, bits + one]));
  const tens = Array.from({ length: 640 }, (_, index) => Number(`1e${index - 330}`));
  const random = new Floats(noise(count * Floats.BYTES_PER_ELEMENT, 7).buffer);
  return Floats.from([0, -0, 123456789e12, 0.000001234, 1500, ...tens, ...new Floats(around.buffer), ...random]);
}

/** By trial: the fewest digits that read back, then the closest, then an even last digit. */
function shortestByTrial(value) {
  if (value === 0 || !Number.isFinite(value)) return value;
  const [mantissa, exponent] = Math.abs(value).toExponential(100).split('e');
  const exact = mantissa.replace('.', '');
  for (let length = 1; ; length++) {
    const down = Number(exact.slice(0, length));
    const [rest, half] = [exact.slice(length), '5'.padEnd(101 - length, '0')];
    const candidates = rest > half || (rest === half && down % 2) ? [down + 1, down] : [down, down + 1];
    const texts = candidates.map((digits) => `${digits}e${Number(exponent) - length + 1}`);
    const found = texts.find((text) => decimalToLane(text, F32) === Math.abs(value));
    if (found) return Math.sign(value) * Number(found);
  }
}

const f64s = samples(Float64Array, BigUint64Array, 1075, 20_000);
const f32s = samples(Float32Array, Uint32Array, 150, 10_000);
const f32Texts = Array.from(f32s, (value) => `${spelled(shortestByTrial(value))},`).join('');

describe.each(TWINS)('$path', (kernels) => {
  test('writes and reads f64 as JavaScript does', () => {
    const text = Array.from(f64s, (value) => `${spelled(value)},`).join('');
    expect(formatted(kernels, listOf(F64), f64s).split(',')).toEqual(text.split(','));
    const finite = f64s.filter((value) => !Number.isNaN(value));
    expect(parsed(kernels, listOf(F64), text.replaceAll('"NaN",', ''), finite.length).hex).toBe(hexOf(finite));
  });

  test('writes the shortest f32, and reads it back', () => {
    expect(formatted(kernels, listOf(F32), f32s).split(',')).toEqual(f32Texts.split(','));
    const finite = f32s.filter((value) => !Number.isNaN(value));
    expect(parsed(kernels, listOf(F32), f32Texts.replaceAll('"NaN",', ''), finite.length).hex).toBe(hexOf(finite));
  });

  test.each(HALVES)('writes every 16-bit $kind as its f32, and reads it back', (half) => {
    const read = (bits) => laneReader(half)(viewOf(bytesOf(Uint16Array.of(bits))), 0);
    const every = Uint16Array.from({ length: 65_536 }, (_, bits) => bits).filter((bits) => !Number.isNaN(read(bits)));
    const text = formatted(kernels, listOf(half), every);
    expect(text).toBe(formatted(TWINS[1], listOf(F32), Float32Array.from(every, read)));
    expect(parsed(kernels, listOf(half), text, every.length).hex).toBe(hexOf(every));
  });

  test('reads any decimal of up to 19 digits as Number does', () => {
    const digits = fc.integer({ min: 1, max: 19 }).chain((length) => fc.bigInt(0n, 10n ** BigInt(length) - 1n));
    const powers = fc.oneof(fc.integer({ min: -30, max: 30 }), fc.integer({ min: -350, max: 289 }));
    const texts = fc.sample(fc.tuple(digits, powers), 20_000).map(([digits, power]) => `${digits}e${power}`);
    const { hex } = parsed(kernels, listOf(F64), `${texts},`, texts.length);
    expect(hex).toBe(hexOf(Float64Array.from(texts, Number)));
  });

  test('rounds a halfway decimal to even, and its neighbours away from it', () => {
    const formats = fc.constantFrom([F64, 53, 2], [F32, 24, 14], [HALVES[0], 11, 13], [HALVES[1], 8, 16]);
    fc.assert(
      fc.property(formats, fc.bigInt(0n, 2n ** 52n), fc.nat(), ([type, precision, most], random, choice) => {
        // (2 × below + 1) / 2^places, which is also a decimal of that many places.
        const below = 2n ** BigInt(precision - 1) + (random % 2n ** BigInt(precision - 1));
        const places = choice % most;
        const halfway = (2n * below + 1n) * 5n ** BigInt(places) * 10n;
        const text = [halfway - 1n, halfway, halfway + 1n].map((digits) => `${digits}e-${places + 1},`).join('');
        const view = viewOf(Buffer.from(parsed(kernels, listOf(type), text, 3).hex, 'hex'));
        expect([0, 1, 2].map((index) => laneReader(type)(view, index * type.size))).toEqual(
          [below, below + (below % 2n), below + 1n].map((significand) => Number(2n * significand) / 2 ** places),
        );
      }),
      { numRuns: 2000 },
    );
  });

  test('does not round twice on the way to f32', () => {
    expect(parsed(kernels, listOf(lane('float', 4, 'be')), '7.038531e-26,', 1).hex).toBe('15ae43fd');
  });

  test('writes and reads integers of every width and order', () => {
    const lanes = fc.constantFrom(...['int', 'uint'].flatMap((kind) => lanesOf(kind, 1, 2, 3, 4, 5, 6, 7, 8)));
    fc.assert(
      fc.property(lanes, seeds, (type, seed) => {
        const bits = type.size * 8;
        const random = new BigUint64Array(noise(8 * bits, seed).buffer);
        const top = 1n << BigInt(bits - 1);
        const tens = Array.from({ length: 20 }, (_, power) => 10n ** BigInt(power)).flatMap((ten) => [ten, ten - 1n]);
        const wrap = type.kind === 'int' ? BigInt.asIntN : BigInt.asUintN;
        const values = [-1n, top, top - 1n, ...tens, ...random.map((value, index) => value >> BigInt(63 - index))].map(
          (value) => wrap(bits, value),
        );
        const records = Buffer.concat(
          values.map((value) => toLittle(bytesOf(BigInt64Array.of(value)).subarray(0, type.size), type.order)),
        );
        const text = values.map((value) => (bits > 53 ? `"${value}",` : `${value},`)).join('');
        expect(formatted(kernels, listOf(type), records)).toBe(text);
        expect(parsed(kernels, listOf(type), text, values.length).hex).toBe(hexOf(records));
      }),
      { numRuns: 300 },
    );
  });

  test.each([
    [lane('uint', 1), '256 -1 -0 01 1.0 1e1 "1" + - x'],
    [lane('int', 2), '32768 -32769 --1'],
    [lane('uint', 8), '18446744073709551616 28446744073709551616 100000000000000000000 "1 1" ""'],
    [lane('int', 8), '9223372036854775808 "-9223372036854775809"'],
    [lane('bool', 1), '1 True fals truer'],
    [F32, '3.4028236e38 1. .5 +1 1e 1e+ 1e00001 00.5 NaN "nan" "-NaN" "1" 1.2345678901234567891 0x1'],
    [HALVES[0], '65520'],
    [F64, '1.8e308 1e999'],
  ])('stops before what is odd or out of range for %o', (type, tokens) => {
    const good = type.kind === 'bool' ? 'true,' : '1,';
    for (const token of tokens.split(' ')) {
      expect(parsed(kernels, listOf(type), `${good}${token},${good}`, 3), token).toMatchObject({
        records: 1,
        consumed: good.length,
      });
    }
  });
});
