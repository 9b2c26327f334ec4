// Runs a program over the frames in the window. Places count bits from the start of the memory. Fields are read before
// their bounds are checked, which is harmless: an item that turns out wrong leaves nothing behind.

import * as op from '../../interpreter/abi';
import { BOOL, F16, UINT } from '../../simd/abi';
import { QUOTE } from '../digits';
import { calculate, UNUSUAL } from './calculate';
// biome-ignore lint/style/useImportType: AssemblyScript has no type imports
import { Sum, sumOf, updated } from './checksum';
// biome-ignore lint/style/useImportType: AssemblyScript has no type imports
import { copyBytes, countIn, entryFor, Instruction, MAX_SAFE, numberOf, operandOf } from './instruction';
import { fromBcd, numeralAt, writeBoolean, writeFloat, writeInteger, writeScaled, writeTime } from './numbers';
import * as text from './text';

export { interpretBlocks } from './blocks';

/** In bytes. */
@unmanaged
class FrameShape {
  unit: u32;
  /** Its size where its length is 0. */
  adjust: i32;
  shortest: u32;
  longest: u32;
  strip: u32;
  trim: u32;
  align: u32;
}

/** What a region puts back when it is left. */
@unmanaged
class Outside {
  place: u32;
  end: u32;
  restEnd: u32;
}

/** About an instruction each. An item has too little to reach the general path's limits on elements and text. */
const ITEM_FUEL = 1 << 19;
const LATE_CHECK_FUEL = ITEM_FUEL >> 9;
const MOST_SUMMINGS: u32 = 32;
const TEXT_LIMIT: usize = op.TEXT_AREA + op.TEXT_SIZE;
const ZERO_BYTES = memory.data(8);
const EXTRA_BYTE = memory.data(8);

let windowEnd: u32 = 0;
let frameStart: u32 = 0;
let nextFrame: u32 = 0;
let itemStart: u32 = 0;
let itemEnd: u32 = 0;
/** The last place that may be read, and where `[]` ends, which is before a loose region's zeros. */
let end: u32 = 0;
let restEnd: u32 = 0;
/** How far checksums have looked ahead, and how many bits they have taken. */
let summedTo: u32 = 0;
let summed: u32 = 0;
let fuel: i32 = 0;
let span: usize = 0;
let spanLength: u32 = 0;

function say(out: usize, now: Instruction): usize {
  return copyBytes(out, now.literal, now.literalLength);
}

function bound(place: u32): void {
  end = restEnd = place;
}

function restFrom(place: u32): u32 {
  return max(i32(restEnd - place), 0);
}

function open(now: Instruction, place: u32): bool {
  const frame = changetype<FrameShape>(now.a);
  const room = min((windowEnd - place) >> 3, frame.longest);
  const length = operandOf(now, place);
  const size = now.b ? i64(room) : i64(length) * frame.unit + frame.adjust;
  if (length >> 31 || size < i64(frame.shortest) || size > i64(room)) return false;
  itemStart = place + 8 * frame.strip;
  bound(place + 8 * (u32(size) - frame.trim));
  itemEnd = end;
  return true;
}

function close(now: Instruction, place: u32): bool {
  const frame = changetype<FrameShape>(now.a);
  const size = ((place - frameStart) >> 3) + frame.trim;
  if ((now.b ? place > end : place !== end) || place < summedTo || size < frame.shortest) return false;
  nextFrame =
    frameStart + 8 * (frame.align > 1 ? size + frame.align - 1 - ((size + frame.align - 1) % frame.align) : size);
  end = windowEnd;
  return true;
}

/** These four give the new place, or 0. */
function enter(now: Instruction, place: u32): u32 {
  const outside = changetype<Outside>(now.a);
  const size = countIn(now.b);
  if (size < 0 || place + 8 * size > end) return 0;
  outside.place = place + 8 * size;
  outside.end = end;
  outside.restEnd = restEnd;
  bound(outside.place);
  if (!now.c) return place;
  const zeros = copyBytes(now.c, place >> 3, size);
  for (let done: u32 = 0; done < now.d; done += 16) v128.store(zeros + done, i64x2.splat(0));
  fuel -= (size + now.d) >> 4;
  restEnd = 8 * zeros;
  end = 8 * (zeros + now.d);
  return 8 * now.c;
}

