import { fromHex, toHex } from '../bytes/hex.js';

// A GUID keeps its first three groups little-endian: 00112233-4455-6677-… lies as 33 22 11 00 55 44 77 66 ….
const MIXED = [3, 2, 1, 0, 5, 4, 7, 6, 8, 9, 10, 11, 12, 13, 14, 15];
const UUID = /^([\da-f]{8})-?([\da-f]{4})-?([\da-f]{4})-?([\da-f]{4})-?([\da-f]{12})$/i;

function arranged(bytes: Uint8Array, mixed: boolean): Uint8Array {
  return mixed ? bytes.map((_, index) => bytes[MIXED[index]]) : bytes;
}

export function uuidText(bytes: Uint8Array, mixed: boolean): string {
  return toHex(arranged(bytes, mixed)).replace(UUID, '$1-$2-$3-$4-$5');
}

/** Takes any letter case, and the braces that Windows prints. */
export function uuidBytes(text: string, mixed: boolean): Uint8Array | undefined {
  const groups = UUID.exec(text.replace(/^\{(.{36})\}$/, '$1'));
  return groups ? arranged(fromHex(groups.slice(1).join('')) as Uint8Array, mixed) : undefined;
}
