import { BytelaneError, locate } from '../errors.js';
import { kernels } from '../kernels/index.js';
import type { Reader } from './types.js';

/** `ascii` is text without a mark whose first other byte has yet to come, and to decide. */
type Encoding = 'ascii' | 'utf8' | 'windows1252' | 'utf16le' | 'utf16be';

const EMPTY: Uint8Array = new Uint8Array(0);
const MARKS: readonly (readonly [Encoding, readonly number[]])[] = [
  ['utf8', [0xef, 0xbb, 0xbf]],
  ['utf16le', [0xff, 0xfe]],
  ['utf16be', [0xfe, 0xff]],
];
// Bytes 80 to 9F, where Windows-1252 differs from Latin-1. Some versions of Node's TextDecoder confuse the two.
const WINDOWS_1252 = '€\0‚ƒ„…†‡ˆ‰Š‹Œ\0Ž\0\0‘’“”•–—˜™š›œ\0žŸ';
const CUT_OFF = 0;
const INVALID = -1;

/**
 * Turns UTF-8, UTF-16 or Windows-1252 into valid UTF-8 without a mark, in pieces of whole characters. Its faults have
 * no line: all text before one is yielded first, so the reader of that text knows the place.
 */
export class Utf8Transcoder implements Reader<Uint8Array> {
  #encoding: Encoding | undefined;
  #rest: Uint8Array = EMPTY;

  get held(): number {
    return this.#rest.length;
  }

