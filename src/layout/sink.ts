import { Fault } from '../bytes/fault.js';
import { spend, spendOnBytes } from '../bytes/meters.js';
import { viewOf } from '../kernels/lanes.js';
import type { Overflow } from '../kernels/types.js';
import type { Claims } from './claims.js';
import type { Resolvable, Variant } from './expr/evaluate.js';
import type { Key } from './expr/tree.js';
import { Progress, type SUSPENDED } from './progress.js';
import type { Field } from './tree.js';

/** Writes one value at the sink's place and moves past it, or returns SUSPENDED, or throws a Fault. */
export type Write = (sink: Sink, value: unknown) => typeof SUSPENDED | undefined;

/** What the framing writes over, so that a value there may be left out. */
export interface Filled {
  /** Byte ranges, from the item's start. */
  readonly ranges: readonly (readonly [start: number, end: number])[];
  /** Fields at the item's end. */
  readonly fields: ReadonlySet<Field>;
}

export interface SinkOptions {
  readonly overflow?: Overflow;
  /** The longest item. */
  readonly limit?: number;
  readonly pauses?: boolean;
  readonly filled?: Filled;
  /** Works counts out even where they are given, since converting may change them. */
  readonly recounts?: boolean;
}

const INITIAL = 64;
const KEPT = 256 * 1024;
const MAX_PASSES = 16;
/** How many times over an item may be written in vain, and what each attempt counts as at least. */
const MAX_WASTE = 64;
const LEAST_WASTE = 16;

/**
 * The bytes being encoded. What has not been written is zero, so padding costs nothing.
 *
 * A count, size or checksum that depends on later bytes is a Reservation, which is patched once it is known. Where
 * that is too late, because it has been used or has changed its width, the pass is stale: the item is written again,
 * with what this pass found as its guesses.
 */
export class Sink extends Progress {
  bytes: Uint8Array = new Uint8Array(INITIAL);
  view: DataView = viewOf(this.bytes);
  /** Set within a struct whose fields overlap. */
  claims: Claims | undefined;
  /** What is being written will be moved, and so cannot be patched. */
  isAside = false;
  /** Nor can the bytes before this index, which a checksum may have covered. */
  fixedUpTo = 0;
  /** For each reservation of the item, in order. */
  readonly guesses: Key[] = [];
  reservations = 0;
  isStale = false;
  /** Set when an expression has used what is not known yet. */
  isUnknown = false;
  /** Stands for such a value. */
  readonly unknown: Resolvable = { resolve: () => this.remaining() };
  /** Set by a `[]`, whose reader will take all that follows in the region. */
  hasTakenRest = false;
  /** The value that a computed field or a checksum has just been given. */
  derived: Variant = null;
  readonly overflow: Overflow | undefined;
  readonly filled: Filled | undefined;
  readonly recounts: boolean;
  readonly #limit: number;
  #used = 0;
  /** `#used`, in the present unit. */
  #room = 0;
  #passes = 0;
  #wasted = 0;

  constructor({ overflow, limit = 2 ** 32 - 1, pauses = false, filled, recounts = false }: SinkOptions = {}) {
    super(pauses);
    this.overflow = overflow;
    this.filled = filled;
    this.recounts = recounts;
    this.#limit = limit;
  }

  /** The index past all that has been written. */
  get used(): number {
    return this.#used;
  }

  /** Only the given values tell. */
  remaining(): null {
    this.isUnknown = true;
    return null;
  }

  /** Makes room for `size` places and moves past them. Returns where they start. */
  take(size: number): number {
    const start = this.at;
    this.at += size;
    if (this.at > this.#room) this.#extend(this.unit === 1 ? this.at : Math.ceil(this.at / 8));
    return start;
  }

  put(bytes: Uint8Array): void {
    const start = this.take(bytes.length);
    this.bytes.set(bytes, start);
    this.claims?.claim(this.bytes, start, this.at);
  }

  /** Moves to a place that is counted in bytes (1) or in bits (8). */
  seek(at: number, unit: number): void {
    this.at = at;
    this.unit = unit;
    this.#room = this.#used * unit;
  }

  /** Drops the bytes from that index on. */
  truncate(end: number): void {
    this.bytes.fill(0, end, this.#used);
    this.#used = Math.min(end, this.#used);
    this.#room = this.#used * this.unit;
  }

  /** Returns the way back to this point, for an attempt that may fail. */
  mark(): () => void {
    const { at, unit, used, claims, isAside, scope, depth, reservations, isStale, offset } = this;
    const [shared, lateChecks] = [this.bytes.slice(offset, used), this.lateChecks.slice()];
    return () => {
      spend(LEAST_WASTE);
      spendOnBytes(shared.length);
      this.#wasted += this.#used - offset + LEAST_WASTE;
      if (this.#wasted > MAX_WASTE * Math.max(this.#used - this.itemStart, KEPT / MAX_WASTE)) {
        throw new Fault('TOO_LARGE', 'takes too many tries to find its branches; give the fields that select them');
      }
      this.truncate(used);
      if (shared.length > 0) this.bytes.set(shared, offset);
      Object.assign(this, { claims, isAside, scope, depth, reservations, isStale });
      this.lateChecks = lateChecks.slice();
      this.seek(at, unit);
    };
  }

  /** Ends a pass over an item. Returns false where it has made ready for another. */
  endPass(): boolean {
    this.settleChecks();
    this.reservations = this.#wasted = this.fixedUpTo = 0;
    if (!this.isStale) {
      if (this.guesses.length > 0) this.guesses.length = this.#passes = 0;
      return true;
    }
    if (++this.#passes === MAX_PASSES) {
      throw new Fault('BAD_VALUE', 'has sizes or checksums that depend on each other; give the sizes');
    }
    this.isStale = false;
    this.truncate(this.itemStart);
    this.beginItem(this.itemStart);
    return false;
  }

  /** All that has been written. Valid until `clear`. */
  written(): Uint8Array {
    return this.bytes.subarray(0, this.at);
  }

  /** Makes it as new, even after a fault. */
  clear(): void {
    if (this.bytes.length > KEPT) this.#adopt(new Uint8Array(INITIAL));
    else this.bytes.fill(0, 0, this.#used);
    this.#used = this.#room = this.#passes = this.#wasted = this.reservations = this.fixedUpTo = 0;
    if (this.guesses.length > 0) this.guesses.length = 0;
    this.claims = undefined;
    this.isAside = this.isStale = false;
    this.beginItem(0);
  }

  #extend(end: number): void {
    if (end - this.itemStart > this.#limit) {
      throw new Fault('TOO_LARGE', `takes its item past the limit of ${this.#limit} bytes; use smaller items`);
    }
    spendOnBytes(end - this.#used);
    if (end > this.bytes.length) {
      const larger = new Uint8Array(Math.max(end, Math.min(2 * this.bytes.length, this.itemStart + this.#limit)));
      larger.set(this.bytes.subarray(0, this.#used));
      this.#adopt(larger);
    }
    this.#used = end;
    this.#room = end * this.unit;
  }

  #adopt(bytes: Uint8Array): void {
    this.bytes = bytes;
    this.view = viewOf(bytes);
    if (this.holding) this.holding.bytes = bytes.length > KEPT ? bytes.length : 0;
  }
}
