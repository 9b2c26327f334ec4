// A program that only prints values at fixed places runs on a block of records at a time. First each instruction spells
// its values into cells, then the cells are joined with the literals. No value then waits for the length of the one
// before it, and the processor overlaps their work.

import * as op from '../../interpreter/abi';
import { F32, F64, INT, SCRATCH, UINT } from '../../simd/abi';
// biome-ignore lint/style/useImportType: AssemblyScript has no type imports
import { Decimal, findDecimal } from '../shortest';
// biome-ignore lint/style/useImportType: AssemblyScript has no type imports
import { copyBytes, entryFor, Instruction } from './instruction';
import { halfToF32, writeBoolean, writeFound, writeInteger, writeScaled } from './numbers';
import { plainLength } from './text';

/** A value's text, and in the last byte its length. Cells are filled in order, as stores may spill into the next. */
const CELL: u32 = op.LONGEST_CELL + 1;
const CELLS_A_BLOCK: u32 = 256;
const DECIMAL: u32 = 16;
const DECIMALS: usize = SCRATCH;
const CELLS: usize = DECIMALS + CELLS_A_BLOCK * DECIMAL;

function closeCell(cell: usize, end: usize): void {
  store<u8>(cell, u8(end - cell), CELL - 1);
}

function bitsAt(lane: usize, pattern: v128, left: u64, right: u64, kind: i32): u64 {
  const top = u64(i64x2.extract_lane(v128.swizzle(v128.load(lane), pattern), 0)) << left;
  return kind === INT ? u64(i64(top) >> i64(right)) : top >> right;
}

/** Constant arguments give each common case a loop of its own. */
function spell(cell: usize, count: u32, lane: usize, stride: u32, now: Instruction, code: i32, kind: i32): void {
  const pattern = v128.load(now.shuffle);
  const left = u64(i32(now.left) + i32(now.lean) * i32(now.offset & 7));
  const right = u64(now.right);
  const end = cell + count * CELL;
  if (code === op.FLOAT) {
    for (let at = DECIMALS; at < DECIMALS + count * DECIMAL; at += DECIMAL, lane += stride) {
      const bits = bitsAt(lane, pattern, 0, 0, UINT);
      if (kind === F64) findDecimal(changetype<Decimal>(at), bits, true);
      else findDecimal(changetype<Decimal>(at), now.kind === F32 ? u32(bits) : halfToF32(u16(bits), now.kind), false);
    }
    for (let at = DECIMALS; cell < end; at += DECIMAL, cell += CELL) {
      closeCell(cell, writeFound(cell, changetype<Decimal>(at), kind === F64, now.a !== 0));
    }
    return;
  }
  for (; cell < end; cell += CELL, lane += stride) {
    const bits = bitsAt(lane, pattern, left, right, kind);
    if (code === op.INTEGER) closeCell(cell, writeInteger(cell, bits, kind));
    else if (code === op.BOOLEAN) closeCell(cell, writeBoolean(cell, bits !== 0));
    else if (code === op.DECIMAL)
      closeCell(cell, writeScaled(cell, bits * load<i64>(now.a) + load<i64>(now.a, 8), now.b));
    else {
      const entry = entryFor(now.a, now.b, bits);
      const name = load<u32>(entry, 8);
      closeCell(cell, name ? copyBytes(cell, name, load<u32>(entry, 12)) : writeInteger(cell, bits, kind));
    }
  }
}

/** Says whether all were plain. */
function spellTexts(cell: usize, count: u32, lane: usize, stride: u32, now: Instruction): bool {
  for (const end = cell + count * CELL; cell < end; cell += CELL, lane += stride) {
    const length = plainLength(lane, now.a, now.b, now.d);
    if (length < 0) return false;
    v128.store(cell, v128.load(lane));
    closeCell(cell, cell + length);
  }
  return true;
}

function spellColumn(cell: usize, count: u32, lane: usize, stride: u32, now: Instruction): bool {
  const code = i32(now.op);
  const kind = i32(now.kind);
  if (code === op.PLAIN_TEXT) return spellTexts(cell, count, lane, stride, now);
  if (code === op.FLOAT && kind === F64) spell(cell, count, lane, stride, now, op.FLOAT, F64);
  else if (code === op.FLOAT) spell(cell, count, lane, stride, now, op.FLOAT, F32);
  else if (code === op.INTEGER && kind === INT) spell(cell, count, lane, stride, now, op.INTEGER, INT);
  else if (code === op.INTEGER) spell(cell, count, lane, stride, now, op.INTEGER, UINT);
  else if (code !== op.MOVE) spell(cell, count, lane, stride, now, code, kind);
  else for (let index: u32 = 0; index < count; index++, cell += CELL) closeCell(cell, cell);
  return true;
}

function writeCell(at: usize, cell: usize): usize {
  v128.store(at, v128.load(cell));
  v128.store(at, v128.load(cell, 16), 16);
  return at + load<u8>(cell, CELL - 1);
}

function say(at: usize, instruction: usize): usize {
  return copyBytes(
    at,
    changetype<Instruction>(instruction).literal,
    changetype<Instruction>(instruction).literalLength,
  );
}

/** Joins the cells of a plain list, which has one short literal. */
function joinList(at: usize, count: u32, last: Instruction): usize {
  const separator = load<u64>(last.literal);
  const length = last.literalLength;
  for (let cell = CELLS; cell < CELLS + count * CELL; cell += CELL) {
    at = writeCell(at, cell);
    store<u64>(at, separator);
    at += length;
  }
  return at;
}

function joinRecords(at: usize, count: u32, steps: usize, stepsEnd: usize): usize {
  const column = count * CELL;
  for (let first = CELLS; first < CELLS + column; first += CELL) {
    for (let step = steps, cell = first; step < stepsEnd; step += op.INSTRUCTION_SIZE, cell += column) {
      at = writeCell(say(at, step), cell);
    }
    at = say(at, stepsEnd);
  }
  return at;
}

/**
 * As `interpret`, for up to `most` records, but gives how many it wrote. `steps` are the `width` instructions that print,
 * and then END. It stops before a block in which some text is not plain.
 */
export function interpretBlocks(start: u32, stride: u32, written: u32, most: u32, steps: usize, width: u32): u32 {
  const stepsEnd = steps + width * op.INSTRUCTION_SIZE;
  const last = changetype<Instruction>(stepsEnd);
  const isList = width === 1 && changetype<Instruction>(steps).literalLength === 0 && last.literalLength <= 8;
  const block = max(CELLS_A_BLOCK / width, 1);
  let at: usize = op.TEXT_AREA + written;
  let done: u32 = 0;
  while (done < most && at < usize(op.TEXT_AREA + op.ENOUGH_TEXT)) {
    const count = min(block, most - done);
    const record = op.WINDOW + start + done * stride;
    for (let step = steps, cell = CELLS; step < stepsEnd; step += op.INSTRUCTION_SIZE, cell += count * CELL) {
      const now = changetype<Instruction>(step);
      if (!spellColumn(cell, count, record + (now.offset >> 3), stride, now)) return done;
    }
    at = isList ? joinList(at, count, last) : joinRecords(at, count, steps, stepsEnd);
    done += count;
    store<u32>(op.OUTCOME, at - op.TEXT_AREA, 12);
  }
  return done;
}
