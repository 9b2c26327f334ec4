import { Fault } from '../../bytes/fault.js';
import { viewOf } from '../../kernels/lanes.js';
import type { Overflow } from '../../kernels/types.js';
import { Progress, type SUSPENDED } from '../progress.js';
import type { Field } from '../tree.js';
import type { Claims } from './claims.js';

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

/** The bytes being encoded. What has not been written is zero, so padding costs nothing. */
export class Sink extends Progress {
  bytes: Uint8Array = new Uint8Array(INITIAL);
  view: DataView = viewOf(this.bytes);
  /** Set within a struct whose fields overlap. */
  claims: Claims | undefined;
  readonly overflow: Overflow | undefined;
  readonly filled: Filled | undefined;
  readonly recounts: boolean;
  readonly #limit: number;
  #used = 0;

  constructor({ overflow, limit = 2 ** 32 - 1, pauses = false, filled, recounts = false }: SinkOptions = {}) {
    super(pauses);
    this.overflow = overflow;
    this.filled = filled;
    this.recounts = recounts;
    this.#limit = limit;
  }

  /** Makes room for `size` bytes and moves past them. Returns where they start. */
  take(size: number): number {
    const start = this.at;
    this.at += size;
    if (this.at > this.#used) this.#extend(this.at);
    return start;
  }

  put(bytes: Uint8Array): void {
    const start = this.take(bytes.length);
    this.bytes.set(bytes, start);
    this.claims?.claim(this.bytes, start, this.at);
  }

  /** All that has been written. Valid until `clear`. */
  written(): Uint8Array {
    return this.bytes.subarray(0, this.at);
  }

  clear(): void {
    if (this.bytes.length > KEPT) this.#adopt(new Uint8Array(INITIAL));
    else this.bytes.fill(0, 0, this.#used);
    this.#used = 0;
    this.claims = undefined;
    this.beginItem(0);
  }

  #extend(end: number): void {
    if (end - this.itemStart > this.#limit) {
      throw new Fault('TOO_LARGE', `takes its item past the limit of ${this.#limit} bytes; use smaller items`);
    }
    if (end > this.bytes.length) {
      const larger = new Uint8Array(Math.max(end, Math.min(2 * this.bytes.length, this.itemStart + this.#limit)));
      larger.set(this.bytes.subarray(0, this.#used));
      this.#adopt(larger);
    }
    this.#used = end;
  }

  #adopt(bytes: Uint8Array): void {
    this.bytes = bytes;
    this.view = viewOf(bytes);
  }
}
