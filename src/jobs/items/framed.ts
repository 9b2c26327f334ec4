import { STEP } from '../../bytes/limits.js';
import { FrameSplitter } from '../../framing/splitter.js';
import type { Framing } from '../../framing/syntax.js';
import { falliblePart, weightOf } from '../../layout/parts.js';
import { SUSPENDED } from '../../layout/progress.js';
import { Cursor, type Read } from '../../layout/read/cursor.js';
import { jobReader } from '../../layout/read/index.js';
import { leftover, readItem } from '../../layout/read/item.js';
import type { Node } from '../../layout/tree.js';
import { packedFrom } from '../../layout/values.js';
import { type Found, type ItemSource, LOOSE_WEIGHT, type SourceOptions } from './source.js';

/** Frames that lie in one piece of memory, on their way to be a batch. */
interface Collected {
  readonly bytes: Uint8Array;
  readonly origin: number;
  readonly items: unknown[];
  readonly starts: number[];
  /** Three to a frame: the end of its item, and its own start and end. */
  readonly bounds: number[];
  weight: number;
}

/** One item to a frame. */
export class FramedItems implements ItemSource {
  readonly stats = { items: 0, frames: 0, skipped: 0 };
  readonly #item: Node;
  readonly #read: Read;
  /** The size of items that take the bulk path, or -1. */
  readonly #stride: number;
  /** Whether any bytes of the right size are such an item. */
  readonly #isAlwaysSound: boolean;
  readonly #weight: number;
  readonly #count: number;
  readonly #splitter: FrameSplitter;
  readonly #cursor: Cursor;

  constructor(item: Node, framing: Framing, { origin, count, keepNaN }: SourceOptions) {
    this.#item = item;
    this.#read = jobReader(item);
    this.#stride = item.size && item.size <= STEP ? item.size : -1;
    this.#isAlwaysSound = this.#stride > 0 && !falliblePart(item);
    this.#weight = weightOf(item);
    this.#count = count;
    this.#splitter = new FrameSplitter(framing, { origin, pausing: true });
    this.#cursor = new Cursor({ pauses: true, keepNaN });
  }

  get held(): number {
    return this.#splitter.held;
  }

  push(chunk: Uint8Array): Iterable<Found | undefined> {
    this.#splitter.push(chunk);
    return this.#frames();
  }

  endMessage(): Iterable<Found | undefined> {
    this.#splitter.endMessage();
    return this.#frames();
  }

  end(): Iterable<Found | undefined> {
    this.#splitter.finish();
    return this.#frames();
  }

  *#frames(): Generator<Found | undefined> {
    const splitter = this.#splitter;
    let collected: Collected | undefined;
    try {
      while (this.stats.frames < this.#count) {
        if (!splitter.next()) {
          if (!splitter.paused) break;
          yield undefined;
          continue;
        }
        const { bytes, origin, payloadStart: start, payloadEnd: end } = splitter;
        if (collected && (collected.bytes !== bytes || this.#isFull(collected, start))) {
          const found = this.#found(collected);
          collected = undefined;
          yield found;
        }
        let value: unknown;
        if (!this.#isAlwaysSound || end - start !== this.#stride) {
          const cursor = this.#cursor.load(bytes, origin).begin(start, end);
          for (value = this.#readOn(); value === SUSPENDED; value = this.#readOn()) yield undefined;
          if (cursor.at < end) throw leftover(this.#item, cursor, this.stats.frames, origin + splitter.frameStart);
        }
        collected ??= { bytes, origin, items: [], starts: [], bounds: [], weight: 0 };
        collected.weight += this.#weight + (value === undefined ? 0 : this.#cursor.built);
        if (this.#stride < 0) collected.items.push(value);
        collected.starts.push(start);
        collected.bounds.push(end, splitter.frameStart, splitter.frameEnd);
        this.stats.frames++;
      }
    } catch (fault) {
      if (collected) yield this.#found(collected);
      throw fault;
    } finally {
      this.stats.skipped = splitter.skipped;
    }
    if (collected) yield this.#found(collected);
  }

  #isFull({ weight, starts }: Collected, next: number): boolean {
    return weight >= (this.#stride > 0 ? STEP : LOOSE_WEIGHT) || next - starts[0] >= STEP;
  }

  #readOn(): unknown {
    return readItem(this.#read, this.#cursor, this.stats.frames);
  }

  #found({ bytes, origin, items, starts, bounds }: Collected): Found {
    const first = this.stats.items;
    this.stats.items += starts.length;
    return {
      batch: this.#stride > 0 ? packedFrom(this.#item, bytes, starts) : { items },
      first,
      bytes,
      origin,
      itemAt: (index) => [starts[index], bounds[3 * index]],
      frameAt: (index) => [bounds[3 * index + 1], bounds[3 * index + 2]],
    };
  }
}
