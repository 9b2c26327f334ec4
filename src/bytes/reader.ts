import { BytelaneError } from '../errors.js';
import { laneReader, viewOf } from '../kernels/lanes.js';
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
import { arrayReader, typedFrom } from './arrays.js';
import { cutOff, reported, within } from './fault.js';
import { type ScalarType, type TypedArray, VARINTS, type VarintType } from './scalars.js';
import { type Encoding, invalidText, readText } from './text.js';
import type { ArrayOf, ScalarOf } from './type-names.js';
import { readVarint, VARINT_TOO_LONG, varintEnd, varintTooLong } from './varint.js';

export interface ReaderOptions {
  /** Default: `be`, network order. */
  readonly order?: Order;
  /** Gives arrays and slices memory of their own, rather than views of the input. */
  readonly copy?: boolean;
}

/** What `layout()` gives. */
interface Readable<Item> {
  read(bytes: Uint8Array, offset: number, options?: { copy: boolean }): { value: Item; end: number };
}

const COPY = { copy: true };
const OPTIONS = ['order', 'copy'] as const;

/** Reads values one after another. A read that fails leaves the cursor where it was. */
export class BufferReader {
  readonly #bytes: Uint8Array;
  readonly #view: DataView;
  readonly #order: Order;
  readonly #copy: boolean;
  #position = 0;

  constructor(bytes: ByteSource, options: ReaderOptions = {}) {
    const { order = 'be', copy = false } = checkOptions('BufferReader', options, OPTIONS);
    this.#bytes = asBytes(bytes);
    this.#view = viewOf(this.#bytes);
    this.#order = checkOrder(order);
    this.#copy = copy;
  }

  get position(): number {
    return this.#position;
  }

  get length(): number {
    return this.#bytes.length;
  }

  get remaining(): number {
    return this.#bytes.length - this.#position;
  }

  u8(): number {
    return this.#bytes[this.#take('u8', 1)];
  }

  i8(): number {
    return this.#view.getInt8(this.#take('i8', 1));
  }

  u16(order: Order = this.#order): number {
    return isPlain(order) ? this.#view.getUint16(this.#take('u16', 2), order === 'le') : this.scalar('u16', order);
  }

  i16(order: Order = this.#order): number {
    return isPlain(order) ? this.#view.getInt16(this.#take('i16', 2), order === 'le') : this.scalar('i16', order);
  }

  u24(order?: Order): number {
    return this.scalar('u24', order);
  }

  i24(order?: Order): number {
    return this.scalar('i24', order);
  }

  u32(order: Order = this.#order): number {
    return isPlain(order) ? this.#view.getUint32(this.#take('u32', 4), order === 'le') : this.scalar('u32', order);
  }

  i32(order: Order = this.#order): number {
    return isPlain(order) ? this.#view.getInt32(this.#take('i32', 4), order === 'le') : this.scalar('i32', order);
  }

  u64(order?: Order): bigint {
    return this.scalar('u64', order);
  }

  i64(order?: Order): bigint {
    return this.scalar('i64', order);
  }

  f16(order?: Order): number {
    return this.scalar('f16', order);
  }

  bf16(order?: Order): number {
    return this.scalar('bf16', order);
  }

  f32(order: Order = this.#order): number {
    return isPlain(order) ? this.#view.getFloat32(this.#take('f32', 4), order === 'le') : this.scalar('f32', order);
  }

  f64(order: Order = this.#order): number {
    return isPlain(order) ? this.#view.getFloat64(this.#take('f64', 8), order === 'le') : this.scalar('f64', order);
  }

  bool(): boolean {
    return this.#bytes[this.#take('bool', 1)] !== 0;
  }

  varint(): number {
    return this.#scalar(VARINTS.varint) as number;
  }

  svarint(): number {
    return this.#scalar(VARINTS.svarint) as number;
  }

  varint64(): bigint {
    return this.#scalar(VARINTS.varint64) as bigint;
  }

  svarint64(): bigint {
    return this.#scalar(VARINTS.svarint64) as bigint;
  }

  /** Any scalar type by its name, such as `u48le`, `u128` or `f32cdab`. */
  scalar<Name extends string>(type: Name, order: Order = this.#order): ScalarOf<Name> {
    return this.#scalar(scalarNamed(type, order)) as ScalarOf<Name>;
  }

