import { Fault } from './fault.js';
import type { VarintType } from './scalars.js';

// LEB128: seven bits a byte, lowest first; the top bit says that another byte follows.
//   300 = 10 0101100  →  [1 0101100] [0 0000010]

const MAX_VARINT_BYTES = 10;
export const VARINT_CUT_OFF = -1;
export const VARINT_TOO_LONG = -2;

const MAX_SAFE = BigInt(Number.MAX_SAFE_INTEGER);

/** The index just past the varint at `at`, or VARINT_CUT_OFF, or VARINT_TOO_LONG beyond 10 bytes or 64 bits. */
export function varintEnd(bytes: Uint8Array, at: number, end: number): number {
  for (let index = at; index < end; index++) {
    if (index - at === MAX_VARINT_BYTES - 1 && bytes[index] > 1) return VARINT_TOO_LONG;
    if (bytes[index] < 0x80) return index + 1;
  }
  return VARINT_CUT_OFF;
}

/** The unsigned value of a whole varint; a bigint only above 2^53 − 1. */
export function varintValue(bytes: Uint8Array, at: number): number | bigint {
  let value = 0;
  let weight = 1;
  for (let index = at; index < at + 7; index++) {
    value += (bytes[index] & 0x7f) * weight;
    if (bytes[index] < 0x80) return value;
    weight *= 128;
  }
  const whole = BigInt(value) + (BigInt(varintValue(bytes, at + 7)) << 49n);
  return whole > MAX_SAFE ? whole : Number(whole);
}

export function varintSize(value: number | bigint): number {
  if (typeof value === 'bigint') return Math.ceil(value.toString(2).length / 7);
  let size = 1;
  for (let rest = value; rest >= 128; rest = Math.floor(rest / 128)) size++;
  return size;
}

/** Writes an unsigned value, and returns the index just past it. */
export function putVarint(bytes: Uint8Array, at: number, value: number | bigint): number {
  let index = at;
  let rest = value;
  for (; typeof rest === 'bigint' && rest > MAX_SAFE; rest >>= 7n) bytes[index++] = Number(rest & 0x7fn) | 0x80;
  for (rest = Number(rest); rest >= 128; rest = Math.floor(rest / 128)) bytes[index++] = (rest % 128) | 0x80;
  bytes[index] = rest;
  return index + 1;
}

/** The unsigned value that stands for `value` in `type`. */
export function toUnsigned(type: VarintType, value: number | bigint): number | bigint {
  if (!type.signed) return value;
  if (typeof value === 'number' && Math.abs(value) < 2 ** 52) return value < 0 ? -2 * value - 1 : 2 * value;
  const big = BigInt(value);
  return big < 0n ? -2n * big - 1n : 2n * big;
}

/** The value in `type` of the whole varint at `at`, which is `offset` in the input. */
export function readVarint(type: VarintType, bytes: Uint8Array, at: number, offset: number): number | bigint {
  const raw = varintValue(bytes, at);
  if (typeof raw === 'number' && !type.wide) return !type.signed ? raw : raw % 2 === 0 ? raw / 2 : -(raw + 1) / 2;
  const big = BigInt(raw);
  const value = type.signed ? (big >> 1n) ^ -(big & 1n) : big;
  if (type.wide) return value;
  if (value <= MAX_SAFE && value >= -MAX_SAFE) return Number(value);
  const predicate = `at offset ${offset} is ${value}, beyond the 53 bits of ${type.name}; use ${type.name}64`;
  throw new Fault('OUT_OF_RANGE', predicate, offset);
}

export function varintTooLong(offset: number): Fault {
  const predicate = `at offset ${offset} is a varint of more than 10 bytes or 64 bits; check the layout and skip`;
  return new Fault('BAD_VALUE', predicate, offset);
}
