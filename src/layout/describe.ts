import { memoized } from '../kernels/lanes.js';
import { kindOf } from './kinds/index.js';
import type { Shape } from './shape.js';
import type { Node } from './tree.js';

export const shapeOf: (node: Node) => Shape = memoized((node: Node) => kindOf(node).shape(node, shapeOf));

function nameOf(node: Node, outer: string): string {
  return kindOf(node).name(node, outer, nameOf);
}

/** A short name, such as `f32be`, `u8[3]` or `struct[n]`. An enum is named by its integer. */
export function typeName(node: Node): string {
  return nameOf(node, '');
}
