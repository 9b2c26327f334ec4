import type { PathPart } from '../../bytes/fault.js';
import { BytelaneError, didYouMean, quote } from '../../errors.js';
import { typeName } from '../describe.js';
import { termsOf } from '../expr/tree.js';
import { partOf, settled, type Typed } from '../held.js';
import { elementsOf } from '../read.js';
import { alternativesOf, isRow, type ListShape, memberNamed, type Shape } from '../shape.js';
import { childrenOf, type Holder, type Node, unwrapped } from '../tree.js';

/** The array whose elements become the items. */
export interface Unrolling {
  readonly element: Shape;
  /** The names on the way to it. */
  readonly steps: readonly string[];
  /**
   * The arrays at that path in a job's value: one for each element of any arrays on the way. While one is given,
   * `trail` holds the steps to it.
   */
  listsIn(value: unknown, trail?: PathPart[]): Iterable<unknown>;
  /**
   * The item as a node that hands those elements on while it is read; undefined where it has to be read whole.
   * `taken` has the branch that some switches must take.
   */
  streaming(item: Node, taken: ReadonlyMap<Node, Node>): Node | undefined;
}

function refuse(path: string, reason: string): never {
  throw new BytelaneError('BAD_OPTION', `unroll names ${quote(path)}, ${reason}`);
}

/** The records that a name may be looked up in: through switches, and the elements of arrays. */
function recordsIn(shape: Shape, seen = new Set<Shape>()): Shape[] {
  return alternativesOf(shape).flatMap((each) => {
    if (seen.has(each)) return [];
    seen.add(each);
    return each.kind === 'list' ? recordsIn(each.element, seen) : [each];
  });
}

function listsAt(item: Shape, path: string, steps: readonly string[]): ListShape[] {
  let shapes = [item];
  for (const step of steps) {
    const records = shapes.flatMap((shape) => recordsIn(shape)).filter((shape) => shape.kind === 'record');
    const names = records.flatMap(({ members }) => members.map(({ name }) => name));
    shapes = records.flatMap((record) => memberNamed(record, step)?.shape ?? []);
    const advice = (): string =>
      didYouMean(step, names) ||
      (names.length > 0 ? `; it has ${names.slice(0, 12).join(', ')}` : '; call the item value');
    if (shapes.length === 0) refuse(path, `but the item has no ${step}${advice()}`);
  }
  const lists = shapes.flatMap(alternativesOf).filter((shape) => shape.kind === 'list');
  if (lists.length > 0) return lists;
  return refuse(
    path,
    `which is ${typeName(shapes[0].node)} and no array${shapes[0].kind === 'bytes' ? '; read it as u8' : ''}`,
  );
}

/** What tells values apart in a table. Byte order does not. */
function signatureOf(shape: Shape): unknown {
  const { kind, nullable, unit } = shape;
  if (kind === 'record')
    return shape.members.map((member) => [member.key, member.isOptional, signatureOf(member.shape)]);
  if (kind === 'list') return [shape.length, signatureOf(shape.element)];
  if (kind !== 'number') return [kind, nullable];
  return [
    shape.type.kind,
    shape.type.size,
    shape.range?.wide,
    nullable,
    unit,
    shape.time,
    String([...(shape.names ?? [])]),
  ];
}

function* listsIn(typed: Typed, steps: readonly string[], trail: PathPart[]): Generator<unknown> {
  const { shape, value } = settled(typed);
  if (value === undefined || value === null) return;
  if (shape.kind === 'list' && steps.length === 0) return yield value;
  const last = trail.push(shape.kind === 'list' ? 0 : steps[0]) - 1;
  if (shape.kind === 'list') {
    for (const element of elementsOf(value)) {
      yield* listsIn({ shape: shape.element, value: element }, steps, trail);
      (trail[last] as number)++;
    }
  } else {
    const part = steps.length > 0 && partOf({ shape, value }, steps[0], elementsOf);
    if (part) yield* listsIn(part, steps.slice(1), trail);
  }
  trail.pop();
}

/** Whether a checksum within it may cover bytes outside its own struct. */
function hasWideCheck(node: Node): boolean {
  if (node.kind !== 'check') return childrenOf(node).some(hasWideCheck);
  return node.to !== undefined || (!!node.from && termsOf(node.from.expression).some(({ op }) => op !== 'literal'));
}

class NotStreamable extends Error {}

/** Rebuilds the nodes on the way to the arrays. Undefined where the way does not lead to one. */
function streamed(
  node: Node,
  steps: readonly string[],
  taken: ReadonlyMap<Node, Node>,
  passed: Set<Node>,
): Node | undefined {
  const within = (holder: Holder, rest: readonly string[]): Node | undefined => {
    const inner = streamed(holder.node, rest, taken, passed);
    // An expression that looks into it needs it whole.
    if (inner && holder.bindings) throw new NotStreamable();
    return inner;
  };
  if (node.kind === 'array') {
    if (steps.length === 0) return { ...node, unrolled: 'here', isPlain: false };
    const element = within(node.count.kind === 'until' ? node.count.element : { node: node.element }, steps);
    return element && { ...node, element, unrolled: 'within', isPlain: false };
  }
  if (node.kind === 'struct') {
    const at = node.fields.findIndex(({ name }) => name === steps[0]);
    const inner = at < 0 ? undefined : within(node.fields[at], steps.slice(1));
    if (!inner) return undefined;
    const goesBack = node.fields.some(({ offset }, index) => index > at && offset !== undefined);
    if (goesBack || node.start) throw new NotStreamable();
    return { ...node, fields: node.fields.with(at, { ...node.fields[at], node: inner }), isPlain: false };
  }
  if (node.kind === 'switch') {
    const inners = node.branches.map((branch) =>
      (taken.get(node) ?? branch.node) === branch.node ? within(branch, steps) : undefined,
    );
    passed.add(node);
    const branches = node.branches.map((branch, at) => ({ ...branch, node: inners[at] ?? branch.node }));
    return inners.some(Boolean) ? { ...node, branches } : undefined;
  }
  if (node.kind === 'padded' || (node.kind === 'region' && !node.isLoose)) {
    const inner = streamed(node.inner, steps, taken, passed);
    return inner && { ...node, inner, ...(node.kind === 'region' && { isUnrolled: true }) };
  }
  const core = unwrapped(node);
  if (core.kind === 'named' || childrenOf(core).length > 0) throw new NotStreamable();
  return undefined;
}

/** Throws BAD_OPTION. */
export function unrollingOf(item: Shape, path: string): Unrolling {
  const names = path.trim().replaceAll('[]', '').split('.');
  const steps = !isRow(item) && names[0] === 'value' ? names.slice(1) : names;
  const lists = listsAt(item, path, steps);
  if (new Set(lists.map(({ element }) => JSON.stringify(signatureOf(element)))).size > 1) {
    refuse(path, 'whose elements differ from one branch to another; choose one with branch');
  }
  return {
    element: lists[0].element,
    steps,
    listsIn: (value, trail = []) => listsIn({ shape: item, value }, steps, trail),
    streaming(node, taken) {
      const passed = new Set<Node>();
      try {
        const rebuilt = hasWideCheck(node) ? undefined : streamed(node, steps, taken, passed);
        return [...taken.keys()].every((choice) => passed.has(choice)) ? rebuilt : undefined;
      } catch (thrown) {
        if (thrown instanceof NotStreamable) return undefined;
        throw thrown;
      }
    },
  };
}
