import { Fault } from '../../bytes/fault.js';
import { textBytes } from '../../bytes/text.js';
import { spanOf, startAlign, unitSize } from '../build.js';
import { comparerOf } from '../leaf-values.js';
import { isList } from '../lists.js';
import { elementsOf } from '../read/index.js';
import { branchFor, childrenOf, countFrom, type Key, noBranch, referencesOf } from '../references.js';
import { getField } from '../rows.js';
import { type Field, type Node, namedFields, type StructNode } from '../tree.js';
import { Chosen } from '../values.js';
import { countWriter } from './leaves.js';
import type { Filled, Sink } from './sink.js';

// What `encode` writes for a value that is left out: a count that it works out, or zeros.

/** What was given for a named field. */
export function givenFor(node: StructNode, field: Field, row: object): unknown {
  return node.tuple ? (row as unknown[])[Number(field.name)] : getField(row, field.name);
}

function unitsIn(node: Node, value: unknown): number | undefined {
  if (typeof value !== 'string') return isList(value) ? value.length : undefined;
  if (node.kind === 'text') return textBytes(value, node.encoding).length / unitSize(node.encoding);
  return node.kind === 'bytes' ? value.length >> 1 : undefined;
}

function search(target: Field, node: Node, value: unknown, keys: Map<Field, Key>): number | undefined {
  if (value === undefined || value === null || !referencesOf(node).counts.has(target)) return undefined;
  if ('count' in node && node.count.kind === 'field' && node.count.field === target) {
    const length = unitsIn(node, value);
    return length === undefined ? undefined : Math.floor((length - node.count.plus) / node.count.times);
  }
  if (node.kind === 'switch') {
    const branch = branchFor(node, keys.get(node.selector));
    return branch && search(target, branch, value instanceof Chosen ? value.value : value, keys);
  }
  if (node.kind === 'array' && isList(value)) {
    for (const element of elementsOf(value)) {
      const found = search(target, node.element, element, keys);
      if (found !== undefined) return found;
    }
  }
  if (node.kind !== 'struct') return undefined;
  for (const field of namedFields(node)) {
    const given = givenFor(node, field, value) ?? field.constant;
    if (given !== undefined && !keys.has(field) && referencesOf(node).selectors.has(field)) {
      keys.set(field, comparerOf(field.node)(given) as Key);
    }
    const found = search(target, field.node, given, keys);
    if (found !== undefined) return found;
  }
  return undefined;
}

/** The value of a count field, from the first thing in its struct that it counts. */
export function workOutCount(count: Field, node: StructNode, row: object, sink: Sink): number | undefined {
  // Keys from this struct onwards may be those of the item before.
  const keys = new Map([...sink.keys].filter(([field]) => !isWithin(field, node)));
  try {
    return search(count, node, row, keys);
  } catch (thrown) {
    // The faulty value is reported, with its path, when its turn comes to be written.
    if (thrown instanceof Fault) return undefined;
    throw thrown;
  }
}

function isWithin(field: Field, node: Node): boolean {
  if (node.kind === 'struct' && node.fields.includes(field)) return true;
  return childrenOf(node).some((child) => referencesOf(child).selectors.has(field) && isWithin(field, child));
}

/** Moves past a node whose bytes are all zero. */
export function writeZeros(sink: Sink, node: Node): void {
  if (node.size !== null) {
    sink.at = sink.take(spanOf(node)) + node.size;
  } else if (node.kind === 'switch') {
    const branch = branchFor(node, sink.keys.get(node.selector));
    if (!branch) throw noBranch(node, sink.keys.get(node.selector));
    sink.at = sink.aligned(startAlign(branch));
    writeZeros(sink, branch);
  } else if (node.kind === 'struct') {
    writeZeroFields(sink, node);
  } else if ('count' in node && node.count.kind !== 'nul') {
    const { count } = node;
    const length =
      count.kind === 'fixed' ? count.value : count.kind === 'field' ? Math.max(0, countFrom(count, sink.keys)) : 0;
    countWriter(count, 'element')(sink, length);
    if (node.kind === 'array') writeZeroElements(sink, node.element, length);
    else sink.take(length * (node.kind === 'text' ? unitSize(node.encoding) : 1));
  } else sink.take(node.minSize);
}

function writeZeroFields(sink: Sink, node: StructNode): void {
  const start = sink.at;
  let furthest = start;
  for (const field of node.fields) {
    sink.at = field.offset === undefined ? sink.aligned(startAlign(field.node)) : start + field.offset;
    writeZeros(sink, field.node);
    sink.keys.set(field, field.node.kind === 'text' ? '' : 0);
    furthest = Math.max(furthest, sink.at);
  }
  sink.at = furthest;
  sink.take(node.open ? 0 : sink.aligned(node.align) - furthest);
}

function writeZeroElements(sink: Sink, element: Node, length: number): void {
  sink.take(sink.aligned(startAlign(element)) - sink.at);
  // After the first, which may start unaligned, all take the same room.
  let size = 0;
  for (let index = 0; index < Math.min(length, 2); index++) {
    const start = sink.at;
    sink.at = sink.aligned(startAlign(element));
    writeZeros(sink, element);
    size = sink.at - start;
  }
  sink.take(size * Math.max(0, length - 2));
}

/** The fields of an item that a framing writes over: `ranges` from its start, and `tail` bytes at its end. */
export function filledBy(item: Node, { ranges, tail }: { ranges: Filled['ranges']; tail: number }): Filled {
  const fields = new Set<Field>();
  let left = tail;
  for (const field of item.kind === 'struct' ? item.fields.toReversed() : []) {
    if (!field.node.size || field.node.size > left) break;
    left -= field.node.size;
    fields.add(field);
  }
  return { ranges, fields };
}

/** Whether the framing writes over all of a field that starts `start` bytes into its item. */
export function isFilledAt(filled: Filled, field: Field, start: number): boolean {
  const size = field.node.kind === 'scalar' ? field.node.minSize : field.node.size === null ? 0 : spanOf(field.node);
  const covered = filled.ranges.reduce((reach, [from, to]) => (from <= reach ? Math.max(reach, to) : reach), start);
  return filled.fields.has(field) || (size > 0 && covered - start >= size);
}
