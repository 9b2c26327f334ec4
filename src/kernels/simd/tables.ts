import { viewOf } from '../lanes.js';
import { GREATEST_POWER, LEAST_POWER, POWERS, QUADS } from './abi.js';

const POWER_BITS = 128n;

/** What the module needs to read and write decimals. Every start of the command waits for this. */
export function writeTables(heap: Uint8Array): void {
  const view = viewOf(heap);
  const put = (power: number, bits: bigint): void => {
    const at = POWERS + (power - LEAST_POWER) * Number(POWER_BITS / 8n);
    view.setBigUint64(at, bits >> 64n, true);
    view.setBigUint64(at + 8, bits, true);
  };
  // The top 128 bits of 10^power, rounded down. Factors of two only move them, so 5^power has the same.
  for (let power = 0, five = 1n; power <= -LEAST_POWER; power++, five *= 5n) {
    const length = BigInt(Math.floor(power * Math.log2(5)) + 1);
    if (power <= GREATEST_POWER) put(power, (five << POWER_BITS) >> length);
    if (power > 0) put(-power, (1n << (POWER_BITS - 1n + length)) / five);
  }
  // Each number's four digits are a pair for its hundreds and a pair for the rest.
  const quads = new Uint32Array(heap.buffer, heap.byteOffset + QUADS, 10_000);
  const pairs = Array.from({ length: 100 }, (_, pair) => Math.floor(pair / 10) | ((pair % 10) << 8));
  for (let high = 0, at = 0; high < 100; high++) {
    for (let low = 0; low < 100; low++) quads[at++] = pairs[high] | (pairs[low] << 16);
  }
}
