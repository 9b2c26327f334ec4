// The float nearest to a decimal of up to 19 digits, by the method of Michael Eisel and Daniel Lemire: multiply by
// 128 bits of the power of ten. Noble Mushtak and Lemire proved that this always decides the rounding.
import { LEAST_POWER } from '../simd/abi';
import { binaryExponent, multiplyHigh, powerHigh, powerLow } from './powers';

const GREATEST_FINITE_POWER = 308;
/** 5^27 is the last power of five in 64 bits. Beyond it, no decimal lies exactly halfway between two floats. */
const LAST_TYING_POWER = 27;

export function infinityBits(fractionBits: i32, bias: i32): u64 {
  return u64(2 * bias + 1) << fractionBits;
}

/** The bits of `digits × 10^power` in a float format. On overflow, they are those of infinity or above. */
export function nearestFloat(digits: u64, power: i32, fractionBits: i32, bias: i32): u64 {
  if (digits === 0 || power < LEAST_POWER) return 0;
  if (power > GREATEST_FINITE_POWER) return infinityBits(fractionBits, bias);

  const leading = clz(digits);
  const normal = digits << leading;
  let high = multiplyHigh(normal, powerHigh(power));
  let inexact = true;
  // The power's low half matters only where the bits that every format drops are all ones or all zeros.
  if (((high + 1) & 0x1ff) <= 1) {
    const canTie = abs(power) <= LAST_TYING_POWER;
    const partial = normal * powerHigh(power);
    // A negative power was rounded down, which leaves an exact product one short.
    const low = partial + multiplyHigh(normal, powerLow(power)) + u64(canTie && power < 0);
    high += u64(low < partial);
    inexact = low !== 0 || !canTie;
  }

  const top = i32(high >> 63);
  const exponent = binaryExponent(power) + 63 + top - i32(leading) + bias;
  const belowHalf = u64(61 + top - fractionBits + max(1 - exponent, 0));
  if (belowHalf > 63) return 0;
  const halves = high >> belowHalf;
  const breaksTie = u64(inexact) | u64(halves << belowHalf !== high) | (halves >> 1);
  // A normal significand's leading one carries into the exponent.
  return (u64(max(exponent, 1) - 1) << fractionBits) + (halves >> 1) + (halves & breaksTie & 1);
}