function shift(now: Instruction, place: u32): u32 {
  const outside = changetype<Outside>(now.a);
  const size = min((end - place) >> 3, now.b);
  outside.place = place;
  outside.end = end;
  outside.restEnd = restEnd;
  for (let done: u32 = 0; done < size; done++) {
    const pair = load<u16>((place >> 3) + done);
    store<u8>(now.c + done, now.d ? u32(bswap<u16>(pair)) >> (8 - (place & 7)) : u32(pair) >> (place & 7));
  }
  fuel -= size >> 1;
  restEnd = 8 * (now.c + min(restFrom(place) >> 3, size));
  end = 8 * (now.c + size);
  return 8 * now.c;
}

function varint(now: Instruction, place: u32): u32 {
  let value: u64 = 0;
  for (let bits: u64 = 0; bits < 64; bits += 7, place += 8) {
    const byte = u64(load<u8>(place >> 3));
    if (bits === 63 && byte > 1) break;
    value |= (byte & 0x7f) << bits;
    if (byte >= 0x80) continue;
    store<u64>(now.a, now.b ? (value >> 1) ^ (0 - (value & 1)) : value);
    return place < end && (now.c || value >> 53 === 0) ? place + 8 : 0;
  }
  return 0;
}

function seek(now: Instruction, place: u32): u32 {
  const room = (end - place) >> 3;
  span = place >> 3;
  for (let at: u32 = 0; at + now.b <= room && fuel > 0; at++) {
    at += text.indexOf(span + at, room - at, load<u8>(now.a));
    fuel -= now.b;
    if (at + now.b > room || !text.isSame(span + at, now.a, now.b)) continue;
    spanLength = at;
    return place + 8 * (at + now.b);
  }
  return 0;
}

function checkSpan(now: Instruction, place: u32): bool {
  const encoding = i32(now.a);
  if (i32(now.b) >= 0) {
    span = (place + now.offset) >> 3;
    spanLength = encoding === op.BYTES ? now.b : min(text.indexOf(span, now.b, 0), now.b);
    if (now.c) while (spanLength > 0 && load<u8>(span + spanLength - 1) === now.c) spanLength--;
  }
  fuel -= spanLength >> 1;
  if (encoding === op.BYTES || text.isAscii(span, spanLength)) return true;
  if (encoding !== op.LATIN1) return encoding === op.UTF8 && text.isUtf8(span, spanLength);
  spanLength = text.writeLatin1(op.RECODED, span, spanLength) - op.RECODED;
  span = op.RECODED;
  return true;
}

/** A register that moves a place by bytes; more than any window where it is no whole number. */
function bitsIn(register: usize): i32 {
  const bytes = load<f64>(register);
  return floor(bytes) === bytes && abs(bytes) < op.WINDOW_SIZE ? 8 * i32(bytes) : 1 << 28;
}

function checksumHolds(now: Instruction, place: u32): bool {
  const sum = changetype<Sum>(now.a);
  const field = place + now.d;
  const first = load<u32>(sum.start) + bitsIn(sum.from);
  const last = field + bitsIn(sum.to);
  summed += last - first;
  if (first < (now.c ? frameStart : itemStart) || first > last || last > windowEnd) return false;
  if (summed > MOST_SUMMINGS * (field - frameStart + 8)) return false;
  fuel -= (last - first) >> 5;
  if (last > field + now.b) fuel -= LATE_CHECK_FUEL;
  summedTo = max(summedTo, last);
  const zerosStart = min(max(field, first), last);
  const zerosEnd = min(max(field + now.b, first), last);
  let state = updated(sum, sum.initial, first >> 3, zerosStart >> 3);
  if (zerosStart < last) {
    state = updated(sum, state, ZERO_BYTES, ZERO_BYTES + ((zerosEnd - zerosStart) >> 3));
    state = updated(sum, state, zerosEnd >> 3, last >> 3);
  }
  if (sum.extra) {
    const extra = countIn(sum.extra);
    if (u32(extra) > 0xff) return false;
    store<u8>(EXTRA_BYTE, extra);
    state = updated(sum, state, EXTRA_BYTE, EXTRA_BYTE + 1);
  }
  return u64(sumOf(sum, state)) === operandOf(now, place);
}

