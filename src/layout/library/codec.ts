import { asBytes, type ByteSource } from '../../bytes/arguments.js';
import { holdsExactly, putArray, typedFrom } from '../../bytes/arrays.js';
import { reported, unsuited } from '../../bytes/fault.js';
import { MAX_MESSAGE } from '../../bytes/limits.js';
import type { TypedArray } from '../../bytes/scalars.js';
import { BytelaneError } from '../../errors.js';
import type { Overflow } from '../../kernels/types.js';
import { Cursor } from '../cursor.js';
import { shapeOf, typeName } from '../describe.js';
import { type QuickRead, quickReader, quickWriter } from '../generate/index.js';
import { readItem } from '../item.js';
import { strideOf } from '../kinds/measure.js';
import { isList } from '../lists.js';
import { falliblePart, valueReader } from '../read.js';
import { isRow, numberType, type RecordShape, type Shape } from '../shape.js';
import { Sink } from '../sink.js';
import type { Node } from '../tree.js';
import { Packed, type Row, type Value } from '../values.js';
import { writerOf } from '../write.js';
import { tableOfBatch, tableShapeOf, unpacked } from './batches.js';
import { decodeInto, type ExactFill, exactFill } from './decode-into.js';
import { bytesFromColumns } from './records.js';
import { type Cells, type Columns, cellsOf } from './tables.js';

export interface Located<Item> {
  value: Item;
  /** The offset of the first byte after the item. */
  end: number;
}

const NOTHING: Uint8Array = new Uint8Array(0);

/** Items that follow one another in one buffer, with no framing, to the library's values and back. */
export class Codec {
  readonly #node: Node;
  readonly #shape: Shape;
  readonly #table: RecordShape;
  readonly #fill: ExactFill | undefined;
  /** For single items: making a cursor costs more than reading a small one. */
  #cursor: Cursor | undefined;
  #quick: QuickRead | undefined;

  constructor(node: Node) {
    this.#node = node;
    this.#fill = exactFill(node);
    this.#shape = shapeOf(node);
    this.#table = tableShapeOf(this.#shape);
  }

