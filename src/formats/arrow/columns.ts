import { arrayReader } from '../../bytes/arrays.js';
import { type FixedType, fixedType } from '../../bytes/scalars.js';
import { readText } from '../../bytes/text.js';
import { BytelaneError, quote } from '../../errors.js';
import { laneReader, viewOf } from '../../kernels/lanes.js';
import { setField } from '../../layout/rows.js';
import { parseJson } from '../json/read.js';
import { badArrow, type FlatTable } from './flatbuffer.js';
import type { ArrowField, TypeDetails } from './schema.js';

// Flechette trusts the lengths and offsets that it is given, and its views can reach beyond a message into whatever
// shares its memory. So record batches from the network are read here, with each of them checked.

export interface ArrowColumn {
  readonly length: number;
  /** A value as the encoder takes it; null for a null, which it refuses. */
  at(index: number): unknown;
  /** Where it is numbers, or fixed-size lists of them, with no nulls: all of them. */
  readonly flat?: { readonly type: FixedType; readonly shape: readonly number[]; readonly bytes: Uint8Array };
}

/** What a record batch needs from those before it. */
export interface Surroundings {
  dictionary(id: number): ArrowColumn | undefined;
  /** Called with about the memory that each value takes, before it is made. Throws where that is too much. */
  spend(bytes: number): void;
}

const VALUE_COST = 8;
const OBJECT_COST = 48;
const VIEW_SIZE = 16;
const LONGEST_INLINE = 12;

/** Hands out a record batch's nodes and buffers in the order in which a walk of the schema needs them. */
export class RecordBatch {
  readonly length: number;
  readonly #nodes: number[];
  readonly #regions: number[];
  readonly #variadic: number[];
  readonly #body: Uint8Array;
  readonly #around: Surroundings;

  constructor(header: FlatTable, body: Uint8Array, around: Surroundings) {
    if (header.table(3)) {
      const advice = "write it uncompressed, as with to_feather(path, compression='uncompressed')";
      throw new BytelaneError('BAD_TEXT', `the Arrow input is compressed; ${advice}`);
    }
    this.length = header.integer(0, 8);
    this.#nodes = header.longs(1, 2).reverse();
    this.#regions = header.longs(2, 2).reverse();
    this.#variadic = header.longs(4, 1).reverse();
    this.#body = body;
    this.#around = around;
    // Rows of no bytes cost nothing to claim.
    if (this.length < 0 || this.length > Math.max(65_536, 8 * body.length)) throw damaged();
  }

  /** The next column, which must have at least `least` values. */
  column(field: ArrowField, least = this.length): ArrowColumn {
    const length = this.#nodes.pop() ?? -1;
    const nulls = this.#nodes.pop();
    if (length < least) throw damaged();
    if (field.type === 'null' && !field.dictionary) return { length, at: () => null };
    const validity = this.#buffer(nulls ? Math.ceil(length / 8) : 0);
    const column = field.dictionary ? this.#indexes(field.dictionary, length) : this.#values(field, length);
    return nulls ? { length, at: (index) => (bitAt(validity, index) ? column.at(index) : null) } : column;
  }