/** Makes room in a column, and gives its address or else 0. */
function cellIn(column: usize, size: u32): usize {
  const cell = load<u32>(column);
  store<u32>(column, cell + size);
  return cell + size > load<u32>(column, 4) ? 0 : cell;
}

function hasRoom(out: usize, length: u32): bool {
  return out + length < TEXT_LIMIT;
}

/** The instructions that put a value in a register, or only test one. */
function evaluate(now: Instruction, place: u32): bool {
  const bits = operandOf(now, place);
  const kind = i32(now.kind);
  const at = (place + now.offset) >> 3;
  let raw: i64 = 0;
  switch (now.op) {
    case op.SCALE: {
      const number = numberOf(bits, kind);
      const value = (number * load<f64>(now.b) + load<f64>(now.b, 8)) / load<f64>(now.b, 16) + 0;
      store<f64>(now.a, value);
      return abs(number) <= load<f64>(now.b, 24) && Number.isFinite(value);
    }
    case op.ADD_BITS:
      store<f64>(now.a, load<f64>(now.a) + f64(kind === BOOL ? i32(bits !== 0) : i32(popcnt(bits))));
      return kind === UINT || i64(bits) >= 0;
    case op.NUMERAL:
      raw = numeralAt(at, now.b, now.c);
      break;
    case op.BCD:
      raw = fromBcd(bits);
      break;
    case op.SIGN_MAGNITUDE: {
      const sign = u64(1) << (now.b - 1);
      store<u64>(now.a, bits < sign ? bits : sign - bits);
      return true;
    }
    case op.NINE_BYTES: {
      const before = u64((place + now.offset) & 7);
      const ninth = u64(load<u8>(at, 8));
      if (now.b) store<u64>(now.a, (bswap(load<u64>(at)) << before) | (ninth >> (8 - before)));
      else store<u64>(now.a, (load<u64>(at) >> before) | ((ninth << 56) << (8 - before)));
      return true;
    }
    default: {
      const epoch = load<i64>(now.b);
      const ticks = i64(bits) + epoch;
      store<i64>(now.a, ticks);
      return (kind !== UINT || i64(bits) >= 0) && ((ticks ^ epoch) & (ticks ^ i64(bits))) >= 0;
    }
  }
  store<i64>(now.a, raw);
  return raw >= 0;
}

/**
 * Reads the frames from `start` on, of a window of `length` bytes, and adds to `written` bytes of text. It stops at
 * `most` items, at `mostKept` kept ones, at enough text, and before an item that it has to give way at.
 */
