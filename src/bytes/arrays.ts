import { arrayKernels } from '../kernels/arrays.js';
import { laneReader, laneWriter, memoized, viewOf } from '../kernels/lanes.js';
import type { CastRule, Overflow } from '../kernels/types.js';
import { within } from './fault.js';
import { fitterOf } from './numbers.js';
import {
  arrayClassOf,
  type FixedType,
  fixedType,
  type ScalarType,
  type TypedArray,
  type TypedArrayClass,
} from './scalars.js';
import type { Slab } from './slab.js';

/** A cast that changes no value. */
export const EXACT: CastRule = {
  scale: 1,
  bias: 0,
  min: Number.NEGATIVE_INFINITY,
  max: Number.POSITIVE_INFINITY,
  round: 'nearest',
  overflow: 'error',
};

/** V8 keeps typed arrays up to this size on its heap, where they are cheap until their buffer is asked for. */
const ON_HEAP = 64;

export function bytesOf(view: ArrayBufferView): Uint8Array {
  return new Uint8Array(view.buffer, view.byteOffset, view.byteLength);
}

/** Whether a typed array holds the type bit for bit, once it is in host order. */
export function isNative(type: FixedType): boolean {
  return type.kind !== 'bool' && arrayClassOf(type)?.BYTES_PER_ELEMENT === type.size;
}

/** Fills `target`, of the type's own array class, from bytes of that type. */
export function fillArray(target: TypedArray, type: FixedType, bytes: Uint8Array): void {
  if (isNative(type)) {
    arrayKernels.fill(bytes, target, type.order);
  } else if (type.size === 3) {
    arrayKernels.cast(bytes, type, bytesOf(target), fixedType(type.kind, 4, 'le'), EXACT);
  } else {
    const read = laneReader(type);
    const view = viewOf(bytes);
    for (let index = 0; index < target.length; index++) target[index] = read(view, index * type.size);
  }
}

export type ArrayReader = (view: DataView, at: number, count: number, copy: boolean, slab?: Slab) => TypedArray;

/** Reads arrays of a type of up to 64 bits: views where order and alignment allow, otherwise one copy. */
export const arrayReader: (type: FixedType) => ArrayReader = /* @__PURE__ */ memoized(
  (type: FixedType): ArrayReader => {
    const Class = arrayClassOf(type) as TypedArrayClass;
    const { size } = type;
    const viewable = isNative(type) && type.order === 'le';
    const read = laneReader(type);
    return (view, at, count, copy, slab) => {
      if (viewable && !copy && (view.byteOffset + at) % size === 0)
        return new Class(view.buffer, view.byteOffset + at, count);
      const target = slab && !copy ? slab.array(Class, count) : new Class(count);
      let index = 0;
      if (count * size <= ON_HEAP) {
        for (; index < count; index++) {
          const value = read(view, at + index * size);
          // A NaN may lose its payload on the way through a number.
          if (Number.isNaN(value)) break;
          target[index] = value;
        }
      }
      if (index < count) fillArray(target, type, new Uint8Array(view.buffer, view.byteOffset + at, count * size));
      return target;
    };
  },
);

/** Whether `values` is the typed array that holds the type bit for bit, so that no value needs a check. */
export function holdsExactly(values: unknown, type: FixedType): values is TypedArray {
  return isNative(type) && values instanceof (arrayClassOf(type) as TypedArrayClass);
}

/** Writes every value into `target`. Throws a Fault for the first that does not suit the type. */
export function putArray(target: Uint8Array, type: FixedType, values: ArrayLike<unknown>, overflow?: Overflow): void {
  if (holdsExactly(values, type)) {
    arrayKernels.reorder(bytesOf(values), target, type.size, type.order);
    return;
  }
  const fitted = fitterOf(type, overflow);
  const write = laneWriter(type);
  const view = viewOf(target);
  let index = 0;
  try {
    for (; index < values.length; index++) write(view, index * type.size, fitted(values[index]));
  } catch (thrown) {
    throw within(thrown, index);
  }
}

/** Values of a type of up to 64 bits, in its own array class. */
export function typedFrom(type: ScalarType, values: readonly (number | bigint)[]): TypedArray {
  const array = new (arrayClassOf(type) as TypedArrayClass)(values.length);
  for (let index = 0; index < values.length; index++) array[index] = values[index];
  return array;
}
