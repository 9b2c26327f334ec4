import { asBytes, type ByteSource, checkOptions, checkOverflow } from '../../bytes/arguments.js';
import { arrayReader, holdsExactly, putArray, typedFrom } from '../../bytes/arrays.js';
import { reported, unsuited } from '../../bytes/fault.js';
import { MAX_MESSAGE } from '../../bytes/limits.js';
import type { TypedArray } from '../../bytes/scalars.js';
import type { ArrayOf } from '../../bytes/type-names.js';
import { BytelaneError } from '../../errors.js';
import { viewOf } from '../../kernels/lanes.js';
import type { Overflow } from '../../kernels/types.js';
import { structNode } from '../build.js';
import { Cursor } from '../cursor.js';
import { shapeOf, typeName } from '../describe.js';
import { type Explanation, explain } from '../explain.js';
import { checkUnframed, readItem } from '../item.js';
import { strideOf } from '../kinds/measure.js';
import { isList } from '../lists.js';
import { falliblePart, libraryReader } from '../read.js';
import { inTable, isRow, type NumberShape, numberType, type RecordShape, type Shape } from '../shape.js';
import { Sink } from '../sink.js';
import type { Node } from '../tree.js';
import { Packed, type Row, type Value } from '../values.js';
import { writerOf } from '../write.js';
import { decodeInto, type ExactFill, exactFill } from './decode-into.js';
import { bytesFromColumns, bytesFromRows, valuesOf } from './records.js';
import { type Cells, type Columns, cellsOf, tableFromRecords, tableFromRows } from './tables.js';

export interface DecodeOptions {
  /** Gives the results memory of their own, rather than views of the input. */
  readonly copy?: boolean;
}

export interface DecodeIntoOptions<Out extends TypedArray> extends EncodeOptions {
  /** The array to fill. Where its type is another, the numbers are converted as `convert` does. */
  readonly out: Out;
  /** Each number becomes `value × scale + bias`. */
  readonly scale?: number;
  readonly bias?: number;
}

export interface EncodeOptions {
  /** For a number that its type cannot hold. Default: `error`. */
  readonly overflow?: Overflow;
}

/** What `decode` gives for a layout's text, as far as the compiler can tell. */
export type Decoded<Text extends string> = ArrayOf<Text, IsStruct<Text> extends true ? Row[] : TypedArray | Value[]>;

type IsStruct<Text extends string> = Text extends `{${string}]`
  ? false
  : Text extends `${string}${':' | ';'}${string}`
    ? true
    : false;

const DECODE_OPTIONS = ['copy', 'out', 'scale', 'bias', 'overflow'] as const;

/** Fewer records than this are quicker one at a time. */
const MIN_BULK = 32;

/** A parsed layout, for whole buffers of items that follow one another. For streams and frames, use a job. */
export class Layout<Items = TypedArray | Value[]> {
  readonly #node: Node;
  /** The item as a struct, which is how it looks in columns. */
  readonly #table: RecordShape;
  readonly #shape: Shape;
  readonly #text: string;
  readonly #fill: ExactFill | undefined;

  /** @internal */
  constructor(node: Node, text: string) {
    checkUnframed(node);
    this.#node = node;
    this.#fill = exactFill(node);
    this.#text = text;
    this.#shape = shapeOf(node);
    this.#table = inTable(
      isRow(this.#shape) ? this.#shape : shapeOf(structNode([{ name: 'value', node }])),
    ) as RecordShape;
  }

  /** Of one item in bytes; null where it depends on the data. */
  get size(): number | null {
    return this.#node.size;
  }

  /** The layout as a type for another layout's text, with its own order and ABI. */
  toString(): string {
    return this.#text;
  }

