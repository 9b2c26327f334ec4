import * as arrow from '@uwdata/flechette';
import { bytesOf } from '../bytes/arrays.js';
import type { TypedArray } from '../bytes/scalars.js';
import { BytelaneError, counted } from '../errors.js';
import { EXTENSION_KEY, ITEM_KEY, JSON_EXTENSION, VALUE_COLUMN } from '../formats/arrow/keys.js';

type Cells = TypedArray | readonly unknown[];

/** Keeps each record batch well below a server's message limit. */
const BUILDING = { useBigInt: true, maxBatchRows: 16_384 };

const NUMBER_TYPES: Readonly<Record<string, (() => arrow.DataType) | undefined>> = {
  Uint8Array: arrow.uint8,
  Uint8ClampedArray: arrow.uint8,
  Int8Array: arrow.int8,
  Uint16Array: arrow.uint16,
  Int16Array: arrow.int16,
  Uint32Array: arrow.uint32,
  Int32Array: arrow.int32,
  BigUint64Array: arrow.uint64,
  BigInt64Array: arrow.int64,
  Float32Array: arrow.float32,
  Float64Array: arrow.float64,
};

/** The name of a typed array's class, which for a Buffer is Uint8Array. */
function classOf(value: unknown): string {
  return ArrayBuffer.isView(value) ? (value as TypedArray)[Symbol.toStringTag] : '';
}

function isCells(value: unknown): value is Cells {
  return Array.isArray(value) || NUMBER_TYPES[classOf(value)] !== undefined;
}

function isRow(value: unknown): value is Record<string, unknown> {
  return typeof value === 'object' && value !== null && !isCells(value);
}

function structType(rows: readonly Record<string, unknown>[]): arrow.DataType | undefined {
  const names = Object.keys(rows[0]);
  if (names.length === 0 || rows.some((row) => Object.keys(row).length !== names.length)) return undefined;
  const types = names.map((name) => typeOf(rows.map((row) => row[name])));
  if (!types.every((type) => type !== undefined)) return undefined;
  return arrow.struct(names.map((name, index) => arrow.field(name, types[index])));
}

/** The Arrow type that holds every cell exactly, if there is one. The library's own guess loses -0 and large u64. */
function typeOf(all: readonly unknown[]): arrow.DataType | undefined {
  const cells = all.filter((cell) => cell !== null);
  if (cells.length === 0 && all.length > 0) return undefined;
  if (cells.every((cell) => typeof cell === 'number')) return arrow.float64();
  if (cells.every((cell) => typeof cell === 'boolean')) return arrow.bool();
  if (cells.every((cell) => typeof cell === 'string' && !/\p{Surrogate}/u.test(cell))) return arrow.utf8();
  if (cells.every((cell) => typeof cell === 'bigint' && BigInt.asIntN(64, cell) === cell)) return arrow.int64();
  if (cells.every((cell) => typeof cell === 'bigint' && BigInt.asUintN(64, cell) === cell)) return arrow.uint64();
  if (cells.every(isRow)) return structType(cells);
  if (!cells.every(isCells)) return undefined;
  const shared = cells.every((cell) => classOf(cell) === classOf(cells[0])) ? classOf(cells[0]) : '';
  const element = NUMBER_TYPES[shared]?.() ?? typeOf(cells.flatMap((cell) => Array.from<unknown>(cell)));
  return element && arrow.list(element);
}

/** The server reads numbers from strings exactly, so those that JSON lacks travel as strings. */
function exactly(this: Record<string, unknown>, key: string, value: unknown): unknown {
  // A Buffer has been through its toJSON by now.
  const original = this[key];
  if (ArrayBuffer.isView(original)) return Array.from<unknown>(original as TypedArray);
  if (Object.is(value, -0)) return '-0';
  return typeof value === 'bigint' || (typeof value === 'number' && !Number.isFinite(value)) ? String(value) : value;
}

function build(name: string, cells: Cells): [arrow.Field, arrow.Column<unknown>] {
  if (ArrayBuffer.isView(cells)) {
    const numbers = classOf(cells).startsWith('Uint8') ? bytesOf(cells) : cells;
    const column = arrow.columnFromArray(numbers, undefined, BUILDING);
    return [arrow.field(name, column.type), column];
  }
  // Holes become undefined, to be refused rather than passed over.
  const items = Array.from(cells);
  const type = typeOf(items);
  if (type) return [arrow.field(name, type), arrow.columnFromArray(items, type, BUILDING)];
  // Cells of mixed shapes, such as the branches of a switch.
  const texts = items.map((cell) => JSON.stringify(cell ?? null, exactly));
  const field = arrow.field(name, arrow.utf8(), true, new Map([[EXTENSION_KEY, JSON_EXTENSION]]));
  return [field, arrow.columnFromArray(texts, field.type, BUILDING)];
}

function columnsIn(values: unknown): [name: string, cells: Cells][] {
  if (isCells(values)) return [[VALUE_COLUMN, values]];
  const columns = isRow(values) ? Object.entries(values) : [];
  if (columns.length === 0 || !columns.every((column): column is [string, Cells] => isCells(column[1]))) {
    throw new BytelaneError('BAD_VALUE', 'values are a typed array, a list of items, or an object of such columns');
  }
  const [[firstName, { length }]] = columns;
  for (const [path, cells] of columns) {
    if (cells.length === length) continue;
    const found = `${path} has ${counted(cells.length, 'value')} and ${firstName} has ${length}`;
    throw new BytelaneError('BAD_VALUE', `${found}; a column has one for each item`, { path });
  }
  return columns;
}

/** The values as a whole Arrow stream. The server matches its columns to the layout, and checks every value. */
export function toArrow(values: unknown): Uint8Array {
  const columns = columnsIn(values);
  if (columns[0][1].length === 0) return new Uint8Array(0);
  const built = columns.map(([name, cells]) => build(name, cells));
  const metadata = isCells(values) ? new Map([[ITEM_KEY, 'value']]) : null;
  const table = new arrow.Table(
    { fields: built.map(([field]) => field), metadata },
    built.map(([, column]) => column),
  );
  return arrow.tableToIPC(table, { format: 'stream' }) as Uint8Array;
}
