import { readText } from '../../bytes/text.js';
import { BytelaneError } from '../../errors.js';
import { viewOf } from '../../kernels/lanes.js';

export function badArrow(what: string): BytelaneError {
  return new BytelaneError('BAD_TEXT', `the input is not valid Arrow: ${what}`);
}

export function damagedBatch(): BytelaneError {
  return badArrow("a record batch's lengths do not fit its schema and its bytes");
}

/** Metadata from the network. Every read is checked, and so is their sum, as offsets may point at one part often. */
class Metadata {
  readonly bytes: Uint8Array;
  readonly view: DataView;
  #allowance: number;

  constructor(bytes: Uint8Array) {
    this.bytes = bytes;
    this.view = viewOf(bytes);
    this.#allowance = 16 * bytes.length;
  }

  /** Returns `at`, if `size` bytes may be read there. */
  check(at: number, size: number): number {
    this.#allowance -= size;
    if (at < 0 || at + size > this.bytes.length || this.#allowance < 0) throw badArrow('its metadata is damaged');
    return at;
  }

  /** Where the offset at `at` points. */
  follow(at: number): number {
    return at + this.view.getUint32(this.check(at, 4), true);
  }
}

/** A FlatBuffers table, as Arrow's metadata is made of. Slots count from 0, in the order of Arrow's `.fbs` files. */
export class FlatTable {
  /** Where it lies in its buffer. */
  readonly start: number;
  readonly #data: Metadata;
  readonly #slots: number;
  readonly #slotCount: number;

  static root(bytes: Uint8Array): FlatTable {
    return new FlatTable(new Metadata(bytes), 0);
  }

  private constructor(data: Metadata, pointer: number) {
    this.#data = data;
    this.start = data.follow(pointer);
    const vtable = this.start - data.view.getInt32(data.check(this.start, 4), true);
    this.#slots = vtable + 4;
    this.#slotCount = (data.view.getUint16(data.check(vtable, 2), true) - 4) / 2;
  }

  /** A signed integer of `size` bytes. */
  integer(slot: number, size: 1 | 2 | 4 | 8, fallback = 0): number {
    const at = this.#find(slot);
    return at === undefined ? fallback : this.#integerAt(this.#data.check(at, size), size);
  }

  table(slot: number): FlatTable | undefined {
    const at = this.#find(slot);
    return at === undefined ? undefined : new FlatTable(this.#data, at);
  }

  text(slot: number): string {
    const { start, length } = this.#vector(slot, 1);
    const text = readText(this.#data.bytes, start, start + length, 'utf8');
    if (text === undefined) throw badArrow('a name in its schema is not UTF-8');
    return text;
  }

  tables(slot: number): FlatTable[] {
    const { start, length } = this.#vector(slot, 4);
    return Array.from({ length }, (_, index) => new FlatTable(this.#data, start + index * 4));
  }

  /** A vector of structs of `width` 64-bit integers each, flattened. */
  longs(slot: number, width: number): number[] {
    const { start, length } = this.#vector(slot, width * 8);
    return Array.from({ length: length * width }, (_, index) => this.#integerAt(start + index * 8, 8));
  }

  #find(slot: number): number | undefined {
    if (slot >= this.#slotCount) return undefined;
    const offset = this.#data.view.getUint16(this.#data.check(this.#slots + slot * 2, 2), true);
    return offset === 0 ? undefined : this.start + offset;
  }

  #vector(slot: number, stride: number): { start: number; length: number } {
    const at = this.#find(slot);
    if (at === undefined) return { start: 0, length: 0 };
    const head = this.#data.check(this.#data.follow(at), 4);
    const length = this.#data.view.getUint32(head, true);
    return { start: this.#data.check(head + 4, length * stride), length };
  }

  #integerAt(at: number, size: number): number {
    const { view } = this.#data;
    if (size === 8) return Number(view.getBigInt64(at, true));
    return size === 4 ? view.getInt32(at, true) : size === 2 ? view.getInt16(at, true) : view.getInt8(at);
  }
}
