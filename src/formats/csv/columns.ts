import { BytelaneError } from '../../errors.js';
import {
  countLeaves,
  inTable,
  isFractional,
  isLeaf,
  isRow,
  type Leaf,
  leavesOf,
  type Shape,
  typeName,
} from '../../layout/index.js';

/** Four times what a spreadsheet opens. */
const MAX_COLUMNS = 65_536;
/** Names repeat those around them, so a short layout can ask for a long header. */
const LONGEST_HEADER = 4 * 2 ** 20;

export interface CsvColumn extends Leaf {
  /** In the header: the path, after `value` where the item has no field names. */
  readonly name: string;
  /** A float that `encode` cannot work out, as it can a constant or a member of a union. */
  readonly emptyIsNaN: boolean;
}

/** Throws BAD_OPTION for an item that makes no table. */
export function csvColumns(item: Shape): CsvColumn[] {
  const prefix = isRow(item) ? '' : 'value';
  const leaves = countLeaves(item) <= MAX_COLUMNS ? leavesOf(inTable(item)) : undefined;
  if (!leaves || leaves.reduce((length, { path }) => length + path.length, 0) > LONGEST_HEADER) {
    const advice = 'make the item one element of its long array, or use json, arrow or npy';
    throw new BytelaneError('BAD_OPTION', `this layout has too many values for the columns of a CSV row; ${advice}`);
  }
  if (leaves.length === 0) {
    throw new BytelaneError('BAD_OPTION', `${typeName(item.node)} has no value to put in a CSV column; use json`);
  }
  return leaves.map((leaf) => ({
    ...leaf,
    name: prefix + leaf.path,
    emptyIsNaN: isFractional(leaf.shape) && !leaf.isSpare && !leaf.shape.nullable,
  }));
}

/** Whether its cell holds JSON. Records and fixed lists never have a cell. */
export function isJsonCell(shape: Shape): boolean {
  return !isLeaf(shape);
}

/** Whether an empty cell is a value of it. */
export function mayBeEmpty({ shape }: Leaf): boolean {
  return (shape.kind === 'text' && !shape.isUuid) || shape.kind === 'bytes' || shape.nullable;
}
