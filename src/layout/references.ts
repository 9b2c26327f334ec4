import { Fault, shown } from '../bytes/fault.js';
import { memoized } from '../kernels/lanes.js';
import type { Count, Field, Node, SwitchNode } from './tree.js';

// Counts and switches refer to earlier fields. Reading and writing both note those fields' values as keys.

/** A field's value in the one form that compares by `===`: a bigint only where a number cannot hold it. */
export type Key = number | bigint | string;

export type FieldCount = Extract<Count, { kind: 'field' }>;

export interface References {
  readonly counts: ReadonlySet<Field>;
  readonly selectors: ReadonlySet<Field>;
}

export function childrenOf(node: Node): readonly Node[] {
  if (node.kind === 'struct') return node.fields.map((field) => field.node);
  if (node.kind === 'switch') return node.branches.map((branch) => branch.node);
  return node.kind === 'array' ? [node.element] : [];
}

/** The fields that anything within a node refers to. */
export const referencesOf: (node: Node) => References = memoized((node: Node): References => {
  const inner = childrenOf(node).map(referencesOf);
  const counts = new Set(inner.flatMap((each) => [...each.counts]));
  const selectors = new Set(inner.flatMap((each) => [...each.selectors]));
  if ('count' in node && node.count.kind === 'field') counts.add(node.count.field);
  if (node.kind === 'switch') selectors.add(node.selector);
  return { counts, selectors };
});

export function isReferenced(field: Field, struct: Node): boolean {
  const { counts, selectors } = referencesOf(struct);
  return counts.has(field) || selectors.has(field);
}

/** The key of a decoded value of `node`. */
export function keyOf(node: Node, value: unknown): Key {
  const plain = node.kind === 'enum' && typeof value === 'string' ? node.names.get(value) : value;
  if (typeof plain === 'bigint') return Number.isSafeInteger(Number(plain)) ? Number(plain) : plain;
  return typeof plain === 'boolean' ? Number(plain) : (plain as Key);
}

/** May be negative, or too large to be exact. */
export function countFrom({ field, times, plus }: FieldCount, keys: ReadonlyMap<Field, Key>): number {
  return Number(keys.get(field)) * times + plus;
}

const branchesOf = memoized(
  (node: SwitchNode): Map<Key | null, Node> =>
    new Map(node.branches.map(({ match, node: branch }) => [match === null ? null : keyOf(node, match), branch])),
);

export function branchFor(node: SwitchNode, key: Key | undefined): Node | undefined {
  const branches = branchesOf(node);
  return branches.get(key ?? null) ?? branches.get(null);
}

export function noBranch(node: SwitchNode, key: Key | undefined, offset?: number): Fault {
  const predicate = `has no branch for ${node.selector.name} = ${shown(key)}; add one, or a _ branch for all others`;
  return new Fault('BAD_VALUE', predicate, offset);
}
