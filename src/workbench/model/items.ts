import { STEP } from '../../bytes/limits.js';
import { BytelaneError } from '../../errors.js';
import { type Framing, paddingAfter } from '../../framing/framing.js';
import type { Locator } from '../../framing/stuffing/types.js';
import { type ItemOptions, ItemReader } from '../../jobs/items/reader.js';
import type { Found } from '../../jobs/items/source.js';
import {
  elementsOf,
  type ItemMap,
  lengthOf,
  mapOf,
  type Node,
  Packed,
  parseLayout,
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
}

export interface Capture {
  /** They grow while a device sends. */
  bytes: Uint8Array;
  readonly node: Node;
  readonly framing: Framing | undefined;
  readonly skip: number;
  readonly maxMessage: number;
}

/** One of the reader's batches, which is short to read again. */
interface Block {
  readonly first: number;
  readonly start: number;
  /** Kept where it is not short. */
  readonly long?: Found;
}

const CACHED_BLOCKS = 16;

/** The last index below `length` for which `holds` is true, or -1. It must be true up to there. */
export function lastWhere(length: number, holds: (index: number) => boolean): number {
  let low = -1;
  for (let high = length - 1; low < high; ) {
    const middle = low + Math.ceil((high - low) / 2);
    if (holds(middle)) low = middle;
    else high = middle - 1;
  }
  return low;
}

/** What the core's reader finds from `skip` on, with undefined wherever it is good to pause. */
export function* foundIn(source: Capture, options: Partial<ItemOptions>): Generator<Found | undefined> {
  const { bytes, node, framing, maxMessage } = source;
  const reader = new ItemReader(node, framing, { maxMessage, ...options });
  yield* reader.push(bytes);
  yield* reader.end();
}

/** For a second look at bytes whose fault has been reported already. */
export function* untilFault<Each>(all: Iterable<Each>): Generator<Each> {
  try {
    yield* all;
  } catch (error) {
    if (!(error instanceof BytelaneError)) throw error;
  }
}

function placed(start: number, end: number, plain: Plain): Item {
  return { start, end, payloadStart: plain.offsetOf(plain.start), payloadEnd: plain.offsetOf(plain.end), plain };
}

function itemIn(found: Found, index: number): Item {
  const [start, end] = found.itemAt(index);
  const [frameStart, frameEnd] = found.frameAt(index);
  const plain = { bytes: found.payloads, start, end, offsetOf: found.offsetsAt(index) };
  return placed(found.origin + frameStart, found.origin + frameEnd, plain);
}

/** Where the values of an item lie in the input, stuffing and all. */
export function mapOnWire(node: Node, { plain: { bytes, start, end, offsetOf } }: Item): ItemMap {
  const map = mapOf(node, bytes, start, end);
  return {
    *spans(from: number): Generator<Span> {
      const passed = lastWhere(end - start + 1, (index) => offsetOf(start + index) <= from);
      for (const span of map.spans(start + Math.max(0, passed))) {
        yield { ...span, start: offsetOf(span.start), end: offsetOf(span.end) };
      }
    },
    startOf: (steps) => offsetOf(map.startOf(steps)),
  };
}

/** Finds any item by its number or by a byte of it. It notes only where each block starts, so it stays small. */
export class ItemIndex {
  /** Sound items so far, and the offset at which they end. */
  count = 0;
  end = 0;
  readonly #source: Capture;
  readonly #blocks: Block[] = [];
  readonly #cache = new Map<Block, Found[]>();

  constructor(source: Capture) {
    this.#source = source;
  }

  add(found: Found): void {
    const length = lengthOf(found.batch);
    if (length === 0) return;
    const start = found.origin + found.frameAt(0)[0];
    this.end = found.origin + found.frameAt(length - 1)[1];
    const isLong = this.end - start > 2 * STEP;
    this.#blocks.push({ first: this.count, start, long: isLong ? { ...found, first: 0 } : undefined });
    this.count += length;
  }

  /** After a fault at `offset`: the item that has it, unless its very frame is at fault. */
  *faultyItem(offset: number): Steps<Item | undefined> {
    const { bytes, framing, skip } = this.#source;
    const last = this.count > 0 ? this.at(this.count - 1) : undefined;
    const from = last ? last.end + paddingAfter(last.end - last.start, framing?.align ?? 1) : skip;
    if (!framing || framing.kind === 'layout') {
      const start = from + (framing?.strip ?? 0);
      return placed(start, bytes.length, { bytes, start, end: bytes.length, offsetOf: (index) => index });
    }
    for (const found of untilFault(foundIn({ ...this.#source, node: parseLayout('bytes[]') }, { skip: from }))) {
      for (let index = 0; found && index < lengthOf(found.batch); index++) {
        const item = itemIn(found, index);
        if (item.end > offset || item.payloadEnd === offset) return item.start <= offset ? item : undefined;
      }
      yield;
    }
    return undefined;
  }

  at(index: number): Item {
    return itemIn(...this.#find(index));
  }

  /** The last item that starts at or before `offset`, or -1. */
  indexAt(offset: number): number {
    const blocks = this.#blocks;
    const block = lastWhere(blocks.length, (at) => blocks[at].start <= offset);
    if (block < 0) return -1;
    const { first } = blocks[block];
    return first + lastWhere(this.#lengthOf(block), (at) => this.at(first + at).start <= offset);
  }

  /** As a job holds it: arrays of fixed-size elements stay in bytes. */
  valueOf(index: number): unknown {
    const [{ batch }, at] = this.#find(index);
    const [value] = elementsOf(batch instanceof Packed ? batch : batch.items, at);
    return value;
  }

  #lengthOf(block: number): number {
    return (this.#blocks[block + 1]?.first ?? this.count) - this.#blocks[block].first;
  }

  #find(index: number): [found: Found, index: number] {
    const position = lastWhere(this.#blocks.length, (at) => this.#blocks[at].first <= index);
    const block = this.#blocks[position];
    let founds = block.long ? [block.long] : this.#cache.get(block);
    if (!founds) {
      const all = foundIn(this.#source, { skip: block.start, count: this.#lengthOf(position) });
      founds = [...all].filter((found) => found !== undefined);
      if (this.#cache.size >= CACHED_BLOCKS) this.#cache.clear();
      this.#cache.set(block, founds);
    }
    const found = founds.findLast(({ first }) => first <= index - block.first) as Found;
    return [found, index - block.first - found.first];
  }
}
