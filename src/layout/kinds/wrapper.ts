import type { Shape } from '../shape.js';
import type { Node } from '../tree.js';
import type { ShapeOf } from './kind.js';

/** A wrapper changes where a value lies, and not what it is. */
export function wrapperShape(node: Node & { readonly inner: Node }, shapeOf: ShapeOf): Shape {
  const inner = shapeOf(node.inner);
  return inner.kind === 'repeat' ? inner : ({ ...inner, node, lane: undefined } as Shape);
}
