import type { Decoded, TextPosition } from '../types.js';

const [LINE_FEED, RETURN] = [0x0a, 0x0d];
const encoder = new TextEncoder();
const DIGITS = encoder.encode('0123456789abcdef');
const ALPHABET = encoder.encode('ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/');

function valuesOf(...alphabets: Uint8Array[]): Int8Array {
  const values = new Int8Array(256).fill(-1);
  for (const alphabet of alphabets) for (const [value, letter] of alphabet.entries()) values[letter] = value;
  return values;
}

/** The value of each byte as a hex digit, or -1. */
export const NIBBLES: Int8Array = valuesOf(DIGITS, encoder.encode('0123456789ABCDEF'));
/** The same for base64, in the standard alphabet and the one for URLs. */
export const SEXTETS: Int8Array = valuesOf(
  ALPHABET,
  Uint8Array.of(...ALPHABET.subarray(0, 62), ...encoder.encode('-_')),
);

export function toHex(bytes: Uint8Array, target: Uint8Array, start: number): void {
  for (let at = 0, to = start; at < bytes.length; at++) {
    target[to++] = DIGITS[bytes[at] >> 4];
    target[to++] = DIGITS[bytes[at] & 15];
  }
}

export function toBase64(bytes: Uint8Array, target: Uint8Array, start: number): void {
  for (let at = 0, to = start; at < bytes.length; at += 3, to += 4) {
    const group = (bytes[at] << 16) | (bytes[at + 1] << 8) | bytes[at + 2];
    target[to] = ALPHABET[group >> 18];
    target[to + 1] = ALPHABET[(group >> 12) & 63];
    target[to + 2] = ALPHABET[(group >> 6) & 63];
    target[to + 3] = ALPHABET[group & 63];
  }
}

export function fromHex(text: Uint8Array, target: Uint8Array, done: Decoded, end: number = text.length): void {
  let { consumed: at, written } = done;
  for (; at + 2 <= end; at += 2) {
    const byte = (NIBBLES[text[at]] << 4) | NIBBLES[text[at + 1]];
    if (byte < 0) break;
    target[written++] = byte;
  }
  done.consumed = at;
  done.written = written;
}

export function fromBase64(text: Uint8Array, target: Uint8Array, done: Decoded, end: number = text.length): void {
  let { consumed: at, written } = done;
  for (; ; at += 4) {
    while (at < end && (text[at] === LINE_FEED || text[at] === RETURN)) at++;
    if (at + 4 > end) break;
    const front = (SEXTETS[text[at]] << 18) | (SEXTETS[text[at + 1]] << 12);
    const group = front | (SEXTETS[text[at + 2]] << 6) | SEXTETS[text[at + 3]];
    if (group < 0) break;
    target[written++] = group >> 16;
    target[written++] = group >> 8;
    target[written++] = group;
  }
  done.consumed = at;
  done.written = written;
}

export function asciiEnd(bytes: Uint8Array): number {
  let at = 0;
  while (at < bytes.length && bytes[at] < 0x80) at++;
  return at;
}

export function passText(text: Uint8Array, position: TextPosition): void {
  let { line, column, afterReturn } = position;
  for (let at = 0; at < text.length; at++) {
    const byte = text[at];
    if (byte === RETURN || (byte === LINE_FEED && !afterReturn)) line++;
    if (byte === RETURN || byte === LINE_FEED) column = 1;
    else if ((byte & 0xc0) !== 0x80) column++;
    afterReturn = byte === RETURN;
  }
  position.line = line;
  position.column = column;
  position.afterReturn = afterReturn;
}
