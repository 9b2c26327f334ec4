import { spend } from '../../bytes/meters.js';
import { type Extent, extentsOf, mayOverlap } from '../claims.js';
import { shapeOf } from '../describe.js';
import { isBool } from '../shape.js';
import type { Field, Node, StructNode } from '../tree.js';

/** Whether a fixed-size node's value says all of its bits. Text ends at a NUL, 2 is true, and padding is no value. */
function carriesEveryBit(node: Node): boolean {
  if (node.kind === 'array') return carriesEveryBit(node.element);
  if (node.kind !== 'struct') return node.isPlain && node.kind !== 'text' && !isBool(shapeOf(node));
  const reach = extentsOf(node)
    .filter(({ field }) => carriesEveryBit(field.node))
    .reduce((reached, { start, end }) => (start <= reached ? Math.max(reached, end) : reached), 0);
  return reach >= 8 * node.minSize;
}

/**
 * The members of a union to convert. One whose bits another carries is left out, as the two would disagree afterwards.
 * Members that the user `asksFor` come first, and then the widest.
 */
export function membersToConvert(
  node: StructNode,
  fields: readonly Field[],
  asksFor: (field: Field) => boolean,
): readonly Field[] {
  if (!mayOverlap(node)) return fields;
  const wanted = new Set(fields);
  const rank = ({ field }: Extent): number => (asksFor(field) ? 2 : Number(carriesEveryBit(field.node)));
  const extents = extentsOf(node)
    .filter(({ field, start, end }) => wanted.has(field) && field.node.size !== null && end > start)
    .map((extent) => ({ ...extent, rank: rank(extent), width: extent.end - extent.start }))
    .sort((left, right) => right.rank - left.rank || right.width - left.width);
  const carriers: Extent[] = [];
  const covered = extents.filter((own) => {
    spend(1 + (carriers.length >> 5));
    const isCovered = carriers.some((other) => other.start <= own.start && own.end <= other.end);
    if (own.rank > 0 && !isCovered) carriers.push(own);
    return isCovered && own.rank < 2;
  });
  const dropped = new Set(covered.map(({ field }) => field));
  return fields.filter((field) => !dropped.has(field));
}
