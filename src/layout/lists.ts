import { unsuited } from '../bytes/fault.js';
import type { TypedArray } from '../bytes/scalars.js';
import { Listing, Packed } from './values.js';

/** Whatever may stand for an array on its way to be encoded. */
export type List = readonly unknown[] | TypedArray | Packed | Listing;

export function isList(value: unknown): value is List {
  if (Array.isArray(value) || value instanceof Packed || value instanceof Listing) return true;
  return ArrayBuffer.isView(value) && !(value instanceof DataView);
}

export function toList(value: unknown): List {
  if (isList(value)) return value;
  throw unsuited(value, 'a list');
}
