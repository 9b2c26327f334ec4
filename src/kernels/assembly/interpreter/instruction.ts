import { HASH_FACTOR } from '../../interpreter/abi';
import { BOOL, F32, F64, INT, UINT } from '../../simd/abi';
import { halfToF32 } from './numbers';

/** As interpreter/program.ts lays it out. interpreter/abi.ts says what each makes of `a` to `d`. */
@unmanaged
export class Instruction {
  op: u32;
  literal: usize;
  literalLength: u32;
  /** The operand starts at the bit `(place & mask) + offset` of the memory, so it may be input or a register. */
  mask: u32;
  offset: u32;
  /** From its bytes to a little-endian u64, which is then shifted left and right. */
  shuffle: usize;
  left: u8;
  right: u8;
  /** What each bit before it in its first byte adds to `left`. */
  lean: i8;
  kind: u8;
  a: u32;
  b: u32;
  c: u32;
  d: u32;
}

export const MAX_SAFE: f64 = 9007199254740991;

/** The operand's bits, with the sign of a signed integer extended. */
export function operandOf(now: Instruction, place: u32): u64 {
  const bit = (place & now.mask) + now.offset;
  const word = i64x2.extract_lane(v128.swizzle(v128.load(bit >> 3), v128.load(now.shuffle)), 0);
  const top = word << i64(i32(now.left) + i32(now.lean) * i32(bit & 7));
  return select<u64>(top >> i64(now.right), u64(top) >> u64(now.right), now.kind === INT);
}

export function numberOf(bits: u64, kind: i32): f64 {
  if (kind === UINT) return i64(bits) < 0 ? f64(bits) : f64(i64(bits));
  if (kind === INT) return f64(i64(bits));
  if (kind === BOOL) return f64(bits !== 0);
  if (kind === F64) return reinterpret<f64>(bits);
  return f64(reinterpret<f32>(kind === F32 ? u32(bits) : halfToF32(u32(bits), kind)));
}

/** A register as a count; -1 where it is none, or more than any item holds. */
export function countIn(register: usize): i32 {
  const value = load<f64>(register);
  const count = i32(value);
  return f64(count) === value && u32(count) <= 0xfffff ? count : -1;
}

/** An entry is a u64 key and two u32s, of which the first is 0 where it is empty. Gives the key's, or an empty one. */
export function entryFor(table: usize, mask: u32, key: u64): usize {
  let at = (((u32(key) ^ u32(key >> 32)) * HASH_FACTOR) >> 12) & mask;
  while (load<u64>(table + at) !== key && load<u32>(table + at, 8) !== 0) at = (at + 16) & mask;
  return table + at;
}

/** May write up to 16 bytes past its end. */
export function copyBytes(to: usize, from: usize, length: u32): usize {
  v128.store(to, v128.load(from));
  if (length > 16) {
    for (let done: u32 = 16; done < length; done += 16) v128.store(to + done, v128.load(from + done));
  }
  return to + length;
}
