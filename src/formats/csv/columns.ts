import { BytelaneError } from '../../errors.js';
import { typeName } from '../../layout/explain.js';
import { countLeaves, type Leaf, leavesOf } from '../../layout/leaves.js';
import type { Node } from '../../layout/tree.js';

/** Four times what a spreadsheet opens. */
const MAX_COLUMNS = 65_536;
/** Names repeat those around them, so a short layout can ask for a long header. */
const LONGEST_HEADER = 4 * 2 ** 20;

export interface CsvColumn extends Leaf {
  /** In the header: the path, after `value` where the item has no field names. */
  readonly name: string;
}

/** Throws BAD_OPTION for an item that makes no table. */
export function csvColumns(item: Node): CsvColumn[] {
  const prefix = item.kind === 'struct' && !item.tuple ? '' : 'value';
  const leaves = countLeaves(item) <= MAX_COLUMNS ? leavesOf(item) : undefined;
  if (!leaves || leaves.reduce((length, { path }) => length + path.length, 0) > LONGEST_HEADER) {
    const advice = 'make the item one element of its long array, or use json, arrow or npy';
    throw new BytelaneError('BAD_OPTION', `this layout has too many values for the columns of a CSV row; ${advice}`);
  }
  if (leaves.length === 0) {
    throw new BytelaneError('BAD_OPTION', `${typeName(item)} has no value to put in a CSV column; use json`);
  }
  return leaves.map((leaf) => ({ ...leaf, name: prefix + leaf.path }));
}

/** Whether its cell holds JSON. Structs and fixed arrays never have a cell. */
export function isJsonCell(node: Node): boolean {
  return node.kind === 'array' || node.kind === 'switch' || node.kind === 'any';
}

/** Whether an empty cell is a value of it. */
export function mayBeEmpty({ node }: Leaf): boolean {
  return node.kind === 'text' || node.kind === 'bytes';
}
