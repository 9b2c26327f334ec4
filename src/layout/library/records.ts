import { bytesOf, holdsExactly, isNative } from '../../bytes/arrays.js';
import { type FixedType, isWide, type TypedArray } from '../../bytes/scalars.js';
import { isFloat } from '../../kernels/floats.js';
import { kernels } from '../../kernels/index.js';
import { type LaneWriter, laneBounds, laneWriter, memoized, viewOf } from '../../kernels/lanes.js';
import { type Column, columnsOf, strandType } from '../columns.js';
import { flattened, numberType } from '../parts.js';
import { Cursor } from '../read/cursor.js';
import { libraryReader, readEach } from '../read/index.js';
import { generated, getField, rowsMaker } from '../rows.js';
import { type Field, type Node, namedFields, type StructNode } from '../tree.js';
import type { Packed, Row, Value } from '../values.js';
import { mayOverlap } from '../write/claims.js';

// The library's bulk path: fixed-size records become columns in one pass of a kernel, and rows are made from those.

export interface PlacedField {
  readonly name: string;
  readonly node: Node;
  readonly offset: number;
}

interface Lane extends PlacedField {
  readonly type: FixedType;
  readonly count: number;
}

/** Says whether every row suited the layout. */
type RowsWriter = (rows: readonly unknown[], view: DataView) => boolean;

export function isRecord(node: Node): node is StructNode {
  return node.kind === 'struct' && !node.tuple;
}

/** The named fields of a fixed-size struct that starts at `start`. */
export function placedFields(node: StructNode, start = 0): PlacedField[] {
  const offsetOf = (field: Field): number => start + (node.offsets[node.fields.indexOf(field)] ?? 0);
  return namedFields(node).map((field) => ({ name: field.name, node: field.node, offset: offsetOf(field) }));
}

const rowsMakerOf = memoized((node: StructNode) => rowsMaker(namedFields(node).map(({ name }) => name)));

/** The value of one part of each record. */
export function valuesOf(packed: Packed, node: Node, offset: number, copy: boolean): Value[] {
  if (!isRecord(node)) return [...readEach(packed, libraryReader(node), offset, new Cursor({ copy }))] as Value[];
  const fields = placedFields(node, offset);
  const numbers = fields.filter((field) => numberType(field.node));
  const gathered = columnsOf(packed, numbers);
  const columns = fields.map(
    (field): Column => gathered[numbers.indexOf(field)] ?? valuesOf(packed, field.node, field.offset, copy),
  );
  return rowsMakerOf(node)(columns, packed.length) as Row[];
}

/** Where every field is numbers that a typed array holds bit for bit, and none needs a check. */
const lanesOf = memoized((node: StructNode): Lane[] | null => {
  if (!node.size || mayOverlap(node) || node.fields.some(({ constant }) => constant !== undefined)) return null;
  const lanes = placedFields(node).map((field) => ({
    ...field,
    type: strandType(field.node),
    count: flattened(field.node).count,
  }));
  const isPlain = (lane: (typeof lanes)[number]): lane is Lane => !!lane.type && isNative(lane.type);
  return lanes.length > 0 && lanes.every(isPlain) ? lanes : null;
});

/** Undefined unless each column is the very typed array that `columns` gives. */
export function bytesFromColumns(node: StructNode, given: object, length: number): Uint8Array | undefined {
  const lanes = lanesOf(node);
  const columns = lanes?.map(({ name }) => getField(given, name));
  if (!lanes || !columns?.every((column, index) => holdsExactly(column, lanes[index].type))) return undefined;
  const records = new Uint8Array(length * node.minSize);
  const strands = lanes.map(({ offset, type: { size, order }, count }, index) => {
    return { offset, size, order, count, packed: bytesOf((columns[index] as TypedArray).subarray(0, length * count)) };
  });
  kernels.scatter(records, node.minSize, strands);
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
function writing({ name, node, offset, type, count }: Lane, index: number): string {
  const put = (source: string, place: string): string =>
    `value = ${source}; if (!(${suits(type)})) return false; write${index}(view, ${place}, value);`;
  const field = `row[${JSON.stringify(name)}]`;
  if (node.kind !== 'array') return put(field, `at + ${offset}`);
  return `list = ${field};
    if (!(Array.isArray(list) || ArrayBuffer.isView(list)) || list.length !== ${count}) return false;
    for (let each = 0; each < ${count}; each++) { ${put('list[each]', `at + ${offset} + each * ${type.size}`)} }`;
}

const rowsWriterOf = memoized((node: StructNode): RowsWriter | null => {
  const lanes = lanesOf(node);
  if (!lanes || lanes.some((lane) => lane.node.kind === 'array' && lane.node.element.kind === 'array')) return null;
  const body = `return (rows, view) => {
    for (let index = 0, at = 0; index < rows.length; index++, at += ${node.minSize}) {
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
export function bytesFromRows(node: StructNode, rows: readonly unknown[]): Uint8Array | undefined {
  const write = rowsWriterOf(node);
  if (!write) return undefined;
  const records = new Uint8Array(rows.length * node.minSize);
  return write(rows, viewOf(records)) ? records : undefined;
}
