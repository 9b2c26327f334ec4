import { isFloat } from '../kernels/floats.js';
import type { Lane, Order } from '../kernels/types.js';

export const ORDERS: readonly Order[] = ['be', 'le', 'cdab', 'badc'];

/** A type of a fixed, whole number of bytes. */
export interface FixedType extends Lane {
  /** With its order, such as `u16be`. Types of one byte have none. */
  readonly name: string;
}

export interface VarintType {
  readonly kind: 'varint';
  readonly name: string;
  readonly size: null;
  /** Zigzag. */
  readonly signed: boolean;
  /** A bigint of 64 bits, rather than a number of 53. */
  readonly wide: boolean;
}

export type ScalarType = FixedType | VarintType;

export type NumberArray =
  Uint8Array | Int8Array | Uint16Array | Int16Array | Uint32Array | Int32Array | Float32Array | Float64Array;
export type TypedArray = NumberArray | BigUint64Array | BigInt64Array;

export interface TypedArrayClass {
  new (length: number): TypedArray;
  new (buffer: ArrayBufferLike, byteOffset: number, length: number): TypedArray;
  readonly BYTES_PER_ELEMENT: number;
  readonly name: string;
}

const MAX_INTEGER_BITS = 4096;

export const VARINTS: Readonly<Record<'varint' | 'svarint' | 'varint64' | 'svarint64', VarintType>> = {
  varint: { kind: 'varint', name: 'varint', size: null, signed: false, wide: false },
  svarint: { kind: 'varint', name: 'svarint', size: null, signed: true, wide: false },
  varint64: { kind: 'varint', name: 'varint64', size: null, signed: false, wide: true },
  svarint64: { kind: 'varint', name: 'svarint64', size: null, signed: true, wide: true },
};

const PREFIXES = { uint: 'u', int: 'i', float: 'f', bfloat: 'bf' } as const;
const KINDS: Readonly<Record<string, Lane['kind']>> = {
  u: 'uint',
  uint: 'uint',
  i: 'int',
  int: 'int',
  f: 'float',
  float: 'float',
  bf: 'bfloat',
  bfloat: 'bfloat',
};
const SYNONYMS: Readonly<Record<string, string>> = { double: 'f64', float: 'f32', half: 'f16', byte: 'u8' };
const SCALAR_NAME = /^(?:(uint|int|float|bfloat|bf|u|i|f)([1-9]\d{0,3})|(double|float|half|byte))(be|le|cdab|badc)?$/;

/** The names that suggestions choose from. */
export const COMMON_SCALARS: readonly string[] = [
  ...'u8 i8 u16 i16 u32 i32 u64 i64 u24 i24 f32 f64 f16 bf16 bool'.split(' '),
  ...Object.keys(VARINTS),
];

const interned = new Map<string, FixedType>();

/** Equal types are the same object. */
export function fixedType(kind: Lane['kind'], size: number, order: Order): FixedType {
  const name = kind === 'bool' ? 'bool' : `${PREFIXES[kind]}${size * 8}${size === 1 ? '' : order}`;
  let type = interned.get(name);
  if (!type) {
    type = { kind, size, order: size === 1 ? 'le' : order, name };
    interned.set(name, type);
  }
  return type;
}

/** A number's name taken apart. `bits` need not make whole bytes. */
export interface NumberName {
  readonly kind: Lane['kind'];
  readonly bits: number;
  readonly suffix: Order | undefined;
}

export function parseNumberName(name: string): NumberName | undefined {
  const [, prefix, bits, synonym, suffix] = SCALAR_NAME.exec(name.toLowerCase()) ?? [];
  if (synonym) return parseNumberName(SYNONYMS[synonym] + (suffix ?? ''));
  return prefix ? { kind: KINDS[prefix], bits: Number(bits), suffix: suffix as Order | undefined } : undefined;
}

/** Whether the order can arrange that many bytes: `cdab` and `badc` move whole 16-bit words. */
export function suitsOrder(size: number, order: Order): boolean {
  return size === 1 || size % 2 === 0 || order === 'be' || order === 'le';
}

/** The type called `name`, in `order` unless it has a suffix; undefined where there is no such type. */
export function parseScalar(name: string, order: Order): ScalarType | undefined {
  const lowered = name.toLowerCase();
  if (Object.hasOwn(VARINTS, lowered)) return VARINTS[lowered as keyof typeof VARINTS];
  if (lowered === 'bool' || lowered === 'boolean') return fixedType('bool', 1, order);
  const parsed = parseNumberName(lowered);
  if (!parsed) return undefined;
  const { kind, bits, suffix } = parsed;
  if (kind === 'float' && bits !== 16 && bits !== 32 && bits !== 64) return undefined;
  if (kind === 'bfloat' && bits !== 16) return undefined;
  if (bits % 8 !== 0 || bits > MAX_INTEGER_BITS || !suitsOrder(bits / 8, suffix ?? order)) return undefined;
  if (bits === 8 && (suffix === 'cdab' || suffix === 'badc')) return undefined;
  return fixedType(kind, bits / 8, suffix ?? order);
}

export function isInteger(type: ScalarType): boolean {
  return type.kind === 'uint' || type.kind === 'int' || type.kind === 'varint';
}

/** Integers wider than 53 bits are bigints, and strings in JSON. */
export function isWide(type: ScalarType): boolean {
  return type.kind === 'varint' ? type.wide : isInteger(type) && type.size > 6;
}

/** The smallest typed array that holds every value of the type exactly; none does beyond 64 bits. */
export function arrayClassOf(type: ScalarType): TypedArrayClass | undefined {
  if (type.kind === 'varint') return type.wide ? (type.signed ? BigInt64Array : BigUint64Array) : Float64Array;
  if (isFloat(type)) return type.size === 8 ? Float64Array : Float32Array;
  const signed = type.kind === 'int';
  if (type.size === 1) return signed ? Int8Array : Uint8Array;
  if (type.size === 2) return signed ? Int16Array : Uint16Array;
  if (type.size <= 4) return signed ? Int32Array : Uint32Array;
  if (type.size <= 6) return Float64Array;
  if (type.size <= 8) return signed ? BigInt64Array : BigUint64Array;
  return undefined;
}
