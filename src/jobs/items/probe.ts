import { Fault, reported } from '../../bytes/fault.js';
import type { BytelaneError } from '../../errors.js';
import type { ItemMeasure, Outcome } from '../../framing/kinds/layout.js';
import type { Locator } from '../../framing/stuffing/types.js';
import { Cursor, jobReader, leftover, type Node, type Read, SUSPENDED } from '../../layout/index.js';
import { openingsOf } from './openings.js';

/** A fault within a frame that had stuffing is placed by its payload's indexes, until this moves it to the wire. */
function moveToWire(fault: Fault, offsetOf: Locator): void {
  if (fault.offset === undefined) return;
  const offset = offsetOf(fault.offset);
  fault.message = fault.message.replace(new RegExp(`(?<=offset )${fault.offset}\\b`), String(offset));
  fault.offset = offset;
}

/** Tries items one after another. A bad one is an outcome and no error, as `resync` may meet one at every byte. */
export class ItemProbe implements ItemMeasure {
  /** The number of the item that is being read. */
  index = 0;
  /** Of the last item that was read. */
  value: unknown;
  size = 0;
  readonly #item: Node;
  readonly #read: Read;
  readonly #cursor: Cursor;
  /** What the last failed try threw; undefined where the item only left some of its frame. */
  #fault: Fault | undefined;
  /** Of the frame that failed: its offset, and where it had stuffing, the way from its payload to the wire. */
  #frameOffset = 0;
  #offsetOf: Locator | undefined;
  #isSuspended = false;

  constructor(item: Node, keepsStored: boolean | undefined, limit: number | undefined, readerOf = jobReader) {
    this.#item = item;
    this.#read = readerOf(item);
    this.#cursor = new Cursor({ keepsStored, limit, pauses: true });
  }

  /** The weight of the arrays and text in `value`. */
  get built(): number {
    return this.#cursor.built;
  }

  /** Whether the last try failed on a constant or a checksum. */
  get mismatch(): boolean {
    return this.#fault?.mismatch ?? false;
  }

  measure(bytes: Uint8Array, origin: number, start: number, complete: boolean): Outcome {
    const cursor = this.#cursor.load(bytes, origin);
    // The cursor's saved places are indexes, so it can go on only while the item stays at the same one.
    if (this.#isSuspended && cursor.itemStart === start) cursor.extend(bytes.length, complete);
    else cursor.begin(start, bytes.length, complete);
    return this.#readOn(start);
  }

  search(bytes: Uint8Array, from: number): number {
    return openingsOf(this.#item).search(bytes, from);
  }

  /** Reads the item that must fill this payload, or goes on with it after a pause. */
  readPayload(bytes: Uint8Array, origin: number, start: number, end: number): Outcome {
    if (!this.#isSuspended) this.#cursor.load(bytes, origin).begin(start, end);
    const outcome = this.#readOn(start);
    if (outcome !== 'read' || this.size === end - start) return outcome;
    this.#fault = undefined;
    return 'failed';
  }

  /** Says where the frame lies whose payload has just failed. */
  inFrame(offset: number, offsetOf: Locator | undefined): this {
    this.#frameOffset = offset;
    this.#offsetOf = offsetOf;
    return this;
  }

  keep(): () => BytelaneError {
    const [fault, offsetOf, item] = [this.#fault, this.#offsetOf, this.index];
    if (!fault) {
      const error = leftover(this.#item, this.#cursor, item, this.#frameOffset);
      return () => error;
    }
    return () => {
      if (offsetOf) moveToWire(fault, offsetOf);
      return reported(fault, `item ${item}`, { item }) as BytelaneError;
    };
  }

  #readOn(start: number): Outcome {
    const cursor = this.#cursor;
    this.#isSuspended = false;
    try {
      this.value = this.#read(cursor);
    } catch (thrown) {
      if (!(thrown instanceof Fault)) throw thrown;
      this.#fault = thrown;
      this.size = Math.max(cursor.at - start, cursor.searched, 1);
      return 'failed';
    }
    this.#isSuspended = this.value === SUSPENDED;
    this.size = (this.#isSuspended ? cursor.awaited : cursor.at) - start;
    if (this.#isSuspended) return cursor.awaited > 0 ? 'hungry' : 'paused';
    cursor.letGo();
    return 'read';
  }
}
