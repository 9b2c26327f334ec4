import { BytelaneError } from '../errors.js';
import { laneWriter } from '../kernels/lanes.js';
import type { Order } from '../kernels/types.js';
import {
  asBytes,
  type ByteSource,
  checkCount,
  checkEncoding,
  checkOptions,
  checkOrder,
  notALayout,
  scalarNamed,
} from './arguments.js';
import { putArray } from './arrays.js';
import { reported, unsuited, within } from './fault.js';
import { spendOnBytes } from './meters.js';
import { fitterOf } from './numbers.js';
import type { BufferPool } from './pool.js';
import type { ScalarType } from './scalars.js';
import { type Encoding, putUtf8, textBytes } from './text.js';
import { putVarint, toUnsigned } from './varint.js';

export interface WriterOptions {
  /** Where its memory comes from, and returns to on `release`. */
  readonly pool?: BufferPool;
  /** Default: `be`, network order. */
  readonly order?: Order;
  /** The size to start with; it grows as needed. */
  readonly capacity?: number;
}

type Scalar = number | bigint | boolean;

const OPTIONS = ['pool', 'order', 'capacity'] as const;
const EMPTY: Uint8Array = new Uint8Array(0);
// Values pass through here, because a DataView for each buffer would cost more than a small message does.
const scratch = new Uint8Array(512);
const scratchView = new DataView(scratch.buffer);

/** Writes values one after another, into memory that grows. Writes chain, check ranges, and do nothing if they fail. */
export class BufferWriter {
  readonly #pool: BufferPool | undefined;
  readonly #order: Order;
  readonly #capacity: number;
  #buffer: Uint8Array = EMPTY;
  #position = 0;
  /** The furthest position before the last `seek`. */
  #reached = 0;

  constructor(options: WriterOptions = {}) {
    const { pool, order = 'be', capacity = 64 } = checkOptions('BufferWriter', options, OPTIONS);
    this.#pool = pool;
    this.#order = checkOrder(order);
    this.#capacity = checkCount('capacity', capacity);
  }

  get position(): number {
    return this.#position;
  }

