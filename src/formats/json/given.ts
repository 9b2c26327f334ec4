import { toHex } from '../../bytes/hex.js';

/** A program's values as the JSON that `encode` reads. A Uint8Array is taken for `bytes`. */
export function toJson(values: unknown): string {
  return JSON.stringify(values, function (this: Record<string, unknown>, key, value: unknown) {
    // A Buffer has been through its own toJSON already.
    const given = this[key];
    if (given instanceof Uint8Array) return toHex(given);
    if (ArrayBuffer.isView(given)) return Array.from(given as Uint8Array);
    const isInexact = typeof value === 'bigint' || (typeof value === 'number' && !Number.isFinite(value));
    return isInexact ? String(value) : value;
  });
}
