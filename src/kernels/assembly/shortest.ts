// The shortest decimal that reads back as a given float, by Raffaello Giulietti's Schubfach method: scale the float's
// rounding interval by a power of ten, so that it holds at least one integer and at most one multiple of ten.
import { INFINITY, MINUS, NAN, QUOTE, writeDecimal, writeIf, ZERO } from './digits';
import { binaryExponent, multiplyHigh, powerHigh, powerLow } from './powers';

/** `value × 10^power`, cut to its top bits. The lowest is set if any were cut, which keeps comparisons exact. */
function scaled(value: u64, power: i32, double: bool): u64 {
  if (double) {
    const high = powerHigh(power);
    const low = high * value;
    const middle = low + multiplyHigh(powerLow(power) + 1, value);
    return (multiplyHigh(high, value) + u64(middle < low)) | u64(middle > 1);
  }
  const factor = powerHigh(power) + 1;
  const product = (factor >> 32) * value + ((u64(u32(factor)) * value) >> 32);
  return (product >> 32) | u64(u32(product) > 1);
}

/** Writes `significand × 2^exponent`. At the start of a binade, the float below is half as far as the one above. */
function writeShortest(at: usize, significand: u64, exponent: i32, startsBinade: bool, double: bool): usize {
  // floor(log10(the interval's width))
  const power = (exponent * 1262611 - (startsBinade ? 524031 : 0)) >> 22;
  const shift = u64(exponent + binaryExponent(-power) + 1);

  // All three are in quarters. An odd significand loses ties, so its interval leaves out both ends.
  const odd = significand & 1;
  const quarters = significand << 2;
  const low = scaled((quarters - 2 + u64(startsBinade)) << shift, -power, double) + odd;
  const value = scaled(quarters << shift, -power, double);
  const high = scaled((quarters + 2) << shift, -power, double) - odd;

  const below = value >> 2;
  const pastHalf = u64((value & 3) + (below & 1) > 2);
  const nearest = below + (pastHalf | u64(below << 2 < low));
  const tens = double ? (high / 40) * 10 : u64((u32(high) / 40) * 10);
  // The choice is as good as random, so it is made without a branch.
  const takesTens = u64(0) - u64(tens << 2 >= low);
  return writeDecimal(at, nearest ^ ((nearest ^ tens) & takesTens), power);
}

function writeNotFinite(at: usize, notANumber: bool, negative: bool, quoted: bool): usize {
  at = writeIf(at, QUOTE, quoted);
  if (notANumber) {
    store<u32>(at, NAN);
    return writeIf(at + 3, QUOTE, quoted);
  }
  at = writeIf(at, MINUS, negative);
  store<u64>(at, INFINITY);
  return writeIf(at + 8, QUOTE, quoted);
}

/** Writes the bits of an f64 if `double`, and otherwise of an f32. */
export function writeFloat(at: usize, bits: u64, double: bool, quoted: bool): usize {
  const fractionBits = double ? 52 : 23;
  const bias = double ? 1023 : 127;
  const one = u64(1) << fractionBits;
  const fraction = bits & (one - 1);
  const exponent = i32(bits >> fractionBits) & (2 * bias + 1);
  const negative = bits >> (double ? 63 : 31) !== 0;
  if (exponent > 2 * bias) return writeNotFinite(at, fraction !== 0, negative, quoted);

  at = writeIf(at, MINUS, negative);
  const significand = exponent ? one | fraction : fraction;
  if (significand === 0) return writeIf(at, ZERO, true);
  return writeShortest(at, significand, max(exponent, 1) - bias - fractionBits, fraction === 0 && exponent > 1, double);
}
