import type { ArrayNode, Node } from '../tree.js';
import { arrayNodeReader } from './array-read.js';
import { unrolledReader } from './array-unroll.js';
import { arraySkipper, arrayWriter } from './array-write.js';
import { countText } from './counts.js';
import type { Kind } from './kind.js';
import { elementAlign, repeated } from './measure.js';

export function arrayNode(element: Node, count: ArrayNode['count'], inBits = false): ArrayNode {
  return { kind: 'array', element, count, inBits, ...repeated(element, count) };
}

export const arrayKind: Kind<ArrayNode> = {
  name: ({ element, count }, outer, nameOf) => nameOf(element, `${outer}[${countText(count, nameOf)}]`),
  shape: (node, shapeOf) => ({
    kind: 'list',
    node,
    nullable: false,
    element: shapeOf(node.element),
    length: node.count.kind === 'fixed' ? node.count.value : null,
  }),
  read: (node, compiler) => (node.unrolled ? unrolledReader(node, compiler) : arrayNodeReader(node, compiler)),
  write: arrayWriter,
  skip: arraySkipper,
  plan(node, compiler) {
    const { element, count } = node;
    return {
      op: 'list',
      element: compiler.holding(count.kind === 'until' ? count.element : { node: element }),
      elementAlign: elementAlign(node),
      extent: count.kind === 'until' ? { by: 'until', term: compiler.term(count.condition) } : compiler.extent(count),
    };
  },
};
