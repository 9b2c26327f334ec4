// The loops test at their end: V8 then keeps what does not change out of them. `count` is never 0.
import { CLAMP, F32, F64, INPUT, INT, NEAREST, OUTPUT, REFUSE, TRUNC, UINT, WRAP } from '../simd/abi';
import { loadShuffled } from './bytes';

const TWO_TO_32: f64 = 4294967296;
/** Adding 1.5 × 2^52 to a whole number leaves its two's complement in the low bits. */
const INTEGER_MAGIC: f64 = 6755399441055744;
/** Halfway from the largest f32 to 2^128: from here on, a value rounds to infinity. */
const F32_OVERFLOW: f64 = 3.4028235677973366e38;

/**
 * Integers to little-endian f32 where nothing can overflow. `unpack` spreads them over 32-bit lanes, and `shift` brings
 * them down with their sign. `single` says that f32 arithmetic gives what f64 would.
 */
export function scaleToF32(
  count: u32,
  size: u32,
  unpack: usize,
  shift: i32,
  scale: f64,
  bias: f64,
  single: bool,
): void {
  const spread = v128.load(unpack);
  const end: usize = OUTPUT + count * 4;
  let source: usize = INPUT;
  let target: usize = OUTPUT;
  if (single) {
    // The factor takes the place of the shift.
    const factor = f32x4.splat(f32(scale / f64(1 << shift)));
    do {
      v128.store(target, scaleFour(source, spread, factor));
      v128.store(target, scaleFour(source + 4 * size, spread, factor), 16);
      v128.store(target, scaleFour(source + 8 * size, spread, factor), 32);
      v128.store(target, scaleFour(source + 12 * size, spread, factor), 48);
      source += 16 * size;
      target += 64;
    } while (target < end);
    return;
  }
  const factor = f64x2.splat(scale);
  const addend = f64x2.splat(bias);
  do {
    const integers = i32x4.shr_s(loadShuffled(source, spread), shift);
    const low = scaleTwo(integers, factor, addend);
    const high = scaleTwo(v128.shuffle<u64>(integers, integers, 1, 1), factor, addend);
    v128.store(target, v128.shuffle<u64>(low, high, 0, 2));
    source += 4 * size;
    target += 16;
  } while (target < end);
}

function scaleFour(source: usize, spread: v128, factor: v128): v128 {
  return f32x4.mul(f32x4.convert_i32x4_s(loadShuffled(source, spread)), factor);
}

function scaleTwo(integers: v128, factor: v128, addend: v128): v128 {
  return f32x4.demote_f64x2_zero(f64x2.add(f64x2.mul(f64x2.convert_low_i32x4_s(integers), factor), addend));
}

function toF64(lanes: v128, kind: i32, shift: i32): v128 {
  if (kind === F32) return f64x2.promote_low_f32x4(lanes);
  if (kind === INT) return f64x2.convert_low_i32x4_s(i32x4.shr_s(lanes, shift));
  return kind === UINT ? f64x2.convert_low_i32x4_u(lanes) : lanes;
}

function rounded(values: v128, round: i32): v128 {
  if (round === NEAREST) return f64x2.nearest(values);
  return round === TRUNC ? f64x2.trunc(values) : f64x2.floor(values);
}

function bounded(values: v128, least: v128, greatest: v128): v128 {
  return f64x2.pmin(f64x2.pmax(values, least), greatest);
}

function wrapped(values: v128): v128 {
  const turns = f64x2.floor(f64x2.mul(values, f64x2.splat(1 / TWO_TO_32)));
  return f64x2.sub(values, f64x2.mul(turns, f64x2.splat(TWO_TO_32)));
}

function finiteLanes(values: v128): v128 {
  return f64x2.lt(f64x2.abs(values), f64x2.splat(Infinity));
}

/**
 * Any cast, in f64, two values at a time. `least` and `greatest` are the limits of the target type. Returns the index
 * of the first value that is refused, which is `count` or more where there is none.
 */
export function cast(
  count: u32,
  fromKind: i32,
  fromSize: u32,
  unpack: usize,
  shift: i32,
  intoKind: i32,
  intoSize: u32,
  pack: usize,
  least: f64,
  greatest: f64,
  scale: f64,
  bias: f64,
  min: f64,
  max: f64,
  round: i32,
  overflow: i32,
): u32 {
  const spread = v128.load(unpack);
  const order = v128.load(pack);
  const factor = f64x2.splat(scale);
  const addend = f64x2.splat(bias);
  const floor = f64x2.splat(min);
  const ceiling = f64x2.splat(max);
  const typeFloor = f64x2.splat(least);
  const typeCeiling = f64x2.splat(greatest);
  const magic = f64x2.splat(INTEGER_MAGIC);
  const tooLarge = f64x2.splat(intoKind === F64 ? Infinity : F32_OVERFLOW);

  let index: u32 = 0;
  do {
    const given = toF64(loadShuffled(INPUT + index * fromSize, spread), fromKind, shift);
    let values = bounded(f64x2.add(f64x2.mul(given, factor), addend), floor, ceiling);
    let overflowing = 0;
    if (intoKind <= INT) {
      values = rounded(values, round);
      overflowing = i64x2.bitmask(v128.and(f64x2.ge(values, typeFloor), f64x2.le(values, typeCeiling))) ^ 3;
      if (overflowing) {
        values = overflow === WRAP ? wrapped(values) : bounded(values, typeFloor, typeCeiling);
        values = v128.and(values, f64x2.eq(values, values));
        if (overflow !== REFUSE) overflowing = 0;
      }
      values = f64x2.add(values, magic);
    } else {
      if (i64x2.bitmask(f64x2.lt(f64x2.abs(values), tooLarge)) !== 3) {
        // An infinity that came in is a value like any other; one that arises here is an overflow.
        const beyond = v128.and(
          f64x2.ge(f64x2.abs(values), tooLarge),
          v128.or(finiteLanes(given), finiteLanes(values)),
        );
        values = v128.bitselect(bounded(values, typeFloor, typeCeiling), values, beyond);
        values = v128.bitselect(values, f64x2.splat(NaN), f64x2.eq(values, values));
        if (overflow !== CLAMP) overflowing = i64x2.bitmask(beyond);
      }
      if (intoKind === F32) values = f32x4.demote_f64x2_zero(values);
    }
    v128.store(OUTPUT + index * intoSize, v128.swizzle(values, order));
    if (overflowing) return index + ctz(overflowing);
    index += 2;
  } while (index < count);
  return count;
}
