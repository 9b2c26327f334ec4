import { type Compressed, damaged } from './buffers.js';

// Zstandard's two entropy codes, finite state entropy (FSE) and Huffman: section 4 of RFC 8878.

const LONGEST_HUFFMAN_CODE = 11;

function highestBit(value: number): number {
  return 31 - Math.clz32(value);
}

/** Up to 24 bits from bit `at`, counting from the bottom of the first byte. Bits outside `bytes` are zeros. */
function bitsAt(bytes: Uint8Array, at: number, count: number): number {
  const first = at >> 3;
  let word = 0;
  if (first >= 0 && first + 3 < bytes.length) {
    word = bytes[first] | (bytes[first + 1] << 8) | (bytes[first + 2] << 16) | (bytes[first + 3] << 24);
  } else {
    const end = Math.min(first + 4, bytes.length);
    for (let index = Math.max(first, 0); index < end; index++) word |= bytes[index] << (8 * (index - first));
  }
  return (word >>> (at & 7)) & ((1 << count) - 1);
}

/** Bits that are read from the end, starting below the highest 1 of the last byte. */
export class BackwardBits {
  /** Negative once more have been read than there are. */
  left: number;
  readonly #bytes: Uint8Array;

  constructor(bytes: Uint8Array) {
    const last = bytes.at(-1);
    if (!last) throw damaged();
    this.#bytes = bytes;
    this.left = 8 * (bytes.length - 1) + highestBit(last);
  }

  read(count: number): number {
    if (count > 24) return this.read(count - 16) * 65_536 + this.read(16);
    this.left -= count;
    return bitsAt(this.#bytes, this.left, count);
  }
}

/** For each of 2^`log` states: its symbol, and the next state as `base` plus so many `bits` of input. */
export class StateTable {
  readonly log: number;
  readonly symbols: Uint8Array;
  readonly #bits: Uint8Array;
  readonly #bases: Uint16Array;

  /** `shares` says how many states each symbol has, with -1 for a rare one. They must add up. */
  constructor(log: number, shares: readonly number[]) {
    const size = 1 << log;
    this.log = log;
    this.symbols = new Uint8Array(size);
    this.#bits = new Uint8Array(size);
    this.#bases = new Uint16Array(size);
    let common = size;
    for (const [symbol, share] of shares.entries()) if (share < 0) this.symbols[--common] = symbol;
    let position = 0;
    for (const [symbol, share] of shares.entries()) {
      for (let left = share; left > 0; left--) {
        this.symbols[position] = symbol;
        do position = (position + (size >> 1) + (size >> 3) + 3) & (size - 1);
        while (position >= common);
      }
    }
    const ranks = shares.map(Math.abs);
    for (let state = 0; state < size; state++) {
      const rank = ranks[this.symbols[state]]++;
      this.#bits[state] = log - highestBit(rank);
      this.#bases[state] = (rank << this.#bits[state]) - size;
    }
  }

  /** Reads the shares, each in as few bits as the states that are left allow. */
  static read(input: Compressed, maxLog: number, symbolCount: number): StateTable {
    let at = 8 * input.at;
    const read = (count: number): number => {
      at += count;
      return bitsAt(input.bytes, at - count, count);
    };
    const log = read(4) + 5;
    if (log > maxLog) throw damaged();
    const shares: number[] = [];
    for (let left = 1 << log; left > 0; ) {
      const width = highestBit(left + 1);
      const shortValues = (2 << width) - left - 2;
      let value = read(width);
      if (value >= shortValues && read(1)) value += (1 << width) - shortValues;
      shares.push(value - 1);
      left -= Math.abs(value - 1);
      for (let zeros = value === 1 ? 3 : 0; zeros === 3 && shares.length <= symbolCount; ) {
        zeros = read(2);
        for (let count = 0; count < zeros; count++) shares.push(0);
      }
      if (shares.length > symbolCount) throw damaged();
    }
    input.skip(Math.ceil(at / 8) - input.at);
    return new StateTable(log, shares);
  }

  next(state: number, input: BackwardBits): number {
    return this.#bases[state] + input.read(this.#bits[state]);
  }
}

export class HuffmanTable {
  readonly #log: number;
  /** By the next `log` bits of input: a symbol in the low byte, and the length of its code above. */
  readonly #entries: Uint16Array;

  /** A symbol of weight w has 2^(w-1) entries. The last weight is left out, as it fills the table. */
  constructor(weights: number[]) {
    if (weights.length > 255 || weights.some((weight) => weight > LONGEST_HUFFMAN_CODE)) throw damaged();
    const total = weights.reduce((sum, weight) => sum + ((1 << weight) >> 1), 0);
    const log = highestBit(total) + 1;
    const rest = (1 << log) - total;
    if (total === 0 || log > LONGEST_HUFFMAN_CODE || rest & (rest - 1)) throw damaged();
    weights.push(highestBit(rest) + 1);
    this.#log = log;
    this.#entries = new Uint16Array(1 << log);
    for (let weight = 1, at = 0; weight <= log; weight++) {
      for (let symbol = weights.indexOf(weight); symbol >= 0; symbol = weights.indexOf(weight, symbol + 1)) {
        const start = at;
        at += 1 << (weight - 1);
        this.#entries.fill(symbol | ((log + 1 - weight) << 8), start, at);
      }
    }
  }

  /** Fills `target`, which must use up `source`. */
  decode(source: Uint8Array, target: Uint8Array): void {
    let { left } = new BackwardBits(source);
    for (let at = 0; at < target.length; at++) {
      const entry = this.#entries[bitsAt(source, left - this.#log, this.#log)];
      target[at] = entry;
      left -= entry >> 8;
    }
    if (left !== 0) throw damaged();
  }
}
