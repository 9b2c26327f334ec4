import { Fault, Numeral, shown, unsuited, within } from '../../bytes/fault.js';
import { isPauseDue, spend } from '../../bytes/meters.js';
import { parseInteger, rangeOf, toFloat, toInteger } from '../../bytes/numbers.js';
import { type FixedType, fixedType, parseScalar } from '../../bytes/scalars.js';
import type { Order } from '../../kernels/types.js';
import type { Elements } from '../held.js';
import { isList, type List, toList } from '../lists.js';
import type { ScalarNode } from '../tree.js';
import { Listing, type Steps } from '../values.js';
import { scalarNode } from './scalar.js';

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

export interface Described {
  readonly type: string;
  readonly shape: readonly number[];
  readonly values: unknown;
}

const MAX_RANK = 255;
const F64 = fixedType('float', 8, 'le');
const DIMENSION = rangeOf(fixedType('uint', 4, 'le'));
const INTEGER_TYPES = ANY_TYPES.slice(0, 8);

/** Whole numbers stay exact; a decimal with a point or an exponent stands for its nearest double. */
function exactly(value: unknown): number | bigint {
  if (typeof value === 'bigint') return value;
  const text = value instanceof Numeral ? value.text : value;
  const isWhole = typeof text === 'string' && /^-?\d+$/.test(text) && text !== '-0';
  return isWhole ? (parseInteger(text) as bigint) : toFloat(value, F64);
}

/** The values that lie `depth` lists deep. */
function* levelOf(value: unknown, depth: number, elementsOf: Elements): Generator<unknown> {
  spend(1);
  if (depth === 0) yield value;
  else if (depth === 1) yield* elementsOf(value);
  else for (const element of elementsOf(value)) yield* levelOf(element, depth - 1, elementsOf);
}

/** Looks at each value in turn. */
function* visit(values: Iterable<unknown>, look: (value: unknown, index: number) => void): Steps {
  let index = 0;
  for (const value of values) {
    look(value, index++);
    spend(1);
    if (isPauseDue()) yield;
  }
}

function* smallestType(values: Iterable<unknown>): Steps<string> {
  let [low, high]: (number | bigint)[] = [0, 0];
  let [isWhole, isSingle] = [true, true];
  let inexact: bigint | undefined;
  yield* visit(values, (given, index) => {
    let value: number | bigint;
    try {
      value = exactly(given);
    } catch (thrown) {
      throw within(thrown, index);
    }
    const near = Number(value);
    if (value < low) low = value;
    if (value > high) high = value;
    if (typeof value !== 'bigint') isWhole &&= Number.isInteger(value) && !Object.is(value, -0);
    else if (near < value || near > value) inexact ??= value;
    isSingle &&= Object.is(Math.fround(near), near);
  });
  const integer = INTEGER_TYPES.find((name) => {
    const { min, max } = rangeOf(anyElement(name, 'le').type);
    return isWhole && low >= min && high <= max;
  });
  if (integer || inexact === undefined) return integer ?? (isSingle ? 'f32' : 'f64');
  throw new Fault('OUT_OF_RANGE', `holds ${shown(inexact)}, and no one type holds every element exactly; state a type`);
}

/** A bare array is gone through once for each dimension, and never copied. */
function* describeBare(array: List, elementsOf: Elements): Steps<Described> {
  const shape: number[] = [];
  let areBools = true;
  for (;;) {
    /** -1 for what is no list. */
    const lengths = new Set<number>();
    areBools = true;
    yield* visit(levelOf(array, shape.length, elementsOf), (value) => {
      areBools &&= typeof value === 'boolean';
      if (lengths.add(isList(value) ? value.length : -1).size === 1) return;
      throw new Fault('BAD_VALUE', `is not rectangular at depth ${shape.length + 1}; give rows of one length`);
    });
    const [length] = lengths;
    if (length === -1) break;
    if (length === undefined) {
      throw new Fault('BAD_VALUE', 'is empty, so it has no type; write {"type":"u8","shape":[0],"values":[]}');
    }
    if (shape.push(length) > MAX_RANK) throw tooDeep();
  }
  const leaves = (): Iterable<unknown> => levelOf(array, shape.length, elementsOf);
  const values = new Listing(elementCount(shape), function* from(first): Generator<unknown> {
    let index = 0;
    for (const value of leaves()) if (index++ >= first) yield areBools ? value : exactly(value);
  });
  return { type: areBools ? 'bool' : yield* smallestType(leaves()), shape, values };
}

function tooDeep(): Fault {
  return new Fault('OUT_OF_RANGE', `has more than ${MAX_RANK} dimensions; use fewer`);
}

/** What `encode` writes for an `any`, which may be given as a bare array. */
export function* describe(value: unknown, elementsOf: Elements): Steps<Described> {
  if (isList(value)) return yield* describeBare(value, elementsOf);
  if (typeof value !== 'object' || value === null || value instanceof Numeral) {
    throw unsuited(value, 'an array, or an object with type, shape and values');
  }
  const { type, shape, values, ...others } = value as Record<string, unknown>;
  const [extra] = Object.keys(others);
  if (extra !== undefined)
    throw new Fault('BAD_VALUE', 'is not one of type, shape and values; remove it').within(extra);
  if (typeof type !== 'string' || !ANY_TYPES.includes(type))
    throw unsuited(type, `one of ${ANY_TYPES.join(', ')}`).within('type');
  try {
    const dimensions = toList(shape);
    if (dimensions.length > MAX_RANK) throw tooDeep();
    return {
      type,
      shape: Array.from(elementsOf(dimensions), (length) => toInteger(length, DIMENSION) as number),
      values,
    };
  } catch (thrown) {
    throw within(thrown, 'shape');
  }
}
