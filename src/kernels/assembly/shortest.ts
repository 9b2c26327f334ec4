// The shortest decimal that reads back as a given float, by Raffaello Giulietti's Schubfach method: scale the float's
// rounding interval by a power of ten, so that it holds at least one integer and at most one multiple of ten.
import { binaryExponent, multiplyHigh, powerHigh, powerLow } from './powers';

/** `digits × 10^power`. Where `digits` is 0, `power` says which float without digits this is. */
@unmanaged
export class Decimal {
  digits: u64;
  power: i32;
  negative: bool;
}

export const IS_ZERO = 0;
export const IS_INFINITE = 1;
export const IS_NAN = 2;

/** `value × 10^power`, cut to its top bits. The lowest is set if any were cut, which keeps comparisons exact. */
function scaled(value: u64, powerTop: u64, powerRest: u64, double: bool): u64 {
  if (double) {
    const low = powerTop * value;
    const middle = low + multiplyHigh(powerRest + 1, value);
    return (multiplyHigh(powerTop, value) + u64(middle < low)) | u64(middle > 1);
  }
  const factor = powerTop + 1;
  const product = (factor >> 32) * value + ((u64(u32(factor)) * value) >> 32);
  return (product >> 32) | u64(u32(product) > 1);
}

/** For `significand × 2^exponent`. At the start of a binade, the float below is half as far as the one above. */
function shorten(result: Decimal, significand: u64, exponent: i32, startsBinade: bool, double: bool): void {
  // floor(log10(the interval's width))
  const power = (exponent * 1262611 - (startsBinade ? 524031 : 0)) >> 22;
  result.power = power;
  const unit = u64(2) << u64(exponent + binaryExponent(-power));
  const powerTop = powerHigh(-power);
  const powerRest = double ? powerLow(-power) : 0;

  // All three are in quarters. An odd significand loses ties, so its interval leaves out both ends.
  const odd = significand & 1;
  const middle = significand * 4 * unit;
  const low = scaled(middle - (startsBinade ? unit : 2 * unit), powerTop, powerRest, double) + odd;
  const value = scaled(middle, powerTop, powerRest, double);
  const high = scaled(middle + 2 * unit, powerTop, powerRest, double) - odd;

  const below = value >> 2;
  const pastHalf = u64((value & 3) + (below & 1) > 2);
  const nearest = below + (pastHalf | u64(below << 2 < low));
  const tens = double ? (high / 40) * 10 : u64((u32(high) / 40) * 10);
  // The choice is as good as random, so it is made without a branch.
  result.digits = select(tens, nearest, tens << 2 >= low);
}

/** For the bits of an f64 if `double`, and otherwise of an f32. */
export function findDecimal(result: Decimal, bits: u64, double: bool): void {
  const fractionBits = double ? 52 : 23;
  const bias = double ? 1023 : 127;
  const one = u64(1) << fractionBits;
  const fraction = bits & (one - 1);
  const exponent = i32(bits >> fractionBits) & (2 * bias + 1);
  result.negative = bits >> (double ? 63 : 31) !== 0;
  if (fraction !== 0 && u32(exponent - 1) < u32(2 * bias)) {
    shorten(result, one | fraction, exponent - bias - fractionBits, false, double);
  } else if (exponent > 2 * bias || (exponent === 0 && fraction === 0)) {
    result.digits = 0;
    result.power = exponent === 0 ? IS_ZERO : fraction === 0 ? IS_INFINITE : IS_NAN;
  } else {
    shorten(result, exponent ? one : fraction, max(exponent, 1) - bias - fractionBits, exponent > 1, double);
  }
}
