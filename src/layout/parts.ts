import { arrayClassOf, type ScalarType } from '../bytes/scalars.js';
import { memoized } from '../kernels/lanes.js';
import { arrayNode, structNode } from './build.js';
import { childrenOf } from './references.js';
import { type Field, type Node, PADDING, type StructNode } from './tree.js';

/** The type of a node whose lists are typed arrays. */
export function numberType(node: Node): ScalarType | undefined {
  return node.kind === 'scalar' && node.type.kind !== 'bool' && arrayClassOf(node.type) ? node.type : undefined;
}

/** Some fields of a struct, in any order. Where the struct has a fixed size, the result reads the same bytes. */
export function projection(node: StructNode, fields: readonly Field[]): StructNode {
  if (node.size === null) return structNode(fields);
  const placed = fields.map((field) => ({ ...field, offset: node.offsets[node.fields.indexOf(field)] as number }));
  return { ...structNode(placed, { size: node.size }), align: node.align };
}

function findFallible(node: Node): Node | null {
  if (node.kind === 'text') return node.encoding === 'latin1' ? null : node;
  if (node.kind === 'array') {
    // Elements of no bytes are counted against a limit.
    const element = node.element.size === 0 ? node.element : fallible(node.element);
    return element && arrayNode(element, node.count);
  }
  if (node.kind !== 'struct') return null;
  const fields = node.fields.flatMap((field, index) => {
    const part = field.constant !== undefined ? field.node : field.name === PADDING ? null : fallible(field.node);
    return part ? [{ ...field, node: part, offset: node.offsets[index] as number }] : [];
  });
  return fields.length > 0 ? { ...structNode(fields, { size: node.minSize }), align: node.align } : null;
}

const fallible: (node: Node) => Node | null = memoized(findFallible);

/** Of a fixed-size node, only what can be invalid: text and constants. Reading it finds the same faults, sooner. */
export function falliblePart(node: Node): Node | undefined {
  return fallible(node) ?? undefined;
}

/** The element of nested fixed arrays, and how many there are. For another node, itself and 1. */
export function flattened(node: Node): { element: Node; count: number } {
  if (node.kind !== 'array' || node.count.kind !== 'fixed') return { element: node, count: 1 };
  const inner = flattened(node.element);
  return { element: inner.element, count: inner.count * node.count.value };
}

/**
 * About how many values a node makes, not counting the elements of arrays that vary in length. Bytes are no measure of
 * work: in a union, one byte may be a thousand values.
 */
export const weightOf: (node: Node) => number = memoized((node: Node): number => {
  const weights = childrenOf(node).map(weightOf);
  if (node.kind === 'switch') return Math.max(...weights);
  if (node.kind === 'array') return node.count.kind === 'fixed' ? Math.max(1, node.count.value * weights[0]) : 1;
  return weights.reduce((sum, weight) => sum + weight, 1);
});
