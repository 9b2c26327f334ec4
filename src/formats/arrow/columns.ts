import { arrayReader } from '../../bytes/arrays.js';
import { toHex } from '../../bytes/hex.js';
import { isPauseDue, spend } from '../../bytes/meters.js';
import { type FixedType, fixedType } from '../../bytes/scalars.js';
import { readText } from '../../bytes/text.js';
import { BytelaneError, quote } from '../../errors.js';
import { laneReader, viewOf } from '../../kernels/lanes.js';
import { type Steps, setField, timeText } from '../../layout/index.js';
import type { JsonCells } from '../json/read.js';
import { BatchBody } from './body.js';
import { badArrow, damagedBatch, type FlatTable } from './flatbuffer.js';
import type { ArrowField, TypeDetails } from './schema.js';
import { type Wanted, wantedIn } from './wanted.js';

// Flechette trusts the lengths and offsets that it is given, and its views can reach beyond a message into whatever
// shares its memory. So record batches from the network are read here, with each of them checked.

export interface ArrowColumn {
  readonly length: number;
  /** A value as the encoder takes it; a null is NaN for a float, and otherwise null, which it refuses. Or Pending. */
  at(index: number): unknown;
  /** Where it is numbers, or fixed-size lists of them, with no nulls: all of them. */
  readonly flat?: { readonly type: FixedType; readonly shape: readonly number[]; readonly bytes: Uint8Array };
}

/** What a record batch needs from those before it. */
export interface Surroundings {
  dictionary(id: number): ArrowColumn;
  /** Called before memory is taken for a compressed buffer. Throws where that is too much. */
  reserve(bytes: number): void;
  /** Called with about the memory that each value takes, before it is made. Throws where that is too much. */
  charge(bytes: number): void;
  readonly json: JsonCells;
}

/** Stands for a value that takes long to make. */
export class Pending {
  readonly steps: Steps<unknown>;

  constructor(steps: Steps<unknown>) {
    this.steps = steps;
  }
}

const VALUE_COST = 8;
const OBJECT_COST = 48;
const VIEW_SIZE = 16;
const LONGEST_INLINE = 12;
const UUID_SIZE = 16;
/** The buffers of a column's own, where they are not the usual two: validity and values. */
const BUFFER_COUNTS: Partial<Record<ArrowField['type'], number>> = {
  null: 0,
  runEndEncoded: 0,
  struct: 1,
  fixedList: 1,
  binary: 3,
  utf8: 3,
  largeBinary: 3,
  largeUtf8: 3,
  listView: 3,
  largeListView: 3,
};

/** Hands out a record batch's nodes and buffers in the order in which a walk of the schema needs them. */
export class RecordBatch {
  readonly length: number;
  readonly #nodes: number[];
  readonly #variadic: number[];
  readonly #body: BatchBody;
  readonly #around: Surroundings;

  constructor(header: FlatTable, body: Uint8Array, around: Surroundings) {
    this.length = header.integer(0, 8);
    this.#nodes = header.longs(1, 2).reverse();
    this.#variadic = header.longs(4, 1).reverse();
    this.#body = new BatchBody(header, body, (bytes) => around.reserve(bytes));
    this.#around = around;
  }

