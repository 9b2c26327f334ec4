import { AND, XOR } from '../simd/abi';

/** Stores the low `size` bytes of `bits`, and touches no others. */
export function storeLow(at: usize, bits: u64, size: u32): void {
  if (size >= 4) {
    store<u32>(at, u32(bits));
    store<u32>(at + size - 4, u32(bits >> u64((size - 4) * 8)));
  } else if (size >= 2) {
    store<u16>(at, u16(bits));
    store<u16>(at + size - 2, u16(bits >> u64((size - 2) * 8)));
  } else {
    store<u8>(at, u8(bits));
  }
}

export function loadShuffled(at: usize, pattern: v128): v128 {
  return v128.swizzle(v128.load(at), pattern);
}

/** `step` is the bytes of whole lanes in a vector. Where it is 16, `target` may be `source`. */
export function reorder(source: usize, target: usize, length: u32, shuffle: usize, step: u32): void {
  const pattern = v128.load(shuffle);
  const end = source + length;
  if (step < 16) {
    for (; source < end; source += step, target += step) v128.store(target, loadShuffled(source, pattern));
    return;
  }
  // A pattern that the compiler knows takes one instruction for each vector, and any other takes three.
  const swap32 = i8x16(3, 2, 1, 0, 7, 6, 5, 4, 11, 10, 9, 8, 15, 14, 13, 12);
  if (i8x16.all_true(i8x16.eq(pattern, swap32))) reorderVectors(source, target, end, swap32);
  else reorderVectors(source, target, end, pattern);
}

function reorderVectors(source: usize, target: usize, end: usize, pattern: v128): void {
  for (; source < end; source += 128, target += 128) {
    v128.store(target, v128.swizzle(v128.load(source), pattern));
    v128.store(target, v128.swizzle(v128.load(source, 16), pattern), 16);
    v128.store(target, v128.swizzle(v128.load(source, 32), pattern), 32);
    v128.store(target, v128.swizzle(v128.load(source, 48), pattern), 48);
    v128.store(target, v128.swizzle(v128.load(source, 64), pattern), 64);
    v128.store(target, v128.swizzle(v128.load(source, 80), pattern), 80);
    v128.store(target, v128.swizzle(v128.load(source, 96), pattern), 96);
    v128.store(target, v128.swizzle(v128.load(source, 112), pattern), 112);
  }
}

/** The four bytes at each of four strides. */
function loadSpread(at: usize, stride: u32): v128 {
  let lanes = v128.load32_zero(at);
  lanes = v128.load32_lane(at + stride, lanes, 1);
  lanes = v128.load32_lane(at + 2 * stride, lanes, 2);
  return v128.load32_lane(at + 3 * stride, lanes, 3);
}

/** Packs `width` bytes of each record. Every store is a whole vector, whose excess the next one overwrites. */
export function gather(
  source: usize,
  stride: u32,
  target: usize,
  width: u32,
  records: u32,
  shuffle: usize,
  step: u32,
): void {
  const pattern = v128.load(shuffle);
  const end = target + records * width;
  if (width === 4) {
    for (; target + 32 <= end; source += 8 * stride, target += 32) {
      v128.store(target, v128.swizzle(loadSpread(source, stride), pattern));
      v128.store(target, v128.swizzle(loadSpread(source + 4 * stride, stride), pattern), 16);
    }
  } else if (width <= step) {
    for (; target + 3 * width < end; source += 4 * stride, target += 4 * width) {
      v128.store(target, loadShuffled(source, pattern));
      v128.store(target + width, loadShuffled(source + stride, pattern));
      v128.store(target + 2 * width, loadShuffled(source + 2 * stride, pattern));
      v128.store(target + 3 * width, loadShuffled(source + 3 * stride, pattern));
    }
  }
  for (; target < end; source += stride, target += width) {
    for (let at: u32 = 0; at < width; at += step) v128.store(target + at, loadShuffled(source + at, pattern));
  }
}

/** Copies each `width` bytes into a record. */
export function scatter(source: usize, width: u32, target: usize, stride: u32, records: u32): void {
  const end = source + records * width;
  if (width === 4) {
    for (; source + 16 <= end; source += 16, target += 4 * stride) {
      store<u32>(target, load<u32>(source));
      store<u32>(target + stride, load<u32>(source, 4));
      store<u32>(target + 2 * stride, load<u32>(source, 8));
      store<u32>(target + 3 * stride, load<u32>(source, 12));
    }
  } else if (width === 2) {
    for (; source < end; source += 2, target += stride) store<u16>(target, load<u16>(source));
  } else if (width === 1) {
    for (; source < end; source++, target += stride) store<u8>(target, load<u8>(source));
  }
  if (width < 8) {
    for (; source < end; source += width, target += stride) storeLow(target, load<u64>(source), width);
    return;
  }
  const last = width - 8;
  for (; source < end; source += width, target += stride) {
    for (let at: u32 = 0; at < last; at += 8) store<u64>(target + at, load<u64>(source + at));
    store<u64>(target + last, load<u64>(source + last));
  }
}

/** Combines `data` in place with a key of the same length. */
export function bitwise(operation: i32, data: usize, key: usize, length: u32): void {
  for (let at: u32 = 0; at < length; at += 16) {
    const left = v128.load(data + at);
    const right = v128.load(key + at);
    if (operation === XOR) v128.store(data + at, v128.xor(left, right));
    else v128.store(data + at, operation === AND ? v128.and(left, right) : v128.or(left, right));
  }
}

/** The index of the first non-zero byte. It is `length` or more where there is none. */
export function nonzero(data: usize, length: u32): u32 {
  const end = data + length;
  let at = data;
  for (; at < end; at += 64) {
    const front = v128.or(v128.load(at), v128.load(at, 16));
    if (v128.any_true(v128.or(front, v128.or(v128.load(at, 32), v128.load(at, 48))))) break;
  }
  while (at < end && load<u8>(at) === 0) at++;
  return u32(at - data);
}
