import { extendPath, type Step } from '../bytes/fault.js';
import { memoized } from '../kernels/lanes.js';
import { type Field, type Node, namedFields, PADDING } from './tree.js';

/** What is left when structs and fixed arrays are taken apart. */
export interface Leaf {
  readonly path: string;
  readonly steps: readonly Step[];
  readonly node: Node;
  /** Null where it depends on the data. */
  readonly offset: number | null;
  /** The field that it is, unless it is an element or the whole. */
  readonly field?: Field;
}

/** A fixed array may be huge, so ask this before `leavesOf`. An empty struct or array counts as 1, for its work. */
export const countLeaves: (node: Node) => number = memoized((node: Node): number => {
  if (node.kind === 'struct')
    return Math.max(
      1,
      namedFields(node).reduce((sum, field) => sum + countLeaves(field.node), 0),
    );
  return node.kind === 'array' && node.count.kind === 'fixed'
    ? Math.max(1, node.count.value * countLeaves(node.element))
    : 1;
});

function* partsOf({ path, steps, node, offset }: Leaf): Generator<Leaf> {
  const part = (step: Step, inner: Node, within: number | null, field?: Field): Leaf => ({
    path: extendPath(path, step),
    steps: [...steps, step],
    node: inner,
    offset: offset === null || within === null ? null : offset + within,
    field,
  });
  if (node.kind === 'struct') {
    let slot = 0;
    for (const [index, field] of node.fields.entries()) {
      if (field.name !== PADDING) yield part(node.tuple ? slot++ : field.name, field.node, node.offsets[index], field);
    }
  } else if (node.kind === 'array' && node.count.kind === 'fixed') {
    const { size } = node.element;
    for (let index = 0; index < node.count.value; index++) {
      yield part(index, node.element, index === 0 ? 0 : size === null ? null : index * size);
    }
  }
}

function descend(leaf: Leaf): Leaf[] {
  const { node } = leaf;
  const hasParts = node.kind === 'struct' || (node.kind === 'array' && node.count.kind === 'fixed');
  return hasParts ? [...partsOf(leaf)].flatMap(descend) : [leaf];
}

/** In order. Padding is left out. */
export function leavesOf(node: Node, path = ''): Leaf[] {
  return descend({ path, steps: [], node, offset: 0 });
}
