/** A checksum as a running state, so that it can be taken over chunks and over overlapping ranges. */
export interface Checksum {
  /** In bytes. */
  readonly size: number;
  readonly initial: number;
  update(state: number, bytes: Uint8Array, start: number, end: number): number;
  /** What `update` would make of `state` over `length` bytes, given only that they turned `before` into `after`. */
  leap(state: number, before: number, after: number, length: number): number;
  /** The checksum itself, as an unsigned number. */
  value(state: number): number;
}

interface CrcModel {
  readonly size: 2 | 4;
  /** Bit-reversed where the model is reflected. */
  readonly polynomial: number;
  readonly reflected: boolean;
  readonly initial: number;
  readonly inverted?: boolean;
}

function swap16(value: number): number {
  return ((value & 0xff) << 8) | ((value >>> 8) & 0xff);
}

/** Applies a map that is linear over GF(2), given as one table of 256 entries for each byte of the state. */
function transform(map: Int32Array, state: number): number {
  return (
    map[state & 0xff] ^
    map[256 | ((state >>> 8) & 0xff)] ^
    map[512 | ((state >>> 16) & 0xff)] ^
    map[768 | (state >>> 24)]
  );
}

function tabulate(map: (state: number) => number): Int32Array {
  return Int32Array.from({ length: 1024 }, (_, index) => map((index & 0xff) << (8 * (index >> 8))));
}

// An unreflected CRC keeps its state byte-swapped, so that every model shifts right and shares one loop.
class Crc implements Checksum {
  readonly size: number;
  readonly initial: number;
  readonly #model: CrcModel;
  readonly #zeroRuns: Int32Array[] = [];

  constructor(model: CrcModel) {
    this.size = model.size;
    this.initial = model.initial;
    this.#model = model;
  }

  update(state: number, bytes: Uint8Array, start: number, end: number): number {
    const oneByte = this.#zeros(0);
    const fourBytes = this.#zeros(2);
    let crc = state;
    let at = start;
    for (; at + 4 <= end; at += 4) {
      crc = transform(
        fourBytes,
        crc ^ bytes[at] ^ (bytes[at + 1] << 8) ^ (bytes[at + 2] << 16) ^ (bytes[at + 3] << 24),
      );
    }
    for (; at < end; at++) crc = (crc >>> 8) ^ oneByte[(crc ^ bytes[at]) & 0xff];
    return crc;
  }

  // A CRC is linear: the difference of two states passes through any bytes as it would through zeros.
  leap(state: number, before: number, after: number, length: number): number {
    let difference = state ^ before;
    for (let power = 0, left = length; left > 0; power++, left = Math.floor(left / 2)) {
      if (left & 1) difference = transform(this.#zeros(power), difference);
    }
    return after ^ difference;
  }

  value(state: number): number {
    if (!this.#model.reflected) return swap16(state);
    return (this.#model.inverted ? ~state : state) >>> 0;
  }

  /** What 2^power zero bytes do to a state. */
  #zeros(power: number): Int32Array {
    while (this.#zeroRuns.length <= power) {
      const half = this.#zeroRuns.at(-1);
      this.#zeroRuns.push(
        tabulate((state) =>
          half ? transform(half, transform(half, state)) : (state >>> 8) ^ this.#divide(state & 0xff),
        ),
      );
    }
    return this.#zeroRuns[power];
  }

  #divide(byte: number): number {
    const { polynomial, reflected } = this.#model;
    let rest = reflected ? byte : byte << 8;
    for (let bit = 0; bit < 8; bit++) {
      rest = reflected ? (rest >>> 1) ^ (rest & 1 ? polynomial : 0) : (rest << 1) ^ (rest & 0x8000 ? polynomial : 0);
    }
    return reflected ? rest : swap16(rest);
  }
}

// The state is A × 256 + B, where A sums the bytes and B sums every A.
const fletcher8: Checksum = {
  size: 2,
  initial: 0,
  update(state: number, bytes: Uint8Array, start: number, end: number): number {
    let a = state >> 8;
    let b = state & 0xff;
    for (let at = start; at < end; at++) {
      a = (a + bytes[at]) & 0xff;
      b = (b + a) & 0xff;
    }
    return (a << 8) | b;
  },
  leap(state: number, before: number, after: number, length: number): number {
    const lead = (state >> 8) - (before >> 8);
    return ((((after >> 8) + lead) & 0xff) << 8) | ((state + after - before + (length & 0xff) * lead) & 0xff);
  },
  value: (state: number): number => state,
};

const sum8: Checksum = {
  size: 1,
  initial: 0,
  update(state: number, bytes: Uint8Array, start: number, end: number): number {
    let sum = state;
    for (let at = start; at < end; at++) sum = (sum + bytes[at]) & 0xff;
    return sum;
  },
  leap: (state: number, before: number, after: number): number => (state + after - before) & 0xff,
  value: (state: number): number => state,
};

const xor8: Checksum = {
  size: 1,
  initial: 0,
  update(state: number, bytes: Uint8Array, start: number, end: number): number {
    let parity = state;
    for (let at = start; at < end; at++) parity ^= bytes[at];
    return parity;
  },
  leap: (state: number, before: number, after: number): number => state ^ after ^ before,
  value: (state: number): number => state,
};

export const CHECKSUM_KINDS = [
  'crc32',
  'crc32c',
  'crc16-modbus',
  'crc16-xmodem',
  'crc16-ccitt-false',
  'fletcher8',
  'sum8',
  'xor8',
] as const;

export type ChecksumKind = (typeof CHECKSUM_KINDS)[number];

export const CHECKSUMS: Readonly<Record<ChecksumKind, Checksum>> = {
  crc32: new Crc({ size: 4, polynomial: 0xedb88320, reflected: true, initial: -1, inverted: true }),
  crc32c: new Crc({ size: 4, polynomial: 0x82f63b78, reflected: true, initial: -1, inverted: true }),
  'crc16-modbus': new Crc({ size: 2, polynomial: 0xa001, reflected: true, initial: 0xffff }),
  'crc16-xmodem': new Crc({ size: 2, polynomial: 0x1021, reflected: false, initial: 0 }),
  'crc16-ccitt-false': new Crc({ size: 2, polynomial: 0x1021, reflected: false, initial: 0xffff }),
  fletcher8,
  sum8,
  xor8,
};

export function checksumOf(checksum: Checksum, bytes: Uint8Array, start: number, end: number): number {
  return checksum.value(checksum.update(checksum.initial, bytes, start, end));
}

/** A checksum's value in hex, at its full width. */
export function checksumText(checksum: Checksum, value: number): string {
  return value.toString(16).padStart(2 * checksum.size, '0');
}
