import type { TypedArray } from '../bytes/scalars.js';
import type { Place } from '../errors.js';
import type { Node } from './tree.js';

/** What the library decodes to. Integers wider than 53 bits are bigints, and `bytes` are a Uint8Array. */
export type Value = number | bigint | boolean | string | TypedArray | Value[] | Row;

export interface Row {
  [field: string]: Value;
}

/** Valid values of one fixed-size node, end to end and still in bytes. The bulk path works on these. */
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

/** The value of a `switch` within a job, with the branch that it came from. */
export class Chosen {
  readonly node: Node;
  readonly value: unknown;

  constructor(node: Node, value: unknown) {
    this.node = node;
    this.value = value;
  }
}

/**
 * Items one by one. Decoded for a job, they are Values, except that an array of fixed-size elements (the `values` of
 * an `any` too) is Packed and a `switch` is Chosen. On their way to be encoded they are anything that a user gave.
 */
export interface Loose {
  readonly items: readonly unknown[];
  /** Where an item's value stood in the text, for errors. */
  readonly placeOf?: (index: number, path: string) => Place;
}

/** Consecutive items, from about one step's worth of input. */
export type Batch = Packed | Loose;

/** Work that pauses now and then, so that its output can be sent and other clients served. */
export type Steps<Result = void> = Generator<void, Result, void>;
