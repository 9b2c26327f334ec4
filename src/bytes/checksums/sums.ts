import type { Checksum } from './types.js';

function modulo(value: number, modulus: number): number {
  return ((value % modulus) + modulus) % modulus;
}

/** The sum of the bytes, in `size` bytes. With `minuend`, that number minus the sum. */
function byteSum(name: string, size: number, minuend?: number): Checksum<number> {
  const mask = 256 ** size - 1;
  return {
    name,
    size,
    initial: 0,
    update(state: number, bytes: Uint8Array, start: number, end: number): number {
      let sum = state;
      for (let at = start; at < end; at++) sum = (sum + bytes[at]) | 0;
      return sum;
    },
    leap: (state: number, before: number, after: number): number => (state + after - before) | 0,
    value: (state: number): number => ((minuend === undefined ? state : minuend - state) & mask) >>> 0,
  };
}

const xor8: Checksum<number> = {
  name: 'xor8',
  size: 1,
  initial: 0,
  update(state: number, bytes: Uint8Array, start: number, end: number): number {
    let parity = state;
    for (let at = start; at < end; at++) parity ^= bytes[at];
    return parity;
  },
  leap: (state: number, before: number, after: number): number => state ^ after ^ before,
  value: (state: number): number => state,
};

/** So many bytes can be added before B outgrows 31 bits. */
const UNREDUCED_RUN = 2048;

/** A sums the bytes from `initial` on, and B sums every A. The state holds B in its top 16 bits, and A below. */
function twoSums(
  name: string,
  size: number,
  modulus: number,
  initial: number,
  join: (a: number, b: number) => number,
): Checksum<number> {
  return {
    name,
    size,
    initial,
    update(state: number, bytes: Uint8Array, start: number, end: number): number {
      let a = state & 0xffff;
      let b = state >>> 16;
      for (let at = start; at < end; a %= modulus, b %= modulus) {
        for (const stop = Math.min(end, at + UNREDUCED_RUN); at < stop; at++) {
          a += bytes[at];
          b += a;
        }
      }
      return (b << 16) | a;
    },
    leap(state: number, before: number, after: number, length: number): number {
      const lead = (state & 0xffff) - (before & 0xffff);
      const b = (state >>> 16) + (after >>> 16) - (before >>> 16) + (length % modulus) * lead;
      return (modulo(b, modulus) << 16) | modulo((after & 0xffff) + lead, modulus);
    },
    value: (state: number): number => join(state & 0xffff, state >>> 16),
  };
}

/**
 * RFC 1071. The state is twice the sum of the 16-bit words, plus 1 after an odd number of bytes. The carries are folded
 * in as late as can be, since a sum of 0 and one of 0xffff give different checksums.
 */
const internet: Checksum<number> = {
  name: 'internet',
  size: 2,
  initial: 0,
  update(state: number, bytes: Uint8Array, start: number, end: number): number {
    const odd = state % 2;
    let sum = (state - odd) / 2;
    if (sum > 2 ** 50) sum = (sum % 0xffff) + 0xffff;
    for (let at = start; at < end; at++) sum += (at - start + odd) & 1 ? bytes[at] : bytes[at] << 8;
    return 2 * sum + ((end - start + odd) % 2);
  },
  leap(state: number, before: number, after: number, length: number): number {
    const added = Math.floor(after / 2) - Math.floor(before / 2);
    // Bytes that lie the other way round in their words add 256 times as much, modulo 0xffff.
    const turned = added && (modulo(added, 0xffff) + 0xffff) * (state % 2 === before % 2 ? 1 : 256);
    return 2 * (Math.floor(state / 2) + turned) + ((state + length) % 2);
  },
  value: (state: number): number => (state < 2 ? 0xffff : 0xfffe - ((Math.floor(state / 2) - 1) % 0xffff)),
};

/** The checksums that are no CRC. */
export const SUMS: readonly Checksum[] = [
  byteSum('sum8', 1),
  xor8,
  byteSum('sum8-twos', 1, 0),
  byteSum('sum8-ones', 1, 0xff),
  byteSum('sum16', 2),
  twoSums('fletcher8', 2, 256, 0, (a, b) => a * 256 + b),
  twoSums('fletcher16', 2, 255, 0, (a, b) => b * 256 + a),
  internet,
  byteSum('sum32', 4),
  twoSums('adler32', 4, 65_521, 1, (a, b) => b * 65_536 + a),
];
