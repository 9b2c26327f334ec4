// biome-ignore-all lint/correctness/noPrecisionLoss: these literals are u64, not f64

// Text is stored eight or sixteen bytes at a time. What lands past a function's result is overwritten by the next.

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

const EIGHT_DIGITS: u64 = 100_000_000;
const TENS = memory.data<u64>([
  1, 10, 100, 1_000, 10_000, 100_000, 1_000_000, 10_000_000, 100_000_000, 1_000_000_000, 10_000_000_000,
  100_000_000_000, 1_000_000_000_000, 10_000_000_000_000, 100_000_000_000_000, 1_000_000_000_000_000,
  10_000_000_000_000_000, 100_000_000_000_000_000,
]);

export function tenTo(power: u32): u64 {
  return load<u64>(power << 3, TENS);
}

/** A number below 10^8 as one digit a byte: halved into fours, twos and ones, each round in one multiplication. */
function eightDigits(value: u64): u64 {
  const upper = (value * 109_951_163) >> 40;
  const fours = upper | ((value - upper * 10_000) << 32);
  const hundreds = ((fours * 10_486) >> 20) & 0x0000007f0000007f;
  const twos = hundreds | ((fours - hundreds * 100) << 16);
  const tens = ((twos * 103) >> 10) & 0x000f000f000f000f;
  return tens | ((twos - tens * 10) << 8);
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

function withoutTrailingZeros(end: usize): usize {
  const others = i8x16.bitmask(i8x16.ne(v128.load(end - 16), i8x16.splat(i8(ZERO))));
  return end - clz((others << 16) | 0x8000);
}

/** Writes `digits × 10^power` as JavaScript spells it. `digits` is not zero, and has at most 17. */
export function writeDecimal(at: usize, digits: u64, power: i32): usize {
  const point = digitCount(digits) + power;
  const isSmall = point <= 0 && point > -6;
  const isPlain = point > 0 && point <= 21;
  store<u64>(at, ZEROS);
  const written = writeUnsigned(at + (isSmall ? 2 - point : 0), digits);
  let end = withoutTrailingZeros(written);
  if (isSmall) {
    store<u8>(at, POINT, 1);
    return end;
  }

  const fraction = at + (isPlain ? point : 1);
  if (end > fraction) {
    v128.store(fraction, v128.load(fraction), 1);
    store<u8>(fraction, POINT);
    end++;
  } else {
    v128.store(written, i8x16.splat(i8(ZERO)));
    end = fraction;
  }
  if (isPlain) return end;
  store<u8>(end, LETTER_E);
  store<u8>(end, point > 0 ? PLUS : MINUS, 1);
  return writeShort(end + 2, abs(point - 1));
}
