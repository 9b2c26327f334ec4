import { roundInteger } from './rule.js';
import type { Lane } from './types.js';

export interface FloatFormat {
  /** Bits of the significand that are stored, after its leading one. */
  readonly fraction: number;
  /** The exponent's bias, which is also the largest exponent. */
  readonly bias: number;
}

const F16: FloatFormat = { fraction: 10, bias: 15 };
const BF16: FloatFormat = { fraction: 7, bias: 127 };
const F32: FloatFormat = { fraction: 23, bias: 127 };
const F64: FloatFormat = { fraction: 52, bias: 1023 };

/** More than any halfway point between two f32 values has. */
const DECIDING_DIGITS = 120;
const LARGEST_EXACT_TEN = 22;
const TENS: readonly number[] = Array.from({ length: 64 }, (_, power) => Number(`1e${power}`));
const scratch = new DataView(new ArrayBuffer(8));

export function isFloat<Type extends { kind: string }>(type: Type): type is Type & { kind: 'float' | 'bfloat' } {
  return type.kind === 'float' || type.kind === 'bfloat';
}

export function floatFormat(lane: Lane): FloatFormat {
  if (lane.kind === 'bfloat') return BF16;
  if (lane.size === 2) return F16;
  return lane.size === 4 ? F32 : F64;
}

export function largestFloat(lane: Lane): number {
  const { fraction, bias } = floatFormat(lane);
  return (2 - powerOfTwo(-fraction)) * powerOfTwo(bias);
}

/** Exact, which `**` does not promise. For exponents of normal f64 values. */
export function powerOfTwo(exponent: number): number {
  scratch.setUint32(0, (exponent + F64.bias) << 20);
  scratch.setUint32(4, 0);
  return scratch.getFloat64(0);
}

/** The exponent that a format gives to a magnitude; subnormals share the smallest. */
export function exponentIn(format: FloatFormat, magnitude: number): number {
  scratch.setFloat64(0, magnitude);
  return Math.max((scratch.getUint16(0) >> 4) - F64.bias, 1 - format.bias);
}

/** The distance between a narrow format's values around a magnitude. */
function spacing(format: FloatFormat, magnitude: number): number {
  return powerOfTwo(exponentIn(format, magnitude) - format.fraction);
}

/** The nearest value of a float type, with ties to even. It is infinite where the type is too small. */
export function roundToLane(value: number, lane: Lane): number {
  if (lane.size === 4) return Math.fround(value);
  if (lane.size === 8 || value === 0 || !Number.isFinite(value)) return value;
  const magnitude = Math.abs(value);
  const step = spacing(floatFormat(lane), magnitude);
  const rounded = roundInteger(magnitude / step, 'nearest') * step;
  return Math.sign(value) * (rounded > largestFloat(lane) ? Infinity : rounded);
}

/** The sign of `digits × 10^power − binary`, exactly, for a positive and normal `binary`. */
function compareExactly(digits: bigint, power: number, binary: number): number {
  const shift = exponentIn(F64, binary) - F64.fraction;
  let left = digits;
  let right = BigInt(binary / powerOfTwo(shift));
  if (power < 0) right *= 10n ** BigInt(-power);
  else left *= 10n ** BigInt(power);
  if (shift < 0) left <<= BigInt(-shift);
  else right <<= BigInt(shift);
  return Math.sign(Number(left - right));
}

/** As `compareExactly`, for the magnitude of a decimal of any length that is close to `binary`. */
function compareText(text: string, binary: number): number {
  const [mantissa, exponent = '0'] = text.trim().split(/e/i);
  const [whole, fraction = ''] = mantissa.split('.');
  const digits = (whole + fraction).replace(/^[-+]?0*/, '');
  const kept = digits.slice(0, DECIDING_DIGITS);
  const power = Number(exponent) - fraction.length + digits.length - kept.length;
  return compareExactly(BigInt(kept), power, binary) || Number(/[1-9]/.test(digits.slice(DECIDING_DIGITS)));
}

/** A valid decimal as a value of a float type, rounded once. */
export function decimalToLane(text: string, lane: Lane): number {
  const value = Number(text);
  if (lane.size === 8 || !Number.isFinite(value)) return value;
  const magnitude = Math.abs(value);
  const step = spacing(floatFormat(lane), magnitude);
  // Rounding twice misleads only where the first rounding lands halfway between two narrow values.
  const steps = magnitude / step;
  if (steps - Math.floor(steps) !== 0.5) return roundToLane(value, lane);
  return roundToLane(Math.sign(value) * (magnitude + (compareText(text, magnitude) * step) / 4), lane);
}

function timesTen(value: number, power: number): number {
  return power < 0 ? value / TENS[-power] : value * TENS[power];
}

/** As `compareExactly`, but f64 arithmetic settles all except the closest calls. */
function compare(digits: number, power: number, binary: number): number {
  const difference = timesTen(digits, power) - binary;
  return Math.abs(difference) > binary * 1e-14 ? difference : compareExactly(BigInt(digits), power, binary);
}

/** The shortest decimal that reads back as this positive f32, as the f64 that prints like it. */
function shortestF32(value: number): number {
  const step = spacing(F32, value);
  const significand = value / step;
  const startsBinade = significand === 2 ** F32.fraction && value > 2 ** (1 - F32.bias);
  const low = value - step / (startsBinade ? 4 : 2);
  const high = value + step / 2;
  const even = significand % 2 === 0;
  // The interval holds at least one multiple of 10^power, and at most one of the next power.
  const power = Math.floor(Math.log10(high - low));
  const readsBack = (digits: number): boolean => {
    const margin = Math.min(compare(digits, power, low), -compare(digits, power, high));
    return margin > 0 || (margin === 0 && even);
  };

  const below = Math.floor(timesTen(value, -power));
  const tens = below - (below % 10);
  let digits: number;
  if (readsBack(tens)) digits = tens;
  else if (readsBack(tens + 10)) digits = tens + 10;
  else {
    const halfway = compare(2 * below + 1, power, 2 * value);
    const down = halfway > 0 || (halfway === 0 && below % 2 === 0);
    digits = down && readsBack(below) ? below : below + 1;
  }
  return Math.abs(power) <= LARGEST_EXACT_TEN ? timesTen(digits, power) : Number(`${digits}e${power}`);
}

/** The shortest decimal that reads back to the same f64, or to the same f32 for narrower types. */
export function floatText(value: number, lane: Lane): string {
  if (Object.is(value, -0)) return '-0';
  if (lane.size === 8 || value === 0 || !Number.isFinite(value)) return String(value);
  return String(Math.sign(value) * shortestF32(Math.abs(value)));
}
