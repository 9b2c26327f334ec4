import { cutOff, Fault } from '../bytes/fault.js';
import { spendOnBytes } from '../bytes/meters.js';
import { Slab } from '../bytes/slab.js';
import { viewOf } from '../kernels/lanes.js';
import { Progress, SUSPENDED } from './progress.js';
import type { ArrayNode } from './tree.js';
import type { Batch } from './values.js';

/** Reads one value at the cursor and moves past it, or returns SUSPENDED, or throws a Fault. */
export type Read = (cursor: Cursor) => unknown;

export interface CursorOptions {
  /** The longest item, where no frame bounds it. */
  readonly limit?: number;
  readonly pauses?: boolean;
  readonly copy?: boolean;
  /** For `convert`: gives a NaN as NaNBits, and a scaled or coded number as Stored. */
  readonly keepsStored?: boolean;
  /** The bytes have been read before, so their checksums hold. */
  readonly trusts?: boolean;
}

/** What a cursor may read. A region or a stream of bits changes these, and puts them back when it is left. */
export type Bounds = Pick<
  Cursor,
  'bytes' | 'origin' | 'itemStart' | 'unit' | 'end' | 'complete' | 'isLoose' | 'zeros' | 'limitEnd' | 'isCut'
>;

const MAX_EMPTY_ELEMENTS = 65_536;
const MAX_REPEATED_TEXT = 16 * 2 ** 20;
const MAX_READINGS = 64;
/** About what one value takes on the heap. */
const VALUE_BYTES = 64;

const NOTHING: Uint8Array = new Uint8Array(0);
const NO_VIEW = viewOf(NOTHING);

/** A place in the bytes being decoded. A reader saves places as distances from `itemStart`, so the bytes may move. */
export class Cursor extends Progress {
  /** V8 may drop a class's shape when no instance is left. Readers outlive cursors, and then run 3 times slower. */
  static readonly shapeKeeper: Cursor = new Cursor();

  bytes: Uint8Array = NOTHING;
  /** The index past the last byte that this item may use. */
  end = 0;
  /** Whether `end` is final, or more bytes may yet come. */
  complete = true;
  /** A loose region adds zeros after `end` on demand. */
  isLoose = false;
  /** How many of the bytes before `end` are such zeros. */
  zeros = 0;
  /** Where the item would pass its limit, and whether `end` has been held back to there. */
  limitEnd: number = Number.POSITIVE_INFINITY;
  isCut = false;
  /** After a suspension: how many bytes there must be before it is worth going on. 0 after a mere pause. */
  awaited = 0;
  /** How far into the item a search for a marker has looked in vain. `resync` counts that as work. */
  searched = 0;
  /** The values in this item's arrays and text that are kept, for the memory meter. */
  built = 0;
  /** All values here have been found valid. */
  isSound = false;
  /** For `unroll`: the elements that have been read, and how many of the item's bytes are no longer needed. */
  readonly handed: Batch[] = [];
  released = 0;
  /** The fast path: takes up to `most` elements of the array, moves past them and says how many. -1 asks for a pause. */
  bypass: ((array: ArrayNode, most: number) => number) | undefined;
  readonly copy: boolean;
  readonly keepsStored: boolean;
  readonly trusts: boolean;
  readonly slab = new Slab();
  readonly #limit: number;
  #view: DataView | undefined = NO_VIEW;
  #emptyElements = 0;
  #textBytes = 0;
  #reread = 0;
  #reach = 0;

  constructor(options: CursorOptions = {}) {
    super(options.pauses ?? false);
    this.#limit = options.limit ?? Number.POSITIVE_INFINITY;
    this.copy = options.copy ?? false;
    this.keepsStored = options.keepsStored ?? false;
    this.trusts = options.trusts ?? false;
  }

  get view(): DataView {
    this.#view ??= viewOf(this.bytes);
    return this.#view;
  }

  /** The places from `at` to where `[]` ends. */
  get rest(): number {
    return Math.max(0, this.end - this.zeros - this.at);
  }

  remaining(): number {
    return Math.floor(this.rest / this.unit);
  }

  load(bytes: Uint8Array, origin: number): this {
    if (bytes !== this.bytes) this.#view = undefined;
    this.bytes = bytes;
    this.origin = origin;
    return this;
  }

  /** Starts an item that lies within `start` and `end`. */
  begin(start: number, end: number, complete = true): this {
    this.beginItem(start);
    this.built = this.released = this.searched = 0;
    this.letGo();
    this.#emptyElements = this.#textBytes = this.#reread = this.#reach = 0;
    return this.extend(end, complete);
  }

  override suspend(state: unknown): typeof SUSPENDED {
    if (this.holding) this.holding.bytes = this.built * VALUE_BYTES;
    return super.suspend(state);
  }

