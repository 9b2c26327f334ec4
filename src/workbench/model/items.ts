import { MAX_MESSAGE, STEP } from '../../bytes/limits.js';
import { BytelaneError } from '../../errors.js';
import { type Framing, paddingAfter } from '../../framing/framing.js';
import { splitterFor } from '../../framing/kinds/index.js';
import type { Locator } from '../../framing/stuffing/types.js';
import { offsetsOf } from '../../framing/wire.js';
import { ItemReader } from '../../jobs/items/reader.js';
import type { Found } from '../../jobs/items/source.js';
import {
  Cursor,
  type ItemMap,
  jobReader,
  lengthOf,
  mapOf,
  type Node,
  Packed,
  type Span,
  type Steps,
} from '../../layout/index.js';

/** An item's own bytes, without any stuffing. */
interface Plain {
  readonly bytes: Uint8Array;
  readonly start: number;
  readonly end: number;
  readonly offsetOf: Locator;
}

/** Where an item lies in the input. Without framing, its payload is all of it. */
export interface Item {
  readonly start: number;
  readonly end: number;
  readonly payloadStart: number;
  readonly payloadEnd: number;
  readonly plain: Plain;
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

function placed(start: number, end: number, plain: Plain, value?: unknown): Item {
  return { start, end, payloadStart: plain.offsetOf(plain.start), payloadEnd: plain.offsetOf(plain.end), plain, value };
}

function unframed(bytes: Uint8Array, start: number, end: number): Item {
  return placed(start, end, { bytes, start, end, offsetOf: (index) => index });
}

function* itemsIn(founds: Iterable<Found | undefined>): Generator<Item | undefined> {
  for (const found of founds) {
    for (let index = 0; found && index < lengthOf(found.batch); index++) {
      const { batch, origin, payloads } = found;
      const [start, end] = found.itemAt(index);
      const [frameStart, frameEnd] = found.frameAt(index);
      const plain = { bytes: payloads, start, end, offsetOf: found.offsetsAt(index) };
      yield placed(
        origin + frameStart,
        origin + frameEnd,
        plain,
        batch instanceof Packed ? undefined : batch.items[index],
      );
    }
    yield;
  }
}

/** Where the values of an item lie in the input, stuffing and all. */
export function mapOnWire(node: Node, { plain: { bytes, start, end, offsetOf } }: Item): ItemMap {
  const map = mapOf(node, bytes, start, end);
  return {
    *spans(from: number): Generator<Span> {
      let first = start;
      for (let last = end; first < last; ) {
        const middle = Math.ceil((first + last) / 2);
        if (offsetOf(middle) <= from) first = middle;
        else last = middle - 1;
      }
      for (const span of map.spans(first)) yield { ...span, start: offsetOf(span.start), end: offsetOf(span.end) };
    },
    startOf: (steps) => offsetOf(map.startOf(steps)),
  };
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
  readonly #cursor = new Cursor();

  constructor(source: Source) {
    this.#source = source;
    this.#stride = source.framing ? null : source.node.size;
    this.#ahead = this.#scan(source.skip);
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
      const block = this.#blocks.at(-1);
      if (!block || this.count - block.first === BLOCK_ITEMS || item.end - block.start > STEP) {
        this.#blocks.push({ first: this.count, start: item.start, long: isLong ? item : undefined });
      }
      this.count++;
    }
  }

  /** After a fault at `offset`: the item that has it, unless its very frame is at fault. */
  *faultyItem(offset: number): Steps<Item | undefined> {
    const { bytes, framing, skip } = this.#source;
    const last = this.count > 0 ? this.at(this.count - 1) : undefined;
    const from = last ? last.end + paddingAfter(last.end - last.start, framing?.align ?? 1) : skip;
    if (!framing || framing.kind === 'layout') return unframed(bytes, from + (framing?.strip ?? 0), bytes.length);
    try {
      for (const item of frames(bytes, framing, from)) {
        if (item && (item.end > offset || item.payloadEnd === offset)) return item.start <= offset ? item : undefined;
        if (!item) yield;
      }
    } catch (error) {
      if (!(error instanceof BytelaneError)) throw error;
    }
    return undefined;
  }

  at(index: number): Item {
    if (this.#stride) {
      const start = this.#source.skip + index * this.#stride;
      return unframed(this.#source.bytes, start, start + this.#stride);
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
    const { bytes, start, end } = item.plain;
    item.value ??= jobReader(this.#source.node)(this.#cursor.load(bytes, 0).begin(start, end));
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
    for (const item of this.#scan(block.start, length)) if (item && items.push(item) === length) break;
    if (this.#cache.size >= CACHED_BLOCKS) this.#cache.clear();
    this.#cache.set(block, items);
    return items;
  }

  /** The items from `from` on, with `undefined` wherever it is good to pause. */
  *#scan(from: number, count?: number): Generator<Item | undefined> {
    const { bytes, node, framing } = this.#source;
    const reader = new ItemReader(node, framing, { maxMessage: MAX_MESSAGE, skip: from, count });
    yield* itemsIn(reader.push(bytes));
    yield* itemsIn(reader.end());
  }
}

/** Frames, whether their items are sound or not. */
function* frames(bytes: Uint8Array, framing: Framing, from: number): Generator<Item | undefined> {
  const splitter = splitterFor(framing, { origin: from, pausing: true });
  splitter.push(bytes.subarray(from));
  splitter.finish();
  do {
    while (splitter.next()) {
      const { origin, frameStart, frameEnd, payloads, plainStart, payloadStart, payloadEnd } = splitter;
      const offsetOf = offsetsOf(framing, splitter.bytes, origin, frameStart, plainStart);
      yield placed(origin + frameStart, origin + frameEnd, {
        bytes: payloads,
        start: payloadStart,
        end: payloadEnd,
        offsetOf,
      });
    }
    yield;
  } while (splitter.paused);
}
