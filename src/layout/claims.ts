import { Fault } from '../bytes/fault.js';
import { spend, spendOnBytes } from '../bytes/meters.js';
import { memoized } from '../kernels/lanes.js';
import { spanOf } from './kinds/measure.js';
import type { Filled } from './sink.js';
import { childrenOf, type Field, type Node, PADDING, type StructNode } from './tree.js';

// Fields of a union share bytes. Each value claims the bits that it writes, and a later one must agree with them.

interface Lenient {
  readonly field: string;
  readonly holds: () => boolean;
}

function disagrees(): Fault {
  return new Fault('BAD_VALUE', 'disagrees with a field that shares its bytes; give only one of them');
}

export class Claims {
  /** The field being written, in the outermost struct with overlaps. */
  field = '';
  readonly #start: number;
  #masks: Uint8Array = new Uint8Array(64);
  #bits: Uint8Array = new Uint8Array(64);
  readonly #lenient: Lenient[] = [];

  constructor(start: number) {
    this.#start = start;
  }

  /** Claims what was just written from `start` to `end`: all of each byte, or the bits in `masks`. */
  claim(bytes: Uint8Array, start: number, end: number, masks?: Uint8Array): void {
    if (end - this.#start > this.#masks.length) {
      this.#masks = grown(this.#masks, 2 * (end - this.#start));
      this.#bits = grown(this.#bits, this.#masks.length);
    }
    spendOnBytes(8 * (end - start));
    for (let at = start, index = start - this.#start; at < end; at++, index++) {
      const mask = masks ? masks[at - start] : 0xff;
      if ((bytes[at] ^ this.#bits[index]) & this.#masks[index] & mask) throw disagrees();
      this.#masks[index] |= mask;
      this.#bits[index] |= bytes[at] & mask;
    }
  }

  /** For bytes that were written and then dropped. */
  release(start: number, end: number): void {
    for (const bytes of [this.#masks, this.#bits]) bytes.fill(0, start - this.#start, end - this.#start);
  }

  /** For NaN and `true`, which many bit patterns stand for: the others may choose which. */
  expect(holds: () => boolean): void {
    this.#lenient.push({ field: this.field, holds });
  }

  settle(bytes: Uint8Array): void {
    const [masks, bits, start] = [this.#masks, this.#bits, this.#start];
    for (let index = 0; index < masks.length; index++) {
      if (masks[index] !== 0) bytes[start + index] = (bytes[start + index] & ~masks[index]) | bits[index];
    }
    for (const { field, holds } of this.#lenient) if (!holds()) throw disagrees().within(field);
  }
}

function grown(bytes: Uint8Array, length: number): Uint8Array {
  const larger = new Uint8Array(length);
  larger.set(bytes);
  return larger;
}

/** The bits of its struct that a field is sure to take. */
export interface Extent {
  readonly field: Field;
  readonly start: number;
  readonly end: number;
}

/** Of the named fields whose offsets are known, in order of their start. */
export const extentsOf: (node: StructNode) => readonly Extent[] = memoized((node: StructNode) =>
  node.fields
    .flatMap((field, index) => {
      const offset = node.offsets[index];
      const { kind, run, open, minSize } = field.node;
      if (offset === null || field.name === PADDING || kind === 'computed') return [];
      const start = 8 * offset + (run?.shift ?? 0);
      const width = run?.width ?? (open ? Number.POSITIVE_INFINITY : 8 * minSize);
      return [{ field, start, end: start + width }];
    })
    .sort((left, right) => left.start - right.start),
);

export function mayOverlap(node: StructNode): boolean {
  if (node.size === null) return node.fields.some(({ offset }) => offset !== undefined);
  return extentsOf(node).some((extent, index, all) => index > 0 && extent.start < all[index - 1].end);
}

/** Constants and unions need checks that only the general encoder makes. */
export function needsChecks(node: Node): boolean {
  const own =
    node.kind === 'struct' && (mayOverlap(node) || node.fields.some(({ constant }) => constant !== undefined));
  return own || childrenOf(node).some(needsChecks);
}

export function sharingFields(node: StructNode): Set<Field> {
  const shared = new Set<Field>();
  const extents = node.fields.some(({ offset }) => offset !== undefined) ? extentsOf(node) : [];
  let reach = 0;
  for (const [index, { field, start, end }] of extents.entries()) {
    if (start < reach || extents[index + 1]?.start < end) shared.add(field);
    reach = Math.max(reach, end);
  }
  return shared;
}

const extentsByField = memoized((node: StructNode) => new Map(extentsOf(node).map((each) => [each.field, each])));

/** Gives the test of whether a field shares bits with one that `isGiven`. */
export function sharersOf(node: StructNode, isGiven: (other: Field) => boolean): (field: Field) => boolean {
  const given = extentsOf(node).filter(({ field }) => isGiven(field));
  const reaches: number[] = [];
  for (const { end } of given) reaches.push(Math.max(end, reaches.at(-1) ?? 0));
  spend(node.fields.length >> 2);
  return (field) => {
    const own = extentsByField(node).get(field);
    if (!own) return false;
    // Counts those that start before it ends.
    let low = 0;
    for (let high = given.length; low < high; ) {
      const middle = (low + high) >> 1;
      if (given[middle].start < own.end) low = middle + 1;
      else high = middle;
    }
    return low > 0 && reaches[low - 1] > own.start;
  };
}

/** The fields of an item that a framing writes over: `ranges` from its start, and `tail` bytes at its end. */
export function filledBy(item: Node, { ranges, tail }: { ranges: Filled['ranges']; tail: number }): Filled {
  const fields = new Set<Field>();
  let left = tail;
  for (const field of item.kind === 'struct' ? item.fields.toReversed() : []) {
    if (field.node.kind === 'computed') continue;
    if (!field.node.size || field.node.size > left || field.condition) break;
    left -= field.node.size;
    fields.add(field);
  }
  return { ranges, fields };
}

/** Whether the framing writes over all of a field that starts `start` bytes into its item. */
export function isFilledAt(filled: Filled, field: Field, start: number): boolean {
  const size = field.node.kind === 'scalar' ? field.node.minSize : field.node.size === null ? 0 : spanOf(field.node);
  const covered = filled.ranges.reduce((reach, [from, to]) => (from <= reach ? Math.max(reach, to) : reach), start);
  return filled.fields.has(field) || (size > 0 && covered - start >= size);
}
