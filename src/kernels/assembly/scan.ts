// biome-ignore-all lint/correctness/noPrecisionLoss: these literals are u64, not f64

// Each scanner returns the address after its token, or `REFUSED`. A zero byte ends the text, so none checks bounds.
import { FALSE, INFINITY, LETTER_E, MINUS, NAN, PLUS, QUOTE, TRUE, tenTo, ZERO, ZEROS } from './digits';
import { infinityBits, nearestFloat } from './nearest';

export const REFUSED: usize = 0;
const MOST_DIGITS: usize = 19;
const MOST_EXPONENT_DIGITS: usize = 4;
const TEN_TO_19: u64 = 10_000_000_000_000_000_000;
const LOWER_CASE: u32 = 0x20;

/** The bits of the value last scanned. */
export let scanned: u64 = 0;

function byteAt(at: usize): u32 {
  return load<u8>(at);
}

/** Appends a run of digits to `value`, eight at a time, and leaves the result in `scanned`. */
function scanDigits(at: usize, value: u64): usize {
  let count: u32;
  do {
    const bytes = load<u64>(at) ^ ZEROS;
    count = u32(ctz(((bytes + 0x7676767676767676) | bytes) & 0x8080808080808080)) >> 3;
    if (count === 0) break;
    const ones = bytes << u64(64 - count * 8);
    const twos = ((ones * 2561) >> 8) & 0x00ff00ff00ff00ff;
    const fours = ((twos * 6553601) >> 16) & 0x0000ffff0000ffff;
    value = value * tenTo(count) + ((fours * 42949672960001) >> 32);
    at += count;
  } while (count === 8);
  scanned = value;
  return at;
}

/** As JSON has it: at least one digit, and no leading zero. */
function scanWhole(start: usize): usize {
  const end = scanDigits(start, 0);
  return end === start || (byteAt(start) === ZERO && end > start + 1) ? REFUSED : end;
}

function closingQuote(at: usize, quoted: bool): usize {
  if (!quoted) return at;
  return byteAt(at) === QUOTE ? at + 1 : REFUSED;
}

export function scanBool(at: usize): usize {
  scanned = u64(load<u32>(at) === TRUE);
  if (scanned) return at + 4;
  return (load<u64>(at) & 0xffffffffff) === FALSE ? at + 5 : REFUSED;
}

export function scanInteger(at: usize, size: u32, signed: bool, mayBeQuoted: bool): usize {
  const quoted = mayBeQuoted && byteAt(at) === QUOTE;
  at += usize(quoted);
  const negative = u64(byteAt(at) === MINUS);
  const start = at + usize(negative);
  const end = scanWhole(start);
  if (end === REFUSED) return REFUSED;
  const magnitude = scanned;
  // Twenty digits fit only if they start with 1 and did not wrap around.
  if (end - start > MOST_DIGITS) {
    if (end - start > MOST_DIGITS + 1 || byteAt(start) !== ZERO + 1 || magnitude < TEN_TO_19) return REFUSED;
  }
  if (!signed && negative) return REFUSED;
  // -0 wraps around here, and so is refused too.
  if (magnitude - negative > u64.MAX_VALUE >> u64(64 - size * 8 + u32(signed))) return REFUSED;
  scanned = (magnitude ^ (0 - negative)) + negative;
  return closingQuote(end, quoted);
}

function scanNotFinite(at: usize, size: u32, fractionBits: i32, bias: i32, quoted: bool): usize {
  if (quoted && byteAt(at++) !== QUOTE) return REFUSED;
  const infinity = infinityBits(fractionBits, bias);
  if ((load<u32>(at) & 0xffffff) === NAN) {
    scanned = infinity | (u64(1) << (fractionBits - 1));
    return closingQuote(at + 3, quoted);
  }
  const negative = byteAt(at) === MINUS;
  at += usize(negative);
  scanned = infinity | (u64(negative) << (size * 8 - 1));
  return load<u64>(at) === INFINITY ? closingQuote(at + 8, quoted) : REFUSED;
}

/** Leaves a decimal's first 19 significant digits in `scanned`. Returns how many zeros follow, or -1 for other digits. */
function rescanLong(at: usize, end: usize): i32 {
  let value: u64 = 0;
  let dropped = 0;
  for (; at < end; at++) {
    if (byteAt(at) - ZERO > 9) continue;
    if (value < TEN_TO_19 / 10) value = value * 10 + (byteAt(at) - ZERO);
    else if (byteAt(at) === ZERO) dropped++;
    else return -1;
  }
  scanned = value;
  return dropped;
}

export function scanFloat(token: usize, size: u32, fractionBits: i32, bias: i32, quoted: bool, mark: u32): usize {
  const negative = byteAt(token) === MINUS;
  const start = token + usize(negative);
  let at = scanWhole(start);
  if (at === REFUSED) return scanNotFinite(token, size, fractionBits, bias, quoted);

  let length = at - start;
  let power = 0;
  if (byteAt(at) === mark) {
    const fraction = at + 1;
    at = scanDigits(fraction, scanned);
    if (at === fraction) return REFUSED;
    length += at - fraction;
    power = i32(fraction - at);
  }
  if (length > MOST_DIGITS) {
    const dropped = rescanLong(start, at);
    if (dropped < 0) return REFUSED;
    power += dropped;
  }
  const digits = scanned;

  if ((byteAt(at) | LOWER_CASE) === LETTER_E) {
    const sign = byteAt(at + 1);
    const exponent = at + 1 + usize(sign === MINUS || sign === PLUS);
    at = scanDigits(exponent, 0);
    if (at === exponent || at - exponent > MOST_EXPONENT_DIGITS) return REFUSED;
    power += sign === MINUS ? -i32(scanned) : i32(scanned);
  }

  const magnitude = nearestFloat(digits, power, fractionBits, bias);
  scanned = magnitude | (u64(negative) << (size * 8 - 1));
  return magnitude < infinityBits(fractionBits, bias) ? at : REFUSED;
}
