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
import { type Found, type ItemSource, recordsInBatch, type SourceOptions } from './source.js';

/** Items of one size with nothing between them. A batch of them is a view of the input. */
export class UnframedRecords implements ItemSource {
  readonly stats = { items: 0, frames: 0, skipped: 0 };
  readonly #item: Node;
  readonly #stride: number;
  readonly #check: Read | undefined;
  readonly #count: number;
  readonly #cursor: Cursor;
  readonly #window: StreamWindow;

  constructor(item: Node, { origin, count, keepsStored }: SourceOptions) {
    const fallible = falliblePart(item);
    this.#item = item;
    this.#stride = item.minSize;
    this.#check = fallible && jobReader(fallible);
    this.#count = count;
    this.#cursor = new Cursor({ keepsStored });
    this.#window = new StreamWindow(origin, false);
  }

  get held(): number {
    return this.#window.held;
  }

  *push(chunk: Uint8Array): Generator<Found> {
    const window = this.#window;
    const stride = this.#stride;
    window.push(chunk);
    while (this.stats.items < this.#count && window.shows(stride)) {
      const { bytes, origin, at } = window;
      const whole = Math.floor((bytes.length - at) / stride);
      window.at += stride * Math.min(whole, recordsInBatch(this.#item), this.#count - this.stats.items);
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
