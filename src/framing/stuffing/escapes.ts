import { toHex } from '../../bytes/hex.js';
import type { Locator, Stuffing } from './types.js';

const NONE = -1;
/** HDLC and XBee flip this bit of the byte after an escape. */
export const FLIPPED_BIT = 0x20;

/**
 * Some bytes travel as two: the escape, and a stand-in.
 *
 *     plain   01 7e    02
 *     wire    01 7d 5e 02
 */
export class Escapes implements Stuffing {
  readonly lead = 0;
  readonly flag: number;
  readonly escape: number;
  readonly opens: boolean;
  readonly complaint: string;
  readonly #standIns = new Int16Array(256).fill(NONE);
  readonly #originals = new Int16Array(256).fill(NONE);

  /** `pairs` has each byte that may arrive escaped, with its stand-in. Of those, only `written` are sent so. */
  constructor(
    flag: number,
    escapeByte: number,
    opens: boolean,
    pairs: ReadonlyMap<number, number>,
    written: Iterable<number>,
  ) {
    this.flag = flag;
    this.escape = escapeByte;
    this.opens = opens;
    this.complaint = `is the escape ${toHex(Uint8Array.of(escapeByte))}, but no escaped byte follows it`;
    for (const [original, standIn] of pairs) this.#originals[standIn] = original;
    for (const original of written) this.#standIns[original] = pairs.get(original) ?? NONE;
  }

  longest(size: number): number {
    return 2 * size;
  }

  unstuff(bytes: Uint8Array, start: number, end: number): number {
    const { escape: escapeByte } = this;
    let from = start;
    while (from < end && bytes[from] !== escapeByte) from++;
    let to = from;
    for (; from < end; from++) {
      let byte = bytes[from];
      if (byte === escapeByte) {
        byte = ++from < end ? this.#originals[bytes[from]] : NONE;
        if (byte === NONE) return ~(from - 1);
      }
      bytes[to++] = byte;
    }
    return to;
  }

  stuff(plain: Uint8Array, target: Uint8Array, at: number): number {
    let to = at;
    for (let from = 0; from < plain.length; from++) {
      const standIn = this.#standIns[plain[from]];
      if (standIn !== NONE) target[to++] = this.escape;
      target[to++] = standIn === NONE ? plain[from] : standIn;
    }
    return to;
  }

  locator(wire: Uint8Array, start: number): Locator {
    let at = start;
    let reached = 0;
    return (index) => {
      if (index < reached) [at, reached] = [start, 0];
      for (; reached < index; reached++) at += wire[at] === this.escape ? 2 : 1;
      return at;
    };
  }
}

/** RFC 1055. */
export function slip(): Escapes {
  const pairs = new Map([
    [0xc0, 0xdc],
    [0xdb, 0xdd],
  ]);
  return new Escapes(0xc0, 0xdb, true, pairs, pairs.keys());
}

/** RFC 1662: a sender may escape any byte. `escapes` has the escape, and then other bytes to escape when writing. */
export function flipping(flag: number, escapes: Uint8Array, opens: boolean): Escapes {
  const pairs = new Map(Array.from({ length: 256 }, (_, byte) => [byte, byte ^ FLIPPED_BIT]));
  return new Escapes(flag, escapes[0], opens, pairs, [flag, ...escapes]);
}
