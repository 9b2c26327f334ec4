// biome-ignore-all lint/correctness/noPrecisionLoss: these literals are u64, not f64

// Text is stored eight or sixteen bytes at a time. What lands past a function's result is overwritten by the next.

import { QUADS } from '../simd/abi';

export const ZERO: u32 = 0x30;
export const MINUS: u32 = 0x2d;
export const PLUS: u32 = 0x2b;
export const POINT: u32 = 0x2e;
export const QUOTE: u32 = 0x22;
export const LETTER_E: u32 = 0x65;

// Words as little-endian integers.
export const TRUE: u32 = 0x65757274;
export const FALSE: u64 = 0x65736c6166;
export const NAN: u32 = 0x4e614e;
export const INFINITY: u64 = 0x7974696e69666e49;
export const ZEROS: u64 = 0x3030303030303030;
const ZERO_POINT_ZEROS: u64 = 0x3030303030302e30;

const EIGHT_DIGITS: u64 = 100_000_000;
/** Loaded from its nth byte, this is the shuffle that drops n bytes. */
const COUNTING = memory.data<u8>([0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15]);
const TENS = memory.data<u64>([
  1, 10, 100, 1_000, 10_000, 100_000, 1_000_000, 10_000_000, 100_000_000, 1_000_000_000, 10_000_000_000,
  100_000_000_000, 1_000_000_000_000, 10_000_000_000_000, 100_000_000_000_000, 1_000_000_000_000_000,
  10_000_000_000_000_000, 100_000_000_000_000_000,
]);

export function tenTo(power: u32): u64 {
  return load<u64>(power << 3, TENS);
}

/** A number below 10^8 as one digit a byte. */
function eightDigits(value: u64): u64 {
  // Division by 10,000.
  const upper = u32((value * 109_951_163) >> 40);
  return load<u32>(upper << 2, QUADS) | (u64(load<u32>((u32(value) - upper * 10_000) << 2, QUADS)) << 32);
}

function writeEight(at: usize, value: u64): usize {
  store<u64>(at, eightDigits(value) | ZEROS);
  return at + 8;
}

/** Writes a number below 10^8 without leading zeros. */
function writeShort(at: usize, value: u64): usize {
  const digits = eightDigits(value);
  const leading = ctz(digits | (u64(1) << 56)) & 56;
  store<u64>(at, (digits | ZEROS) >> leading);
  return at + 8 - usize(leading >> 3);
}

export function writeUnsigned(at: usize, value: u64): usize {
  if (value < EIGHT_DIGITS) return writeShort(at, value);
  const upper = value / EIGHT_DIGITS;
  if (upper < EIGHT_DIGITS) at = writeShort(at, upper);
  else at = writeEight(writeShort(at, upper / EIGHT_DIGITS), upper % EIGHT_DIGITS);
  return writeEight(at, value - upper * EIGHT_DIGITS);
}

/** Writes a character if `wanted`, without a branch. */
export function writeIf(at: usize, character: u32, wanted: bool): usize {
  store<u8>(at, character);
  return at + usize(wanted);
}

function digitCount(value: u64): i32 {
  const estimate = ((64 - i32(clz(value))) * 1233) >> 12;
  return estimate + i32(value >= tenTo(estimate));
}

/** Writes `digits × 10^power` as JavaScript spells it. `digits` is not zero, and has at most 9, or 17 if `double`. */
export function writeDecimal(at: usize, digits: u64, power: i32, double: bool): usize {
  const count = digitCount(digits);
  const point = count + power;

  // Padded with zeros, the digits are a first one and two groups of eight.
  const padded = digits * tenTo((double ? 17 : 9) - count);
  const head = u32(double ? padded / EIGHT_DIGITS : padded);
  const first = head / u32(EIGHT_DIGITS);
  const front = eightDigits(head - first * u32(EIGHT_DIGITS));
  const back = double ? eightDigits(padded - head * EIGHT_DIGITS) : 0;
  const length = back ? 17 - i32(clz(back) >> 3) : 9 - i32(clz(front) >> 3);
  const rest = i64x2(front | ZEROS, back | ZEROS);

  if (u32(-point) < 6) {
    store<u64>(at, ZERO_POINT_ZEROS);
    at += 2 - point;
    store<u8>(at, first + ZERO);
    v128.store(at, rest, 1);
    return at + length;
  }

  const isPlain = u32(point) <= 21;
  const whole = isPlain ? point : 1;
  store<u8>(at, first + ZERO);
  v128.store(at, rest, 1);
  store<u32>(at, u32(ZEROS), 17);
  store<u8>(at + whole, POINT);
  v128.store(at + whole, v128.swizzle(rest, v128.load(whole - 1, COUNTING)), 1);
  at += select(length + 1, whole, length > whole);
  if (isPlain) return at;
  store<u8>(at, LETTER_E);
  store<u8>(at, point > 0 ? PLUS : MINUS, 1);
  return writeShort(at + 2, abs(point - 1));
}
