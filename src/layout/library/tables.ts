import { Fault, unsuited, within } from '../../bytes/fault.js';
import { counted, didYouMean } from '../../errors.js';
import { type Column, columnFrom, columnsOf, columnType } from '../columns.js';
import { isList } from '../lists.js';
import { getField, setField } from '../rows.js';
import { flattened, isRow, type RecordShape, type Shape } from '../shape.js';
import type { Packed, Row } from '../values.js';
import { placedFields, valuesOf } from './records.js';

/** One column a field. A nested struct has columns of its own. */
export interface Columns {
  [field: string]: Column | Columns;
}

function tableOf(
  record: RecordShape,
  columnFor: (name: string, index: number, shape: Shape) => Column | Columns,
): Columns {
  const table: Columns = {};
  for (const [index, field] of record.members.entries())
    setField(table, field.name, columnFor(field.name, index, field.shape));
  return table;
}

export function tableFromRecords(packed: Packed, record: RecordShape, start: number, copy: boolean): Columns {
  const fields = placedFields(record, start);
  const numbers = fields.filter((field) => columnType(field.shape));
  const gathered = columnsOf(packed, numbers);
  return tableOf(record, (_, index, inner) => {
    const { offset } = fields[index];
    if (isRow(inner)) return tableFromRecords(packed, inner, offset, copy);
    return gathered[numbers.indexOf(fields[index])] ?? valuesOf(packed, inner, offset, copy);
  });
}

export function tableFromRows(record: RecordShape, rows: readonly Row[]): Columns {
  return tableOf(record, (name, _, inner) => {
    const values = rows.map((row) => row && getField(row, name));
    return isRow(inner) ? tableFromRows(inner, values as Row[]) : columnFrom(inner, values);
  });
}

/** A column, as the value of each row. */
export interface Cells {
  readonly length: number;
  at(row: number): unknown;
}

function nested(shape: Shape, flat: ArrayLike<unknown>, start: number): unknown {
  if (shape.kind !== 'list' || shape.length === null) return flat[start];
  const stride = flattened(shape.element).count;
  return Array.from({ length: shape.length }, (_, index) => nested(shape.element, flat, start + index * stride));
}

function cellsOfList(shape: Shape, column: ArrayLike<unknown>): Cells {
  const isFlat = shape.kind === 'list' && columnType(shape) && !isList(column[0]);
  if (!isFlat) return { length: column.length, at: (row) => column[row] };
  const { count } = flattened(shape);
  // A column of empty arrays does not tell how many rows there are.
  if (count === 0) return { length: -1, at: () => nested(shape, column, 0) };
  if (column.length % count === 0)
    return { length: column.length / count, at: (row) => nested(shape, column, row * count) };
  throw new Fault(
    'BAD_VALUE',
    `has ${counted(column.length, 'number')}, which is no multiple of the ${count} in each row`,
  );
}

function cellsOfTable(record: RecordShape, table: object): Cells {
  const fields = record.members;
  const names = fields.map(({ name }) => name);
  const stray = Object.keys(table).find((name) => !names.includes(name));
  if (stray !== undefined)
    throw new Fault('BAD_VALUE', `is not a field of the layout${didYouMean(stray, names)}`).within(stray);
  const given = fields.flatMap(({ name, shape: inner }) => {
    const column = getField(table, name);
    try {
      return column === undefined ? [] : [{ name, cells: cellsOf(inner, column) }];
    } catch (thrown) {
      throw within(thrown, name);
    }
  });
  const [first, ...others] = given.filter(({ cells }) => cells.length >= 0);
  const uneven = others.find(({ cells }) => cells.length !== first.cells.length);
  if (uneven) {
    const predicate = `has ${counted(uneven.cells.length, 'row')}, but ${first.name} has ${first.cells.length}; make them agree`;
    throw new Fault('BAD_VALUE', predicate).within(uneven.name);
  }
  return {
    length: first?.cells.length ?? -1,
    at: (index) => {
      const row = {};
      for (const { name, cells } of given) setField(row, name, cells.at(index));
      return row;
    },
  };
}

/** Its length is -1 where nothing in it tells how many rows there are. */
export function cellsOf(shape: Shape, column: unknown): Cells {
  if (isList(column)) return cellsOfList(shape, column as ArrayLike<unknown>);
  if (isRow(shape) && typeof column === 'object' && column !== null) return cellsOfTable(shape, column);
  throw unsuited(column, 'a column, with a value for each row; to encode one row, put it in a list');
}
