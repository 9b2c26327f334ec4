import { unsuited } from '../../bytes/fault.js';
import { fromHex, toHex } from '../../bytes/hex.js';
import type { UuidNode } from '../tree.js';
import type { Kind } from './kind.js';
import { sized } from './measure.js';

// A GUID keeps its first three groups little-endian: 00112233-4455-6677-… lies as 33 22 11 00 55 44 77 66 ….
const MIXED = [3, 2, 1, 0, 5, 4, 7, 6, 8, 9, 10, 11, 12, 13, 14, 15];
const UUID = /^([\da-f]{8})-?([\da-f]{4})-?([\da-f]{4})-?([\da-f]{4})-?([\da-f]{12})$/i;
const SIZE = 16;

export function uuidNode(mixed: boolean): UuidNode {
  return { kind: 'uuid', mixed, ...sized(SIZE) };
}

function arranged(bytes: Uint8Array, mixed: boolean): Uint8Array {
  return mixed ? bytes.map((_, index) => bytes[MIXED[index]]) : bytes;
}

function uuidText(bytes: Uint8Array): string {
  return toHex(bytes).replace(UUID, '$1-$2-$3-$4-$5');
}

/** Takes any letter case, and the braces that Windows prints. */
function toUuid(value: unknown): Uint8Array {
  const groups = typeof value === 'string' && UUID.exec(value.replace(/^\{(.{36})\}$/, '$1'));
  if (groups) return fromHex(groups.slice(1).join('')) as Uint8Array;
  throw unsuited(value, 'a UUID, such as "123e4567-e89b-12d3-a456-426614174000"');
}

export const uuidKind: Kind<UuidNode> = {
  named: (name) => (name === 'uuid' || name === 'guid' ? uuidNode(name === 'guid') : undefined),
  name: ({ mixed }, outer) => (mixed ? 'guid' : 'uuid') + outer,
  shape: (node) => ({
    kind: 'text',
    node,
    nullable: false,
    encoding: 'ascii',
    isUuid: true,
    keyOf: (value) => uuidText(toUuid(value)),
  }),
  read: (node) => (cursor) => {
    const { at } = cursor;
    if (at + SIZE > cursor.end) return cursor.lacking(SIZE);
    cursor.at = at + SIZE;
    return uuidText(arranged(cursor.bytes.subarray(at, cursor.at), node.mixed));
  },
  write: (node) => (sink, value) => void sink.put(arranged(toUuid(value), node.mixed)),
  isAlwaysValid: () => true,
  plan: () => ({ op: 'general' }),
};
