import { BF16, F32, F64, INT, SCRATCH } from '../../simd/abi';
import {
  FALSE,
  INFINITY,
  MINUS,
  NAN,
  POINT,
  QUOTE,
  TRUE,
  tenTo,
  writeDecimal,
  writeIf,
  writeUnsigned,
  ZERO,
} from '../digits';
// biome-ignore lint/style/useImportType: AssemblyScript has no type imports
import { Decimal, findDecimal, IS_NAN, IS_ZERO } from '../shortest';

/** 2^(127 − 15): the difference between the biases of f32 and f16. */
const F16_REBIAS: f32 = 5.192296858534828e33;

export function halfToF32(bits: u32, kind: i32): u32 {
  if (kind === BF16) return bits << 16;
  const moved = (bits & 0x7fff) << 13;
  const magnitude = moved >= 0x0f800000 ? moved | 0x7f800000 : reinterpret<u32>(reinterpret<f32>(moved) * F16_REBIAS);
  return ((bits & 0x8000) << 16) | magnitude;
}

export function writeInteger(at: usize, bits: u64, kind: i32): usize {
  if (kind === INT) {
    const sign = u64(i64(bits) >> 63);
    store<u8>(at, MINUS);
    at -= usize(sign);
    bits = (bits ^ sign) - sign;
  }
  return writeUnsigned(at, bits);
}

export function writeBoolean(at: usize, value: bool): usize {
  store<u64>(at, value ? u64(TRUE) : FALSE);
  return at + 5 - usize(value);
}

function writeWithoutDigits(at: usize, decimal: Decimal, quoted: bool): usize {
  if (decimal.power === IS_ZERO) return writeIf(writeIf(at, MINUS, decimal.negative), ZERO, true);
  at = writeIf(at, QUOTE, quoted);
  if (decimal.power === IS_NAN) {
    store<u32>(at, NAN);
    return writeIf(at + 3, QUOTE, quoted);
  }
  at = writeIf(at, MINUS, decimal.negative);
  store<u64>(at, INFINITY);
  return writeIf(at + 8, QUOTE, quoted);
}

export function writeFound(at: usize, decimal: Decimal, double: bool, quoted: bool): usize {
  if (decimal.digits === 0) return writeWithoutDigits(at, decimal, quoted);
  return writeDecimal(writeIf(at, MINUS, decimal.negative), decimal.digits, decimal.power, double);
}

export function writeFloat(at: usize, bits: u64, kind: i32, quoted: bool): usize {
  const decimal = changetype<Decimal>(SCRATCH);
  if (kind === F64) {
    findDecimal(decimal, bits, true);
    return writeFound(at, decimal, true, quoted);
  }
  findDecimal(decimal, kind === F32 ? bits : halfToF32(u32(bits), kind), false);
  return writeFound(at, decimal, false, quoted);
}

/** `value / 10^decimals`. With at most 15 digits, those are also the shortest for the nearest f64. */
export function writeScaled(at: usize, value: i64, decimals: i32): usize {
  if (value === 0) return writeIf(at, ZERO, true);
  at = writeIf(at, MINUS, value < 0);
  const digits = u64(abs(value));
  return digits < 1_000_000_000
    ? writeDecimal(at, digits, -decimals, false)
    : writeDecimal(at, digits, -decimals, true);
}

/** Writes `before`, and then the number with leading zeros. */
function writePadded(at: usize, before: u32, value: u64, length: u32): usize {
  const end = writeUnsigned(at, tenTo(length) + value);
  store<u8>(at, before);
  return end;
}

/** ISO 8601. Gives 0 beyond the years of four digits. */
export function writeTime(at: usize, ticks: i64, decimals: u32, epochDay: i32): usize {
  const perSecond = i64(tenTo(decimals));
  const perDay = perSecond * 86_400;
  const withinDay = ((ticks % perDay) + perDay) % perDay;
  // Counted from the 1st of March of the year 0, so that a leap day is the last of its year.
  const days = ticks / perDay - i64(ticks % perDay < 0) + i64(epochDay) + 719_468;
  if (u64(days) >= 3_652_365) return 0;
  const ofEra = u32(days) % 146_097;
  const years = (ofEra - ofEra / 1460 + ofEra / 36_524 - ofEra / 146_096) / 365;
  const ofYear = ofEra - (365 * years + years / 4 - years / 100);
  const months = (5 * ofYear + 2) / 153;
  const second = u32(withinDay / perSecond);
  at = writePadded(at - 1, load<u8>(at - 1), (u32(days) / 146_097) * 400 + years + u32(months >= 10), 4);
  at = writePadded(at, MINUS, ((months + 2) % 12) + 1, 2);
  at = writePadded(at, MINUS, ofYear - (153 * months + 2) / 5 + 1, 2);
  at = writePadded(at, 0x54, second / 3600, 2);
  at = writePadded(at, 0x3a, (second / 60) % 60, 2);
  at = writePadded(at, 0x3a, second % 60, 2);
  if (decimals > 0) at = writePadded(at, POINT, withinDay % perSecond, decimals);
  return writeIf(at, 0x5a, true);
}

/** -1 where a character is no digit. */
export function numeralAt(at: usize, length: u32, radix: u32): i64 {
  let value: i64 = 0;
  for (const end = at + length; at < end; at++) {
    const code = u32(load<u8>(at));
    const letter = (code | 0x20) - 0x61;
    const digit = code - ZERO < 10 ? code - ZERO : letter < 6 ? letter + 10 : radix;
    if (digit >= radix) return -1;
    value = value * radix + digit;
  }
  return value;
}

/** -1 where a digit is above 9. */
export function fromBcd(bits: u64): i64 {
  let value: i64 = 0;
  for (let weight: i64 = 1; bits !== 0; bits >>= 4, weight *= 10) {
    if ((bits & 15) > 9) return -1;
    value += i64(bits & 15) * weight;
  }
  return value;
}