  push(chunk: Uint8Array): Iterable<Uint8Array> {
    if (this.#rest.length === 0) return this.#transcode(chunk, false);
    const joined = new Uint8Array(this.#rest.length + chunk.length);
    joined.set(this.#rest);
    joined.set(chunk, this.#rest.length);
    return this.#transcode(joined, false);
  }

  end(): Iterable<Uint8Array> {
    return this.#transcode(this.#rest, true);
  }

  *#transcode(input: Uint8Array, last: boolean): Generator<Uint8Array> {
    let bytes = this.#encoding ? input : this.#readMark(input, last);
    if (this.#encoding === 'ascii') {
      const end = kernels.asciiEnd(bytes);
      if (end > 0) yield bytes.subarray(0, end);
      bytes = bytes.subarray(end);
      const size = bytes.length > 0 ? sequenceSize(bytes, 0) : CUT_OFF;
      if (size > 0) this.#encoding = 'utf8';
      else if (size === INVALID || last) this.#encoding = 'windows1252';
    }
    if (this.#encoding && this.#encoding !== 'ascii' && bytes.length > 0) {
      const { text, consumed, fault } = convert(bytes, this.#encoding);
      if (text.length > 0) yield text;
      bytes = bytes.subarray(consumed);
      if (fault) throw new BytelaneError('BAD_TEXT', `${fault}; save the text as UTF-8`);
      if (last && bytes.length > 0) throw new BytelaneError('BAD_TEXT', 'the text ends inside a character');
    }
    this.#rest = bytes.length > 0 ? new Uint8Array(bytes) : EMPTY;
  }

  /** Sets the encoding once enough has come, and returns what follows the mark. */
  #readMark(bytes: Uint8Array, last: boolean): Uint8Array {
    if (bytes.length < 2 && !last) return bytes;
    for (const [encoding, mark] of MARKS) {
      if (!mark.every((byte, index) => index >= bytes.length || bytes[index] === byte)) continue;
      if (bytes.length >= mark.length) {
        this.#encoding = encoding;
        return bytes.subarray(mark.length);
      }
      if (!last) return bytes;
    }
    // Every format starts with a Latin character, and no text with a NUL.
    const wide = bytes.length >= 2 && (bytes[0] === 0) !== (bytes[1] === 0);
    this.#encoding = wide ? (bytes[0] === 0 ? 'utf16be' : 'utf16le') : 'ascii';
    return bytes;
  }
}

/** A whole file of text, such as a layout or settings, in any encoding that the formats read. */
export function decodeText(bytes: Uint8Array): string {
  const transcoder = new Utf8Transcoder();
  const decoder = new TextDecoder('utf-8', { ignoreBOM: true });
  let text = '';
  try {
    for (const piece of transcoder.push(bytes)) text += decoder.decode(piece);
    for (const piece of transcoder.end()) text += decoder.decode(piece);
  } catch (error) {
    const lines = text.split(/\r\n?|\n/);
    throw locate(error, { line: lines.length, column: [...lines[lines.length - 1]].length + 1 });
  }
  return text;
}

interface Converted {
  readonly text: Uint8Array;
  /** What follows is the fault, or else a character that is cut off. */
  readonly consumed: number;
  readonly fault?: string;
}

function convert(bytes: Uint8Array, encoding: Exclude<Encoding, 'ascii'>): Converted {
  if (encoding === 'utf8') return fromUtf8(bytes);
  return encoding === 'windows1252' ? fromWindows1252(bytes) : fromUtf16(bytes, encoding === 'utf16le');
}

function fromUtf8(bytes: Uint8Array): Converted {
  let at = kernels.asciiEnd(bytes);
  let size = CUT_OFF;
  while (at < bytes.length) {
    size = bytes[at] < 0x80 ? 1 : sequenceSize(bytes, at);
    if (size <= 0) break;
    at += size;
  }
  const fault = size === INVALID ? `the text began as UTF-8, but its byte ${hex(bytes[at])} is not` : undefined;
  return { text: bytes.subarray(0, at), consumed: at, fault };
}

function fromWindows1252(bytes: Uint8Array): Converted {
  const text = new Uint8Array(bytes.length * 3);
  let length = 0;
  for (let at = 0; at < bytes.length; at++) {
    const byte = bytes[at];
    const point = byte >= 0x80 && byte < 0xa0 ? WINDOWS_1252.charCodeAt(byte - 0x80) : byte;
    if (point === 0 && byte !== 0) {
      const fault = `the byte ${hex(byte)} is neither UTF-8 nor Windows-1252`;
      return { text: text.subarray(0, length), consumed: at, fault };
    }
    length = putUtf8(text, length, point);
  }
  return { text: text.subarray(0, length), consumed: bytes.length };
}

function fromUtf16(bytes: Uint8Array, littleEndian: boolean): Converted {
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  const text = new Uint8Array((bytes.length >> 1) * 3);
  let length = 0;
  let at = 0;
  for (; at + 2 <= bytes.length; at += 2) {
    let point = view.getUint16(at, littleEndian);
    if (point >= 0xd800 && point < 0xe000) {
      if (point < 0xdc00 && at + 4 > bytes.length) break;
      const low = point < 0xdc00 ? view.getUint16(at + 2, littleEndian) : 0;
      if (low < 0xdc00 || low >= 0xe000) {
        const fault = `the UTF-16 text has half of a surrogate pair, ${hex(point)}`;
        return { text: text.subarray(0, length), consumed: at, fault };
      }
      point = 0x10000 + ((point - 0xd800) << 10) + (low - 0xdc00);
      at += 2;
    }
    length = putUtf8(text, length, point);
  }
  return { text: text.subarray(0, length), consumed: at };
}

function putUtf8(text: Uint8Array, at: number, point: number): number {
  if (point < 0x80) {
    text[at] = point;
    return at + 1;
  }
  const more = point < 0x800 ? 1 : point < 0x10000 ? 2 : 3;
  text[at] = (0xff80 >> more) | (point >> (6 * more));
  for (let index = 1; index <= more; index++) text[at + index] = 0x80 | ((point >> (6 * (more - index))) & 0x3f);
  return at + more + 1;
}

/** The size of the UTF-8 sequence at a byte that is not ASCII. Overlong forms and surrogates are invalid. */
function sequenceSize(bytes: Uint8Array, at: number): number {
  const first = bytes[at];
  if (first < 0xc2 || first > 0xf4) return INVALID;
  const size = first < 0xe0 ? 2 : first < 0xf0 ? 3 : 4;
  let low = first === 0xe0 ? 0xa0 : first === 0xf0 ? 0x90 : 0x80;
  let high = first === 0xed ? 0x9f : first === 0xf4 ? 0x8f : 0xbf;
  for (let index = at + 1; index < at + size; index++) {
    if (index === bytes.length) return CUT_OFF;
    if (bytes[index] < low || bytes[index] > high) return INVALID;
    low = 0x80;
    high = 0xbf;
  }
  return size;
}

function hex(code: number): string {
  return `0x${code.toString(16)}`;
}
