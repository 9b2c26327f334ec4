import { Fault, Numeral, shown, unsuited, within } from '../../bytes/fault.js';
import { parseInteger, rangeOf, toFloat, toInteger } from '../../bytes/numbers.js';
import { type FixedType, fixedType, parseScalar } from '../../bytes/scalars.js';
import type { Order } from '../../kernels/types.js';
import type { Elements } from '../held.js';
import { isList, toList } from '../lists.js';
import type { ScalarNode } from '../tree.js';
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

function smallestType(values: readonly unknown[]): Pick<Described, 'type' | 'values'> {
  if (values.every((value) => typeof value === 'boolean')) return { type: 'bool', values };
  const numbers = values.map((value, index) => {
    try {
      return exactly(value);
    } catch (thrown) {
      throw within(thrown, index);
    }
  });
  if (numbers.every((value) => typeof value === 'bigint' || (Number.isInteger(value) && !Object.is(value, -0)))) {
    const type = INTEGER_TYPES.find((name) => {
      const { min, max } = rangeOf(anyElement(name, 'le').type);
      return numbers.every((value) => value >= min && value <= max);
    });
    if (type) return { type, values: numbers };
  }
  const inexact = numbers.find(
    (value) => typeof value === 'bigint' && (Number(value) < value || Number(value) > value),
  );
  if (inexact === undefined) {
    const isSingle = numbers.every((value) => Object.is(Math.fround(Number(value)), Number(value)));
    return { type: isSingle ? 'f32' : 'f64', values: numbers };
  }
  throw new Fault('OUT_OF_RANGE', `holds ${shown(inexact)}, and no one type holds every element exactly; state a type`);
}

function describeBare(array: unknown, elementsOf: Elements): Described {
  const shape: number[] = [];
  let level: unknown[] = [array];
  while (level.some(isList)) {
    const length = isList(level[0]) ? level[0].length : -1;
    if (!level.every((list) => isList(list) && list.length === length)) {
      throw new Fault('BAD_VALUE', `is not rectangular at depth ${shape.length + 1}; give rows of one length`);
    }
    if (shape.push(length) > MAX_RANK) throw tooDeep();
    level = level.flatMap((list) => [...elementsOf(list)]);
  }
  if (level.length === 0) {
    throw new Fault('BAD_VALUE', 'is empty, so it has no type; write {"type":"u8","shape":[0],"values":[]}');
  }
  return { shape, ...smallestType(level) };
}

function tooDeep(): Fault {
  return new Fault('OUT_OF_RANGE', `has more than ${MAX_RANK} dimensions; use fewer`);
}

/** What `encode` writes for an `any`, which may be given as a bare array. */
export function describe(value: unknown, elementsOf: Elements): Described {
  if (isList(value)) return describeBare(value, elementsOf);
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
