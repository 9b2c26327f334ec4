import { LEAST_POWER, POWERS } from '../simd/abi';

export function powerHigh(power: i32): u64 {
  return load<u64>((power - LEAST_POWER) << 4, POWERS);
}

export function powerLow(power: i32): u64 {
  return load<u64>((power - LEAST_POWER) << 4, POWERS + 8);
}

/** floor(log2(10^power)) */
export function binaryExponent(power: i32): i32 {
  return (power * 1741647) >> 19;
}

/** The top half of a 128-bit product. */
export function multiplyHigh(left: u64, right: u64): u64 {
  const leftLow = u64(u32(left));
  const rightLow = u64(u32(right));
  const middle = (left >> 32) * rightLow + ((leftLow * rightLow) >> 32);
  const carried = leftLow * (right >> 32) + u64(u32(middle));
  return (left >> 32) * (right >> 32) + (middle >> 32) + (carried >> 32);
}
