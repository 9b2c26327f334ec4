import type { Framing } from '../framing.js';
import { type Failure, FrameSplitter, type SplitterOptions } from '../splitter.js';

/** How a try at an item ended. `size` is then the item's length, the bytes gone through, or the bytes needed. */
export type Outcome = 'read' | 'failed' | 'hungry' | 'paused';

/** Finds an item's length by reading it. Layouts lie above this folder, so whoever has one hands this in. */
export interface ItemMeasure extends Failure {
  /** Reads the item at `start`, or goes on with it. `complete` says that no bytes will follow these. */
  measure(bytes: Uint8Array, origin: number, start: number, complete: boolean): Outcome;
  /** The first index from `from` on at which an item might start, as far as a short look tells. */
  search(bytes: Uint8Array, from: number): number;
}

/**
 * Frames that are as long as the layout reads.
 *
 *     ┌───────┬──────────────────────┬───────┐
 *     │ strip │ item                 │ check │
 *     └───────┴──────────────────────┴───────┘
 */
export class LayoutSplitter extends FrameSplitter {
  readonly #item: ItemMeasure;
  readonly #strip: number;
  /** The item is all of the frame, and there is nothing else to look at. */
  readonly #isBare: boolean;

  constructor(framing: Framing, item: ItemMeasure, options: SplitterOptions) {
    super(framing, options);
    this.#item = item;
    this.#strip = framing.strip ?? 0;
    this.#isBare = this.#strip === 0 && framing.sync.length === 0 && !framing.check;
  }

  protected step(): boolean {
    const { bytes, at } = this;
    if (this.#isBare) return this.#measure() && this.accept(bytes, at, this.size, at + this.size);
    const available = bytes.length - at;
    if (this.size === 0) {
      if (!this.hasSync(bytes, at, bytes.length)) return this.refuse('sync');
      if (available < this.framing.sync.length || available < this.#strip) {
        return this.#isComplete ? this.refuse('cut') : this.await(available + 1, true);
      }
      if (!this.#measure()) return false;
      const flaw = this.sizeFlaw();
      if (flaw) return this.refuse(flaw);
    }
    if (this.size > available) return this.await(this.size);
    if (this.checksumHolds(bytes, at)) return this.accept(bytes, at, this.size, at + this.size);
    if (this.framing.resync) this.countTry(this.size);
    return this.refuse('checksum');
  }

  protected override stepAtEnd(): boolean {
    if (this.size === 0) return this.step();
    if (this.framing.resync) this.countTry(this.#item.size);
    return this.refuse('cut');
  }

  protected override search(from: number): number {
    if (this.framing.sync.length > 0) return super.search(from);
    return this.#strip > 0 ? from : this.#item.search(this.bytes, from);
  }

  get #isComplete(): boolean {
    return this.finished && this.bytes.length - this.at === this.waiting;
  }

  /** Whether `size` is now known. */
  #measure(): boolean {
    const item = this.#item;
    switch (item.measure(this.bytes, this.origin, this.at + this.#strip, this.#isComplete)) {
      case 'read':
        this.size = this.#strip + item.size + this.framing.trim;
        return true;
      case 'hungry':
        return this.await(this.#strip + item.size, true);
      case 'paused':
        this.paused = true;
        return false;
      default:
        return this.fail(item);
    }
  }
}
