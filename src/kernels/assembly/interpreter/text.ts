import { FIRST_LONG_KEY, OTHER_TEXT_KEY, SHORT_TEXT } from '../../interpreter/abi';
import { MINUS, PLUS, QUOTE, writeIf } from '../digits';
import { copyBytes } from './instruction';

export const COMMA: u32 = 0x2c;
const APOSTROPHE: u32 = 0x27;
const BACKSLASH: u32 = 0x5c;
const HEX_DIGITS = memory.data<u8>([48, 49, 50, 51, 52, 53, 54, 55, 56, 57, 97, 98, 99, 100, 101, 102]);
/** JSON's letter for each control character from 8 to 13, or 0. */
const ESCAPES: u64 = 0x7266006e7462;

function equalTo(bytes: v128, code: u32): v128 {
  return i8x16.eq(bytes, i8x16.splat(i8(code)));
}

/** The index of the first such byte, or at least the length. */
export function indexOf(at: usize, length: u32, code: u32): u32 {
  for (let done: u32 = 0; done < length; done += 16) {
    const found = i8x16.bitmask(equalTo(v128.load(at + done), code));
    if (found) return done + ctz(found);
  }
  return length;
}

export function isSame(one: usize, other: usize, length: u32): bool {
  for (let done: u32 = 0; done < length; done++) if (load<u8>(one + done) !== load<u8>(other + done)) return false;
  return true;
}

export function isAscii(at: usize, length: u32): bool {
  for (let done: u32 = 0; done < length; done += 16) {
    const high = i8x16.bitmask(v128.load(at + done));
    if (high) return done + ctz(high) >= length;
  }
  return true;
}

export function isUtf8(at: usize, length: u32): bool {
  for (const end = at + length; at < end; ) {
    const lead = u32(load<u8>(at++));
    if (lead < 0x80) continue;
    const more = clz(~lead << 24) - 1;
    if (more - 1 > 2 || at + more > end) return false;
    let point = lead & (0x3f >> more);
    for (const stop = at + more; at < stop; at++) {
      if ((load<u8>(at) & 0xc0) !== 0x80) return false;
      point = (point << 6) | (load<u8>(at) & 0x3f);
    }
    const least: u32 = more === 1 ? 0x80 : more === 2 ? 0x800 : 0x10000;
    if (point < least || point > 0x10ffff || point >> 11 === 0x1b) return false;
  }
  return true;
}

export function writeLatin1(to: usize, at: usize, length: u32): usize {
  for (const end = at + length; at < end; at++) {
    const code = u32(load<u8>(at));
    to = writeIf(to, 0xc0 | (code >> 6), code >= 0x80);
    to = writeIf(to, code >= 0x80 ? code & 0xbf : code, true);
  }
  return to;
}

/** `known` lists long texts as pairs of an address and a length, up to an address of 0. */
export function keyOf(at: usize, length: u32, known: usize): f64 {
  if (length <= u32(SHORT_TEXT))
    return f64(i64((load<u64>(at) & ((u64(1) << (8 * length)) - 1)) | (u64(length) << 48)));
  for (let index: u32 = 0; load<u32>(known) !== 0; known += 8, index++) {
    if (load<u32>(known, 4) === length && isSame(at, load<u32>(known), length)) return FIRST_LONG_KEY + f64(index);
  }
  return OTHER_TEXT_KEY;
}

export function writeHex(to: usize, at: usize, length: u32): usize {
  const digits = v128.load(HEX_DIGITS);
  for (let done: u32 = 0; done < length; done += 8) {
    const bytes = v128.load8x8_u(at + done);
    const nibbles = v128.or(i16x8.shr_u(bytes, 4), i16x8.shl(v128.and(bytes, i16x8.splat(15)), 8));
    v128.store(to + 2 * done, v128.swizzle(digits, nibbles));
  }
  return to + 2 * length;
}

