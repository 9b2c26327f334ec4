import { bytesOf, fillArray, isNative, typedFrom } from '../bytes/arrays.js';
import {
  arrayClassOf,
  type FixedType,
  fixedType,
  type ScalarType,
  type TypedArray,
  type TypedArrayClass,
} from '../bytes/scalars.js';
import { BytelaneError } from '../errors.js';
import { kernels } from '../kernels/index.js';
import type { Strand } from '../kernels/types.js';
import { typeName } from './describe.js';
import { F64 } from './mapping/mapper.js';
import { elementsOf, readEach, valueReader } from './read.js';
import { flattened, type NumberShape, type Shape } from './shape.js';
import type { Packed, Value } from './values.js';

/** Numbers, and fixed arrays of them, lie flat in one typed array. Anything else is a list of values. */
export type Column = TypedArray | Value[];

/** A part of each record. */
export interface Part {
  readonly shape: Shape;
  readonly offset: number | null;
}

/** The type whose typed array is the column, if it has one. An enum or a time is its integer, and a bool 0 or 1. */
export function columnType(shape: Shape): ScalarType | undefined {
  const { element } = flattened(shape);
  if (element.kind !== 'number' || !arrayClassOf(element.type)) return undefined;
  return element.nullable ? F64 : element.type;
}

/** The type in which the kernels can move its numbers. */
export function strandType(shape: Shape): FixedType | undefined {
  const { element } = flattened(shape);
  return element.kind === 'number' && !element.nullable && shape.node.size ? element.lane : undefined;
}

/** A decoded value as a cell of its column, where null is NaN. */
export function cellOf(shape: NumberShape, value: unknown): number | bigint {
  if (typeof value === 'number') return value;
  const key = value === null || value === undefined ? Number.NaN : (shape.keyOf(value) as number | bigint);
  if (typeof key !== 'bigint' || !shape.nullable) return key;
  if (BigInt(Number(key)) === key) return Number(key);
  const what = `a column of ${typeName(shape.node)} that may be null is f64, which cannot hold ${key} exactly`;
  throw new BytelaneError('OUT_OF_RANGE', `${what}; use rows, JSON or Arrow`);
}

/** The column of values that have been decoded already. */
export function columnFrom(shape: Shape, values: readonly unknown[]): Column {
  const type = columnType(shape);
  if (!type) return (shape.nullable ? values.map((value) => value ?? null) : values) as Value[];
  const numbers: (number | bigint)[] = [];
  const wide = arrayClassOf(type)?.name.startsWith('Big');
  const add = (part: Shape, value: unknown): void => {
    if (part.kind === 'number') numbers.push(wide ? BigInt(cellOf(part, value)) : cellOf(part, value));
    else if (part.kind === 'list')
      for (const inner of elementsOf(value ?? new Array(part.length))) add(part.element, inner);
  };
  for (const value of values) add(shape, value);
  return typedFrom(type, numbers);
}

/** Several columns, in one pass over the records. */
export function columnsOf(packed: Packed, parts: readonly Part[]): Column[] {
  const strands: Strand[] = [];
  const finishers = parts.map((part): (() => Column) => {
    const [{ shape }, offset] = [part, part.offset as number];
    const type = strandType(shape);
    if (!type) return () => columnFrom(shape, [...readEach(packed, valueReader(shape.node), offset)]);
    const { count } = flattened(shape);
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

export function columnOf(packed: Packed, shape: Shape, offset: number): Column {
  return columnsOf(packed, [{ shape, offset }])[0];
}
