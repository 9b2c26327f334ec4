import { quote } from '../errors.js';
import type { Order } from '../kernels/types.js';
import { Fault } from './fault.js';
import { spendOnBytes } from './meters.js';

export type Encoding = 'utf8' | 'latin1' | 'ascii' | 'utf16';

export const ENCODINGS: readonly Encoding[] = ['utf8', 'latin1', 'ascii', 'utf16'];

// A byte-order mark inside a field is data, and is kept.
const STRICT = { fatal: true, ignoreBOM: true };
const utf8Decoder = new TextDecoder('utf-8', STRICT);
const utf16Decoders = { le: new TextDecoder('utf-16le', STRICT), be: new TextDecoder('utf-16be', STRICT) };
const utf8Encoder = new TextEncoder();
const SHORT = 24;
const MAX_ARGUMENTS = 4096;
const UNENCODABLE: Readonly<Record<Encoding, RegExp>> = {
  utf8: /\p{Surrogate}/u,
  utf16: /\p{Surrogate}/u,
  latin1: /[^\0-\xff]/u,
  ascii: /[^\0-\x7f]/u,
};

// Within one 16-bit word, `cdab` changes nothing and `badc` swaps.
function isLittle(order: Order): boolean {
  return order === 'le' || order === 'badc';
}

function isAscii(bytes: Uint8Array, start: number, end: number): boolean {
  for (let index = start; index < end; index++) if (bytes[index] > 0x7f) return false;
  return true;
}

// TextDecoder's "latin1" is really Windows-1252, and its call costs more than a short loop.
function latin1(bytes: Uint8Array, start: number, end: number): string {
  let text = '';
  for (let at = start; at < end; at += MAX_ARGUMENTS) {
    const codes: number[] = new Array(Math.min(MAX_ARGUMENTS, end - at));
    for (let index = 0; index < codes.length; index++) codes[index] = bytes[at + index];
    text += String.fromCharCode(...codes);
  }
  return text;
}

/** The text in those bytes, or undefined where they are not valid in the encoding. */
export function readText(
  bytes: Uint8Array,
  start: number,
  end: number,
  encoding: Encoding,
  order: Order = 'be',
): string | undefined {
  const isShort = end - start <= SHORT;
  if (!isShort) spendOnBytes(end - start);
  if (encoding !== 'utf16' && (isShort || encoding !== 'utf8')) {
    const plain = isAscii(bytes, start, end);
    if (plain ? isShort : encoding === 'latin1') return latin1(bytes, start, end);
    if (!plain && encoding === 'ascii') return undefined;
  }
  const decoder = encoding === 'utf16' ? utf16Decoders[isLittle(order) ? 'le' : 'be'] : utf8Decoder;
  try {
    return decoder.decode(bytes.subarray(start, end));
  } catch {
    return undefined;
  }
}

export function invalidText(encoding: Encoding, offset: number): Fault {
  const predicate = `at offset ${offset} is not valid ${encoding}; check its length, or read it as latin1 or bytes`;
  return new Fault('BAD_VALUE', predicate, offset);
}

/** Throws a Fault for a character that the encoding lacks. */
export function textBytes(text: string, encoding: Encoding, order: Order = 'be'): Uint8Array {
  spendOnBytes(text.length);
  const plain = !UNENCODABLE.ascii.test(text);
  const lacking = plain ? null : UNENCODABLE[encoding].exec(text);
  if (lacking) {
    const advice = encoding.startsWith('utf') ? 'it is half of a character' : 'use utf8';
    throw new Fault('BAD_VALUE', `holds ${quote(lacking[0])}, which ${encoding} cannot encode; ${advice}`);
  }
  if (encoding === 'utf16') {
    const view = new DataView(new ArrayBuffer(text.length * 2));
    for (let index = 0; index < text.length; index++)
      view.setUint16(index * 2, text.charCodeAt(index), isLittle(order));
    return new Uint8Array(view.buffer);
  }
  if (plain ? text.length > 64 : encoding === 'utf8') return utf8Encoder.encode(text);
  const bytes = new Uint8Array(text.length);
  for (let index = 0; index < text.length; index++) bytes[index] = text.charCodeAt(index);
  return bytes;
}

/** Writes text as UTF-8 where there is room for three bytes a code unit, and returns the index just past it. */
export function putUtf8(text: string, target: Uint8Array, at: number): number {
  let index = 0;
  if (text.length <= 64) {
    for (; index < text.length && text.charCodeAt(index) < 0x80; index++) target[at + index] = text.charCodeAt(index);
    if (index === text.length) return at + index;
  }
  return at + utf8Encoder.encodeInto(text, target.subarray(at)).written;
}
