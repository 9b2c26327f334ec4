import type { Order } from '../kernels/types.js';
import type { TypedArray } from './scalars.js';

interface Arrays {
  u8: Uint8Array;
  i8: Int8Array;
  u16: Uint16Array;
  i16: Int16Array;
  u24: Uint32Array;
  i24: Int32Array;
  u32: Uint32Array;
  i32: Int32Array;
  u48: Float64Array;
  i48: Float64Array;
  u64: BigUint64Array;
  i64: BigInt64Array;
  f16: Float32Array;
  bf16: Float32Array;
  f32: Float32Array;
  f64: Float64Array;
  varint: Float64Array;
  svarint: Float64Array;
  varint64: BigUint64Array;
  svarint64: BigInt64Array;
}

type ArraysByName = { [Base in keyof Arrays as `${Base}${Order | ''}`]: Arrays[Base] } & { bool: boolean[] };

/** The list that a type's name stands for, where the compiler can tell. */
export type ArrayOf<
  Name extends string,
  Otherwise = TypedArray | bigint[] | boolean[],
> = Name extends keyof ArraysByName ? ArraysByName[Name] : Otherwise;

export type ScalarOf<Name extends string> = ArrayOf<Name>[number];
