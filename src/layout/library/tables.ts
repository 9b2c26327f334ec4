import { Fault, unsuited, within } from '../../bytes/fault.js';
import { counted, didYouMean } from '../../errors.js';
import { type Column, columnFrom, columnsOf, columnType } from '../columns.js';
import { isList } from '../lists.js';
import { flattened } from '../parts.js';
import { getField, setField } from '../rows.js';
import { type Node, namedFields, type StructNode } from '../tree.js';
import type { Packed, Row, Value } from '../values.js';
import { isRecord, placedFields, valuesOf } from './records.js';

/** One column a field. A nested struct has columns of its own. */
export interface Columns {
  [field: string]: Column | Columns;
}

function tableOf(node: StructNode, columnFor: (name: string, index: number, node: Node) => Column | Columns): Columns {
  const table: Columns = {};
  for (const [index, field] of namedFields(node).entries())
    setField(table, field.name, columnFor(field.name, index, field.node));
  return table;
}

export function tableFromRecords(packed: Packed, node: StructNode, start: number, copy: boolean): Columns {
  const fields = placedFields(node, start);
  const numbers = fields.filter((field) => columnType(field.node));
  const gathered = columnsOf(packed, numbers);
  return tableOf(node, (_, index, inner) => {
    const { offset } = fields[index];
    if (isRecord(inner)) return tableFromRecords(packed, inner, offset, copy);
    return gathered[numbers.indexOf(fields[index])] ?? valuesOf(packed, inner, offset, copy);
  });
}

export function tableFromRows(node: StructNode, rows: readonly Row[]): Columns {
  return tableOf(node, (name, _, inner) => {
    const values = rows.map((row) => row[name]);
    return isRecord(inner) ? tableFromRows(inner, values as Row[]) : columnFrom(inner, values as Value[]);
  });
}

/** A column, as the value of each row. */
export interface Cells {
  readonly length: number;
  at(row: number): unknown;
}

function nested(node: Node, flat: ArrayLike<unknown>, start: number): unknown {
  if (node.kind !== 'array' || node.count.kind !== 'fixed') return flat[start];
  const stride = flattened(node.element).count;
  return Array.from({ length: node.count.value }, (_, index) => nested(node.element, flat, start + index * stride));
}

function cellsOfList(node: Node, column: ArrayLike<unknown>): Cells {
  const isFlat = node.kind === 'array' && columnType(node) && !isList(column[0]);
  if (!isFlat) return { length: column.length, at: (row) => column[row] };
  const { count } = flattened(node);
  // A column of empty arrays does not tell how many rows there are.
  if (count === 0) return { length: -1, at: () => nested(node, column, 0) };
  if (column.length % count === 0)
    return { length: column.length / count, at: (row) => nested(node, column, row * count) };
  throw new Fault(
    'BAD_VALUE',
    `has ${counted(column.length, 'number')}, which is no multiple of the ${count} in each row`,
  );
}

function cellsOfTable(node: StructNode, table: object): Cells {
  const fields = namedFields(node);
  const names = fields.map(({ name }) => name);
  const stray = Object.keys(table).find((name) => !names.includes(name));
  if (stray !== undefined)
    throw new Fault('BAD_VALUE', `is not a field of the layout${didYouMean(stray, names)}`).within(stray);
  const given = fields.flatMap(({ name, node: inner }) => {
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
export function cellsOf(node: Node, column: unknown): Cells {
  if (isList(column)) return cellsOfList(node, column as ArrayLike<unknown>);
  if (isRecord(node) && typeof column === 'object' && column !== null) return cellsOfTable(node, column);
  throw unsuited(column, 'a column, with a value for each row; to encode one row, put it in a list');
}
