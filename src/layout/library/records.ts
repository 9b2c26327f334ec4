import { bytesOf, holdsExactly, isNative } from '../../bytes/arrays.js';
import type { FixedType, TypedArray } from '../../bytes/scalars.js';
import { kernels } from '../../kernels/index.js';
import { memoized } from '../../kernels/lanes.js';
import { structNode } from '../build.js';
import { mayOverlap } from '../claims.js';
import { strandType } from '../columns.js';
import { Cursor } from '../cursor.js';
import { shapeOf } from '../describe.js';
import { quickReader } from '../generate/index.js';
import { valueReader } from '../read.js';
import { getField } from '../rows.js';
import { flattened, isRow, type RecordShape, type Shape } from '../shape.js';
import type { Node } from '../tree.js';
import type { Packed, Value } from '../values.js';

// Records of a fixed size: their parts as values, and their columns back into bytes in one pass of a kernel.

export interface PlacedField {
  readonly name: string;
  readonly shape: Shape;
  readonly offset: number;
}

interface Lane extends PlacedField {
  readonly type: FixedType;
  readonly count: number;
}

/** The members of a plain record that starts at `start`. */
export function placedFields({ members }: RecordShape, start = 0): PlacedField[] {
  return members.map(({ name, shape, offset }) => ({ name, shape, offset: start + (offset ?? 0) }));
}

/** A node that reads only the fields that the shape has, as after `pick`. */
const nodeOf: (shape: Shape) => Node = memoized((shape: Shape): Node => {
  if (!isRow(shape) || shape === shapeOf(shape.node)) return shape.node;
  const fields = placedFields(shape).map(({ name, shape: inner, offset }) => ({ name, node: nodeOf(inner), offset }));
  return structNode(fields, { size: shape.node.minSize });
});

/** The value of one part of each record. */
export function valuesOf({ element, bytes, length }: Packed, shape: Shape, offset: number, copy: boolean): Value[] {
  const node = nodeOf(shape);
  const [quick, size] = [quickReader(node), element.minSize];
  const cursor = new Cursor({ copy }).load(bytes, 0);
  const values: unknown[] = new Array(length);
  for (let index = 0, at = 0; index < length; index++, at += size) {
    const value = quick(cursor, at + offset, at + size);
    values[index] = value !== undefined ? value : valueReader(node)(cursor.begin(at + offset, at + size));
  }
  return values as Value[];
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