  /** Where the fields lie. */
  explain(): Explanation {
    return explain(this.#node);
  }

  /** Fills `out`, and returns the filled part. */
  decode<Out extends TypedArray>(bytes: ByteSource, options: DecodeIntoOptions<Out>): Out;
  /** Every item: numbers in a typed array, and anything else in a list. */
  decode(bytes: ByteSource, options?: DecodeOptions): Items;
  decode(source: ByteSource, options: DecodeOptions & Partial<DecodeIntoOptions<TypedArray>> = {}): unknown {
    const { copy = false, out, scale, bias, overflow } = checkOptions('decode()', options, DECODE_OPTIONS);
    const isExact = scale === undefined && bias === undefined && overflow === undefined;
    if (out && isExact && this.#fill?.(source, out)) return out;
    const bytes = asBytes(source);
    const node = this.#node;
    if (out !== undefined) {
      if (strideOf(node)) return decodeInto(this.#records(bytes), out, scale, bias, overflow);
      throw new BytelaneError('BAD_OPTION', `out takes fixed-size numbers, not ${typeName(node)}; leave it out`);
    }
    if (scale !== undefined || bias !== undefined || overflow !== undefined)
      throw new BytelaneError('BAD_OPTION', 'scale, bias and overflow need out, the array to fill');
    const type = numberType(this.#shape);
    const lane = type && (this.#shape as NumberShape).lane;
    if (lane) return arrayReader(lane)(viewOf(bytes), 0, this.#records(bytes).length, copy);
    const stride = strideOf(node);
    if (!type && stride && bytes.length >= MIN_BULK * stride)
      return valuesOf(this.#records(bytes), this.#shape, 0, copy);
    const items = this.#items(node, bytes, 0, copy);
    return type ? typedFrom(type, items as number[]) : items;
  }

  /** One column a field; for an item that is no struct, the column `value`. `Shape` is not checked. */
  columns<Shape = Columns>(bytes: ByteSource, options?: DecodeOptions): Shape;
  columns(source: ByteSource, options: DecodeOptions = {}): Columns {
    const { copy = false } = checkOptions('columns()', options, ['copy']);
    const bytes = asBytes(source);
    if (strideOf(this.#node)) return tableFromRecords(this.#records(bytes), this.#table, 0, copy);
    const items = this.#items(this.#node, bytes, 0, copy);
    return tableFromRows(this.#table, (isRow(this.#shape) ? items : items.map((value) => ({ value }))) as Row[]);
  }

  /** The bytes of a list of items, or of columns. */
  encode(values: object, options?: EncodeOptions): Uint8Array<ArrayBuffer>;
  encode(values: object, options: EncodeOptions = {}): Uint8Array {
    const overflow = checkOverflow(checkOptions('encode()', options, ['overflow']).overflow ?? 'error');
    const node = this.#node;
    if (!isList(values)) return this.#encodeColumns(values, overflow);
    const list = values as ArrayLike<unknown>;
    if (node.kind === 'scalar' && node.type.size && holdsExactly(list, node.type)) {
      const bytes = new Uint8Array(list.byteLength);
      putArray(bytes, node.type, list);
      return bytes;
    }
    const bulk =
      isRow(this.#shape) && Array.isArray(list) && list.length >= MIN_BULK
        ? bytesFromRows(this.#shape, list)
        : undefined;
    return bulk ?? this.#encodeEach({ length: list.length, at: (index) => list[index] }, overflow);
  }

  #encodeColumns(columns: unknown, overflow: Overflow): Uint8Array {
    let cells: Cells;
    try {
      // A Set, a promise or an iterator would pass for a table with no columns, and give no bytes.
      if (Object.keys(columns ?? {}).length === 0)
        throw unsuited(columns, 'an array of items, or an object of columns');
      cells = cellsOf(this.#table, columns);
    } catch (thrown) {
      throw reported(thrown, 'the input');
    }
    const length = Math.max(0, cells.length);
    const at = isRow(this.#shape) ? cells.at : (index: number): unknown => (cells.at(index) as Row).value;
    const isFlat = Object.values(columns as object).every(ArrayBuffer.isView);
    return (
      (isFlat && bytesFromColumns(this.#table, columns as object, length)) || this.#encodeEach({ length, at }, overflow)
    );
  }

  #encodeEach({ length, at }: Cells, overflow: Overflow): Uint8Array {
    const write = writerOf(this.#node);
    const sink = new Sink({ overflow });
    let item = 0;
    try {
      for (; item < length; item++) {
        sink.beginItem(sink.at);
        write(sink, at(item));
      }
    } catch (thrown) {
      throw reported(thrown, `item ${item}`, { item });
    }
    return sink.written().slice();
  }

  /** Reads from `start`, which is past a whole number of fixed-size items. */
  #items(node: Node, bytes: Uint8Array, start: number, copy: boolean): Value[] {
    const read = libraryReader(node);
    const cursor = new Cursor({ limit: Math.max(MAX_MESSAGE, bytes.length), copy }).load(bytes, 0);
    const first = start > 0 ? start / node.minSize : 0;
    const items: Value[] = [];
    for (let at = start; at < bytes.length; at = cursor.at) {
      items.push(readItem(read, cursor.begin(at, bytes.length), first + items.length) as Value);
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
