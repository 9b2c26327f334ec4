import { StreamWindow } from '../../framing/window.js';
import {
  Cursor,
  falliblePart,
  jobReader,
  type Node,
  Packed,
  type Read,
  readItem,
  SUSPENDED,
} from '../../layout/index.js';
import type { FastLane } from './fast.js';
import { type Found, type ItemSource, recordsInBatch, type SourceOptions } from './source.js';

/** Items of one size with nothing between them. A batch of them is a view of the input. */
export class UnframedRecords implements ItemSource {
  readonly stats = { items: 0, frames: 0, skipped: 0 };
  readonly #item: Node;
  readonly #stride: number;
  readonly #check: Read | undefined;
  readonly #count: number;
  readonly #keepsStored: boolean | undefined;
  /** Made when it is first needed, which for plain numbers is never. */
  #cursor: Cursor | undefined;
  readonly #window: StreamWindow;
  readonly #lane: FastLane | undefined;
  /** How many records go to the general path when the lane next gives way. It grows while the lane takes few. */
  #patience = 1;

  constructor(item: Node, { origin, count, keepsStored, laneFor }: SourceOptions) {
    const fallible = falliblePart(item);
    this.#item = item;
    this.#stride = item.minSize;
    this.#check = fallible && jobReader(fallible);
    this.#count = count;
    this.#keepsStored = keepsStored;
    this.#window = new StreamWindow(origin, false);
    this.#lane = laneFor?.(item, 'item');
  }

  get held(): number {
    return this.#window.held;
  }

  *push(chunk: Uint8Array): Generator<Found | undefined> {
    const window = this.#window;
    const lane = this.#lane;
    const stride = this.#stride;
    window.push(chunk);
    while (this.stats.items < this.#count && !lane?.satisfied && window.shows(stride)) {
      const { bytes, origin, at } = window;
      const whole = Math.floor((bytes.length - at) / stride);
      const most = Math.min(whole, recordsInBatch(this.#item), this.#count - this.stats.items);
      const taken = lane?.take(window, most) ?? 0;
      if (taken > 0) {
        lane?.send();
        window.at += stride * taken;
        this.stats.items += taken;
        this.#patience = 1;
        if (taken < whole) yield undefined;
        continue;
      }
      window.at += stride * (lane ? Math.min(most, this.#patience) : most);
      this.#patience = Math.min(2 * this.#patience, most);
      yield* this.#records(bytes.subarray(at, window.at), origin + at);
    }
  }

  end(): Iterable<Found> {
    const window = this.#window;
    if (window.waiting === 0) return [];
    // Reading what there is of the last item throws the fault that names the field in which it ends.
    window.widen(this.#stride, true);
    this.#read(jobReader(this.#item), window.bytes, window.origin, window.at, window.bytes.length, this.stats.items);
    return [];
  }

  *#records(bytes: Uint8Array, origin: number): Generator<Found> {
    const stride = this.#stride;
    const all = new Packed(this.#item, bytes, bytes.length / stride);
    let sound = 0;
    try {
      for (; this.#check && sound < all.length; sound++) {
        this.#read(this.#check, bytes, origin, sound * stride, (sound + 1) * stride, this.stats.items + sound);
      }
    } catch (fault) {
      if (sound > 0) yield this.#found(all.slice(0, sound), bytes, origin);
      throw fault;
    }
    yield this.#found(all, bytes, origin);
  }

  #read(read: Read, bytes: Uint8Array, origin: number, start: number, end: number, index: number): void {
    this.#cursor ??= new Cursor({ keepsStored: this.#keepsStored });
    const cursor = this.#cursor.load(bytes, origin).begin(start, end);
    while (readItem(read, cursor, index) === SUSPENDED);
  }

  #found(batch: Packed, bytes: Uint8Array, origin: number): Found {
    const first = this.stats.items;
    const itemAt = (index: number): [number, number] => [index * this.#stride, (index + 1) * this.#stride];
    this.stats.items += batch.length;
    return {
      batch,
      first,
      bytes,
      origin,
      payloads: bytes,
      itemAt,
      frameAt: itemAt,
      offsetsAt: () => (at) => origin + at,
    };
  }
}
