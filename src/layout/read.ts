import { spend } from '../bytes/meters.js';
import { memoized } from '../kernels/lanes.js';
import { arrayNode, structNode } from './build.js';
import { Cursor, type Read } from './cursor.js';
import { shapeOf } from './describe.js';
import { evaluatorOf, unworkable, workOf } from './expr/evaluate.js';
import { kindOf } from './kinds/index.js';
import type { ReadCompiler } from './kinds/kind.js';
import { SUSPENDED } from './progress.js';
import { childrenOf, type Node, PADDING } from './tree.js';
import { Listing, Packed, type Value } from './values.js';

const fallible: (node: Node) => Node | null = memoized((node: Node): Node | null => {
  if (node.kind === 'array') {
    // Elements of no bytes are counted against a limit.
    const element = node.element.size === 0 ? node.element : fallible(node.element);
    return element && arrayNode(element, node.count);
  }
  if (node.kind !== 'struct') return kindOf(node).isAlwaysValid?.(node) ? null : node;
  const fields = node.fields.flatMap(({ name, constant, node: whole }, index) => {
    const part = constant !== undefined ? whole : name === PADDING ? null : fallible(whole);
    return part ? [{ name, constant, node: part, offset: node.offsets[index] as number }] : [];
  });
  const { align, startAlign } = node;
  return fields.length > 0 ? { ...structNode(fields, { size: node.minSize }), align, startAlign } : null;
});

/** Of a plain node, only what can be invalid, such as text and constants. Reading it finds the same faults, sooner. */
export function falliblePart(node: Node): Node | undefined {
  return fallible(node) ?? undefined;
}

const evaluator: ReadCompiler['evaluator'] = ({ expression, text, needsEnd, weight }) => {
  const evaluate = evaluatorOf(expression);
  const work = workOf(weight);
  return (cursor) => {
    if (needsEnd && !cursor.hasRest()) return SUSPENDED;
    spend(work);
    try {
      return evaluate(cursor);
    } catch (thrown) {
      throw unworkable(thrown, text, cursor.offset);
    }
  };
};

const hasLateChecks: (node: Node) => boolean = memoized(
  (node: Node): boolean => (node.kind === 'check' && node.to !== undefined) || childrenOf(node).some(hasLateChecks),
);

interface CompilerOptions {
  readonly forJob?: boolean;
  /** Puts something around the reader of each node. */
  readonly watch?: (node: Node, read: Read) => Read;
}

/** Gives the function that makes the reader of an item. */
export function readerMaker({ forJob = false, watch }: CompilerOptions): (item: Node) => Read {
  const compiler: ReadCompiler = {
    forJob,
    shapeOf,
    elementsOf,
    falliblePart,
    evaluator,
    reader: memoized((node: Node) => {
      const read = kindOf(node).read(node, compiler);
      return watch ? watch(node, read) : read;
    }),
  };
  return memoized((item: Node): Read => {
    const read = compiler.reader(item);
    if (!hasLateChecks(item)) return read;
    return (cursor) => {
      const value = read(cursor);
      if (value !== SUSPENDED) cursor.settleChecks();
      return value;
    };
  });
}

export const jobReader: (node: Node) => Read = readerMaker({ forJob: true });
/** The library's values, by the closures alone. */
export const valueReader: (node: Node) => Read = readerMaker({});

/** Reads the part of each element that lies at `offset`. */
export function* readEach(packed: Packed, read: Read, offset = 0, cursor = new Cursor()): Generator<unknown> {
  const size = packed.element.minSize;
  cursor.load(packed.bytes, 0).isSound = true;
  for (let index = 0; index < packed.length; index++) {
    spend(1);
    yield read(cursor.begin(index * size + offset, (index + 1) * size));
  }
}

/** The elements of an array's value, from an index on. Those of a job's are job values. */
export function elementsOf(list: unknown, from = 0, cursor?: Cursor): Iterable<unknown> {
  if (list instanceof Packed) {
    return readEach(from > 0 ? list.slice(from, list.length) : list, jobReader(list.element), 0, cursor);
  }
  if (from === 0) return list as Iterable<unknown>;
  if (list instanceof Listing) return { [Symbol.iterator]: () => list.from(from) };
  return (function* rest(all: ArrayLike<unknown>): Generator<unknown> {
    for (let index = from; index < all.length; index++) yield all[index];
  })(list as ArrayLike<unknown>);
}

/** The elements as the library gives them. */
export function unpack(packed: Packed): Value[] {
  return [...readEach(packed, valueReader(packed.element))] as Value[];
}
