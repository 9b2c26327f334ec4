import type { Locator, Stuffing } from './types.js';

/** The code of a block of 254 bytes that no zero follows. */
const FULL = 0xff;

/**
 * Consistent overhead byte stuffing. Each zero, and one imagined before the frame, becomes the distance to the next.
 *
 *     plain      11 22 00 33
 *     wire    03 11 22 02 33 00
 *             └────────┴─────┘
 */
export const cobs: Stuffing = {
  flag: 0,
  opens: false,
  lead: 1,
  complaint: "is a COBS code that points past the frame's end",
  longest: (size: number): number => size + 1 + Math.floor(size / (FULL - 1)),

  unstuff(bytes: Uint8Array, start: number, end: number): number {
    // Most codes just become zeros again. Only the one after a full block takes no place, and moves what follows.
    let dropped = 0;
    let code = bytes[start];
    let at = start;
    while (at + code < end) {
      const followsFull = code === FULL;
      at += code;
      code = bytes[at];
      if (followsFull) dropped++;
      else bytes[at - dropped] = 0;
      if (dropped > 0) bytes.copyWithin(at + 1 - dropped, at + 1, Math.min(at + code, end));
    }
    return at + code === end ? end - dropped : ~at;
  },

  stuff(plain: Uint8Array, target: Uint8Array, at: number): number {
    let codeAt = at;
    let to = at + 1;
    for (let from = 0; from < plain.length; from++) {
      if (to - codeAt === FULL) {
        target[codeAt] = FULL;
        codeAt = to++;
      }
      if (plain[from] === 0) {
        target[codeAt] = to - codeAt;
        codeAt = to++;
      } else {
        target[to++] = plain[from];
      }
    }
    target[codeAt] = to - codeAt;
    return to;
  },

  locator(wire: Uint8Array, start: number): Locator {
    let codeAt = start;
    /** The plain index of the byte after that code. */
    let first = 0;
    return (index) => {
      if (index < first) [codeAt, first] = [start, 0];
      for (let code = wire[codeAt]; wire[codeAt + code] > 0; code = wire[codeAt]) {
        const yielded = code === FULL ? code - 1 : code;
        if (index < first + yielded) break;
        first += yielded;
        codeAt += code;
      }
      return codeAt + 1 + index - first;
    };
  },
};
