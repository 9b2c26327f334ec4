import { Fault, Numeral, shown, unsuited, within } from '../../bytes/fault.js';
import { parseInteger, rangeOf, toFloat, toInteger } from '../../bytes/numbers.js';
import { fixedType } from '../../bytes/scalars.js';
import { counted } from '../../errors.js';
import { ANY_TYPES, anyElement, elementCount } from '../any.js';
import { isList, toList } from '../lists.js';
import { SUSPENDED } from '../progress.js';
import { elementsOf } from '../read/index.js';
import type { AnyNode } from '../tree.js';
import { listWriter } from './arrays.js';
import { leafWriter } from './leaves.js';
import type { Write } from './sink.js';

interface Described {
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

function describeBare(array: unknown): Described {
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

function describe(value: unknown): Described {
  if (isList(value)) return describeBare(value);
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

export function anyWriter({ order }: AnyNode): Write {
  const writeDimension = leafWriter(anyElement('u32', order));
  return (sink, value) => {
    const resumed = sink.resume<Described>();
    const described = resumed ?? describe(value);
    const { type, shape, values } = described;
    if (!resumed) {
      sink.put(Uint8Array.of(ANY_TYPES.indexOf(type) + 1, shape.length));
      for (const length of shape) writeDimension(sink, length);
    }
    const element = anyElement(type, order);
    const write = listWriter(element, leafWriter(element), (_, length) => {
      if (length === elementCount(shape)) return;
      throw new Fault(
        'BAD_VALUE',
        `has ${counted(length, 'element')}, but the shape asks for ${elementCount(shape)}; make them agree`,
      );
    });
    try {
      return write(sink, values) === SUSPENDED ? sink.suspend(described) : undefined;
    } catch (thrown) {
      throw within(thrown, 'values');
    }
  };
}
