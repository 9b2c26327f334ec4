import { fromHex } from './hex.js';

/** A few bytes as people type them in an option: `b562`, `0xB562`, `b5 62` or `b5:62`. */
export function fromTypedHex(text: string): Uint8Array | undefined {
  const groups = text.split(/[\s:,-]+/).map((group) => group.replace(/^0x(?=.)/i, ''));
  return groups.every((group) => group.length % 2 === 0) ? fromHex(groups.join('')) : undefined;
}
