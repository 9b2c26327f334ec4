import { BytelaneError } from '../../errors.js';
import { typeName } from '../../layout/explain.js';
import { countLeaves, type Leaf, leavesOf } from '../../layout/leaves.js';
import { type Field, type Node, namedFields, PADDING, type StructNode } from '../../layout/tree.js';
import { isFloatNode } from '../cells.js';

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
  const optional = optionalLeaves(item, false);
  return leaves.map((leaf, index) => ({
    ...leaf,
    name: prefix + leaf.path,
    emptyIsNaN: isFloatNode(leaf.node) && !optional[index],
  }));
}

/** For each leaf, whether it is a constant, or lies in a field that shares its bytes with another. */
function optionalLeaves(node: Node, isOptional: boolean): boolean[] {
  if (node.kind === 'array' && node.count.kind === 'fixed') {
    return new Array(node.count.value)
      .fill(node.count.value > 0 ? optionalLeaves(node.element, isOptional) : [])
      .flat();
  }
  if (node.kind !== 'struct') return [isOptional];
  const shared = overlappingFields(node);
  return namedFields(node).flatMap((field) =>
    optionalLeaves(field.node, isOptional || field.constant !== undefined || shared.has(field)),
  );
}

function overlappingFields({ fields, offsets }: StructNode): Set<Field> {
  const spans = fields
    .flatMap((field, index) =>
      offsets[index] === null || field.name === PADDING ? [] : { field, start: offsets[index] },
    )
    .sort((left, right) => left.start - right.start);
  const shared = new Set<Field>();
  let reach = 0;
  for (const [index, { field, start }] of spans.entries()) {
    const end = start + field.node.minSize;
    if (start < reach || spans[index + 1]?.start < end) shared.add(field);
    reach = Math.max(reach, end);
  }
  return shared;
}

/** Whether its cell holds JSON. Structs and fixed arrays never have a cell. */
export function isJsonCell(node: Node): boolean {
  return node.kind === 'array' || node.kind === 'switch' || node.kind === 'any';
}

/** Whether an empty cell is a value of it. */
export function mayBeEmpty({ node }: Leaf): boolean {
  return node.kind === 'text' || node.kind === 'bytes';
}