  /** The item is whole, and no longer the cursor's to keep. */
  letGo(): void {
    if (this.holding?.bytes) this.holding.bytes = 0;
  }

  /** Goes on with a suspended item, which now starts at `start`. */
  moveItem(start: number): this {
    this.at += start - this.itemStart;
    this.itemStart = start;
    return this;
  }

  extend(end: number, complete: boolean): this {
    this.limitEnd = this.itemStart + this.#limit;
    this.isCut = end > this.limitEnd;
    this.end = this.isCut ? this.itemStart + this.#limit : end;
    this.complete = complete;
    this.awaited = 0;
    return this;
  }

  bounds(): Bounds {
    const { bytes, origin, itemStart, unit, end, complete, isLoose, zeros, limitEnd, isCut } = this;
    return { bytes, origin, itemStart, unit, end, complete, isLoose, zeros, limitEnd, isCut };
  }

  restore(bounds: Bounds): this {
    this.itemStart = bounds.itemStart;
    this.unit = bounds.unit;
    this.end = bounds.end;
    this.complete = bounds.complete;
    this.isLoose = bounds.isLoose;
    this.zeros = bounds.zeros;
    this.limitEnd = bounds.limitEnd;
    this.isCut = bounds.isCut;
    return this.load(bounds.bytes, bounds.origin);
  }

  /** Makes `end`, which has come, the end of all that there is. */
  narrow(end: number): void {
    this.end = end;
    this.complete = true;
    this.isLoose = this.isCut = false;
    this.zeros = 0;
    this.limitEnd = Number.POSITIVE_INFINITY;
  }

  /** Whether the `size` places at the cursor, which are not all here, may yet come. */
  mayArrive(size: number): boolean {
    this.checkLimit(size);
    this.awaited = Math.ceil((this.at + size) / this.unit);
    return !this.complete || this.isLoose;
  }

  /** For a value whose `size` places are not all here. */
  lacking(size: number): typeof SUSPENDED {
    if (this.mayArrive(size)) return SUSPENDED;
    const first = Math.floor(this.at / this.unit);
    throw cutOff(this.unit === 1 ? size : this.awaited - first, this.end / this.unit - first, this.offset);
  }

  /** Whether it is known yet where `[]` ends. */
  hasRest(): boolean {
    if (this.isCut) throw this.#tooLarge(`runs past the limit of ${this.#limit} bytes an item`);
    if (!this.complete) this.awaited = Math.floor(this.limitEnd / this.unit) + 1;
    return this.complete;
  }

  checkLimit(size: number): void {
    if (this.at + size <= this.limitEnd) return;
    const needed = Math.ceil(size / this.unit);
    throw this.#tooLarge(`needs ${needed} bytes, which takes it past the limit of ${this.#limit} bytes an item`);
  }

  countEmptyElement(): void {
    if (++this.#emptyElements <= MAX_EMPTY_ELEMENTS) return;
    throw this.#tooLarge(`has more than ${MAX_EMPTY_ELEMENTS} elements of no bytes`);
  }

  /** Overlapping fields could make a thousand strings of the same 60 MiB. */
  countText(start: number, end: number): void {
    this.built += (end - start) >> 6;
    this.#textBytes += end - start;
    this.#reach = Math.max(this.#reach, end - this.itemStart);
    if (this.#textBytes <= this.#reach + MAX_REPEATED_TEXT) return;
    throw this.#tooLarge(`reads more than ${MAX_REPEATED_TEXT} bytes of text that other fields have read`);
  }

  /** For bytes that are read once more, by an overlapping field or a checksum. `end` is how far reading has come. */
  countRereading(bytes: number, end: number): void {
    spendOnBytes(bytes);
    this.#reread += bytes;
    this.#reach = Math.max(this.#reach, Math.ceil((end - this.itemStart) / this.unit));
    if (this.trusts || this.#reread <= (MAX_READINGS - 1) * this.#reach) return;
    const what = `reads its item's bytes more than ${MAX_READINGS} times over; let fewer fields overlap`;
    throw new Fault('TOO_LARGE', `at offset ${this.offset} ${what}`, this.offset);
  }

  /** A cursor of its own in the same item, for a part that has been read once already. */
  fork(): Cursor {
    const fork = new Cursor({ keepsStored: this.keepsStored, trusts: true }).restore(this.bounds());
    fork.scope = this.scope.slice();
    fork.isSound = true;
    fork.#reach = this.#reach;
    return fork;
  }

  #tooLarge(what: string): Fault {
    const advice = 'check the count and its byte order, or use smaller items';
    return new Fault('TOO_LARGE', `at offset ${this.offset} ${what}; ${advice}`, this.offset);
  }
}