export function interpret(start: u32, length: u32, written: u32, most: u32, mostKept: u32): void {
  let place: u32 = 8 * (op.WINDOW + start);
  let out: usize = op.TEXT_AREA + written;
  let next: usize = op.CODE;
  windowEnd = 8 * (op.WINDOW + length);
  frameStart = place;
  summed = summedTo = 0;
  fuel = ITEM_FUEL;
  store<u32>(op.OUTCOME, 0);
  store<u32>(op.OUTCOME, 0, 4);
  store<u32>(op.OUTCOME, written, 12);
  store<u32>(op.OUTCOME, op.GAVE_WAY, 16);
  store<i32>(op.OUTCOME, 0, 20);
  // Each case goes on with `continue`. One that breaks gives way.
  while (true) {
    const now = changetype<Instruction>(next);
    next += op.INSTRUCTION_SIZE;
    switch (now.op) {
      case op.MOVE:
        out = say(out, now);
        fuel -= now.d;
        if (place + now.b > end || fuel < 0 || out > TEXT_LIMIT) break;
        place += now.a;
        next = now.c;
        continue;
      case op.OPEN:
        if (!open(now, place)) break;
        place = itemStart;
        continue;
      case op.CLOSE:
        if (place + now.d > end) break;
        place += now.c;
        if (close(now, place)) continue;
        break;
      case op.END: {
        if (fuel < 0) break;
        out = say(out, now);
        const items = load<u32>(op.OUTCOME) + 1;
        const kept = load<u32>(op.OUTCOME, 4) + now.a;
        const spent = load<i32>(op.OUTCOME, 20) + (ITEM_FUEL - fuel) + now.d;
        store<u32>(op.OUTCOME, items);
        store<u32>(op.OUTCOME, kept, 4);
        store<u32>(op.OUTCOME, out - op.TEXT_AREA, 12);
        store<i32>(op.OUTCOME, spent, 20);
        place = frameStart = nextFrame;
        summed = summedTo = 0;
        fuel = ITEM_FUEL;
        next = op.CODE;
        if (
          items < most &&
          kept < mostKept &&
          place < windowEnd &&
          out - op.TEXT_AREA < usize(op.ENOUGH_TEXT) &&
          spent < op.CALL_FUEL
        )
          continue;
        store<u32>(op.OUTCOME, op.AT_LIMIT, 16);
        break;
      }
      case op.REWIND:
        place = itemStart;
        bound(itemEnd);
        continue;
      case op.SAVE:
        store<u32>(now.a, place + now.offset);
        continue;
      case op.RESTORE:
        place = load<u32>(now.a);
        continue;
      case op.ALIGN:
        place += now.a - 1 - ((place - (now.b ? load<u32>(now.b) : itemStart) + now.a - 1) % now.a);
        if (place <= end) continue;
        break;
      case op.ROUND:
        place = (place + now.a) & ~7;
        continue;
      case op.ENTER:
        place = enter(now, place);
        if (place) continue;
        break;
      case op.SHIFT:
        place = shift(now, place);
        continue;
      case op.LEAVE:
      case op.UNSHIFT: {
        const outside = changetype<Outside>(now.a);
        if (!now.c && place !== end) break;
        place = now.op === op.LEAVE ? outside.place : outside.place + place - 8 * now.c;
        end = outside.end;
        restEnd = outside.restEnd;
        continue;
      }
      case op.REPEAT: {
        const left = countIn(now.a);
        if (left < 0) break;
        if (left === 0) next = now.c;
        store<f64>(now.a, f64(left - 1));
        continue;
      }
      case op.WHILE_REST:
        if (restFrom(place) < now.a) next = now.c;
        continue;
      case op.UNLESS:
        if (!(abs(load<f64>(now.a)) > 0)) next = now.c;
        continue;
      case op.IF_SAME: {
        const bits = operandOf(now, place);
        if (i32(now.kind) >= F16) {
          const value = numberOf(bits, now.kind);
          if (value === load<f64>(now.a) || (Number.isNaN(value) && Number.isNaN(load<f64>(now.a)))) next = now.c;
        } else if (bits === load<u64>(now.a)) next = now.c;
        continue;
      }
      case op.SWITCH: {
        const key = load<f64>(now.d) + 0;
        if (abs(key) > MAX_SAFE) break;
        const target = load<u32>(entryFor(now.a, now.b, reinterpret<u64>(key)), 8);
        next = target ? target : now.c;
        continue;
      }
      case op.EXPECT:
        if (operandOf(now, place) === load<u64>(now.a)) continue;
        break;
      case op.CHECKSUM:
        if (checksumHolds(now, place)) continue;
        break;
      case op.KEY: {
        const value = numberOf(operandOf(now, place), now.kind);
        store<f64>(now.a, value);
        if (!Number.isNaN(value)) continue;
        break;
      }
      case op.COPY:
        store<u64>(now.a, load<u64>(now.b));
        continue;
      case op.CALCULATE: {
        const result = calculate(now.d, load<f64>(now.b), load<f64>(now.c));
        store<f64>(now.a, result);
        if (result !== UNUSUAL) continue;
        break;
      }
      case op.REMAINING:
        store<f64>(now.a, f64(restFrom(place + now.offset) >> 3));
        continue;
      case op.SCALE:
      case op.ADD_BITS:
      case op.NUMERAL:
      case op.SIGN_MAGNITUDE:
      case op.BCD:
      case op.NINE_BYTES:
      case op.ADD_EPOCH:
        if (evaluate(now, place)) continue;
        break;
      case op.VARINT:
        place = varint(now, place);
        if (place) continue;
        break;
      case op.TAKE: {
        const size = now.a ? countIn(now.a) : i32(restFrom(place) >> 3);
        span = place >> 3;
        spanLength = size;
        place += 8 * size;
        if (size >= 0 && place <= end) continue;
        break;
      }
      case op.SEEK:
        place = seek(now, place);
        if (place) continue;
        break;
      case op.SPAN:
        if (checkSpan(now, place)) continue;
        break;
      case op.SPAN_KEY:
        if (spanLength > u32(op.SHORT_TEXT)) fuel -= load<u32>(now.b, 4);
        store<f64>(now.a, text.keyOf(span, spanLength, load<u32>(now.b)));
        continue;
      case op.SPAN_LENGTH:
        store<f64>(now.a, f64(spanLength));
        if (span !== op.RECODED) continue;
        break;
      case op.INTEGER:
        out = writeInteger(say(out, now), operandOf(now, place), now.kind);
        continue;
      case op.FLOAT:
        out = writeFloat(say(out, now), operandOf(now, place), now.kind, now.a !== 0);
        continue;
      case op.DECIMAL:
        out = writeScaled(say(out, now), operandOf(now, place) * load<i64>(now.a) + load<i64>(now.a, 8), now.b);
        continue;
      case op.BOOLEAN:
        out = writeBoolean(say(out, now), operandOf(now, place) !== 0);
        continue;
      case op.PLAIN_TEXT: {
        const at = (place + now.offset) >> 3;
        const size = text.plainLength(at, now.a, now.b, now.d);
        out = say(out, now);
        if (size < 0) continue;
        v128.store(out, v128.load(at));
        out += size;
        span = at;
        spanLength = size;
        next += 2 * op.INSTRUCTION_SIZE;
        continue;
      }
      case op.TIME: {
        const ticks = i64(operandOf(now, place));
        out = writeTime(say(out, now), ticks, now.a, now.b);
        if (out && (now.kind !== UINT || ticks >= 0)) continue;
        break;
      }
      case op.NAME: {
        const entry = entryFor(now.a, now.b, operandOf(now, place));
        out = say(out, now);
        if (load<u32>(entry, 8) === 0) continue;
        out = copyBytes(out, load<u32>(entry, 8), load<u32>(entry, 12));
        next = now.c;
        continue;
      }
      case op.JSON_TEXT:
        if (!hasRoom(out, 6 * spanLength)) break;
        out = text.writeJsonText(say(out, now), span, spanLength);
        continue;
      case op.CSV_TEXT:
        if (!hasRoom(out, 2 * spanLength)) break;
        out = say(out, now);
        if (spanLength > 0) out = text.writeCsvText(out, span, spanLength);
        else if (now.a) out = text.quoteInPlace(out, out);
        if (out) continue;
        break;
      case op.HEX:
        if (!hasRoom(out, 2 * spanLength)) break;
        out = text.writeHex(say(out, now), span, spanLength);
        if (now.a && spanLength === 0) out = text.quoteInPlace(out, out);
        continue;
      case op.TRIM:
        out = say(out, now);
        out -= usize(load<u8>(out - 1) === text.COMMA);
        continue;
      case op.MARK:
        out = say(out, now);
        store<u32>(now.a, out);
        continue;
      case op.QUOTE_CELL: {
        const mark = load<u32>(now.a);
        out = say(out, now);
        const size = out - mark;
        if (!hasRoom(out, size)) break;
        const isPlain = text.indexOf(mark, size, QUOTE) >= size && text.indexOf(mark, size, text.COMMA) >= size;
        if (!isPlain) out = text.quoteInPlace(mark, out);
        continue;
      }
      case op.UNSAY:
        span = load<u32>(now.a);
        spanLength = say(out, now) - span;
        out = span;
        continue;
      case op.LONGER:
        out = say(out, now);
        if (out - op.TEXT_AREA - load<u32>(op.OUTCOME, 12) > now.a) continue;
        break;
      case op.PUT: {
        const cell = cellIn(now.a, now.b);
        const bits = operandOf(now, place);
        if (!cell) break;
        store<u64>(cell, now.kind === BOOL ? u64(bits !== 0) : bits);
        continue;
      }
      case op.PUT_SPAN: {
        const cell = cellIn(now.a, spanLength);
        const lengthCell = cellIn(now.b, 4);
        if (!cell || !lengthCell) break;
        copyBytes(cell, span, spanLength);
        store<u32>(lengthCell, spanLength);
        continue;
      }
    }
    break;
  }
  store<u32>(op.OUTCOME, (frameStart >> 3) - op.WINDOW - start, 8);
}
