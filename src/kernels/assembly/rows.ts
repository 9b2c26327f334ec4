import { BOOL, CELL_SIZE, IGNORED, INPUT, INT, OUTPUT, RESULTS, SCRATCH } from '../simd/abi';
import { storeLow } from './bytes';
import { QUOTE } from './digits';
import { infinityBits } from './nearest';
import { REFUSED, scanBool, scanFloat, scanInteger, scanned } from './scan';
import { exponentBias, fractionBits } from './slot';

const LINE_FEED: u32 = 0x0a;
const RETURN: u32 = 0x0d;
const SPACE: u32 = 0x20;
const ZERO: u32 = 0x30;
const MINUS: u32 = 0x2d;

/** What to do with one cell of each row, as simd/rows.ts lays them out at `SCRATCH`. */
@unmanaged
class Cell {
  kind: i32;
  size: u32;
  offset: u32;
  shuffle: usize;
}

function byteAt(at: usize): u32 {
  return load<u8>(at);
}

function afterSpaces(at: usize): usize {
  while (byteAt(at) === SPACE) at++;
  return at;
}

function endsCell(byte: u32, delimiter: u32): bool {
  return byte === delimiter || byte === LINE_FEED || byte === RETURN;
}

/** Whether the number from `start` to `end` is like 1.234, which is a whole number in some countries. */
function mayBeGrouped(start: usize, end: usize, mark: u32): bool {
  start += usize(byteAt(start) === MINUS);
  if (end - start < 5 || end - start > 7 || byteAt(start) === ZERO || byteAt(end - 4) !== mark) return false;
  return byteAt(end - 2) - ZERO < 10;
}

function scanNumber(at: usize, cell: Cell, mark: u32, takesGrouped: bool): usize {
  const kind = cell.kind;
  if (kind <= INT) return scanInteger(at, cell.size, kind === INT, false);
  if (kind === BOOL) return scanBool(at);
  const end = scanFloat(at, cell.size, fractionBits(kind), exponentBias(kind), false, mark);
  return takesGrouped || end === REFUSED || !mayBeGrouped(at, end, mark) ? end : REFUSED;
}

/** Returns the address after the row's line end. */
function scanRow(at: usize, record: usize, cells: u32, delimiter: u32, mark: u32, takesGrouped: bool): usize {
  let isBlank = true;
  for (let index: u32 = 0; index < cells; index++) {
    if (index > 0 && byteAt(at++) !== delimiter) return REFUSED;
    const cell = changetype<Cell>(SCRATCH + index * CELL_SIZE);
    if (cell.kind === IGNORED) {
      for (; !endsCell(byteAt(at), delimiter); at++) if (byteAt(at) === u32(QUOTE)) return REFUSED;
      continue;
    }
    at = afterSpaces(at);
    let bits: u64;
    if (cell.kind > BOOL && endsCell(byteAt(at), delimiter)) {
      const fraction = fractionBits(cell.kind);
      bits = infinityBits(fraction, exponentBias(cell.kind)) | (u64(1) << (fraction - 1));
    } else {
      at = scanNumber(at, cell, mark, takesGrouped);
      if (at === REFUSED) return REFUSED;
      at = afterSpaces(at);
      bits = scanned;
      isBlank = false;
    }
    const ordered = v128.swizzle(i64x2.splat(bits), v128.load(cell.shuffle));
    storeLow(record + cell.offset, i64x2.extract_lane(ordered, 0), cell.size);
  }
  at += usize(byteAt(at) === RETURN);
  return byteAt(at) === LINE_FEED && !isBlank ? at + 1 : REFUSED;
}

/** Reads up to `most` rows from `INPUT`, which ends with a line feed. Returns how many; `RESULTS` has their length. */
export function parseRows(
  length: u32,
  stride: u32,
  cells: u32,
  most: u32,
  delimiter: u32,
  mark: u32,
  takesGrouped: bool,
): u32 {
  const end: usize = INPUT + length;
  // A row has at least a byte for each cell.
  memory.fill(OUTPUT, 0, min(most, length / cells + 1) * stride);
  let at: usize = INPUT;
  let records: u32 = 0;
  for (; records < most && at < end; records++) {
    const next = scanRow(at, OUTPUT + records * stride, cells, delimiter, mark, takesGrouped);
    if (next === REFUSED) break;
    at = next;
  }
  store<u32>(RESULTS, u32(at - INPUT));
  return records;
}
