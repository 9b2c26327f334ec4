import { Gather } from '../bytes/gather.js';

const EMPTY: Uint8Array = new Uint8Array(0);
/** Enough to finish most frames of unknown length at once. */
const AHEAD = 64;

/**
 * A contiguous look at a stream that arrives in chunks: the chunk itself wherever that is enough, and otherwise a copy
 * of the bytes that span chunks. What it has shown is never written to again.
 */
export class StreamWindow {
  bytes: Uint8Array = EMPTY;
  /** The stream offset of `bytes[0]`. */
  origin: number;
  /** The first byte still needed, as an index of `bytes`. It may be moved past their end, to drop bytes yet to come. */
  at = 0;
  #chunk: Uint8Array = EMPTY;
  #chunkOrigin: number;
  /** Bytes from `#keptOrigin` on, at least up to the chunk. */
  readonly #kept: Gather;
  #keptOrigin = 0;

  constructor(origin: number, copy: boolean) {
    this.origin = origin;
    this.#chunkOrigin = origin;
    this.#kept = new Gather(copy);
  }

  /** Bytes kept until more input comes. */
  get held(): number {
    return this.#kept.length;
  }

  /** Hands over the next chunk. */
  push(chunk: Uint8Array): void {
    if (this.#chunk.length > 0) this.widen(Number.POSITIVE_INFINITY, false);
    this.#chunk = chunk;
  }

  /** Bytes received from `at` on. */
  get waiting(): number {
    return this.#chunkOrigin + this.#chunk.length - this.origin - this.at;
  }

  /** Whether `need` bytes from `at` have come, which are then in `bytes`. */
  shows(need: number): boolean {
    return this.bytes.length - this.at >= need || this.widen(need, false);
  }

  /**
   * Shows at least `need` bytes from `at`, and says whether there were that many. If not, it shows those that there are
   * when they are the `last`, and otherwise keeps them and lets go of the chunk. With `mayNeedMore`, it shows more
   * where there are more, and leaves room to grow.
   */
  widen(need: number, last: boolean, mayNeedMore = false): boolean {
    const position = this.origin + this.at;
    const enough = this.waiting >= need;
    if (position >= this.#chunkOrigin) {
      this.#kept.clear();
      this.#keptOrigin = position;
      if (enough || last) {
        this.#show(this.#chunk, this.#chunkOrigin);
        return enough;
      }
    }
    const passed = this.#keep(position, mayNeedMore ? 2 * need + AHEAD : need);
    if (enough || last) {
      // A search, which passes bytes, will be back for a few more too. Spare room keeps that linear.
      const grows = passed > 0 || (mayNeedMore && enough);
      this.#show(this.#kept.view(grows ? this.#kept.length : 0), this.#keptOrigin);
    } else {
      this.#chunkOrigin += this.#chunk.length;
      this.#chunk = EMPTY;
      this.#show(EMPTY, position);
    }
    return enough;
  }

  /** Moves what is needed from the chunk to the kept bytes. Returns how many of those lie before `position`. */
  #keep(position: number, need: number): number {
    const kept = this.#kept;
    if (2 * (position - this.#keptOrigin) > kept.length) {
      kept.add(kept.take().subarray(position - this.#keptOrigin));
      this.#keptOrigin = position;
    }
    const passed = position - this.#keptOrigin;
    const from = this.#keptOrigin + kept.length - this.#chunkOrigin;
    const total = passed > 0 ? 2 * (passed + need) : need;
    const missing = Math.min(total - kept.length, this.#chunk.length - from);
    if (missing > 0) kept.add(this.#chunk.subarray(from, from + missing), total);
    return passed;
  }

  #show(bytes: Uint8Array, origin: number): void {
    this.at += this.origin - origin;
    this.bytes = bytes;
    this.origin = origin;
  }
}
