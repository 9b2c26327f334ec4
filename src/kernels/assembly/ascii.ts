// Bytes as hex and base64, and passes over text. Each routine reads `INPUT` and writes `OUTPUT`, in whole vectors.
import { INPUT, OUTPUT, RESULTS } from '../simd/abi';

const LINE_FEED: i8 = 0x0a;
const RETURN: i8 = 0x0d;

function each(byte: i32): v128 {
  return i8x16.splat(i8(byte));
}

/** All ones in each lane that is below `count`, without sign. */
function below(bytes: v128, count: i32): v128 {
  return i8x16.eq(i8x16.min_u(bytes, each(count - 1)), bytes);
}

/** How many lanes are set before the first that is not. */
function leading(flags: v128): u32 {
  return ctz(~i8x16.bitmask(flags));
}

export function toHex(length: u32): void {
  const digits = i8x16(48, 49, 50, 51, 52, 53, 54, 55, 56, 57, 97, 98, 99, 100, 101, 102);
  for (let at: u32 = 0; at < length; at += 16) {
    const bytes = v128.load(INPUT + at);
    const high = v128.swizzle(digits, v128.and(i16x8.shr_u(bytes, 4), each(15)));
    const low = v128.swizzle(digits, v128.and(bytes, each(15)));
    v128.store(OUTPUT + 2 * at, i8x16.shuffle(high, low, 0, 16, 1, 17, 2, 18, 3, 19, 4, 20, 5, 21, 6, 22, 7, 23));
    v128.store(
      OUTPUT + 2 * at,
      i8x16.shuffle(high, low, 8, 24, 9, 25, 10, 26, 11, 27, 12, 28, 13, 29, 14, 30, 15, 31),
      16,
    );
  }
}

/** Reads pairs of digits as far as they go. Returns the bytes made; `RESULTS` has the text taken. */
export function fromHex(length: u32): u32 {
  store<u8>(INPUT + length, 0);
  let at: u32 = 0;
  for (; ; at += 16) {
    const text = v128.load(INPUT + at);
    const digit = i8x16.sub(text, each(0x30));
    const letter = i8x16.sub(v128.or(text, each(0x20)), each(0x61));
    const nibbles = i8x16.min_u(digit, i8x16.add(letter, each(10)));
    const pairs = v128.and(v128.or(i16x8.shl(nibbles, 4), i16x8.shr_u(nibbles, 8)), i16x8.splat(0xff));
    v128.store(OUTPUT + (at >> 1), i8x16.narrow_i16x8_u(pairs, pairs));
    const good = leading(v128.or(below(digit, 10), below(letter, 6)));
    if (good < 16) {
      at += good & ~1;
      break;
    }
  }
  store<u32>(RESULTS, at);
  return at >> 1;
}

export function toBase64(length: u32): void {
  // Each lane of 32 bits gets one group of three bytes, as a number.
  const groups = i8x16(2, 1, 0, -1, 5, 4, 3, -1, 8, 7, 6, -1, 11, 10, 9, -1);
  // What to add to a sextet: for a to z, each of the digits, "+", "/", and A to Z.
  const shifts = i8x16(71, -4, -4, -4, -4, -4, -4, -4, -4, -4, -4, -19, -16, 65, 0, 0);
  for (let at: u32 = 0, to: u32 = 0; at < length; at += 12, to += 16) {
    const group = v128.swizzle(v128.load(INPUT + at), groups);
    const halves = v128.or(i32x4.shr_u(group, 12), i32x4.shl(group, 16));
    const sextets = v128.and(
      v128.or(v128.and(i16x8.shr_u(halves, 6), i16x8.splat(63)), i16x8.shl(halves, 8)),
      each(63),
    );
    const range = v128.or(i8x16.sub_sat_u(sextets, each(51)), v128.and(i8x16.lt_s(sextets, each(26)), each(13)));
    v128.store(OUTPUT + to, i8x16.add(sextets, v128.swizzle(shifts, range)));
  }
}

