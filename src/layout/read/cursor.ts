import { cutOff, Fault } from '../../bytes/fault.js';
import { Slab } from '../../bytes/slab.js';
import { viewOf } from '../../kernels/lanes.js';
import { Progress, SUSPENDED } from '../progress.js';

/** Reads one value at the cursor and moves past it, or returns SUSPENDED, or throws a Fault. */
export type Read = (cursor: Cursor) => unknown;

export interface CursorOptions {
  /** The longest item, where no frame bounds it. */
  readonly limit?: number;
  readonly pauses?: boolean;
  readonly copy?: boolean;
  /** Gives a NaN as NaNBits. */
  readonly keepNaN?: boolean;
}

const MAX_EMPTY_ELEMENTS = 65_536;
const MAX_REPEATED_TEXT = 16 * 2 ** 20;
const NOTHING: Uint8Array = new Uint8Array(0);
const NO_VIEW = viewOf(NOTHING);

/** A place in the bytes being decoded. */
export class Cursor extends Progress {
  /** V8 may drop a class's shape when no instance is left. Readers outlive cursors, and then run 3 times slower. */
  static readonly shapeKeeper: Cursor = new Cursor();

  bytes: Uint8Array = NOTHING;
  /** The input offset of `bytes[0]`. */
  origin = 0;
  /** The index past the last byte that this item may use. */
  end = 0;
  /** Whether `end` is final, or more bytes may yet come. */
  complete = true;
  /** After a suspension: the index that `end` must reach before it is worth going on. 0 after a mere pause. */
  awaited = 0;
  /** The weight of the array elements and text built for this item. */
  built = 0;
  readonly copy: boolean;
  readonly keepNaN: boolean;
  readonly slab = new Slab();
  readonly #limit: number;
  #view: DataView | undefined = NO_VIEW;
  #beyondLimit = false;
  #emptyElements = 0;
  #textBytes = 0;
  #textReach = 0;

  constructor({ limit = Number.POSITIVE_INFINITY, pauses = false, copy = false, keepNaN = false }: CursorOptions = {}) {
    super(pauses);
    this.#limit = limit;
    this.copy = copy;
    this.keepNaN = keepNaN;
  }

  get view(): DataView {
    this.#view ??= viewOf(this.bytes);
    return this.#view;
  }

  get offset(): number {
    return this.origin + this.at;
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
    this.built = 0;
    this.#emptyElements = this.#textBytes = this.#textReach = 0;
    return this.extend(end, complete);
  }

  extend(end: number, complete: boolean): this {
    this.#beyondLimit = end - this.itemStart > this.#limit;
    this.end = this.#beyondLimit ? this.itemStart + this.#limit : end;
    this.complete = complete;
    this.awaited = 0;
    return this;
  }

  /** Whether the `size` bytes at the cursor, which are not all here, may yet come. */
  mayArrive(size: number): boolean {
    this.checkLimit(size);
    this.awaited = this.at + size;
    return !this.complete;
  }

  /** For a value whose `size` bytes are not all here. */
  lacking(size: number): typeof SUSPENDED {
    if (this.mayArrive(size)) return SUSPENDED;
    throw cutOff(size, this.end - this.at, this.offset);
  }

  /** Whether a value that takes all the rest can be read now. */
  hasRest(): boolean {
    if (this.#beyondLimit) throw this.#tooLarge(`runs past the limit of ${this.#limit} bytes an item`);
    if (!this.complete) this.awaited = this.itemStart + this.#limit + 1;
    return this.complete;
  }

  checkLimit(size: number): void {
    if (this.at + size - this.itemStart <= this.#limit) return;
    throw this.#tooLarge(`needs ${size} bytes, which takes it past the limit of ${this.#limit} bytes an item`);
  }

  countEmptyElement(): void {
    if (++this.#emptyElements <= MAX_EMPTY_ELEMENTS) return;
    throw this.#tooLarge(`has more than ${MAX_EMPTY_ELEMENTS} elements of no bytes`);
  }

  /** Overlapping fields could make a thousand strings of the same 60 MiB. */
  countText(start: number, end: number): void {
    this.built += (end - start) >> 6;
    this.#textBytes += end - start;
    this.#textReach = Math.max(this.#textReach, end - this.itemStart);
    if (this.#textBytes <= this.#textReach + MAX_REPEATED_TEXT) return;
    throw this.#tooLarge(`reads more than ${MAX_REPEATED_TEXT} bytes of text that other fields have read`);
  }

  /** A cursor of its own at `at` in the same item, which has been read once already. */
  fork(at: number): Cursor {
    const fork = new Cursor({ keepNaN: this.keepNaN }).load(this.bytes, this.origin).begin(this.itemStart, this.end);
    fork.at = at;
    fork.keys = new Map(this.keys);
    return fork;
  }

  #tooLarge(what: string): Fault {
    const advice = 'check the count and its byte order, or use smaller items';
    return new Fault('TOO_LARGE', `at offset ${this.offset} ${what}; ${advice}`, this.offset);
  }
}