  /** The next value, without moving on. */
  peek<Name extends string>(type: Name, order?: Order): ScalarOf<Name> {
    const position = this.#position;
    const value = this.scalar(type, order);
    this.#position = position;
    return value;
  }

  /** A view of the next `length` bytes, or of all that are left. */
  bytes(length: number = this.remaining): Uint8Array {
    const at = this.#take('bytes', checkCount('length', length));
    return this.#copy ? this.#bytes.slice(at, at + length) : this.#bytes.subarray(at, at + length);
  }

  /** The text in the next `length` bytes, or in all that are left. */
  text(length: number = this.remaining, encoding: Encoding = 'utf8', order: Order = this.#order): string {
    checkEncoding(encoding);
    checkOrder(order);
    const at = this.#take('text', checkCount('length', length));
    const text = readText(this.#bytes, at, at + length, encoding, order);
    if (text !== undefined) return text;
    this.#position = at;
    throw reported(invalidText(encoding, at), 'text');
  }

  /** `count` values, or all that are left: a view where order and alignment allow, otherwise one copy. */
  array<Name extends string>(type: Name, count?: number, order: Order = this.#order): ArrayOf<Name> {
    const scalar = scalarNamed(type, order);
    if (count !== undefined) checkCount('count', count);
    const start = this.#position;
    try {
      return this.#array(scalar, count) as ArrayOf<Name>;
    } catch (thrown) {
      this.#position = start;
      throw reported(thrown, type);
    }
  }

  /** One item of a layout, which has its own byte order. */
  read<Item>(layout: Readable<Item>): Item {
    if (typeof layout?.read !== 'function') throw notALayout(layout);
    const { value, end } = layout.read(this.#bytes, this.#position, this.#copy ? COPY : undefined);
    this.#position = end;
    return value;
  }

  seek(position: number): this {
    if (checkCount('position', position) > this.length) {
      const detail = `cannot move to offset ${position}, as there are only ${this.length} bytes`;
      throw new BytelaneError('TRUNCATED', detail, { offset: this.#position });
    }
    this.#position = position;
    return this;
  }

  skip(length: number): this {
    return this.seek(this.#position + checkCount('length', length));
  }

  /** Moves on to the next multiple of `size`. */
  align(size: number): this {
    return this.seek(Math.ceil(this.#position / checkCount('size', size, 1)) * size);
  }

  #take(what: string, size: number): number {
    const at = this.#position;
    if (size > this.#bytes.length - at) throw reported(cutOff(size, this.remaining, at), what);
    this.#position = at + size;
    return at;
  }

  #scalar(type: ScalarType): number | bigint | boolean {
    if (type.kind === 'bool') return this.bool();
    if (type.kind !== 'varint') return laneReader(type)(this.#view, this.#take(type.name, type.size));
    try {
      return this.#varint(type);
    } catch (thrown) {
      throw reported(thrown, type.name);
    }
  }

  #varint(type: VarintType): number | bigint {
    const at = this.#position;
    const end = varintEnd(this.#bytes, at, this.length);
    if (end < 0) throw end === VARINT_TOO_LONG ? varintTooLong(at) : cutOff(this.remaining + 1, this.remaining, at);
    const value = readVarint(type, this.#bytes, at, at);
    this.#position = end;
    return value;
  }

  #array(type: ScalarType, count: number | undefined): TypedArray | unknown[] {
    if (type.kind === 'varint') return this.#varints(type, count);
    const whole = Math.floor(this.remaining / type.size);
    const length = count ?? Math.ceil(this.remaining / type.size);
    if (length > whole) {
      throw cutOff(type.size, this.remaining % type.size, this.#position + whole * type.size).within(whole);
    }
    if (type.kind === 'bool' || type.size > 8) return Array.from({ length }, () => this.#scalar(type));
    return arrayReader(type)(this.#view, this.#take(type.name, length * type.size), length, this.#copy);
  }

  #varints(type: VarintType, count: number | undefined): TypedArray {
    const values: (number | bigint)[] = [];
    try {
      while (count === undefined ? this.remaining > 0 : values.length < count) values.push(this.#varint(type));
    } catch (thrown) {
      throw within(thrown, values.length);
    }
    return typedFrom(type, values);
  }
}

/** DataView knows these two orders. */
function isPlain(order: Order): boolean {
  return order === 'be' || order === 'le';
}
