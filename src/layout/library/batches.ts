import { arrayReader, typedFrom } from '../../bytes/arrays.js';
import { viewOf } from '../../kernels/lanes.js';
import { structNode } from '../build.js';
import { shapeOf } from '../describe.js';
import { elementsOf } from '../read.js';
import { getField, setField } from '../rows.js';
import { inTable, isRow, type NumberShape, numberType, type RecordShape, type Shape } from '../shape.js';
import { type Batch, Chosen, Packed, type Row, type Value } from '../values.js';
import { valuesOf } from './records.js';
import { type Columns, tableFromRecords, tableFromRows } from './tables.js';

// Batches of items as the library gives them: as values, or as columns.

/** Records, or the fields of them that `shape` has. Numbers are in a typed array. */
export function unpacked(packed: Packed, shape: Shape, copy: boolean): ArrayLike<Value> {
  const type = numberType(shape);
  const lane = type && (shape as NumberShape).lane;
  if (lane) return arrayReader(lane)(viewOf(packed.bytes), 0, packed.length, copy);
  const values = valuesOf(packed, shape, 0, copy);
  return type ? typedFrom(type, values as number[]) : values;
}

function listFromJob(element: Shape, list: unknown): ArrayLike<unknown> {
  if (ArrayBuffer.isView(list)) return list as Uint8Array;
  if (list instanceof Packed) return unpacked(list, element, false);
  const values = Array.from(elementsOf(list), (value) => fromJob(element, value));
  const type = numberType(element);
  return type ? typedFrom(type, values as number[]) : values;
}

/** A job's value as the library gives it, with only the fields that `shape` has. */
export function fromJob(shape: Shape, value: unknown): unknown {
  if (typeof value !== 'object' || value === null) return value;
  if (value instanceof Chosen) return fromJob(value.shape, value.value);
  if (shape.kind === 'repeat') return fromJob(shape.target as Shape, value);
  if (shape.kind === 'list') return listFromJob(shape.element, value);
  if (shape.kind === 'any') {
    const { values } = value as { values: unknown };
    return values instanceof Packed ? { ...value, values: unpacked(values, shapeOf(values.element), false) } : value;
  }
  if (shape.kind !== 'record') return value;
  const row = shape.tuple ? [] : {};
  for (const { key, shape: inner } of shape.members) {
    const part = getField(value, String(key));
    if (part !== undefined) setField(row, String(key), fromJob(inner, part));
  }
  return row;
}

/** An item as a struct, which is how it looks in columns. */
export function tableShapeOf(shape: Shape): RecordShape {
  if (isRow(shape)) return inTable(shape) as RecordShape;
  const record = shapeOf(structNode([{ name: 'value', node: shape.node }])) as RecordShape;
  return inTable({ ...record, members: [{ ...record.members[0], shape }] }) as RecordShape;
}

/** `table` is the `tableShapeOf(shape)`. Loose items are the library's. */
export function tableOfBatch(batch: Batch, shape: Shape, table: RecordShape, copy: boolean): Columns {
  if (batch instanceof Packed) return tableFromRecords(batch, table, 0, copy);
  return tableFromRows(table, (isRow(shape) ? batch.items : batch.items.map((value) => ({ value }))) as Row[]);
}
