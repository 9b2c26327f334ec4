import { STEP } from '../../bytes/limits.js';
import { BytelaneError } from '../../errors.js';
import { FrameSplitter } from '../../framing/splitter.js';
import type { Framing } from '../../framing/syntax.js';
import { SUSPENDED } from '../../layout/progress.js';
import { Cursor } from '../../layout/read/cursor.js';
import { jobReader } from '../../layout/read/index.js';
import type { Node } from '../../layout/tree.js';
import type { Steps } from '../../layout/values.js';

/** Where an item lies in the input. Without framing, its payload is all of it. */
export interface Item {
  readonly start: number;
  readonly end: number;
  readonly payloadStart: number;
  readonly payloadEnd: number;
  value?: unknown;
}

export interface Source {
  readonly bytes: Uint8Array;
  readonly node: Node;
  readonly framing: Framing | undefined;
  readonly skip: number;
}

/** A run of items that is short to scan again, or else one long item, which is kept. */
interface Block {
  readonly first: number;
  readonly start: number;
  readonly long?: Item;
}

const BLOCK_ITEMS = 256;
const CACHED_BLOCKS = 16;

function unframed(start: number, end: number, value?: unknown): Item {
  return { start, end, payloadStart: start, payloadEnd: end, value };
}

/** Finds any item by its number or by a byte of it. It notes only where each block starts, so it stays small. */
export class ItemIndex {
  /** Sound items placed so far. */
  count = 0;
  readonly #source: Source;
  /** Where items follow one another at one size, arithmetic places them. */
  readonly #stride: number | null;
  readonly #blocks: Block[] = [];
  readonly #cache = new Map<Block, Item[]>();
  readonly #ahead: Generator<Item | undefined>;
  readonly #cursor: Cursor;

  constructor(source: Source) {
    this.#source = source;
    this.#stride = source.framing ? null : source.node.size;
    this.#ahead = this.#scan(source.skip);
    this.#cursor = new Cursor().load(source.bytes, 0);
  }

  /** Places the items up to `count`, which the caller knows to be sound. */
  *extend(count: number): Steps {
    if (this.#stride) this.count = count;
    while (this.count < count) {
      const { value: item, done } = this.#ahead.next();
      if (done) return;
      if (!item || this.count % BLOCK_ITEMS === 0) yield;
      if (!item) continue;
      const isLong = item.end - item.start > STEP;
      if (isLong) item.value ??= yield* this.#read(this.#pausingCursor().begin(item.payloadStart, item.payloadEnd));
      const block = this.#blocks.at(-1);
      if (!block || this.count - block.first === BLOCK_ITEMS || item.end - block.start > STEP) {
        this.#blocks.push({ first: this.count, start: item.start, long: isLong ? item : undefined });
      }
      this.count++;
    }
  }

  /** After a fault: the item that has it, unless its very frame is at fault. */
  *faultyItem(): Steps<Item | undefined> {
    const { bytes, framing, skip } = this.#source;
    if (!framing) return unframed(this.count > 0 ? this.at(this.count - 1).end : skip, bytes.length);
    try {
      for (const item of this.#ahead) {
        if (item) return item;
        yield;
      }
    } catch (error) {
      if (!(error instanceof BytelaneError)) throw error;
    }
    return undefined;
  }

  at(index: number): Item {
    if (this.#stride) {
      const start = this.#source.skip + index * this.#stride;
      return unframed(start, start + this.#stride);
    }
    const block = this.#lastBlock(({ first }) => first <= index);
    return this.#itemsOf(block)[index - this.#blocks[block].first];
  }

  /** The last item that starts at or before `offset`, or -1. */
  indexAt(offset: number): number {
    if (this.#stride)
      return Math.max(-1, Math.min(this.count - 1, Math.floor((offset - this.#source.skip) / this.#stride)));
    const block = this.#lastBlock(({ start }) => start <= offset);
    return block < 0
      ? -1
      : this.#blocks[block].first + this.#itemsOf(block).findLastIndex(({ start }) => start <= offset);
  }

  /** As a job holds it: arrays of fixed-size elements stay in bytes. */
  valueOf(index: number): unknown {
    const item = this.at(index);
    item.value ??= jobReader(this.#source.node)(this.#cursor.begin(item.payloadStart, item.payloadEnd));
    return item.value;
  }

  #lastBlock(holds: (block: Block) => boolean): number {
    let low = -1;
    for (let high = this.#blocks.length - 1; low < high; ) {
      const middle = (low + high + 1) >> 1;
      if (holds(this.#blocks[middle])) low = middle;
      else high = middle - 1;
    }
    return low;
  }

  #itemsOf(position: number): Item[] {
    const block = this.#blocks[position];
    if (block.long) return [block.long];
    const length = (this.#blocks[position + 1]?.first ?? this.count) - block.first;
    let items = this.#cache.get(block);
    if (items?.length === length) return items;
    items = [];
    for (const item of this.#scan(block.start)) if (item && items.push(item) === length) break;
    if (this.#cache.size >= CACHED_BLOCKS) this.#cache.clear();
    this.#cache.set(block, items);
    return items;
  }

  /** The items from `from` on, with `undefined` wherever it is good to pause. */
  *#scan(from: number): Generator<Item | undefined> {
    const { bytes, framing } = this.#source;
    if (framing) return yield* frames(bytes, framing, from);
    const cursor = this.#pausingCursor();
    for (let start = from; start < bytes.length; start = cursor.at) {
      const value = yield* this.#read(cursor.begin(start, bytes.length));
      yield unframed(start, cursor.at, value);
    }
  }

  #pausingCursor(): Cursor {
    return new Cursor({ pauses: true }).load(this.#source.bytes, 0);
  }

  *#read(cursor: Cursor): Generator<undefined, unknown> {
    const read = jobReader(this.#source.node);
    for (;;) {
      const value = read(cursor);
      if (value !== SUSPENDED) return value;
      yield;
    }
  }
}

function* frames(bytes: Uint8Array, framing: Framing, from: number): Generator<Item | undefined> {
  const splitter = new FrameSplitter(framing, { origin: from, pausing: true });
  splitter.push(bytes.subarray(from));
  splitter.finish();
  do {
    while (splitter.next()) {
      const { origin, frameStart, frameEnd, payloadStart, payloadEnd } = splitter;
      yield {
        start: origin + frameStart,
        end: origin + frameEnd,
        payloadStart: origin + payloadStart,
        payloadEnd: origin + payloadEnd,
        value: undefined,
      };
    }
    yield;
  } while (splitter.paused);
}