  #values(field: ArrowField, length: number): ArrowColumn {
    const { type, details, children } = field;
    switch (type) {
      case 'int':
      case 'float':
      case 'date':
      case 'time':
      case 'timestamp':
      case 'duration':
        return this.#numbers(details, length);
      case 'decimal': {
        const { at } = this.#numbers(details, length);
        return { length, at: (index) => `${at(index)}e${-details.scale}` };
      }
      case 'bool': {
        const bits = this.#buffer(Math.ceil(length / 8));
        return { length, at: (index) => bitAt(bits, index) };
      }
      case 'fixedBinary': {
        const bytes = this.#buffer(length * details.size);
        return this.#strings(field, length, (index) =>
          bytes.subarray(index * details.size, (index + 1) * details.size),
        );
      }
      case 'binary':
      case 'utf8':
      case 'largeBinary':
      case 'largeUtf8': {
        const rangeAt = this.#offsets(type.startsWith('large'), length);
        const bytes = this.#buffer(0);
        return this.#strings(field, length, (index) => bytes.subarray(...rangeAt(index, bytes.length)));
      }
      case 'binaryView':
      case 'utf8View':
        return this.#strings(field, length, this.#views(length));
      case 'list':
      case 'largeList':
      case 'map': {
        const rangeAt = this.#offsets(type === 'largeList', length);
        const child = this.#onlyChild(children, 0);
        const slice = this.#slicer(child);
        return { length, at: (index) => slice(...rangeAt(index, child.length)) };
      }
      case 'fixedList': {
        const { size } = details;
        const child = this.#onlyChild(children, length * size);
        const slice = this.#slicer(child);
        const flat = child.flat && { ...child.flat, shape: [size, ...child.flat.shape] };
        return { length, flat, at: (index) => slice(index * size, (index + 1) * size) };
      }
      case 'struct':
        return this.rows(
          children,
          children.map((child) => this.column(child, length)),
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
  rows(fields: readonly { readonly name: string }[], columns: readonly ArrowColumn[], length: number): ArrowColumn {
    if (new Set(fields.map(({ name }) => name)).size < fields.length) throw badArrow('two columns have the same name');
    const at = (index: number): object => {
      this.#around.spend(OBJECT_COST + VALUE_COST * columns.length);
      const row = {};
      for (let slot = 0; slot < columns.length; slot++) setField(row, fields[slot].name, columns[slot].at(index));
      return row;
    };
    return { length, at };
  }

  #buffer(least: number): Uint8Array {
    const offset = this.#regions.pop() ?? -1;
    const length = this.#regions.pop() ?? -1;
    if (offset < 0 || length < least || offset + length > this.#body.length) throw damaged();
    return this.#body.subarray(offset, offset + length);
  }

  #onlyChild(children: readonly ArrowField[], least: number): ArrowColumn {
    if (children.length !== 1) throw badArrow('a list in its schema has no type of element');
    return this.column(children[0], least);
  }

  #numbers({ kind, size }: TypeDetails, length: number): ArrowColumn {
    const type = fixedType(kind, size, 'le');
    const bytes = this.#buffer(length * size);
    const view = viewOf(bytes);
    const read = laneReader(type);
    return { length, flat: { type, shape: [], bytes }, at: (index) => read(view, index * size) };
  }

  #indexes({ id, index: type }: NonNullable<ArrowField['dictionary']>, length: number): ArrowColumn {
    const keys = this.#numbers(type, length);
    const values = this.#around.dictionary(id);
    const at = (index: number): unknown => {
      const key = Number(keys.at(index));
      if (!values || key < 0 || key >= values.length) throw badArrow('an index lies outside its dictionary');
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
      if (start < 0 || end < start || end > limit) throw damaged();
      return [start, end];
    };
  }

  #views(length: number): (index: number) => Uint8Array {
    const views = this.#buffer(length * VIEW_SIZE);
    const view = viewOf(views);
    const buffers: Uint8Array[] = [];
    for (let left = this.#variadic.pop() ?? 0; left > 0; left--) buffers.push(this.#buffer(0));
    return (index) => {
      const at = index * VIEW_SIZE;
      const size = view.getUint32(at, true);
      if (size <= LONGEST_INLINE) return views.subarray(at + 4, at + 4 + size);
      const start = view.getUint32(at + 12, true);
      const bytes = buffers[view.getUint32(at + 8, true)]?.subarray(start, start + size);
      if (bytes?.length !== size) throw damaged();
      return bytes;
    };
  }

  #strings({ type, name, isJson }: ArrowField, length: number, bytesAt: (index: number) => Uint8Array): ArrowColumn {
    const isText = /utf8/i.test(type);
    const at = (index: number): unknown => {
      const bytes = bytesAt(index);
      this.#around.spend(OBJECT_COST + bytes.length);
      if (!isText) return bytes;
      const text = readText(bytes, 0, bytes.length, 'utf8');
      if (text === undefined) throw badArrow(`the column ${quote(name)} holds text that is not UTF-8`);
      return isJson ? parseJson(text) : text;
    };
    return { length, at };
  }

  #slicer(child: ArrowColumn): (start: number, end: number) => unknown {
    const numbers = child.flat?.shape.length === 0 ? child.flat : undefined;
    const readArray = numbers && arrayReader(numbers.type);
    const view = numbers && viewOf(numbers.bytes);
    return (start, end) => {
      this.#around.spend(OBJECT_COST + (end - start) * (numbers?.type.size ?? VALUE_COST));
      if (readArray && view) return readArray(view, start * numbers.type.size, end - start, false);
      return Array.from({ length: end - start }, (_, index) => child.at(start + index));
    };
  }
}

function bitAt(bits: Uint8Array, index: number): boolean {
  return ((bits[Math.floor(index / 8)] >> (index & 7)) & 1) === 1;
}

function damaged(): BytelaneError {
  return badArrow("a record batch's lengths do not fit its schema and its bytes");
}
