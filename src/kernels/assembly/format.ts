// Records are written a block at a time. First each column's values are spelled into cells, then the cells are joined
// with the literals. No value then waits for the length of the one before it, and the processor overlaps their work.
import { BF16, BOOL, F16, F64, INPUT, INT, OUTPUT, SCRATCH, UINT } from '../simd/abi';
import { loadShuffled } from './bytes';
import { FALSE, INFINITY, MINUS, NAN, QUOTE, TRUE, writeDecimal, writeIf, writeUnsigned, ZERO } from './digits';
// biome-ignore lint/style/useImportType: AssemblyScript has no type imports
import { Decimal, findDecimal, IS_NAN, IS_ZERO } from './shortest';
// biome-ignore lint/style/useImportType: AssemblyScript has no type imports
import { Step, stepAt } from './step';

/** A value's text, and in the last byte its length. Cells are filled in order, as stores may spill into the next. */
const CELL: u32 = 32;
const CELLS_A_BLOCK: u32 = 256;
const DECIMAL: u32 = 16;
const DECIMALS: usize = SCRATCH;
const CELLS: usize = DECIMALS + CELLS_A_BLOCK * DECIMAL;
/** 2^(127 − 15): the difference between the biases of f32 and f16. */
const F16_REBIAS: f32 = 5.192296858534828e33;

function closeCell(cell: usize, end: usize): void {
  store<u8>(cell, u8(end - cell), CELL - 1);
}

function bitsAt(lane: usize, pattern: v128): u64 {
  return i64x2.extract_lane(loadShuffled(lane, pattern), 0);
}

function spellIntegers(
  cell: usize,
  end: usize,
  lane: usize,
  stride: u32,
  step: Step,
  signed: bool,
  quoted: bool,
): void {
  const pattern = v128.load(step.shuffle);
  const signBit = u64(1) << u64(step.size * 8 - 1);
  do {
    let at = quoted ? writeIf(cell, QUOTE, true) : cell;
    let value = bitsAt(lane, pattern);
    if (signed) {
      value = (value ^ signBit) - signBit;
      const sign = u64(i64(value) >> 63);
      store<u8>(at, MINUS);
      at -= usize(sign);
      value = (value ^ sign) - sign;
    }
    at = writeUnsigned(at, value);
    closeCell(cell, quoted ? writeIf(at, QUOTE, true) : at);
    cell += CELL;
    lane += stride;
  } while (cell < end);
}

function spellBools(cell: usize, end: usize, lane: usize, stride: u32): void {
  for (; cell < end; cell += CELL, lane += stride) {
    const value = load<u8>(lane) !== 0;
    store<u64>(cell, value ? u64(TRUE) : FALSE);
    closeCell(cell, cell + 5 - usize(value));
  }
}

function halfToF32(bits: u32, kind: i32): u32 {
  if (kind === BF16) return bits << 16;
  const moved = (bits & 0x7fff) << 13;
  const magnitude = moved >= 0x0f800000 ? moved | 0x7f800000 : reinterpret<u32>(reinterpret<f32>(moved) * F16_REBIAS);
  return ((bits & 0x8000) << 16) | magnitude;
}

function writeWithoutDigits(at: usize, decimal: Decimal, quoted: bool): usize {
  if (decimal.power === IS_ZERO) return writeIf(writeIf(at, MINUS, decimal.negative), ZERO, true);
  at = writeIf(at, QUOTE, quoted);
  if (decimal.power === IS_NAN) {
    store<u32>(at, NAN);
    return writeIf(at + 3, QUOTE, quoted);
  }
  at = writeIf(at, MINUS, decimal.negative);
  store<u64>(at, INFINITY);
  return writeIf(at + 8, QUOTE, quoted);
}

function spellFloats(cell: usize, count: u32, lane: usize, stride: u32, step: Step, double: bool): void {
  const pattern = v128.load(step.shuffle);
  const kind = step.kind;
  const end = DECIMALS + count * DECIMAL;
  for (let at = DECIMALS; at < end; at += DECIMAL, lane += stride) {
    let bits = bitsAt(lane, pattern);
    if (!double && kind <= BF16) bits = halfToF32(u32(bits), kind);
    findDecimal(changetype<Decimal>(at), bits, double);
  }
  for (let at = DECIMALS; at < end; at += DECIMAL, cell += CELL) {
    const decimal = changetype<Decimal>(at);
    const digits = decimal.digits;
    if (digits === 0) closeCell(cell, writeWithoutDigits(cell, decimal, step.quoted !== 0));
    else closeCell(cell, writeDecimal(writeIf(cell, MINUS, decimal.negative), digits, decimal.power, double));
  }
}

/** Constant arguments give each common case a loop of its own. */
function spellColumn(cell: usize, count: u32, lane: usize, stride: u32, step: Step): void {
  const kind = step.kind;
  const end = cell + count * CELL;
  if (kind === F64) spellFloats(cell, count, lane, stride, step, true);
  else if (kind >= F16) spellFloats(cell, count, lane, stride, step, false);
  else if (kind === BOOL) spellBools(cell, end, lane, stride);
  else if (step.quoted) spellIntegers(cell, end, lane, stride, step, kind === INT, true);
  else if (kind === UINT) spellIntegers(cell, end, lane, stride, step, false, false);
  else spellIntegers(cell, end, lane, stride, step, true, false);
}

function writeLiteral(at: usize, step: Step): usize {
  const length = step.literalLength;
  v128.store(at, v128.load(step.literal));
  if (length > 16) {
    for (let done: u32 = 16; done < length; done += 16) v128.store(at + done, v128.load(step.literal + done));
  }
  return at + length;
}

function writeCell(at: usize, cell: usize): usize {
  v128.store(at, v128.load(cell));
  v128.store(at, v128.load(cell, 16), 16);
  return at + load<u8>(cell, CELL - 1);
}

/** Joins the cells of a plain list, which has one short literal. */
function joinList(at: usize, count: u32): usize {
  const separator = load<u64>(stepAt(1).literal);
  const length = stepAt(1).literalLength;
  for (let cell = CELLS; cell < CELLS + count * CELL; cell += CELL) {
    at = writeCell(at, cell);
    store<u64>(at, separator);
    at += length;
  }
  return at;
}

function joinRecords(at: usize, count: u32, slots: u32): usize {
  const column = count * CELL;
  for (let first = CELLS; first < CELLS + column; first += CELL) {
    for (let slot: u32 = 0, cell = first; slot < slots; slot++, cell += column) {
      at = writeCell(writeLiteral(at, stepAt(slot)), cell);
    }
    at = writeLiteral(at, stepAt(slots));
  }
  return at;
}

/** Writes the records in `INPUT` to `OUTPUT` as text, and returns its length. */
export function format(records: u32, stride: u32, slots: u32): u32 {
  const isList = slots === 1 && stepAt(0).literalLength === 0 && stepAt(1).literalLength <= 8;
  const block = max(CELLS_A_BLOCK / slots, 1);
  let at: usize = OUTPUT;
  for (let done: u32 = 0; done < records; done += block) {
    const count = min(block, records - done);
    for (let slot: u32 = 0; slot < slots; slot++) {
      const step = stepAt(slot);
      spellColumn(CELLS + slot * count * CELL, count, INPUT + done * stride + step.offset, stride, step);
    }
    at = isList ? joinList(at, count) : joinRecords(at, count, slots);
  }
  return u32(at - OUTPUT);
}
