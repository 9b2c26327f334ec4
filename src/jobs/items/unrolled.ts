import { BytelaneError } from '../../errors.js';
import { StreamWindow } from '../../framing/window.js';
import { memoized } from '../../kernels/lanes.js';
import { Cursor, jobReader, type Node, Packed, type Read, readItem, SUSPENDED } from '../../layout/index.js';
import type { FastLane } from './fast.js';
import { rebatched } from './selection.js';
import type { Found, ItemSource, SourceOptions } from './source.js';

const NOWHERE = [0, 0] as const;

/** For `unroll` without framing: gives an array's elements while its item is read, and keeps only the one at hand. */
export class UnrolledItems implements ItemSource {
  readonly stats = { items: 0, frames: 0, skipped: 0 };
  readonly #read: Read;
  readonly #count: number;
  readonly #limit: number;
  readonly #cursor = new Cursor({ pauses: true });
  /** Its place is the first byte that is still needed. */
  readonly #window: StreamWindow;
  /** The input offset of the item that is being read, if one is. */
  #itemOffset: number | undefined;
  /** The bytes from the window's place that it takes to go on. */
  #need = 1;

  /** `item` is a Selection's `streaming`. */
  constructor(item: Node, { origin, count, laneFor, maxMessage }: SourceOptions) {
    this.#read = jobReader(item);
    this.#count = count;
    this.#limit = maxMessage;
    this.#window = new StreamWindow(origin, false);
    const laneOf = memoized((array: Node) => laneFor?.(array, 'element') ?? null);
    if (laneFor) this.#cursor.bypass = (array, most) => this.#bypass(laneOf(array), most);
  }

  #bypass(lane: FastLane | null, most: number): number {
    const cursor = this.#cursor;
    if (!lane || lane.satisfied || cursor.rest === 0) return 0;
    for (const [slot, register] of lane.interpreter.program.inputs) {
      const key = cursor.scope[slot] ?? null;
      if (key !== null && (typeof key !== 'number' || Number.isNaN(key))) return 0;
      lane.interpreter.set(register, key ?? Number.NaN);
    }
    const end = Math.min(cursor.end, cursor.at + this.#limit);
    // Elements that have been read must go out first.
    if (cursor.handed.length > 0) return lane.wouldTake(cursor, end) ? -1 : 0;
    const taken = lane.take(cursor, most, end);
    lane.send();
    cursor.at += lane.interpreter.consumed;
    return taken;
  }

  get held(): number {
    return this.#window.held;
  }

  push(chunk: Uint8Array): Iterable<Found | undefined> {
    this.#window.push(chunk);
    return this.#items(false);
  }

  end(): Iterable<Found | undefined> {
    this.#window.widen(Number.POSITIVE_INFINITY, true);
    return this.#items(true);
  }

  *#items(isLast: boolean): Generator<Found | undefined> {
    try {
      for (let read = 1; this.stats.items < this.#count && this.#canGoOn(isLast); read++) {
        if (this.#readOn(isLast) && read % 1024 !== 0) continue;
        yield* this.#handed();
        yield undefined;
      }
    } catch (fault) {
      yield* this.#handed();
      throw fault;
    }
    yield* this.#handed();
  }

  #canGoOn(isLast: boolean): boolean {
    const window = this.#window;
    if (isLast) return window.waiting > 0 || this.#itemOffset !== undefined;
    if (Math.min(this.#need, window.waiting) <= this.#limit) {
      return window.bytes.length - window.at >= this.#need || window.widen(this.#need, false, true);
    }
    const what = `item ${this.stats.items} has an element or other part longer than the limit of ${this.#limit} bytes`;
    const place = { item: this.stats.items, offset: window.origin + window.at };
    throw new BytelaneError('TOO_LARGE', `${what}; check the counts and their byte order`, place);
  }

  /** Says whether the item has ended. */
  #readOn(isLast: boolean): boolean {
    const window = this.#window;
    const { bytes, origin } = window;
    const cursor = this.#cursor.load(bytes, origin);
    if (this.#itemOffset === undefined) cursor.begin(window.at, bytes.length, isLast);
    else cursor.moveItem(this.#itemOffset - origin).extend(bytes.length, isLast);
    const hasEnded = readItem(this.#read, cursor, this.stats.items) !== SUSPENDED;
    this.#itemOffset = hasEnded ? undefined : origin + cursor.itemStart;
    window.at = hasEnded ? cursor.at : cursor.itemStart + cursor.released;
    this.#need = hasEnded ? 1 : Math.max(0, cursor.awaited - window.at);
    if (!hasEnded) return false;
    cursor.letGo();
    this.stats.items++;
    return true;
  }

  *#handed(): Generator<Found | undefined> {
    const handed = this.#cursor.handed.splice(0);
    const { bytes, origin } = this.#window;
    const lists = handed.map((batch) => (batch instanceof Packed ? batch : batch.items));
    const element = handed.find((batch) => batch instanceof Packed)?.element;
    for (const batch of element ? rebatched(lists, element) : handed) {
      const places = { itemAt: () => NOWHERE, frameAt: () => NOWHERE, offsetsAt: () => (at: number) => origin + at };
      yield batch && { batch, first: this.stats.items, bytes, origin, payloads: bytes, ...places };
    }
  }
}