  /** Makes the columns that were asked for ready to be read. */
  expand(): Iterable<void> {
    // Rows of no bytes cost nothing to claim.
    if (this.length < 0 || this.length > Math.max(65_536, 8 * this.#body.size)) throw damagedBatch();
    return this.#body.expand();
  }

  /** The next columns by name, without those for which `wantedOf` gives nothing. */
  columns(
    fields: readonly ArrowField[],
    wantedOf: (field: ArrowField) => Wanted | undefined,
    least = this.length,
  ): Map<string, ArrowColumn> {
    const columns = new Map<string, ArrowColumn>();
    for (const field of fields) {
      const wanted = wantedOf(field);
      if (!wanted) this.#skip(field);
      else if (columns.has(field.name)) throw badArrow('two columns have the same name');
      else columns.set(field.name, this.column(field, wanted, least));
    }
    return columns;
  }

  /** The next column, which must have at least `least` values. */
  column(field: ArrowField, wanted: Wanted, least = this.length): ArrowColumn {
    const length = this.#nodes.pop() ?? -1;
    const nulls = this.#nodes.pop();
    const none = wanted.leaf === 'float' ? Number.NaN : null;
    if (length < least) throw damagedBatch();
    if (field.type === 'null' && !field.dictionary) return { length, at: () => none };
    if (!nulls) this.#body.skip(1);
    const validity = nulls ? this.#body.next(Math.ceil(length / 8)) : undefined;
    const { dictionary } = field;
    const column = dictionary ? this.#indexes(dictionary, length) : this.#values(field, wanted, length);
    return validity ? { length, at: (index) => (bitAt(validity, index) ? column.at(index) : none) } : column;
  }

  #skip({ name, type, details, children, dictionary }: ArrowField): void {
    this.#nodes.pop();
    this.#nodes.pop();
    if (dictionary) {
      this.#body.skip(2);
      return;
    }
    if (type === 'none') throw badArrow(`the column ${quote(name)} has an unknown type; drop it`);
    this.#body.skip(type === 'union' ? details.size : (BUFFER_COUNTS[type] ?? 2));
    if (type === 'binaryView' || type === 'utf8View') this.#body.skip(this.#variadic.pop() ?? 0);
    for (const child of children) this.#skip(child);
  }

  #values(field: ArrowField, wanted: Wanted, length: number): ArrowColumn {
    const { type, details, children } = field;
    switch (type) {
      case 'int':
      case 'float':
      case 'date':
      case 'time':
      case 'duration':
        return this.#numbers(details, length);
      case 'timestamp': {
        const counts = this.#numbers(details, length);
        const time = { decimals: details.scale, epochDay: 0 };
        // The layout may count in another unit, or from another day.
        return wanted.leaf === 'time' ? { length, at: (index) => timeText(counts.at(index) as bigint, time) } : counts;
      }
      case 'decimal': {
        const { at } = this.#numbers(details, length);
        return { length, at: (index) => `${at(index)}e${-details.scale}` };
      }
      case 'bool': {
        const bits = this.#body.next(Math.ceil(length / 8));
        return { length, at: (index) => bitAt(bits, index) };
      }
      case 'fixedBinary': {
        const bytes = this.#body.next(length * details.size);
        return this.#strings(field, wanted, length, (index) =>
          bytes.subarray(index * details.size, (index + 1) * details.size),
        );
      }
      case 'binary':
      case 'utf8':
      case 'largeBinary':
      case 'largeUtf8': {
        const rangeAt = this.#offsets(type.startsWith('large'), length);
        const bytes = this.#body.next(0);
        return this.#strings(field, wanted, length, (index) => bytes.subarray(...rangeAt(index, bytes.length)));
      }
      case 'binaryView':
      case 'utf8View':
        return this.#strings(field, wanted, length, this.#views(length));
      case 'list':
      case 'largeList':
      case 'map': {
        const rangeAt = this.#offsets(type === 'largeList', length);
        const child = this.#onlyChild(children, wanted.element, 0);
        const slice = this.#slicer(child);
        return { length, at: (index) => slice(...rangeAt(index, child.length)) };
      }
      case 'fixedList':
        return this.#fixedLists(field, wanted, length);
      case 'struct':
        return this.rows(
          this.columns(children, (child) => wantedIn(wanted, child), length),
          length,
        );
      default:
        throw new BytelaneError(
          'BAD_TEXT',
          `the Arrow column ${quote(field.name)} has the type ${type}; cast or drop it`,
        );
    }
  }

  /** Objects with a value from each column. */
  rows(byName: ReadonlyMap<string, ArrowColumn>, length: number): ArrowColumn {
    const [names, columns] = [[...byName.keys()], [...byName.values()]];
    const at = (index: number): object => {
      this.#around.charge(OBJECT_COST + VALUE_COST * columns.length);
      spend(columns.length);
      const row = {};
      for (let slot = 0; slot < columns.length; slot++) {
        const value = columns[slot].at(index);
        if (value instanceof Pending) return new Pending(finish(row, index, slot, value));
        setField(row, names[slot], value);
      }
      return row;
    };
    function* finish(row: object, index: number, from: number, first: Pending): Steps<object> {
      for (let slot = from; slot < columns.length; slot++) {
        const value = slot === from ? first : columns[slot].at(index);
        setField(row, names[slot], value instanceof Pending ? yield* value.steps : value);
      }
      return row;
    }
    return { length, at };
  }

  #onlyChild(children: readonly ArrowField[], wanted: Wanted | undefined, least: number): ArrowColumn {
    if (children.length !== 1) throw badArrow('a list in its schema has no type of element');
    return this.column(children[0], wanted ?? {}, least);
  }

  /** A tensor is one flat list, which is cut by its shape where the layout has arrays of arrays. */
  #fixedLists({ name, details, children, shape }: ArrowField, wanted: Wanted, length: number): ArrowColumn {
    const sizes = shape !== undefined && wanted.element?.element ? shape : [details.size];
    if (!sizes?.length || sizes.reduce((product, size) => product * size) !== details.size) {
      throw badArrow(`the tensor ${quote(name)} is permuted or has a wrong shape; store it in row-major order`);
    }
    const element = sizes.reduce<Wanted | undefined>((outer) => outer?.element, wanted);
    return sizes.reduceRight(
      (child: ArrowColumn, size, depth) => {
        const slice = this.#slicer(child);
        return {
          length: sizes.slice(0, depth).reduce((product, outer) => product * outer, length),
          flat: child.flat && { ...child.flat, shape: [size, ...child.flat.shape] },
          at: (index) => slice(index * size, (index + 1) * size),
        };
      },
      this.#onlyChild(children, element, length * details.size),
    );
  }

  #numbers({ kind, size }: TypeDetails, length: number): ArrowColumn {
    const type = fixedType(kind, size, 'le');
    const bytes = this.#body.next(length * size);
    const view = viewOf(bytes);
    const read = laneReader(type);
    return { length, flat: { type, shape: [], bytes }, at: (index) => read(view, index * size) };
  }

  #indexes({ id, index: type }: NonNullable<ArrowField['dictionary']>, length: number): ArrowColumn {
    const keys = this.#numbers(type, length);
    const values = this.#around.dictionary(id);
    const at = (index: number): unknown => {
      const key = Number(keys.at(index));
      if (key < 0 || key >= values.length) throw badArrow('an index lies outside its dictionary');
      return values.at(key);
    };
    return { length, at };
  }

  /** Gives where a value starts and ends, among `limit` elements. */
  #offsets(large: boolean, length: number): (index: number, limit: number) => [number, number] {
    const offsets = this.#numbers({ kind: 'int', size: large ? 8 : 4, scale: 0 }, length && length + 1);
    return (index, limit) => {
      const start = Number(offsets.at(index));
      const end = Number(offsets.at(index + 1));
      if (start < 0 || end < start || end > limit) throw damagedBatch();
      return [start, end];
    };
  }

  #views(length: number): (index: number) => Uint8Array {
    const views = this.#body.next(length * VIEW_SIZE);
    const view = viewOf(views);
    const buffers: Uint8Array[] = [];
    for (let left = this.#variadic.pop() ?? 0; left > 0; left--) buffers.push(this.#body.next(0));
    return (index) => {
      const at = index * VIEW_SIZE;
      const size = view.getUint32(at, true);
      if (size <= LONGEST_INLINE) return views.subarray(at + 4, at + 4 + size);
      const start = view.getUint32(at + 12, true);
      const bytes = buffers[view.getUint32(at + 8, true)]?.subarray(start, start + size);
      if (bytes?.length !== size) throw damagedBatch();
      return bytes;
    };
  }

  #strings(
    { type, name, json }: ArrowField,
    { leaf }: Wanted,
    length: number,
    bytesAt: (index: number) => Uint8Array,
  ): ArrowColumn {
    const isJson = json === 'values' || (json === 'documents' && leaf !== 'text');
    const isText = /utf8/i.test(type);
    const at = (index: number): unknown => {
      const bytes = bytesAt(index);
      this.#around.charge(OBJECT_COST + bytes.length);
      if (!isText) return leaf === 'uuid' && bytes.length === UUID_SIZE ? toHex(bytes) : bytes;
      const text = readText(bytes, 0, bytes.length, 'utf8');
      if (text === undefined) throw badArrow(`the column ${quote(name)} holds text that is not UTF-8`);
      return isJson ? new Pending(this.#around.json.read(bytes)) : text;
    };
    return { length, at };
  }

  #slicer(child: ArrowColumn): (start: number, end: number) => unknown {
    const numbers = child.flat?.shape.length === 0 ? child.flat : undefined;
    const readArray = numbers && arrayReader(numbers.type);
    const view = numbers && viewOf(numbers.bytes);
    return (start, end) => {
      this.#around.charge(OBJECT_COST + (end - start) * (numbers?.type.size ?? VALUE_COST));
      if (readArray && view) return readArray(view, start * numbers.type.size, end - start, false);
      return new Pending(valuesOf(child, start, end));
    };
  }
}

function* valuesOf(column: ArrowColumn, start: number, end: number): Steps<unknown[]> {
  const values = new Array(end - start);
  for (let index = start; index < end; index++) {
    const value = column.at(index);
    values[index - start] = value instanceof Pending ? yield* value.steps : value;
    spend(1);
    if (isPauseDue()) yield;
  }
  return values;
}

function bitAt(bits: Uint8Array, index: number): boolean {
  return ((bits[Math.floor(index / 8)] >> (index & 7)) & 1) === 1;
}
