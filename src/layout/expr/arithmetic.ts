import { Fault, shown } from '../../bytes/fault.js';
import { spend, spendOnBytes } from '../../bytes/meters.js';
import { roundInteger } from '../../kernels/rule.js';
import { type Binary, type Comparison, integerKey, type Key, type Unary } from './tree.js';

// An integer is a number while that is exact, and a bigint beyond. Faults here complete "cannot work out …: ".

export type Num = number | bigint;

const MAX_SHIFT = 4096;
/** Four times the widest type, so that no product can grow without bound. */
const LARGEST = 1n << 16_384n;
/** Arithmetic beyond this takes about as long as so many other values. */
const WIDE = 2 ** 512;
const WIDE_WORK = 128;
const POWERS_OF_TEN = Array.from({ length: 23 }, (_, exponent) => Number(`1e${exponent}`));

function refuse(reason: string): never {
  throw new Fault('BAD_VALUE', reason);
}

function big(value: Num): bigint {
  spend(value < WIDE && value > -WIDE ? 1 : WIDE_WORK);
  if (typeof value === 'bigint') return value;
  return Number.isInteger(value) ? BigInt(value) : refuse(`${value} is not a whole number`);
}

function bounded(value: bigint): Num {
  if (value < LARGEST && value > -LARGEST) return integerKey(value);
  throw new Fault('OUT_OF_RANGE', 'it needs more than 16,384 bits');
}

function divisor(value: Num): Num {
  return value === 0 ? refuse('it divides by zero') : value;
}

function shift(value: Num): number {
  if (Number.isInteger(value) && value >= 0 && value <= MAX_SHIFT) return value as number;
  return refuse(`it shifts by ${shown(value)}, and a shift is 0 to 4,096`);
}

function isInt32(value: Num): value is number {
  return typeof value === 'number' && (value | 0) === value;
}

/** The quick result where both sides are numbers and it is a safe integer, and otherwise the one by bigints. */
function exact(
  quick: (a: number, b: number) => number,
  wide: (a: bigint, b: bigint) => bigint,
): (a: Num, b: Num) => Num {
  return (a, b) => {
    const result = typeof a === 'number' && typeof b === 'number' ? quick(a, b) : Number.NaN;
    return Number.isSafeInteger(result) ? result + 0 : bounded(wide(big(a), big(b)));
  };
}

function bitwise(
  quick: (a: number, b: number) => number,
  wide: (a: bigint, b: bigint) => bigint,
): (a: Num, b: Num) => Num {
  return (a, b) => (isInt32(a) && isInt32(b) ? quick(a, b) : integerKey(wide(big(a), big(b))));
}

function scale10(value: Num, exponent: Num): number {
  const power = Math.max(-9999, Math.min(9999, Number(big(exponent))));
  const factor = POWERS_OF_TEN[Math.abs(power)];
  if (typeof value === 'number' && factor) return power < 0 ? value / factor : value * factor;
  if (typeof value === 'number' && !Number.isFinite(value)) return value;
  spend(Math.abs(Number(value)) < WIDE ? 4 : 8 * WIDE_WORK);
  const [digits, own = 0] = String(value).split('e');
  return Number(`${digits}e${power + Number(own)}`);
}

/** For any numbers, in `f64`; bit operations take only whole ones. */
export const BINARY: Readonly<Record<Binary, (a: Num, b: Num) => Num>> = {
  '+': (a, b) => Number(a) + Number(b),
  '-': (a, b) => Number(a) - Number(b),
  '*': (a, b) => Number(a) * Number(b),
  '/': (a, b) => Number(a) / Number(divisor(b)) + 0,
  '%': (a, b) => Number(a) % Number(divisor(b)),
  '<<': exact(
    (a, b) => (Number.isInteger(a) ? a * 2 ** shift(b) : Number.NaN),
    (a, b) => a << BigInt(shift(Number(b))),
  ),
  '>>': exact(
    (a, b) => (Number.isInteger(a) && shift(b) < 64 ? Math.floor(a / 2 ** b) : Number.NaN),
    (a, b) => a >> BigInt(shift(Number(b))),
  ),
  '&': bitwise(
    (a, b) => a & b,
    (a, b) => a & b,
  ),
  '^': bitwise(
    (a, b) => a ^ b,
    (a, b) => a ^ b,
  ),
  '|': bitwise(
    (a, b) => a | b,
    (a, b) => a | b,
  ),
  min: (a, b) => Math.min(Number(a), Number(b)),
  max: (a, b) => Math.max(Number(a), Number(b)),
  scale10,
};

/** Takes the place of BINARY where both sides are integers. */
export const INTEGER_BINARY: Readonly<Partial<typeof BINARY>> = {
  '+': exact(
    (a, b) => a + b,
    (a, b) => a + b,
  ),
  '-': exact(
    (a, b) => a - b,
    (a, b) => a - b,
  ),
  '*': exact(
    (a, b) => a * b,
    (a, b) => a * b,
  ),
  '%': exact(
    (a, b) => a % b,
    (a, b) => a % big(divisor(integerKey(b))),
  ),
  min: exact(Math.min, (a, b) => [a, b][Number(b < a)]),
  max: exact(Math.max, (a, b) => [a, b][Number(b > a)]),
};

function whole(round: (value: number) => number): (value: Num) => Num {
  return (value) => {
    const rounded = typeof value === 'bigint' ? value : round(value) + 0;
    return Number.isSafeInteger(rounded) ? rounded : big(rounded);
  };
}

export function popcount(value: Num): number {
  if (value < 0) refuse(`${shown(value)} is negative, so its set bits have no count`);
  let count = 0;
  if (!isInt32(value)) {
    const digits = big(value).toString(16);
    spend(digits.length >> 2);
    for (let at = 0; at < digits.length; at += 7) count += popcount(Number.parseInt(digits.slice(at, at + 7), 16));
    return count;
  }
  for (let rest = value; rest !== 0; rest &= rest - 1) count++;
  return count;
}

export const UNARY: Readonly<Record<Exclude<Unary, 'number'>, (value: Num) => Num>> = {
  negate: (value) => (typeof value === 'bigint' ? -value : 0 - value),
  '~': (value) => (isInt32(value) ? ~value : integerKey(~big(value))),
  '!': (value) => Number(value === 0),
  abs: (value) => (value < 0 ? -value : value),
  floor: whole(Math.floor),
  ceil: whole(Math.ceil),
  round: whole((value) => roundInteger(value, 'nearest')),
  popcount,
  single: (value) => Math.fround(Number(value)),
};

// `<=` and `>=` compare a number with a bigint exactly, and are false for NaN.
export const COMPARISONS: Readonly<Record<Comparison, (left: Key, right: Key) => boolean>> = {
  '==': (left, right) => left <= right && left >= right,
  '!=': (left, right) => !(left <= right && left >= right),
  '<=': (left, right) => left <= right,
  '>=': (left, right) => left >= right,
  '<': (left, right) => left < right,
  '>': (left, right) => left > right,
};

const DECIMAL = /^[+-]?(?:\d+(?:\.\d*)?|\.\d+)(?:e[+-]?\d+)?$/i;
const LONGEST_NUMBER = 400;

/** The number that the text reads as, or else null. */
export function numberIn(text: string): Num | null {
  spendOnBytes(text.length);
  const trimmed = text.trim();
  if (trimmed.length > LONGEST_NUMBER || !DECIMAL.test(trimmed)) return null;
  return /^[+-]?\d+$/.test(trimmed) ? integerKey(BigInt(trimmed)) : Number(trimmed);
}
