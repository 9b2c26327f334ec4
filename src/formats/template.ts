import type { Slot, Template } from '../kernels/types.js';
import { countLeaves, type Leaf, laneOf, leavesOf, type Shape, strideOf } from '../layout/index.js';

/** The text around a record's values. */
export interface Surround {
  readonly before: readonly string[];
  readonly after: string;
}

const MAX_STRIDE = 8192;
const MAX_SLOTS = 1024;
const MAX_LITERALS = 32 * 1024;

/** Undefined where the kernels cannot parse the value: it must be small, fixed, and hold only plain numbers. */
export function templateOf(
  shape: Shape,
  surround: (leaves: Leaf[]) => Surround,
  quoted: boolean,
): Template | undefined {
  const stride = strideOf(shape.node);
  if (stride === 0 || stride > MAX_STRIDE || countLeaves(shape) > MAX_SLOTS) return undefined;
  const leaves = leavesOf(shape);
  const lanes = leaves.flatMap((leaf) => laneOf(leaf.shape) ?? []);
  if (lanes.length === 0 || lanes.length < leaves.length) return undefined;
  const { before, after } = surround(leaves);
  if (before.join('').length + after.length > MAX_LITERALS) return undefined;
  const slots = lanes.map(
    (lane, index): Slot => ({ before: before[index], lane, offset: leaves[index].offset as number }),
  );
  return { stride, slots, after, quoted };
}
