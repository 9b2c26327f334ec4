/** For the big-endian bytes AA BB CC DD: `le` is DD CC BB AA, `cdab` is CC DD AA BB, and `badc` is BB AA DD CC. */
export type Order = 'be' | 'le' | 'cdab' | 'badc';

/** How one fixed-size value lies in memory. */
export interface Lane {
  readonly kind: 'uint' | 'int' | 'float' | 'bfloat' | 'bool';
  /** In bytes. */
  readonly size: number;
  readonly order: Order;
}

/** Any typed array. */
export interface Lanes extends ArrayBufferView {
  readonly BYTES_PER_ELEMENT: number;
  readonly length: number;
  set(source: never): void;
}

export type Overflow = 'error' | 'clamp' | 'wrap';
export type Rounding = 'nearest' | 'trunc' | 'floor';

/** `value × scale + bias` in f64, held within `min` and `max`, rounded for an integer, then `overflow`. */
export interface CastRule {
  readonly scale: number;
  /** Not added when it is 0, so that -0 keeps its sign. */
  readonly bias: number;
  readonly min: number;
  readonly max: number;
  readonly round: Rounding;
  readonly overflow: Overflow;
}

/** `count` adjacent lanes at one offset of every record, and the same lanes packed in little-endian order. */
export interface Strand {
  readonly offset: number;
  readonly size: number;
  readonly order: Order;
  readonly count: number;
  readonly packed: Uint8Array;
}

/** A value in a record's text, and the literal text before it. Its lane has at most 8 bytes. */
export interface Slot {
  readonly before: string;
  readonly lane: Lane;
  readonly offset: number;
}

/** The text of one fixed-size record. Kernels may cache what they derive from it, so it never changes. */
export interface Template {
  /** The record's size in bytes: 1 to 8,192. */
  readonly stride: number;
  /** 1 to 1,024 slots, whose literals add up to at most 32 KiB. */
  readonly slots: readonly Slot[];
  /** The text after the last slot, with the separator that follows every record, such as `},`. */
  readonly after: string;
  /** Whether NaN, the infinities and integers wider than 53 bits stand in double quotes, as in JSON. */
  readonly quoted: boolean;
}

export interface Parsed {
  readonly records: number;
  /** Bytes of text that those records took. */
  readonly consumed: number;
}

/** Rows of delimited numbers, and the fixed-size record that each becomes. */
export interface RowFormat {
  /** The record's size in bytes: 1 to 8,192. */
  readonly stride: number;
  /** Up to 2,048, with undefined for a cell that is passed over. Kernels may cache what they derive from the list. */
  readonly cells: readonly (Pick<Slot, 'lane' | 'offset'> | undefined)[];
  /** A tab, or a mark that is no part of a number. */
  readonly delimiter: string;
  /** The decimal mark. Without one, no fraction is taken. */
  readonly mark: '.' | ',' | undefined;
  /** Whether to take a number such as 1.234, whose mark could separate thousands. */
  readonly takesGrouped: boolean;
}

/** How far some text has been turned into bytes. */
export interface Decoded {
  consumed: number;
  written: number;
}

/** A place in UTF-8 text. CR, LF and CRLF each end a line, and a column is a character. */
export interface TextPosition {
  line: number;
  column: number;
  afterReturn: boolean;
}

/** See `Kernels.remainder`. */
export const DIGIT_SIZE = 64;

/** The bulk loops. Arguments may have any length and alignment, and results never depend on which twin runs. */
export interface Kernels {
  readonly path: 'simd' | 'plain';
  /** Turns `size`-byte lanes from `order` to little-endian, which is also the way back. `target` may be `source`. */
  reorder(source: Uint8Array, target: Uint8Array, size: number, order: Order): void;
  /** `reorder` into a typed array of the same length in bytes, whose elements are the lanes. They may overlap. */
  fill(source: Uint8Array, target: Lanes, order: Order): void;
  /** For lanes that `isCastable`. Returns how many it wrote: it stops before the first value that `rule` refuses. */
  cast(source: Uint8Array, from: Lane, target: Uint8Array, into: Lane, rule: CastRule): number;
  /** Records into each strand's `packed`. */
  gather(records: Uint8Array, stride: number, strands: readonly Strand[]): void;
  /** Each strand's `packed` into records. Bytes that no strand covers become zero. */
  scatter(records: Uint8Array, stride: number, strands: readonly Strand[]): void;
  /**
   * Reads text as the interpreter writes it, with any JSON white space between tokens, into zero-padded records. It stops
   * when `target` is full, and before the first record that is incomplete, invalid, out of range or unusually spelled:
   * the general reader takes that one, and words any error.
   */
  parse(template: Template, text: Uint8Array, target: Uint8Array): Parsed;
  /**
   * Reads lines that end in LF or CRLF into zero-padded records, and stops as `parse` does. Spaces may surround a
   * number, and an empty float is NaN. A row with a quote, or with no number at all, is left to the general reader.
   */
  parseRows(format: RowFormat, text: Uint8Array, target: Uint8Array): Parsed;
  /** Writes two lower-case digits a byte into `target`, from `start`. */
  toHex(bytes: Uint8Array, target: Uint8Array, start: number): void;
  /** The same in base64, for whole groups of three bytes. */
  toBase64(bytes: Uint8Array, target: Uint8Array, start: number): void;
  /** Moves `done` on over pairs of digits, for as long as they last. */
  fromHex(text: Uint8Array, target: Uint8Array, done: Decoded): void;
  /** The same for whole groups of four characters in either alphabet, and line ends between the groups. */
  fromBase64(text: Uint8Array, target: Uint8Array, done: Decoded): void;
  /** The index of the first byte that is not ASCII, or the length. */
  asciiEnd(bytes: Uint8Array): number;
  /** Moves `position` from the start of the text to its end. */
  passText(text: Uint8Array, position: TextPosition): void;
  /**
   * Shortens `bytes` to a `target` with the same CRC from a zero state. Over GF(2), p(x^512) is p(x)^512, so one may
   * divide by the CRC's polynomial with whole digits of `DIGIT_SIZE` bytes in place of bits, which takes only XORs.
   * `lags` has the degree less each lower exponent. `target` has a digit for each degree, and `bytes` no fewer.
   */
  remainder(bytes: Uint8Array, lags: readonly number[], target: Uint8Array): void;
  /** Combines `source` with `key`, repeated from its first byte. */
  bitwise(operation: 'xor' | 'and' | 'or', source: Uint8Array, key: Uint8Array, target: Uint8Array): void;
  /** The index of the first non-zero byte at or after `from`, or -1. */
  nonzero(bytes: Uint8Array, from: number): number;
}
