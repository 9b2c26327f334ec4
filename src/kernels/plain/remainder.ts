import { DIGIT_SIZE } from '../types.js';

export function remainder(bytes: Uint8Array, lags: readonly number[], target: Uint8Array): void {
  const rest = new Uint8Array(bytes);
  const quotientSize = rest.length - target.length;
  for (let at = 0; at < quotientSize; at++) for (const lag of lags) rest[at + lag * DIGIT_SIZE] ^= rest[at];
  target.set(rest.subarray(quotientSize));
}
