import { BF16, F16, F32, PROGRAM, SLOT_SIZE } from '../simd/abi';

/** A literal and the value after it, as simd/program.ts lays them out. The last slot has only a literal. */
@unmanaged
export class Slot {
  /** The literal's bytes, then as many flags that say where white space may stand. */
  literal: usize;
  literalLength: u32;
  kind: i32;
  size: u32;
  offset: u32;
  /** The shuffle between the lane and the low bytes of a little-endian u64. */
  shuffle: usize;
  /** Whether what is no plain JSON number stands in quotes: NaN, an infinity or a wide integer. */
  quoted: u32;
}

export function slotAt(index: u32): Slot {
  return changetype<Slot>(PROGRAM + index * SLOT_SIZE);
}

export function fractionBits(kind: i32): i32 {
  if (kind === F32) return 23;
  if (kind === F16) return 10;
  return kind === BF16 ? 7 : 52;
}

export function exponentBias(kind: i32): i32 {
  if (kind === F32 || kind === BF16) return 127;
  return kind === F16 ? 15 : 1023;
}