  get length(): number {
    return Math.max(this.#reached, this.#position);
  }

  u8(value: number): this {
    return isWithin(value, 0, 0xff) ? this.#put8(value) : this.scalar('u8', value);
  }

  i8(value: number): this {
    return isWithin(value, -0x80, 0x7f) ? this.#put8(value) : this.scalar('i8', value);
  }

  u16(value: number, order: Order = this.#order): this {
    return isWithin(value, 0, 0xffff) ? this.#put16(value, order) : this.scalar('u16', value, order);
  }

  i16(value: number, order: Order = this.#order): this {
    return isWithin(value, -0x8000, 0x7fff) ? this.#put16(value, order) : this.scalar('i16', value, order);
  }

  u24(value: number, order?: Order): this {
    return this.scalar('u24', value, order);
  }

  i24(value: number, order?: Order): this {
    return this.scalar('i24', value, order);
  }

  u32(value: number, order: Order = this.#order): this {
    return isWithin(value, 0, 0xffffffff) ? this.#put32(value | 0, order) : this.scalar('u32', value, order);
  }

  i32(value: number, order: Order = this.#order): this {
    return isWithin(value, -0x80000000, 0x7fffffff) ? this.#put32(value, order) : this.scalar('i32', value, order);
  }

  u64(value: bigint | number, order?: Order): this {
    return this.scalar('u64', value, order);
  }

  i64(value: bigint | number, order?: Order): this {
    return this.scalar('i64', value, order);
  }

  f16(value: number, order?: Order): this {
    return this.scalar('f16', value, order);
  }

  bf16(value: number, order?: Order): this {
    return this.scalar('bf16', value, order);
  }

  f32(value: number, order: Order = this.#order): this {
    if (typeof value !== 'number' || !Number.isFinite(Math.fround(value))) return this.scalar('f32', value, order);
    scratchView.setFloat32(0, value, true);
    return this.#put32(scratchView.getInt32(0, true), order);
  }

  f64(value: number, order: Order = this.#order): this {
    if (typeof value !== 'number') return this.scalar('f64', value, order);
    scratchView.setFloat64(0, value, true);
    const low = scratchView.getInt32(0, true);
    const high = scratchView.getInt32(4, true);
    const lowFirst = order === 'le' || order === 'cdab';
    return this.#put32(lowFirst ? low : high, order).#put32(lowFirst ? high : low, order);
  }

  bool(value: boolean): this {
    return typeof value === 'boolean' ? this.#put8(value ? 1 : 0) : this.scalar('bool', value);
  }

  varint(value: number): this {
    return isWithin(value, 0, 0x7f) ? this.#put8(value) : this.scalar('varint', value);
  }

  svarint(value: number): this {
    return this.scalar('svarint', value);
  }

  varint64(value: bigint | number): this {
    return this.scalar('varint64', value);
  }

  svarint64(value: bigint | number): this {
    return this.scalar('svarint64', value);
  }

  /** One item of a layout, which has its own byte order. */
  write<Item>(layout: { encodeOne(item: Item): Uint8Array }, item: NoInfer<Item>): this {
    if (typeof layout?.encodeOne !== 'function') throw notALayout(layout);
    return this.bytes(layout.encodeOne(item));
  }

  /** Any scalar type by its name, such as `u48le`, `u128` or `f32cdab`. */
  scalar(type: string, value: Scalar, order: Order = this.#order): this {
    try {
      return this.#scalar(scalarNamed(type, order), value);
    } catch (thrown) {
      throw this.#reported(thrown);
    }
  }

  /** Writes at `offset` and leaves the cursor where it was: for a length that is known only afterwards. */
  writeAt(offset: number, type: string, value: Scalar, order?: Order): this {
    const position = this.#position;
    try {
      return this.seek(offset).scalar(type, value, order);
    } finally {
      this.seek(position);
    }
  }

  /** What has been written. With a pool, it is valid until `release`, or until a write makes the memory grow. */
  bytes(): Uint8Array<ArrayBuffer>;
  bytes(data: ByteSource): this;
  bytes(...given: ByteSource[]): Uint8Array | this {
    if (given.length === 0) return this.#buffer.subarray(0, this.length);
    let bytes = asBytes(given[0]);
    // Growing returns the old memory to the pool, and `data` may be a view of it.
    if (this.#position + bytes.length > this.#buffer.length) bytes = this.#detached(bytes);
    this.reserve(bytes.length).set(bytes, this.#position);
    return this.advance(bytes.length);
  }

  /** The text alone, with no length and no terminator. */
  text(value: string, encoding: Encoding = 'utf8', order: Order = this.#order): this {
    try {
      if (typeof value !== 'string') throw unsuited(value, 'text');
      if (encoding !== 'utf8' || value.length > 64 || !isAscii(value)) {
        return this.bytes(textBytes(value, checkEncoding(encoding), checkOrder(order)));
      }
    } catch (thrown) {
      throw this.#reported(thrown);
    }
    this.#position = putUtf8(value, this.reserve(value.length), this.#position);
    return this;
  }

  /** The values alone, with no count. */
  array(type: string, values: ArrayLike<Scalar>, order: Order = this.#order): this {
    const scalar = scalarNamed(type, order);
    try {
      if (typeof values !== 'object' || typeof values?.length !== 'number') throw unsuited(values, 'a list');
      if (scalar.size === null) return this.#varints(scalar, values);
      const size = values.length * scalar.size;
      // A failure half-way must not damage what is there, and `values` may be a view of it.
      const inPlace = this.#position >= this.#reached && !(ArrayBuffer.isView(values) && this.#holds(values));
      const target = inPlace
        ? this.reserve(size).subarray(this.#position, this.#position + size)
        : new Uint8Array(size);
      putArray(target, scalar, values);
      return inPlace ? this.advance(size) : this.bytes(target);
    } catch (thrown) {
      throw this.#reported(thrown);
    }
  }

  zeros(length: number): this {
    this.reserve(checkCount('length', length)).fill(0, this.#position, this.#position + length);
    return this.advance(length);
  }

  /** Writes zeros up to the next multiple of `size`. */
  align(size: number): this {
    return this.zeros(Math.ceil(this.#position / checkCount('size', size, 1)) * size - this.#position);
  }

  /** Moves within what has been written; later writes replace what is there. */
  seek(position: number): this {
    if (checkCount('position', position) > this.length) {
      const detail = `cannot move to offset ${position}, as only ${this.length} bytes are written; add zeros first`;
      throw new BytelaneError('OUT_OF_RANGE', detail, { offset: this.#position });
    }
    this.#reached = this.length;
    this.#position = position;
    return this;
  }

  /** Returns the memory to the pool, and leaves the writer empty and ready for use. */
  release(): void {
    if (this.#buffer !== EMPTY) this.#pool?.release(this.#buffer);
    this.#buffer = EMPTY;
    this.#position = 0;
    this.#reached = 0;
  }

  /**
   * The whole backing buffer, with room for `size` bytes at `position`. Fill some, then `advance` over those.
   * @internal
   */
  reserve(size: number): Uint8Array {
    if (this.#position + size > this.#buffer.length) this.#grow(this.#position + size);
    return this.#buffer;
  }

  /** @internal */
  advance(size: number): this {
    this.#position += size;
    return this;
  }

  #grow(needed: number): void {
    const old = this.#buffer;
    const size = Math.max(needed, this.#capacity, old.length * 2);
    // A copy is quicker than other passes.
    spendOnBytes(old.length / 2);
    this.#buffer = this.#pool ? this.#pool.acquire(size) : new Uint8Array(size);
    if (old === EMPTY) return;
    this.#buffer.set(old.subarray(0, this.length));
    this.#pool?.release(old);
  }

  #holds(view: ArrayBufferView): boolean {
    return this.#buffer !== EMPTY && view.buffer === this.#buffer.buffer;
  }

  #detached(bytes: Uint8Array): Uint8Array {
    return this.#pool && this.#holds(bytes) ? bytes.slice() : bytes;
  }

  #put8(value: number): this {
    this.reserve(1)[this.#position++] = value;
    return this;
  }

  #put16(value: number, order: Order): this {
    const bits = order === 'be' ? value : swappedWithinWords(value, order);
    const at = this.#position;
    const buffer = this.reserve(2);
    buffer[at] = bits >> 8;
    buffer[at + 1] = bits;
    this.#position = at + 2;
    return this;
  }

  #put32(value: number, order: Order): this {
    const bits = order === 'be' ? value : swapped(value, order);
    const at = this.#position;
    const buffer = this.reserve(4);
    buffer[at] = bits >> 24;
    buffer[at + 1] = bits >> 16;
    buffer[at + 2] = bits >> 8;
    buffer[at + 3] = bits;
    this.#position = at + 4;
    return this;
  }

  #scalar(type: ScalarType, value: unknown): this {
    const fitted = fitterOf(type)(value);
    if (type.kind !== 'varint') laneWriter(type)(scratchView, 0, fitted);
    const size = type.kind === 'varint' ? putVarint(scratch, 0, toUnsigned(type, fitted)) : type.size;
    const buffer = this.reserve(size);
    for (let index = 0; index < size; index++) buffer[this.#position++] = scratch[index];
    return this;
  }

  #varints(type: ScalarType, values: ArrayLike<unknown>): this {
    const apart = new BufferWriter();
    for (let index = 0; index < values.length; index++) {
      try {
        apart.#scalar(type, values[index]);
      } catch (thrown) {
        throw within(thrown, index);
      }
    }
    return this.bytes(apart.bytes());
  }

  #reported(thrown: unknown): unknown {
    return reported(thrown, 'the value', { offset: this.#position });
  }
}

function swappedWithinWords(bits: number, order: Order): number {
  if (order !== 'le' && checkOrder(order) !== 'badc') return bits;
  return ((bits & 0x00ff00ff) << 8) | ((bits >> 8) & 0x00ff00ff);
}

/** The 32 bits that, written top byte first, are `bits` in an order other than `be`. */
function swapped(bits: number, order: Order): number {
  return swappedWithinWords(order === 'badc' ? bits : (bits << 16) | (bits >>> 16), order);
}

function isWithin(value: number, min: number, max: number): boolean {
  return Number.isInteger(value) && value >= min && value <= max;
}

function isAscii(text: string): boolean {
  for (let index = 0; index < text.length; index++) if (text.charCodeAt(index) > 0x7f) return false;
  return true;
}
