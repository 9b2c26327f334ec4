import { Gather } from '../../bytes/gather.js';
import { STEP } from '../../bytes/limits.js';
import { falliblePart, weightOf } from '../../layout/parts.js';
import { SUSPENDED } from '../../layout/progress.js';
import { Cursor, type Read } from '../../layout/read/cursor.js';
import { jobReader } from '../../layout/read/index.js';
import { checkUnframed, readItem } from '../../layout/read/item.js';
import type { Node } from '../../layout/tree.js';
import { type Batch, Packed } from '../../layout/values.js';
import { type Found, type ItemSource, LOOSE_WEIGHT, recordsInBatch, type SourceOptions } from './source.js';

/** Items that follow one another with nothing between them. */
export class UnframedItems implements ItemSource {
  readonly stats = { items: 0, frames: 0, skipped: 0 };
  readonly #item: Node;
  readonly #read: Read;
  /** The size of items that take the bulk path, or 0. */
  readonly #stride: number;
  readonly #check: Read | undefined;
  readonly #weight: number;
  readonly #count: number;
  readonly #cursor: Cursor;
  /** The start of an item that has not all come. */
  readonly #pending = new Gather();
  /** The input offset of the next item. */
  #offset: number;
  /** Whether the cursor is part-way through the pending item. */
  #isResuming = false;
  /** How long the pending item must be before it is worth reading on. */
  #awaited = 0;

  constructor(item: Node, { maxMessage, origin, count, keepNaN }: SourceOptions) {
    checkUnframed(item);
    this.#item = item;
    this.#read = jobReader(item);
    this.#stride = item.size && item.size <= Math.min(STEP, maxMessage) ? item.size : 0;
    const fallible = this.#stride ? falliblePart(item) : undefined;
    this.#check = fallible && jobReader(fallible);
    this.#weight = weightOf(item);
    this.#count = count;
    this.#cursor = new Cursor({ limit: maxMessage, pauses: true, keepNaN });
    this.#offset = origin;
  }

  get held(): number {
    return this.#pending.length;
  }

  push(chunk: Uint8Array): Iterable<Found | undefined> {
    return this.#stride ? this.#pushRecords(chunk) : this.#pushValues(chunk);
  }

  end(): Iterable<Found | undefined> {
    return this.#pending.length > 0 ? this.#values(this.#pending.take(), true) : [];
  }

  *#pushRecords(chunk: Uint8Array): Generator<Found> {
    const stride = this.#stride;
    let at = 0;
    if (this.#pending.length > 0) {
      at = Math.min(chunk.length, stride - this.#pending.length);
      this.#pending.add(chunk.subarray(0, at), stride);
      if (this.#pending.length === stride) yield* this.#records(this.#pending.take());
    }
    while (chunk.length - at >= stride && this.stats.items < this.#count) {
      const count = Math.min(
        Math.floor((chunk.length - at) / stride),
        recordsInBatch(this.#item),
        this.#count - this.stats.items,
      );
      yield* this.#records(chunk.subarray(at, at + count * stride));
      at += count * stride;
    }
    if (at < chunk.length && this.stats.items < this.#count) this.#pending.add(chunk.subarray(at), stride);
  }

  *#records(bytes: Uint8Array): Generator<Found> {
    const stride = this.#stride;
    const all = new Packed(this.#item, bytes, bytes.length / stride);
    const bounds = (index: number): [number, number] => [index * stride, (index + 1) * stride];
    let sound = 0;
    try {
      for (; this.#check && sound < all.length; sound++) {
        const cursor = this.#cursor.load(bytes, this.#offset).begin(sound * stride, (sound + 1) * stride);
        while (readItem(this.#check, cursor, this.stats.items + sound) === SUSPENDED);
      }
    } catch (fault) {
      if (sound > 0) yield this.#found(all.slice(0, sound), bytes, this.#offset, sound, bounds);
      throw fault;
    }
    yield this.#found(all, bytes, this.#offset, all.length, bounds);
    this.#offset += bytes.length;
  }

  #pushValues(chunk: Uint8Array): Iterable<Found | undefined> {
    if (this.#pending.length === 0) return this.#values(chunk, false);
    this.#pending.add(chunk);
    if (this.#pending.length < this.#awaited) return [];
    // Room to spare keeps the copying linear for a long item that is read as it comes.
    return this.#values(this.#pending.view(this.#isResuming ? this.#pending.length : 0), false);
  }

  *#values(bytes: Uint8Array, complete: boolean): Generator<Found | undefined> {
    const origin = this.#offset;
    const cursor = this.#cursor.load(bytes, origin);
    let items: unknown[] = [];
    let starts = [0];
    let weight = 0;
    const take = (): Found => {
      const [batch, bounds] = [{ items }, starts];
      [items, starts, weight] = [[], starts.slice(-1), 0];
      return this.#found(batch, bytes, origin, batch.items.length, (index) => [bounds[index], bounds[index + 1]]);
    };
    let at = 0;
    try {
      while (at < bytes.length && this.stats.items + items.length < this.#count) {
        if (this.#isResuming) cursor.extend(bytes.length, complete);
        else cursor.begin(at, bytes.length, complete);
        const value = readItem(this.#read, cursor, this.stats.items + items.length);
        this.#isResuming = value === SUSPENDED;
        if (value !== SUSPENDED) {
          at = cursor.at;
          items.push(value);
          starts.push(at);
          weight += this.#weight + cursor.built;
          if (weight >= LOOSE_WEIGHT || at - starts[0] >= STEP) yield take();
        } else if (cursor.awaited > 0) break;
        else yield undefined;
      }
    } catch (fault) {
      if (items.length > 0) yield take();
      throw fault;
    }
    if (items.length > 0) yield take();
    this.#keep(bytes, at);
  }

  /** Holds the item at `at` until more comes. The cursor can go on where it stopped only if the item stays at 0. */
  #keep(bytes: Uint8Array, at: number): void {
    this.#awaited = this.#cursor.awaited - at;
    if (at === 0 && this.#pending.length > 0) return;
    this.#pending.clear();
    if (this.#isResuming) this.#pending.add(bytes.subarray(at));
    this.#isResuming &&= at === 0;
    this.#offset += at;
  }

  #found(batch: Batch, bytes: Uint8Array, origin: number, length: number, itemAt: Found['itemAt']): Found {
    const first = this.stats.items;
    this.stats.items += length;
    return { batch, first, bytes, origin, itemAt, frameAt: itemAt };
  }
}
