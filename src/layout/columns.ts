import { bytesOf, fillArray, isNative, typedFrom } from '../bytes/arrays.js';
import {
  arrayClassOf,
  type FixedType,
  fixedType,
  type ScalarType,
  type TypedArray,
  type TypedArrayClass,
} from '../bytes/scalars.js';
import { kernels } from '../kernels/index.js';
import type { Strand } from '../kernels/types.js';
import { fixedTypeOf } from './convert/numbers.js';
import { isNumeric } from './leaf-values.js';
import { flattened } from './parts.js';
import { readEach, valueReader } from './read/index.js';
import { keyOf } from './references.js';
import type { Node } from './tree.js';
import type { Packed, Value } from './values.js';

/** Numbers, and fixed arrays of them, lie flat in one typed array. Anything else is a list of values. */
export type Column = TypedArray | Value[];

/** A part of each record. */
export interface Part {
  readonly node: Node;
  readonly offset: number;
}

/** The type whose typed array is the node's column, if it has one. An enum is its integer, and a bool 0 or 1. */
export function columnType(node: Node): ScalarType | undefined {
  const { element } = flattened(node);
  if (!isNumeric(element)) return undefined;
  const base = element.kind === 'enum' ? element.base : element;
  if (base.kind === 'scalar') return arrayClassOf(base.type) && base.type;
  return fixedType(
    base.type === 'int' ? 'int' : 'uint',
    base.width > 53 ? 8 : Math.min(6, Math.ceil(base.width / 8)),
    'le',
  );
}

/** The type in which the kernels can move the node's numbers. */
export function strandType(node: Node): FixedType | undefined {
  const { element } = flattened(node);
  return isNumeric(element) && columnType(node) && node.size ? fixedTypeOf(element) : undefined;
}

/** The column of values that have been decoded already. */
export function columnFrom(node: Node, values: Value[]): Column {
  const type = columnType(node);
  if (!type) return values;
  const { element } = flattened(node);
  const numbers: (number | bigint)[] = [];
  const wide = arrayClassOf(type)?.name.startsWith('Big');
  const add = (value: Value): void => {
    if (typeof value === 'object') for (const inner of value as Iterable<Value>) add(inner);
    else numbers.push(wide ? BigInt(keyOf(element, value)) : (keyOf(element, value) as number));
  };
  for (const value of values) add(value);
  return typedFrom(type, numbers);
}

/** Several columns, in one pass over the records. */
export function columnsOf(packed: Packed, parts: readonly Part[]): Column[] {
  const strands: Strand[] = [];
  const finishers = parts.map(({ node, offset }): (() => Column) => {
    const type = strandType(node);
    if (!type) return () => columnFrom(node, [...readEach(packed, valueReader(node), offset)] as Value[]);
    const { count } = flattened(node);
    const column = new (arrayClassOf(type) as TypedArrayClass)(count * packed.length);
    const lanes = isNative(type) ? bytesOf(column) : new Uint8Array(column.length * type.size);
    strands.push({ offset, size: type.size, order: type.order, count, packed: lanes });
    return () => {
      if (!isNative(type)) fillArray(column, fixedType(type.kind, type.size, 'le'), lanes);
      return column;
    };
  });
  if (strands.length > 0) kernels.gather(packed.bytes, packed.element.minSize, strands);
  return finishers.map((finish) => finish());
}

export function columnOf(packed: Packed, node: Node, offset: number): Column {
  return columnsOf(packed, [{ node, offset }])[0];
}
