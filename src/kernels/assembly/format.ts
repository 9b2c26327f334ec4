import { BF16, BOOL, F16, F64, INPUT, INT, OUTPUT } from '../simd/abi';
import { loadShuffled } from './bytes';
import { FALSE, MINUS, QUOTE, TRUE, writeIf, writeUnsigned } from './digits';
import { writeFloat } from './shortest';
// biome-ignore lint/style/useImportType: AssemblyScript has no type imports
import { Step, stepAt } from './step';

/** 2^(127 − 15): the difference between the biases of f32 and f16. */
const F16_REBIAS: f32 = 5.192296858534828e33;

function f16ToF32(bits: u32): u32 {
  const moved = (bits & 0x7fff) << 13;
  const magnitude = moved >= 0x0f800000 ? moved | 0x7f800000 : reinterpret<u32>(reinterpret<f32>(moved) * F16_REBIAS);
  return ((bits & 0x8000) << 16) | magnitude;
}

function writeInteger(at: usize, bits: u64, step: Step): usize {
  const quoted = step.quoted;
  if (quoted) at = writeIf(at, QUOTE, true);
  if (step.kind === INT) {
    const unused = i64(64 - step.size * 8);
    const value = i64(bits << unused) >> unused;
    const sign = value >> 63;
    at = writeIf(at, MINUS, value < 0);
    bits = (value ^ sign) - sign;
  }
  at = writeUnsigned(at, bits);
  return quoted ? writeIf(at, QUOTE, true) : at;
}

function writeValue(at: usize, record: usize, step: Step): usize {
  let bits: u64 = i64x2.extract_lane(loadShuffled(record + step.offset, v128.load(step.shuffle)), 0);
  const kind = step.kind;
  if (kind <= INT) return writeInteger(at, bits, step);
  if (kind === BOOL) {
    store<u64>(at, bits ? u64(TRUE) : FALSE);
    return at + (bits ? 4 : 5);
  }
  if (kind === F64) return writeFloat(at, bits, true, step.quoted !== 0);
  if (kind === F16) bits = f16ToF32(u32(bits));
  else if (kind === BF16) bits <<= 16;
  return writeFloat(at, bits, false, step.quoted !== 0);
}

function writeLiteral(at: usize, step: Step): usize {
  const length = step.literalLength;
  v128.store(at, v128.load(step.literal));
  if (length > 16) {
    for (let done: u32 = 16; done < length; done += 16) v128.store(at + done, v128.load(step.literal + done));
  }
  return at + length;
}

/** Writes the records in `INPUT` to `OUTPUT` as text, and returns its length. */
export function format(length: u32, stride: u32, slots: u32): u32 {
  let at: usize = OUTPUT;
  const end: usize = INPUT + length;
  for (let record: usize = INPUT; record < end; record += stride) {
    for (let slot: u32 = 0; slot < slots; slot++) {
      const step = stepAt(slot);
      at = writeValue(writeLiteral(at, step), record, step);
    }
    at = writeLiteral(at, stepAt(slots));
  }
  return u32(at - OUTPUT);
}
