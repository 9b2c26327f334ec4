import { checkOverflow } from '../../bytes/arguments.js';
import { bytesOf, EXACT, isNative } from '../../bytes/arrays.js';
import { reported, shown } from '../../bytes/fault.js';
import { fitterOf } from '../../bytes/numbers.js';
import {
  arrayClassOf,
  type FixedType,
  parseScalar,
  type TypedArray,
  type TypedArrayClass,
} from '../../bytes/scalars.js';
import { BytelaneError } from '../../errors.js';
import { kernels } from '../../kernels/index.js';
import { laneReader, viewOf } from '../../kernels/lanes.js';
import type { CastRule, Overflow } from '../../kernels/types.js';
import { scalarNode } from '../build.js';
import { numberMapper } from '../convert/numbers.js';
import { canMove, recast } from '../convert/recast.js';
import { shapeOf, typeName } from '../describe.js';
import { flattened, type NumberShape } from '../shape.js';
import type { Node } from '../tree.js';
import { Packed } from '../values.js';

/** By the name of their array class, which a subclass such as Buffer keeps as its tag. */
const HOST_TYPES = new Map(
  'u8 i8 u16 i16 u32 i32 u64 i64 f32 f64'.split(' ').map((name): [string | undefined, FixedType] => {
    const type = parseScalar(name, 'le') as FixedType;
    return [arrayClassOf(type)?.name, type];
  }),
);

function typeOfArray(out: TypedArray): FixedType {
  const type = ArrayBuffer.isView(out) && HOST_TYPES.get(out[Symbol.toStringTag]);
  if (type) return type;
  throw new BytelaneError('BAD_OPTION', `out must be a typed array, such as a Float32Array, not ${shown(out)}`);
}

function overlaps(source: Uint8Array, target: Uint8Array): boolean {
  if (source.buffer !== target.buffer) return false;
  const distance = target.byteOffset - source.byteOffset;
  return distance < source.length && -distance < target.length;
}

/** For the usual call, where the bytes are just the numbers that `out` holds. It says whether that was so. */
export type ExactFill = (bytes: unknown, out: TypedArray) => boolean;

export function exactFill(item: Node): ExactFill | undefined {
  const element = flattened(shapeOf(item)).element.node;
  const { size } = item;
  if (!size || !item.isPlain || element.kind !== 'scalar' || element.type.kind === 'varint' || !isNative(element.type))
    return undefined;
  const { order } = element.type;
  const Class = arrayClassOf(element.type) as TypedArrayClass;
  return (bytes, out) => {
    const fits = bytes instanceof Uint8Array && out instanceof Class && bytes.length === out.byteLength;
    if (!fits || bytes.length % size !== 0) return false;
    kernels.fill(bytes, out, order);
    return true;
  };
}

/** Fills the caller's array with the numbers of scalars or fixed arrays, converted as `convert` would. */
export function decodeInto<Out extends TypedArray>(
  items: Packed,
  out: Out,
  scale = 1,
  bias = 0,
  overflow: Overflow = 'error',
): Out {
  const { element: shape, count } = flattened(shapeOf(items.element));
  const element = shape.node;
  if (element.kind !== 'scalar' || element.type.kind === 'varint') {
    throw new BytelaneError('BAD_OPTION', `out takes fixed-size numbers, not ${typeName(items.element)}; leave it out`);
  }
  if (!Number.isFinite(scale) || !Number.isFinite(bias))
    throw new BytelaneError('BAD_OPTION', 'scale and bias must be finite numbers');
  const [from, into] = [element.type, typeOfArray(out)];
  const length = items.length * count;
  if (length > out.length) {
    const item = Math.floor(out.length / count);
    const detail = `the input has ${length} numbers, but out has room for ${out.length}; pass a longer array`;
    throw new BytelaneError('TOO_LARGE', detail, { item, offset: item * items.element.minSize });
  }
  const filled = (length === out.length ? out : out.subarray(0, length)) as Out;
  const target = bytesOf(filled);
  const bytes = overlaps(items.bytes, target) ? items.bytes.slice() : items.bytes;
  const isExact = scale === 1 && bias === 0 && overflow === 'error';
  const rule: CastRule = isExact ? EXACT : { ...EXACT, scale, bias, overflow: checkOverflow(overflow) };
  const move = { from, into, fromOffset: 0, intoOffset: 0, count: 1, rule };
  let index = canMove(from, into, rule) ? recast([move], new Packed(element, bytes, length), target) : 0;
  if (index === length) return filled;
  const [map, fitted, read, view] = [
    numberMapper(shape as NumberShape, shapeOf(scalarNode(into)) as NumberShape, rule),
    fitterOf(into, overflow),
    laneReader(from),
    viewOf(bytes),
  ];
  try {
    for (; index < length; index++) filled[index] = fitted(map(read(view, index * from.size)));
  } catch (thrown) {
    const item = Math.floor(index / count);
    throw reported(thrown, `item ${item}`, { item, offset: index * from.size });
  }
  return filled;
}
