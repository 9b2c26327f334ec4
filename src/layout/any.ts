import { type FixedType, parseScalar } from '../bytes/scalars.js';
import type { Order } from '../kernels/types.js';
import { scalarNode } from './build.js';
import type { ScalarNode } from './tree.js';

// `any` is stored by users, so its bytes never change:
//   [type code: u8] [rank: u8] [one u32 a dimension] [the elements, row by row]

/** The code of a type is its index here, plus 1. */
export const ANY_TYPES: readonly string[] = 'u8 i8 u16 i16 u32 i32 u64 i64 f32 f64 bool f16'.split(' ');

const nodes = new Map<string, ScalarNode>();

export function anyElement(type: string, order: Order): ScalarNode {
  const key = `${type} ${order}`;
  if (!nodes.has(key)) nodes.set(key, scalarNode(parseScalar(type, order) as FixedType));
  return nodes.get(key) as ScalarNode;
}

export function elementCount(shape: readonly number[]): number {
  if (shape.includes(0)) return 0;
  return Math.min(
    shape.reduce((product, length) => product * length, 1),
    Number.MAX_SAFE_INTEGER,
  );
}
