/** The highest degree of the factors that are tried. Each one more doubles the search, which takes about a millisecond. */
export const FACTOR_DEGREE = 17;

function onesIn(word: number): number {
  const pairs = word - ((word >>> 1) & 0x55555555);
  const nibbles = (pairs & 0x33333333) + ((pairs >>> 2) & 0x33333333);
  return Math.imul((nibbles + (nibbles >>> 4)) & 0x0f0f0f0f, 0x01010101) >>> 24;
}

/**
 * The exponents, highest first, of a multiple of this polynomial over GF(2) that has few terms. Dividing by a multiple
 * keeps the CRC, and takes one XOR for each term.
 */
export function sparseMultiple(polynomial: bigint): number[] {
  const wordsOf = (bits: bigint): number[] => [0n, 32n, 64n].map((shift) => Number(BigInt.asIntN(32, bits >> shift)));
  const shifted = Int32Array.from(
    Array.from({ length: FACTOR_DEGREE }, (_, index) => wordsOf(polynomial << BigInt(index + 1))).flat(),
  );
  let [low, middle, high] = wordsOf(polynomial);
  let best = [low, middle, high];
  let fewest = onesIn(low) + onesIn(middle) + onesIn(high);
  // In Gray code, each factor differs from the last in one term.
  for (let count = 1; count < 2 ** FACTOR_DEGREE; count++) {
    const term = 3 * (31 - Math.clz32(count & -count));
    low ^= shifted[term];
    middle ^= shifted[term + 1];
    high ^= shifted[term + 2];
    const terms = onesIn(low) + onesIn(middle) + onesIn(high);
    if (terms < fewest) [best, fewest] = [[low, middle, high], terms];
  }
  const exponents = Array.from({ length: 96 }, (_, index) => 95 - index);
  return exponents.filter((exponent) => (best[exponent >> 5] >>> (exponent & 31)) & 1);
}
