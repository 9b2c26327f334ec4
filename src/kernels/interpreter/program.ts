import { F64, INT, UINT } from '../simd/abi.js';
import { kindCode, type Machine } from '../simd/machine.js';
import type { Lane, Order } from '../types.js';
import * as op from './abi.js';

/** Where an instruction finds a number: at a bit counted from the place, or with `isRegister` from the memory's start. */
export interface Operand {
  readonly kind: number;
  readonly bit: number;
  readonly isRegister?: boolean;
  /** The bytes that are loaded, and the shifts that leave only its own bits. */
  readonly size: number;
  readonly order: Order;
  readonly left: number;
  readonly width: number;
  readonly lean?: 1 | -1;
}

export interface Arguments {
  readonly a?: number;
  readonly b?: number;
  readonly c?: number;
  readonly d?: number;
  readonly operand?: Operand;
  /** For an instruction without an operand that looks at the input. */
  readonly bit?: number;
}

export interface Program {
  readonly code: Uint8Array;
  readonly data: Uint8Array;
  /** The address of each column's end and limit. */
  readonly columns: readonly number[];
  /** The registers that its caller fills, each by a number that the two agree on. */
  readonly inputs: ReadonlyMap<number, number>;
  /** Where it can run a block at a time: the size of a record, and the instructions for that. */
  readonly blocks?: { readonly stride: number; readonly steps: number; readonly width: number };
}

/** Thrown where a program outgrows the interpreter's memory. */
export class TooLong extends Error {}

export function laneOperand(lane: Lane, bit: number): Operand {
  const { size, order } = lane;
  return { kind: kindCode(lane), bit, size, order, left: 64 - 8 * size, width: 8 * size };
}

/** At most 57 bits, so that eight bytes hold them wherever they start. */
export function bitsOperand(kind: number, width: number, order: 'be' | 'le', bit: number): Operand {
  return {
    kind,
    bit,
    size: 8,
    order,
    width,
    ...(order === 'be' ? { left: 0, lean: 1 } : { left: 64 - width, lean: -1 }),
  };
}

export function registerOperand(register: number, kind: number = F64): Operand {
  return { kind, bit: 8 * register, isRegister: true, size: 8, order: 'le', left: 0, width: 64 };
}

export function isInteger({ kind }: Operand): boolean {
  return kind === UINT || kind === INT;
}

const WORDS = op.INSTRUCTION_SIZE / 4;
const ARGUMENT_PLACES = { a: 7, b: 8, c: 9, d: 10 } as const;
const ENTRY = 16;
const STRAIGHT = [op.INTEGER, op.FLOAT, op.BOOLEAN, op.DECIMAL, op.PLAIN_TEXT];
const encoder = new TextEncoder();

/** Lays out instructions, and the data that they refer to. */
export class ProgramWriter {
  readonly #machine: Machine;
  readonly #words: number[] = [];
  #data = new Uint8Array(1024);
  #view = new DataView(this.#data.buffer);
  #size = 0;
  readonly #texts = new Map<string, readonly [number, number]>();
  readonly #constants = new Map<number | bigint | string, number>();
  readonly #columns: number[] = [];

  constructor(machine: Machine) {
    this.#machine = machine;
  }

  /** The address of the next instruction. */
  get here(): number {
    return op.CODE + 4 * this.#words.length;
  }

