import { bytesOf, holdsExactly, isNative } from '../../bytes/arrays.js';
import { type FixedType, isWide, type TypedArray } from '../../bytes/scalars.js';
import { isFloat } from '../../kernels/floats.js';
import { kernels } from '../../kernels/index.js';
import { type LaneWriter, laneBounds, laneWriter, memoized, viewOf } from '../../kernels/lanes.js';
import { mayOverlap } from '../claims.js';
import { type Column, columnsOf, strandType } from '../columns.js';
import { Cursor } from '../cursor.js';
import { libraryReader, readEach } from '../read.js';
import { generated, getField, rowsMaker } from '../rows.js';
import { flattened, isRow, numberType, type RecordShape, type Shape } from '../shape.js';
import type { Packed, Row, Value } from '../values.js';

// The library's bulk path: fixed-size records become columns in one pass of a kernel, and rows are made from those.

export interface PlacedField {
  readonly name: string;
  readonly shape: Shape;
  readonly offset: number;
}

interface Lane extends PlacedField {
  readonly type: FixedType;
  readonly count: number;
}

/** Says whether every row suited the layout. */
type RowsWriter = (rows: readonly unknown[], view: DataView) => boolean;

/** The members of a plain record that starts at `start`. */
export function placedFields({ members }: RecordShape, start = 0): PlacedField[] {
  return members.map(({ name, shape, offset }) => ({ name, shape, offset: start + (offset ?? 0) }));
}

const rowsMakerOf = memoized(({ members }: RecordShape) => rowsMaker(members.map(({ name }) => name)));

/** The value of one part of each record. */
export function valuesOf(packed: Packed, shape: Shape, offset: number, copy: boolean): Value[] {
  if (!isRow(shape)) return [...readEach(packed, libraryReader(shape.node), offset, new Cursor({ copy }))] as Value[];
  const fields = placedFields(shape, offset);
  const numbers = fields.filter((field) => numberType(field.shape) && strandType(field.shape));
  const gathered = columnsOf(packed, numbers);
  const columns = fields.map(
    (field): Column => gathered[numbers.indexOf(field)] ?? valuesOf(packed, field.shape, field.offset, copy),
  );
  return rowsMakerOf(shape)(columns, packed.length) as Row[];
}

/** Where every field is numbers that a typed array holds bit for bit, and none needs a check. */
const lanesOf = memoized((record: RecordShape): Lane[] | null => {
  const { node } = record;
  if (!node.size || !node.isPlain || node.kind !== 'struct') return null;
  if (mayOverlap(node) || node.fields.some(({ constant }) => constant !== undefined)) return null;
  const lanes = placedFields(record).map((field) => ({
    ...field,
    type: strandType(field.shape),
    count: flattened(field.shape).count,
  }));
  const isPlain = (lane: (typeof lanes)[number]): lane is Lane => !!lane.type && isNative(lane.type);
  return lanes.length > 0 && lanes.every(isPlain) ? lanes : null;
});

/** Undefined unless each column is the very typed array that `columns` gives. */
export function bytesFromColumns(record: RecordShape, given: object, length: number): Uint8Array | undefined {
  const lanes = lanesOf(record);
  const columns = lanes?.map(({ name }) => getField(given, name));
  if (!lanes || !columns?.every((column, index) => holdsExactly(column, lanes[index].type))) return undefined;
  const records = new Uint8Array(length * record.node.minSize);
  const strands = lanes.map(({ offset, type: { size, order }, count }, index) => {
    return { offset, size, order, count, packed: bytesOf((columns[index] as TypedArray).subarray(0, length * count)) };
  });
  kernels.scatter(records, record.node.minSize, strands);
  return records;
}

const LARGEST_F32 = 3.4028234663852886e38;

/** Code that tells whether `value` is surely one of the type's. */
function suits(type: FixedType): string {
  if (isFloat(type)) {
    const overflows = `Math.abs(value) > ${LARGEST_F32} && Number.isFinite(value)`;
    return `typeof value === 'number'${type.size === 4 ? ` && !(${overflows})` : ''}`;
  }
  const [min, max] = laneBounds(type);
  if (isWide(type)) return `typeof value === 'bigint' && value >= ${min}n && value <= ${max}n`;
  return `typeof value === 'number' && Math.trunc(value) === value && value >= ${min} && value <= ${max}`;
}

/** Code that writes one field of `row` into the record that starts at `at`. */
function writing({ name, shape, offset, type, count }: Lane, index: number): string {
  const put = (source: string, place: string): string =>
    `value = ${source}; if (!(${suits(type)})) return false; write${index}(view, ${place}, value);`;
  const field = `row[${JSON.stringify(name)}]`;
  if (shape.kind !== 'list') return put(field, `at + ${offset}`);
  return `list = ${field};
    if (!(Array.isArray(list) || ArrayBuffer.isView(list)) || list.length !== ${count}) return false;
    for (let each = 0; each < ${count}; each++) { ${put('list[each]', `at + ${offset} + each * ${type.size}`)} }`;
}

const rowsWriterOf = memoized((record: RecordShape): RowsWriter | null => {
  const lanes = lanesOf(record);
  if (!lanes || lanes.some((lane) => lane.shape.kind === 'list' && lane.shape.element.kind === 'list')) return null;
  const body = `return (rows, view) => {
    for (let index = 0, at = 0; index < rows.length; index++, at += ${record.node.minSize}) {
      const row = rows[index];
      if (typeof row !== 'object' || row === null) return false;
      let value, list, keys = 0;
      for (const _ in row) keys++;
      if (keys !== ${lanes.length}) return false;
      ${lanes.map(writing).join('\n')}
    }
    return true;
  };`;
  const make = generated<(...writers: LaneWriter[]) => RowsWriter>(
    lanes.map((_, index) => `write${index}`).join(),
    body,
  );
  return make?.(...lanes.map(({ type }) => laneWriter(type))) ?? null;
});

/** Undefined where any row is unusual or wrong: the general encoder then takes them all, and words any error. */
export function bytesFromRows(record: RecordShape, rows: readonly unknown[]): Uint8Array | undefined {
  const write = rowsWriterOf(record);
  if (!write) return undefined;
  const records = new Uint8Array(rows.length * record.node.minSize);
  return write(rows, viewOf(records)) ? records : undefined;
}
