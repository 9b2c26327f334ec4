import { bytesOf, holdsExactly, isNative } from '../../bytes/arrays.js';
import { arrayClassOf, type FixedType, isWide, type TypedArray, type TypedArrayClass } from '../../bytes/scalars.js';
import { isFloat } from '../../kernels/floats.js';
import { kernels } from '../../kernels/index.js';
import { memoized } from '../../kernels/lanes.js';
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

/** Says whether every row suited the columns. */
type RowSplitter = (rows: readonly unknown[], start: number, end: number, columns: readonly TypedArray[]) => boolean;

/** Rows are taken a block at a time, so that their columns stay in the cache. */
const BLOCK_BYTES = 32 * 1024;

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

function scatter(records: Uint8Array, node: StructNode, lanes: readonly Lane[], columns: readonly TypedArray[]): void {
  const length = records.length / node.minSize;
  const strands = lanes.map(({ offset, type: { size, order }, count }, index) => {
    return { offset, size, order, count, packed: bytesOf(columns[index].subarray(0, length * count)) };
  });
  kernels.scatter(records, node.minSize, strands);
}

/** Undefined unless each column is the very typed array that `columns` gives. */
export function bytesFromColumns(node: StructNode, given: object, length: number): Uint8Array | undefined {
  const lanes = lanesOf(node);
  const columns = lanes?.map(({ name }) => getField(given, name));
  if (!lanes || !columns?.every((column, index) => holdsExactly(column, lanes[index].type))) return undefined;
  const records = new Uint8Array(length * node.minSize);
  scatter(records, node, lanes, columns as TypedArray[]);
  return records;
}

/** A value suits its column if it is of the right kind and reads back the same, or for a float, does not overflow. */
function storing(type: FixedType, value: string, cell: string): string {
  const differs = isFloat(type) ? `!isFinite(${cell}) && isFinite(value)` : `${cell} !== value`;
  return `value = ${value};
    if (typeof value !== '${isWide(type) ? 'bigint' : 'number'}') return false;
    ${cell} = value;
    if (${differs}) return false;`;
}

const splitterOf = memoized((node: StructNode): RowSplitter | null => {
  const lanes = lanesOf(node);
  if (!lanes || lanes.some((lane) => lane.node.kind === 'array' && lane.node.element.kind === 'array')) return null;
  const stores = lanes.map(({ name, node: inner, type, count }, index) => {
    const field = `row[${JSON.stringify(name)}]`;
    if (inner.kind !== 'array') return storing(type, field, `column${index}[at]`);
    return `list = ${field};
      if (!(Array.isArray(list) || ArrayBuffer.isView(list)) || list.length !== ${count}) return false;
      for (let each = 0; each < ${count}; each++) { ${storing(type, 'list[each]', `column${index}[at * ${count} + each]`)} }`;
  });
  const body = `const [${lanes.map((_, index) => `column${index}`)}] = columns;
    for (let at = 0; at < end - start; at++) {
      const row = rows[start + at];
      if (typeof row !== 'object' || row === null) return false;
      let value, list, keys = 0;
      for (const _ in row) keys++;
      if (keys !== ${lanes.length}) return false;
      ${stores.join('\n')}
    }
    return true;`;
  return generated<RowSplitter>('rows, start, end, columns', body) ?? null;
});

/** Undefined where any row is unusual or wrong: the general encoder then takes them all, and words any error. */
export function bytesFromRows(node: StructNode, rows: readonly unknown[]): Uint8Array | undefined {
  const [lanes, split] = [lanesOf(node), splitterOf(node)];
  if (!lanes || !split) return undefined;
  const size = node.minSize;
  const block = Math.min(rows.length, Math.ceil(BLOCK_BYTES / size));
  const columns = lanes.map(({ type, count }) => new (arrayClassOf(type) as TypedArrayClass)(block * count));
  const records = new Uint8Array(rows.length * size);
  for (let start = 0; start < rows.length; start += block) {
    const end = Math.min(rows.length, start + block);
    if (!split(rows, start, end, columns)) return undefined;
    scatter(records.subarray(start * size, end * size), node, lanes, columns);
  }
  return records;
}