  /** Gives the instruction's address. */
  add(code: number, { a = 0, b = 0, c = 0, d = 0, operand, bit = 0 }: Arguments, literal = ''): number {
    const { here } = this;
    if (here === op.DATA) throw new TooLong();
    const { kind = 0, size = 8, order = 'le', left = 0, width = 64, lean = 0 } = operand ?? {};
    const shifts = left | ((64 - width) << 8) | ((lean & 0xff) << 16) | (kind << 24);
    const [text, length] = this.text(literal);
    const shuffle = this.#machine.unpacking(size, order, 8, 0);
    this.#words.push(
      code,
      text,
      length,
      operand?.isRegister ? 0 : -1,
      operand?.bit ?? bit,
      shuffle,
      shifts,
      a,
      b,
      c,
      d,
      0,
    );
    return here;
  }

  patch(instruction: number, name: keyof typeof ARGUMENT_PLACES, value: number): void {
    this.#words[((instruction - op.CODE) / op.INSTRUCTION_SIZE) * WORDS + ARGUMENT_PLACES[name]] = value;
  }

  /** The address of so many zero bytes. */
  reserve(size = 8): number {
    const at = this.#size;
    this.#size += Math.ceil(size / 8) * 8;
    if (this.#size > op.DATA_SIZE) throw new TooLong();
    if (this.#size > this.#data.length) {
      const larger = new Uint8Array(2 * this.#size);
      larger.set(this.#data);
      this.#data = larger;
      this.#view = new DataView(larger.buffer);
    }
    return op.DATA + at;
  }

  bytes(bytes: Uint8Array): number {
    const address = this.reserve(bytes.length);
    this.#data.set(bytes, address - op.DATA);
    return address;
  }

  words(words: ArrayLike<number>, address = this.reserve(4 * words.length)): number {
    for (let at = 0; at < words.length; at++) this.#view.setInt32(address - op.DATA + 4 * at, words[at], true);
    return address;
  }

  /** Each number as an f64, and each bigint as an i64. */
  values(...values: readonly (number | bigint)[]): number {
    const address = this.reserve(8 * values.length);
    for (const [index, value] of values.entries()) this.#setValue(address + 8 * index, value);
    return address;
  }

  /** A register that nothing writes to. */
  constant(value: number | bigint): number {
    const key = Object.is(value, -0) ? '-0' : value;
    if (!this.#constants.has(key)) this.#constants.set(key, this.values(value));
    return this.#constants.get(key) as number;
  }

  /** Its address and length in UTF-8. */
  text(text: string): readonly [address: number, length: number] {
    let known = this.#texts.get(text);
    if (!known) {
      const bytes = encoder.encode(text);
      known = [this.bytes(bytes), bytes.length];
      this.#texts.set(text, known);
    }
    return known;
  }

  /** For NAME and SWITCH: the table's address and mask. Each key has two words, of which the first is not 0. */
  table(entries: ReadonlyMap<number | bigint, readonly number[]>): { a: number; b: number } {
    const size = ENTRY * 2 ** Math.ceil(Math.log2(2 * entries.size + 8));
    const [table, mask, key] = [this.reserve(size + 8), size - ENTRY, this.reserve()];
    const wordAt = (address: number): number => this.#view.getUint32(address - op.DATA, true);
    for (const [value, words] of entries) {
      this.#setValue(key, value);
      let at = (Math.imul(wordAt(key) ^ wordAt(key + 4), op.HASH_FACTOR) >>> 12) & mask;
      // Keys that were chosen to collide would make each look-up long.
      for (let probes = 0; wordAt(table + at + 8) !== 0; at = (at + ENTRY) & mask)
        if (++probes > 64) throw new TooLong();
      this.#setValue(table + at, value);
      this.words(words, table + at + 8);
    }
    return { a: table, b: mask };
  }

  column(): number {
    return this.#columns[this.#columns.push(this.reserve()) - 1];
  }

  /** `stride` is the size of items that lie end to end, or else 0. */
  finish(inputs: Program['inputs'], stride: number): Program {
    const steps = stride > 0 ? this.#straightSteps() : undefined;
    const blocks = steps && { stride, steps: this.words(steps.flat()), width: steps.length - 1 };
    const code = new Uint8Array(4 * this.#words.length);
    const view = new DataView(code.buffer);
    for (let at = 0; at < this.#words.length; at++) view.setInt32(4 * at, this.#words[at], true);
    return { code, data: this.#data.slice(0, this.#size), columns: this.#columns, inputs, blocks };
  }

  /** The instructions that print, where all others only open and close the item, or deal with unusual values. */
  #straightSteps(): number[][] | undefined {
    const steps: number[][] = [];
    const end = this.#words.length - 2 * WORDS;
    for (let at = WORDS; at < end; at += WORDS) {
      const step = this.#words.slice(at, at + WORDS);
      const [code, , , mask, , , , a, , c, d] = step;
      const skipped = (c - op.CODE) / 4 - at - WORDS;
      const isNamed =
        code === op.NAME && d <= op.LONGEST_CELL && skipped === WORDS && this.#words[at + WORDS] === op.INTEGER;
      const isPause = code === op.MOVE && a === 0 && skipped === 0;
      if (mask === 0 || !(isNamed || isPause || STRAIGHT.includes(code))) return undefined;
      if (steps.push(step) > op.MOST_CELLS) return undefined;
      at += isNamed ? WORDS : code === op.PLAIN_TEXT ? 2 * WORDS : 0;
    }
    steps.push(this.#words.slice(-WORDS));
    const literals = steps.reduce((length, step) => length + step[2], 0);
    return steps.length > 1 && literals * Math.ceil(256 / (steps.length - 1)) <= op.TEXT_SIZE / 2 ? steps : undefined;
  }

  #setValue(address: number, value: number | bigint): void {
    if (typeof value === 'number') this.#view.setFloat64(address - op.DATA, value, true);
    else this.#view.setBigInt64(address - op.DATA, value, true);
  }
}
