/** A program's values as the JSON that `encode` reads, where `JSON.stringify` would refuse or change them. */
export function toJson(values: unknown): string {
  return JSON.stringify(values, function (this: Record<string, unknown>, key, value: unknown) {
    // A Buffer has been through its own toJSON already.
    const given = this[key];
    if (ArrayBuffer.isView(given)) return Array.from(given as Uint8Array);
    const isInexact = typeof value === 'bigint' || (typeof value === 'number' && !Number.isFinite(value));
    return isInexact ? String(value) : value;
  });
}
