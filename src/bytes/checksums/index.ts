import type { Checksum, Sum } from './types.js';

export { namedChecksums, parseChecksum } from './kinds.js';
export type { Checksum, Sum } from './types.js';

const ZEROS = new Uint8Array(32);
const LAST_BYTE = new Uint8Array(1);

export function checksumOf(checksum: Checksum, bytes: Uint8Array, start: number, end: number): Sum {
  return checksum.value(checksum.update(checksum.initial, bytes, start, end));
}

/**
 * The same for a checksum that is a field: its own bytes, from `fieldStart` up to `fieldEnd`, count as zeros where the
 * range holds them, and the byte `extra` follows the range unless it is negative.
 */
export function checksumAround(
  checksum: Checksum,
  bytes: Uint8Array,
  start: number,
  end: number,
  fieldStart: number,
  fieldEnd: number,
  extra = -1,
): Sum {
  const zerosStart = Math.min(Math.max(fieldStart, start), end);
  const zerosEnd = Math.min(Math.max(fieldEnd, start), end);
  let state = checksum.update(checksum.initial, bytes, start, zerosStart);
  for (let at = zerosStart; at < zerosEnd; at += ZEROS.length) {
    state = checksum.update(state, ZEROS, 0, Math.min(ZEROS.length, zerosEnd - at));
  }
  if (zerosEnd < end) state = checksum.update(state, bytes, zerosEnd, end);
  if (extra < 0) return checksum.value(state);
  LAST_BYTE[0] = extra;
  return checksum.value(checksum.update(state, LAST_BYTE, 0, 1));
}

/** A checksum's value in hex, at its full width. */
export function checksumText(checksum: Checksum, value: Sum): string {
  return value.toString(16).padStart(2 * checksum.size, '0');
}