  /** The one item at that offset. The bytes may be a Buffer. */
  read(bytes: Uint8Array, offset: number, copy: boolean): Located<unknown> {
    if (this.#cursor?.copy !== copy) this.#cursor = new Cursor({ copy });
    this.#quick ??= quickReader(this.#node);
    const cursor = this.#cursor.load(bytes, 0);
    try {
      const value = this.#quick(cursor, offset, bytes.length);
      if (value !== undefined) return { value, end: cursor.at };
      cursor.load(asBytes(bytes), 0).begin(offset, bytes.length);
      return { value: readItem(valueReader(this.#node), cursor, 0), end: cursor.at };
    } finally {
      cursor.load(NOTHING, 0);
    }
  }

  /** Every item: numbers in a typed array, and anything else in a list. */
  decode(bytes: Uint8Array, copy: boolean): ArrayLike<Value> {
    const type = numberType(this.#shape);
    if (type && strideOf(this.#node)) return unpacked(this.#records(bytes), this.#shape, copy);
    const items = this.#items(this.#node, bytes, 0, copy);
    return type ? typedFrom(type, items as number[]) : items;
  }

  /** Says whether the bytes were exactly the numbers of `out`, which it has then filled. */
  fillsExactly(source: ByteSource, out: TypedArray): boolean {
    return this.#fill?.(source, out) ?? false;
  }

  decodeInto(bytes: Uint8Array, out: TypedArray, scale?: number, bias?: number, overflow?: Overflow): TypedArray {
    if (strideOf(this.#node)) return decodeInto(this.#records(bytes), out, scale, bias, overflow);
    throw new BytelaneError('BAD_OPTION', `out takes fixed-size numbers, not ${typeName(this.#node)}; leave it out`);
  }

  columns(bytes: Uint8Array, copy: boolean): Columns {
    const batch = strideOf(this.#node) ? this.#records(bytes) : { items: this.#items(this.#node, bytes, 0, copy) };
    return tableOfBatch(batch, this.#shape, this.#table, copy);
  }

  /** The items in a list, or in columns. */
  itemsIn(values: object): Cells {
    if (isList(values)) return { length: values.length, at: (index) => (values as ArrayLike<unknown>)[index] };
    try {
      // A Set, a promise or an iterator would pass for a table with no columns, and give no bytes.
      if (Object.keys(values ?? {}).length === 0) throw unsuited(values, 'an array of items, or an object of columns');
      const { length, at } = cellsOf(this.#table, values);
      return { length: Math.max(0, length), at: isRow(this.#shape) ? at : (index) => (at(index) as Row).value };
    } catch (thrown) {
      throw reported(thrown, 'the input');
    }
  }

  encode(values: object, overflow: Overflow): Uint8Array {
    const node = this.#node;
    if (node.kind === 'scalar' && node.type.size && holdsExactly(values, node.type)) {
      const bytes = new Uint8Array(values.byteLength);
      putArray(bytes, node.type, values);
      return bytes;
    }
    const items = this.itemsIn(values);
    if (isList(values)) return this.#encodeEach(values as ArrayLike<unknown>, overflow);
    const isTyped = Object.values(values).every(ArrayBuffer.isView);
    const bytes = isTyped ? bytesFromColumns(this.#table, values, items.length) : undefined;
    return bytes ?? this.#encodeEach(items, overflow);
  }

  #encodeEach(items: ArrayLike<unknown> | Cells, overflow: Overflow): Uint8Array {
    const { length } = items;
    const quick = quickWriter(this.#node);
    const sink = new Sink({ overflow });
    // Growing by steps would copy everything about once more.
    sink.take(Math.min(length * this.#node.minSize, MAX_MESSAGE));
    sink.beginItem(0);
    let item = 0;
    try {
      for (; item < length; item++) {
        // Rows are made from columns one at a time, as all at once they would take many times their memory.
        const row = isList(items) ? undefined : [(items as Cells).at(item)];
        if (!row) item = quick(sink, items as ArrayLike<unknown>, item);
        if (row ? quick(sink, row, 0) === 1 : item === length) continue;
        sink.truncate(sink.at);
        sink.beginItem(sink.at);
        writerOf(this.#node)(sink, row ? row[0] : (items as ArrayLike<unknown>)[item]);
      }
    } catch (thrown) {
      throw reported(thrown, `item ${item}`, { item });
    }
    return sink.at === sink.bytes.length ? sink.bytes : sink.bytes.slice(0, sink.at);
  }

  /** Reads from `start`, which is past a whole number of fixed-size items. */
  #items(node: Node, bytes: Uint8Array, start: number, copy: boolean): Value[] {
    const quick = quickReader(node);
    const cursor = new Cursor({ limit: Math.max(MAX_MESSAGE, bytes.length), copy }).load(bytes, 0);
    const first = start > 0 ? start / node.minSize : 0;
    const items: Value[] = [];
    for (let at = start; at < bytes.length; at = cursor.at) {
      let value = quick(cursor, at, bytes.length);
      if (value === undefined)
        value = readItem(valueReader(node), cursor.begin(at, bytes.length), first + items.length);
      items.push(value as Value);
    }
    return items;
  }

  /** Checks fixed-size items, and leaves them in bytes. */
  #records(bytes: Uint8Array): Packed {
    const node = this.#node;
    const whole = bytes.length - (bytes.length % node.minSize);
    const fallible = falliblePart(node);
    if (fallible) this.#items(fallible, bytes.subarray(0, whole), 0, false);
    // Reading what is left over throws the fault that names its first missing value.
    if (whole < bytes.length) this.#items(node, bytes, whole, false);
    return new Packed(node, bytes, whole / node.minSize);
  }
}
