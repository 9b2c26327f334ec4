import { crc32 } from 'node:zlib';
import fc from 'fast-check';
import { expect, it } from 'vitest';
import { DIGIT_SIZE } from '../../src/kernels/types.js';
import { misalignments, noise, seeds, TWINS } from './support.js';

// 32 less each lower exponent of x^32 + x^26 + x^23 + x^22 + x^16 + x^12 + x^11 + x^10 + x^8 + x^7 + x^5 + x^4 + x^2 + x + 1.
const CRC32_LAGS = [6, 9, 10, 16, 20, 21, 22, 24, 25, 27, 28, 30, 31, 32];
const fromZero = (bytes) => crc32(bytes, 0xffffffff);

it.each(TWINS)('the $path remainder has the CRC of the bytes that it stands for', (kernels) => {
  const target = new Uint8Array(32 * DIGIT_SIZE);
  fc.assert(
    fc.property(fc.nat(40_000), seeds, misalignments, (more, seed, misalignment) => {
      const bytes = noise(target.length + more, seed, misalignment);
      kernels.remainder(bytes, CRC32_LAGS, target);
      expect(fromZero(target)).toBe(fromZero(bytes));
    }),
    { numRuns: 25 },
  );
});
