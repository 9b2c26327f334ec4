import { asBytes } from '../../bytes/arguments.js';
import { Fault } from '../../bytes/fault.js';
import { type Encoding, readText, textBytes } from '../../bytes/text.js';
import type { Cursor } from '../cursor.js';
import type { BitOrder } from '../tree.js';

// What generated code calls. Its `bytes` may be a Buffer, since making a plain view costs more than reading a message.

const GIVEN_UP = new Fault('BAD_VALUE', 'is left to the general path');

/** For the middle of an expression, where there can be no `return`. */
export function giveUp(): never {
  throw GIVEN_UP;
}

/** Eight bytes, through which whole numbers become floats and bigints. */
export const WORDS: Int32Array = new Int32Array(2);

/** The same bytes, by a type's kind and size. */
export const BY_WORDS: Readonly<Record<string, ArrayLike<unknown> | undefined>> = {
  float4: new Float32Array(WORDS.buffer),
  float8: new Float64Array(WORDS.buffer),
  uint8: new BigUint64Array(WORDS.buffer),
  int8: new BigInt64Array(WORDS.buffer),
};

/** Up to 53 bits from any bit on. */
export function bitsAt(bytes: Uint8Array, place: number, width: number, order: BitOrder): number {
  let value = 0;
  for (let done = 0, weight = 1; done < width; ) {
    const shift = (place + done) & 7;
    const taken = Math.min(8 - shift, width - done);
    const bits = (bytes[(place + done) >>> 3] >> (order === 'le' ? shift : 8 - shift - taken)) & ((1 << taken) - 1);
    value = order === 'le' ? value + bits * weight : value * (1 << taken) + bits;
    weight *= 1 << taken;
    done += taken;
  }
  return value;
}

/** From 54 to 64. */
export function wideBitsAt(bytes: Uint8Array, place: number, width: number, order: BitOrder): bigint {
  const [low, high] = order === 'le' ? [place, place + 32] : [place + width - 32, place];
  return (BigInt(bitsAt(bytes, high, width - 32, order)) << 32n) | BigInt(bitsAt(bytes, low, 32, order));
}

/** Up to 53 bits, into bits that are still zero. */
export function putBits(bytes: Uint8Array, place: number, width: number, order: BitOrder, value: number): void {
  for (let done = 0, rest = value; done < width; ) {
    const bit = order === 'le' ? place + done : place + width - done - 1;
    const below = order === 'le' ? bit & 7 : 7 - (bit & 7);
    const taken = Math.min(8 - below, width - done);
    bytes[bit >>> 3] |= (rest & ((1 << taken) - 1)) << below;
    rest = Math.floor(rest / (1 << taken));
    done += taken;
  }
}

/** Memory for bytes that cannot be read where they lie. What has not been filled is zero. */
export class Aside {
  readonly #bytes: Uint8Array;
  #filled = 0;

  constructor(size: number) {
    this.#bytes = new Uint8Array(size);
  }

  padded(source: Uint8Array, at: number, size: number): Uint8Array {
    const bytes = this.#bytes;
    for (let index = 0; index < size; index++) bytes[index] = source[at + index];
    for (let index = size; index < this.#filled; index++) bytes[index] = 0;
    this.#filled = size;
    return bytes;
  }

  shifted(source: Uint8Array, place: number, order: BitOrder): Uint8Array {
    const bytes = this.#bytes;
    for (let index = 0; index < bytes.length; index++) bytes[index] = bitsAt(source, place + 8 * index, 8, order);
    return bytes;
  }
}

/** A view only of the cursor's own bytes, as an Aside is used again. */
export function bytesIn(cursor: Cursor, bytes: Uint8Array, start: number, end: number): Uint8Array {
  return cursor.copy || bytes !== cursor.bytes ? asBytes(bytes).slice(start, end) : asBytes(bytes).subarray(start, end);
}

/** Text of a fixed length. */
export function paddedText(bytes: Uint8Array, start: number, end: number, encoding: Encoding): string | undefined {
  let stop = start;
  while (stop < end && bytes[stop] !== 0) stop++;
  return readText(bytes, start, stop, encoding);
}

/** Says whether the text was all ASCII without a NUL. Otherwise it has written only what comes before. */
export function putAscii(bytes: Uint8Array, at: number, text: string): boolean {
  for (let index = 0; index < text.length; index++) {
    const unit = text.charCodeAt(index);
    if (unit === 0 || unit > 0x7f) return false;
    bytes[at + index] = unit;
  }
  return true;
}

const SHORT_TEXT = 64;

/** Short ASCII stays text, which `putAscii` writes without making an array. */
export function unitsOf(text: unknown, encoding: Encoding): string | Uint8Array {
  if (typeof text !== 'string') return giveUp();
  let index = 0;
  while (index < SHORT_TEXT && index < text.length && (text.charCodeAt(index) - 1) >>> 0 < 0x7f) index++;
  return index === text.length ? text : textBytes(text, encoding);
}

export function isZeros(bytes: Uint8Array, start: number, end: number): boolean {
  for (let at = start; at < end; at++) if (bytes[at] !== 0) return false;
  return true;
}
