import { extendPath, type PathPart } from '../bytes/fault.js';
import { memoized } from '../kernels/lanes.js';
import type { Shape } from './shape.js';

/** What is left when records and fixed lists are taken apart. */
export interface Leaf {
  readonly path: string;
  readonly steps: readonly PathPart[];
  readonly shape: Shape;
  /** Null unless the whole is plain. */
  readonly offset: number | null;
  /** `encode` can do without it, as it is or lies in a constant, a derived field or a member of a union. */
  readonly isSpare: boolean;
}

/** A fixed list may be huge, so ask this before `leavesOf`. An empty record or list counts as 1, for its work. */
export const countLeaves: (shape: Shape) => number = memoized((shape: Shape): number => {
  if (shape.kind === 'record')
    return Math.max(
      1,
      shape.members.reduce((sum, member) => sum + countLeaves(member.shape), 0),
    );
  return shape.kind === 'list' && shape.length !== null ? Math.max(1, shape.length * countLeaves(shape.element)) : 1;
});

/** In order. A fixed list of more than `widest` values stays whole. */
export function leavesOf(whole: Shape, widest: number = Number.POSITIVE_INFINITY): Leaf[] {
  const descend = (leaf: Leaf): Leaf[] => {
    const { path, steps, shape, offset, isSpare } = leaf;
    const part = (step: PathPart, inner: Shape, within: number | null, spare = false): Leaf[] =>
      descend({
        path: extendPath(path, step),
        steps: [...steps, step],
        shape: inner,
        offset: offset === null || within === null ? null : offset + within,
        isSpare: isSpare || spare,
      });
    if (shape.kind === 'record') {
      return shape.members.flatMap((each) => part(each.key, each.shape, each.offset, each.isDerived || each.isShared));
    }
    if (shape.kind !== 'list' || shape.length === null || countLeaves(shape) > widest) return [leaf];
    const { element } = shape;
    return Array.from({ length: shape.length }, (_, index) =>
      part(index, element, index * element.node.minSize),
    ).flat();
  };
  return descend({ path: '', steps: [], shape: whole, offset: whole.node.isPlain ? 0 : null, isSpare: false });
}
