import { BYTE_SUM, CRC, INTERNET, PARITY, TWO_SUMS } from '../../interpreter/abi';

/** A checksum of up to 32 bits, and the range that one instruction takes it over. */
@unmanaged
export class Sum {
  family: i32;
  initial: u32;
  /** A CRC's tables for 0 to 3 zero bytes after a byte, or the modulus of two sums. */
  parameter: u32;
  /** The state becomes the value by these steps, in order. */
  factor: u32;
  /** How many of its low bytes change their order. */
  turned: u32;
  flipped: u32;
  mask: u32;
  /** The raw register with the place that the range counts from; and the registers that move its ends, or follow it. */
  start: usize;
  from: usize;
  to: usize;
  extra: usize;
}

function crcOver(tables: usize, state: u32, at: usize, end: usize): u32 {
  for (; at + 4 <= end; at += 4) {
    const word = state ^ load<u32>(at);
    state =
      load<u32>(tables + ((word & 0xff) << 2), 3072) ^
      load<u32>(tables + ((word >> 6) & 0x3fc), 2048) ^
      load<u32>(tables + ((word >> 14) & 0x3fc), 1024) ^
      load<u32>(tables + ((word >> 24) << 2));
  }
  for (; at < end; at++) state = (state >> 8) ^ load<u32>(tables + (((state ^ load<u8>(at)) & 0xff) << 2));
  return state;
}

export function updated(sum: Sum, state: u32, at: usize, end: usize): u32 {
  const family = sum.family;
  if (family === CRC) return crcOver(sum.parameter, state, at, end);
  if (family === TWO_SUMS) {
    let low = u64(state & 0xffff);
    let high = u64(state >> 16);
    for (; at < end; at++, high += low) low += load<u8>(at);
    return u32(((high % sum.parameter) << 16) | (low % sum.parameter));
  }
  for (; at < end; at++) {
    const byte = u32(load<u8>(at));
    if (family === BYTE_SUM) state += byte;
    else if (family === PARITY) state ^= byte;
    else {
      // The top bit says that this byte is the low one of its word.
      const total = (state & 0xffff) + (state >> 31 ? byte : byte << 8);
      state = ((total & 0xffff) + (total >> 16)) | (~state & 0x80000000);
    }
  }
  return state;
}

export function sumOf(sum: Sum, state: u32): u32 {
  if (sum.family === TWO_SUMS && sum.mask === 0xffff) state = (state & 0xff) | ((state >> 16) << 8);
  if (sum.family === INTERNET) state &= 0xffff;
  state *= sum.factor;
  if (sum.turned) state = bswap(state) >> (32 - 8 * sum.turned);
  return (state ^ sum.flipped) & sum.mask;
}
