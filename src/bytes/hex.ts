import { NIBBLES, toHex as putHex } from '../kernels/plain/ascii.js';
import { spendOnBytes } from './meters.js';

const PAIRS = Array.from({ length: 256 }, (_, byte) => byte.toString(16).padStart(2, '0'));
const ascii = new TextDecoder();

/** For constants and messages. Formats call the kernel, which a bundle with only framing then lacks. */
export function toHex(bytes: Uint8Array): string {
  if (bytes.length <= 16) return bytes.reduce((text, byte) => text + PAIRS[byte], '');
  spendOnBytes(4 * bytes.length);
  const digits = new Uint8Array(bytes.length * 2);
  putHex(bytes, digits, 0);
  return ascii.decode(digits);
}

/** The value of a hex digit's character code, or -1. */
function hexDigit(code: number): number {
  return code < 128 ? NIBBLES[code] : -1;
}

/** Pairs of digits and nothing else; otherwise undefined. */
export function fromHex(text: string): Uint8Array | undefined {
  if (text.length % 2 !== 0) return undefined;
  spendOnBytes(2 * text.length);
  const bytes = new Uint8Array(text.length / 2);
  for (let index = 0; index < bytes.length; index++) {
    const byte = (hexDigit(text.charCodeAt(2 * index)) << 4) | hexDigit(text.charCodeAt(2 * index + 1));
    if (byte < 0) return undefined;
    bytes[index] = byte;
  }
  return bytes;
}