/** For PLAIN_TEXT: the length of the text, or -1. */
export function plainLength(at: usize, size: u32, fill: u32, isCell: u32): i32 {
  const bytes = v128.load(at);
  let length = ctz(i8x16.bitmask(equalTo(bytes, 0)) | (1 << size));
  const inText = (1 << length) - 1;
  if (fill) length = 32 - clz(~i8x16.bitmask(equalTo(bytes, fill)) & inText);
  // Compared with a sign, bytes beyond ASCII are below a space too.
  let odd = v128.or(v128.or(equalTo(bytes, QUOTE), equalTo(bytes, BACKSLASH)), i8x16.lt_s(bytes, i8x16.splat(0x20)));
  if (isCell) {
    const first = u32(load<u8>(at));
    const isBare = first >= 0x30 && first !== 0x3d && first !== 0x40 && load<u8>(at + length - 1) !== 0x20;
    if (length === 0 || !isBare) return -1;
    odd = v128.or(odd, v128.or(equalTo(bytes, COMMA), equalTo(bytes, 0x3b)));
  }
  return i8x16.bitmask(odd) & inText ? -1 : length;
}

/** Without the quotes around it. */
export function writeJsonText(to: usize, at: usize, length: u32): usize {
  const end = at + length;
  while (true) {
    const bytes = v128.load(at);
    const marks = v128.or(equalTo(bytes, QUOTE), equalTo(bytes, BACKSLASH));
    const plain = ctz(i8x16.bitmask(v128.or(marks, i8x16.lt_u(bytes, i8x16.splat(0x20)))) | 0x10000);
    v128.store(to, bytes);
    if (at + plain >= end) return to + (end - at);
    at += plain;
    to += plain;
    if (plain === 16) continue;
    const code = u32(load<u8>(at));
    const letter = code >= 0x20 ? code : code - 8 < 6 ? u32(u8(ESCAPES >> (8 * (code - 8)))) : 0;
    store<u32>(to, BACKSLASH | (letter ? letter << 8 : 0x30307500));
    to = letter ? to + 2 : writeHex(to + 4, at, 1);
    at++;
  }
}

/** Whether the character that starts here may be one of Unicode's wider spaces. */
function mayBeSpace(at: usize): bool {
  const pair = bswap<u16>(load<u16>(at));
  return pair === 0xc2a0 || pair === 0xe19a || pair === 0xe280 || pair === 0xe281 || pair === 0xe380 || pair === 0xefbb;
}

function isSpace(code: u32): bool {
  return code === 0x20 || code - 9 < 5;
}

/** Puts the text from `start` to `end` in quotes, and doubles its own. */
export function quoteInPlace(start: usize, end: usize): usize {
  let last = end + 1;
  for (let at = start; at < end; at++) last += usize(load<u8>(at) === QUOTE);
  store<u8>(last, QUOTE);
  for (let at = end, to = last; at > start; ) {
    const code = load<u8>(--at);
    store<u8>(--to, code);
    if (code === QUOTE) store<u8>(--to, code);
  }
  store<u8>(start, QUOTE);
  return last + 1;
}

/** Text that is not empty, as formats/csv/write.ts guards and quotes it. Gives 0 where that must decide. */
export function writeCsvText(to: usize, at: usize, length: u32): usize {
  const first = u32(load<u8>(at));
  let last = at + length - 1;
  while ((load<u8>(last) & 0xc0) === 0x80) last--;
  if (mayBeSpace(at) || mayBeSpace(last)) return 0;
  const isSign = first === 0x3d || first === PLUS || first === MINUS || first === 0x40;
  const isGuarded = isSign || first === 9 || first === 13 || first === APOSTROPHE;
  const end = copyBytes(writeIf(to, APOSTROPHE, isGuarded), at, length);
  let isQuoted = isSpace(first) || isSpace(load<u8>(last));
  for (let done: u32 = 0; done < length && !isQuoted; done += 16) {
    const bytes = v128.load(at + done);
    const marks = v128.or(v128.or(equalTo(bytes, QUOTE), equalTo(bytes, COMMA)), equalTo(bytes, 0x3b));
    const controls = v128.or(v128.or(equalTo(bytes, 9), equalTo(bytes, 10)), equalTo(bytes, 13));
    const found = i8x16.bitmask(v128.or(marks, controls));
    isQuoted = found !== 0 && done + ctz(found) < length;
  }
  return isQuoted ? quoteInPlace(to, end) : end;
}
