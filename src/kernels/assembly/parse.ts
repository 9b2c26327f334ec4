import { BOOL, INPUT, INT, OUTPUT } from '../simd/abi';
import { storeLow } from './bytes';
import { POINT } from './digits';
import { REFUSED, scanBool, scanFloat, scanInteger, scanned } from './scan';
// biome-ignore lint/style/useImportType: AssemblyScript has no type imports
import { exponentBias, fractionBits, Slot, slotAt } from './slot';

const TAB = 0x09;
const LINE_FEED = 0x0a;
const RETURN = 0x0d;
const SPACE = 0x20;
/** Records are zeroed just ahead of need, as it is not known how many there will be. */
const ZEROED_AT_ONCE = 1024;

let consumed: u32 = 0;

/** How much text the records of the last `parse` took. */
export function parsedEnd(): u32 {
  return consumed;
}

function isSpace(at: usize, lineBased: bool): bool {
  const byte: i32 = load<u8>(at);
  if (byte > SPACE) return false;
  if (byte === SPACE || byte === TAB) return true;
  if (lineBased) return byte === RETURN && load<u8>(at, 1) === LINE_FEED;
  return byte === RETURN || byte === LINE_FEED;
}

function scanLiteral(at: usize, slot: Slot, lineBased: bool): usize {
  const literal = slot.literal;
  const length = slot.literalLength;
  const matching: u32 = ctz(~i8x16.bitmask(i8x16.eq(v128.load(at), v128.load(literal))));
  if (matching >= length) return at + length;
  at += matching;
  for (let index = matching; index < length; index++, at++) {
    for (; load<u8>(at) !== load<u8>(literal + index); at++) {
      if (!load<u8>(literal + length + index) || !isSpace(at, lineBased)) return REFUSED;
    }
  }
  return at;
}

function scanValue(at: usize, slot: Slot): usize {
  const kind = slot.kind;
  if (kind <= INT) return scanInteger(at, slot.size, kind === INT, slot.quoted !== 0);
  if (kind === BOOL) return scanBool(at);
  return scanFloat(at, slot.size, fractionBits(kind), exponentBias(kind), slot.quoted !== 0, POINT);
}

function scanRecord(at: usize, record: usize, slots: u32, lineBased: bool): usize {
  for (let index: u32 = 0; index < slots; index++) {
    const slot = slotAt(index);
    at = scanLiteral(at, slot, lineBased);
    if (at === REFUSED) return REFUSED;
    while (isSpace(at, lineBased)) at++;
    at = scanValue(at, slot);
    if (at === REFUSED) return REFUSED;
    const ordered = v128.swizzle(i64x2.splat(scanned), v128.load(slot.shuffle));
    storeLow(record + slot.offset, i64x2.extract_lane(ordered, 0), slot.size);
  }
  return scanLiteral(at, slotAt(slots), lineBased);
}

/** Reads up to `most` records from the text in `INPUT` into `OUTPUT`, and returns how many. */
export function parse(length: u32, stride: u32, slots: u32, most: u32, lineBased: bool): u32 {
  store<u8>(INPUT + length, 0);
  let at: usize = INPUT;
  let zeroed: usize = OUTPUT;
  let records: u32 = 0;
  for (; records < most; records++) {
    const record: usize = OUTPUT + records * stride;
    for (; zeroed < record + stride; zeroed += ZEROED_AT_ONCE) memory.fill(zeroed, 0, ZEROED_AT_ONCE);
    const end = scanRecord(at, record, slots, lineBased);
    if (end === REFUSED) break;
    at = end;
  }
  consumed = u32(at - INPUT);
  return records;
}
