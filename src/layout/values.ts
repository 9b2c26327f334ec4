import type { FixedType, TypedArray } from '../bytes/scalars.js';
import type { Place } from '../errors.js';
import type { Key } from './expr/tree.js';
import type { Shape } from './shape.js';
import type { Node } from './tree.js';

/** What the library decodes to. Integers wider than 53 bits are bigints, and `bytes` are a Uint8Array. */
export type Value = number | bigint | boolean | string | TypedArray | Value[] | Row;

export interface Row {
  [field: string]: Value;
}

/** Valid values of one plain node, end to end and still in bytes. The bulk path works on these. */
export class Packed {
  readonly element: Node;
  readonly bytes: Uint8Array;
  readonly length: number;

  constructor(element: Node, bytes: Uint8Array, length: number) {
    this.element = element;
    this.bytes = bytes;
    this.length = length;
  }

  /** The elements from `start` up to `end`, as a view. */
  slice(start: number, end: number): Packed {
    const size = this.element.minSize;
    const stop = Math.min(end, this.length);
    return new Packed(this.element, this.bytes.subarray(start * size, stop * size), stop - start);
  }
}

/** A list whose elements are made anew on each pass over it, so that a very long one costs no memory. */
export class Listing implements Iterable<unknown> {
  readonly length: number;
  /** Writes all the elements' bytes at once, and says whether every one of them fitted its type. */
  readonly fill: ((target: Uint8Array) => boolean) | undefined;
  /** The elements from that index on. */
  readonly from: (index: number) => Iterator<unknown>;

  constructor(length: number, from: (index: number) => Iterator<unknown>, fill?: (target: Uint8Array) => boolean) {
    this.fill = fill;
    this.length = length;
    this.from = from;
  }

  [Symbol.iterator](): Iterator<unknown> {
    return this.from(0);
  }
}

/** A NaN on its way through `convert`. As a number, it could lose its payload. */
export class NaNBits {
  readonly type: FixedType;
  readonly bytes: Uint8Array;

  constructor(type: FixedType, bytes: Uint8Array) {
    this.type = type;
    this.bytes = bytes;
  }
}

/** A scaled or coded number on its way through `convert`, with what was stored, which its value may not tell. */
export class Stored {
  readonly value: unknown;
  readonly stored: unknown;

  constructor(value: unknown, stored: unknown) {
    this.value = value;
    this.stored = stored;
  }
}

/** The value alone, without what `convert` keeps beside it. */
export function bareValue(value: unknown): unknown {
  if (value instanceof Stored) return value.value;
  return value instanceof NaNBits ? Number.NaN : value;
}

/** The value of a `switch` within a job, with the branch that it came from and the selector's value. */
export class Chosen {
  readonly shape: Shape;
  readonly key: Key | null;
  readonly value: unknown;

  constructor(shape: Shape, key: Key | null, value: unknown) {
    this.shape = shape;
    this.key = key;
    this.value = value;
  }
}

/**
 * Items one by one. Decoded for a job, they are Values, except that an array of plain elements (the `values` of
 * an `any` too) is Packed, another very long array is a Listing, and a `switch` is Chosen. On their way to be
 * encoded they are anything that a user gave.
 */
export interface Loose {
  readonly items: readonly unknown[];
  /** For errors: where an item's value stood in the text, and anything that the format has to add. */
  readonly placeOf?: (index: number, path: string) => Place & { readonly remark?: string };
}

/** Consecutive items, from about one step's worth of input. */
export type Batch = Packed | Loose;

/** Work that pauses now and then, so that its output can be sent and other clients served. */
export type Steps<Result = void> = Generator<void, Result, void>;

/** Takes all steps at once. */
export function finished<Result>(steps: Steps<Result>): Result {
  for (;;) {
    const { done, value } = steps.next();
    if (done) return value;
  }
}

/** Brings together the elements that start at those indexes of `bytes`. */
export function packedFrom(element: Node, bytes: Uint8Array, starts: readonly number[]): Packed {
  const size = element.minSize;
  if (starts.length === 1) return new Packed(element, bytes.subarray(starts[0], starts[0] + size), 1);
  const packed = new Uint8Array(starts.length * size);
  let at = 0;
  for (const start of starts) {
    if (size > 64) packed.set(bytes.subarray(start, start + size), at);
    else for (let index = 0; index < size; index++) packed[at + index] = bytes[start + index];
    at += size;
  }
  return new Packed(element, packed, starts.length);
}

export function lengthOf(batch: Batch): number {
  return batch instanceof Packed ? batch.length : batch.items.length;
}
