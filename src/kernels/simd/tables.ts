import { viewOf } from '../lanes.js';
import { GREATEST_POWER, LEAST_POWER, POWERS, QUADS } from './abi.js';

const POWER_BITS = 128;

/** The top 128 bits of 10^power, rounded down. Factors of two only move them, so 5^power has the same. */
function topBits(power: number): bigint {
  const five = 5n ** BigInt(Math.abs(power));
  const length = five.toString(2).length;
  return power < 0 ? (1n << BigInt(POWER_BITS - 1 + length)) / five : (five << BigInt(POWER_BITS)) >> BigInt(length);
}

/** What the module needs to read and write decimals. */
export function writeTables(heap: Uint8Array): void {
  const view = viewOf(heap);
  for (let power = LEAST_POWER, at = POWERS; power <= GREATEST_POWER; power++, at += POWER_BITS / 8) {
    const bits = topBits(power);
    view.setBigUint64(at, bits >> 64n, true);
    view.setBigUint64(at + 8, bits, true);
  }
  for (let quad = 0; quad < 10_000; quad++) {
    // A number's first three digits are the last three of its tenth.
    view.setUint32(QUADS + 4 * quad, (view.getUint32(QUADS + 4 * Math.floor(quad / 10)) << 8) | (quad % 10));
  }
}