/** Reads groups of four, and line ends between them. Returns the bytes made; `RESULTS` has the text taken. */
export function fromBase64(length: u32): u32 {
  const groups = i8x16(2, 1, 0, 6, 5, 4, 10, 9, 8, 14, 13, 12, -1, -1, -1, -1);
  // By a character's high nibble: the least and greatest letter or digit that has it, and what makes those sextets.
  const least = i8x16(1, 1, 1, 0x30, 0x41, 0x50, 0x61, 0x70, 1, 1, 1, 1, 1, 1, 1, 1);
  const greatest = i8x16(0, 0, 0, 0x39, 0x4f, 0x5a, 0x6f, 0x7a, 0, 0, 0, 0, 0, 0, 0, 0);
  const shifts = i8x16(0, 0, 0, 4, -65, -65, -71, -71, 0, 0, 0, 0, 0, 0, 0, 0);
  store<u8>(INPUT + length, 0);
  let at: u32 = 0;
  let to: u32 = 0;
  for (;;) {
    const text = v128.load(INPUT + at);
    const nibble = v128.and(i16x8.shr_u(text, 4), each(15));
    const other = v128.or(
      i8x16.lt_s(text, v128.swizzle(least, nibble)),
      i8x16.gt_s(text, v128.swizzle(greatest, nibble)),
    );
    const is62 = v128.or(i8x16.eq(text, each(0x2b)), i8x16.eq(text, each(0x2d)));
    const is63 = v128.or(i8x16.eq(text, each(0x2f)), i8x16.eq(text, each(0x5f)));
    const sextets = v128.bitselect(i8x16.sub(each(62), is63), i8x16.add(text, v128.swizzle(shifts, nibble)), other);
    const pairs = v128.or(i16x8.shr_u(i16x8.shl(sextets, 8), 2), i16x8.shr_u(sextets, 8));
    v128.store(OUTPUT + to, v128.swizzle(i32x4.dot_i16x8_s(pairs, i32x4.splat(0x0001_1000)), groups));
    const bad = i8x16.bitmask(v128.andnot(other, v128.or(is62, is63)));
    if (bad === 0) {
      at += 16;
      to += 12;
      continue;
    }
    const whole: u32 = ctz(bad) >> 2;
    at += 4 * whole;
    to += 3 * whole;
    const next = load<i8>(INPUT + at);
    if (next !== LINE_FEED && next !== RETURN) break;
    at++;
  }
  store<u32>(RESULTS, at);
  return to;
}

/** The index of the first byte that is not ASCII, or `length`. */
export function asciiEnd(length: u32): u32 {
  store<u8>(INPUT + length, 0x80);
  let at: usize = INPUT;
  for (; ; at += 64) {
    const front = v128.or(v128.load(at), v128.load(at, 16));
    if (i8x16.bitmask(v128.or(front, v128.or(v128.load(at, 32), v128.load(at, 48))))) break;
  }
  while (load<i8>(at) >= 0) at++;
  return u32(at - INPUT);
}

/** Whether 64 bytes are all ASCII, and above the line ends. */
function isOrdinary(at: usize): bool {
  const front = i8x16.min_s(v128.load(at), v128.load(at, 16));
  const least = i8x16.min_s(front, i8x16.min_s(v128.load(at, 32), v128.load(at, 48)));
  return i8x16.bitmask(i8x16.gt_s(least, each(RETURN))) === 0xffff;
}

/** Returns the count of line ends, and leaves in `RESULTS` the column at which the text ends, if it starts at 0. */
export function passText(length: u32, afterReturn: u32): u32 {
  // Bytes that continue a character count for nothing.
  v128.store(INPUT + length, each(0x80));
  let lines: u32 = 0;
  let column: u32 = 0;
  for (let at: u32 = 0; at < length; at += 16) {
    for (; at + 64 <= length && isOrdinary(INPUT + at); at += 64) {
      column += 64;
      afterReturn = 0;
    }
    const text = v128.load(INPUT + at);
    const returns: u32 = i8x16.bitmask(i8x16.eq(text, each(RETURN)));
    const feeds: u32 = i8x16.bitmask(i8x16.eq(text, each(LINE_FEED)));
    const characters: u32 = i8x16.bitmask(i8x16.gt_s(text, each(0xbf)));
    lines += popcnt(returns | (feeds & ~((returns << 1) | afterReturn)));
    column = select<u32>(1, column, (returns | feeds) !== 0) + popcnt(characters >> (32 - clz(returns | feeds)));
    afterReturn = returns >> 15;
  }
  store<u32>(RESULTS, column);
  return lines;
}
