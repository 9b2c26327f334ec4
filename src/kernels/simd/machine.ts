import { bytePlace } from '../lanes.js';
import type { Lane, Lanes, Order } from '../types.js';
import { BF16, BOOL, F16, F32, F64, INT, RESULTS, SHUFFLES, UINT } from './abi.js';
import { writeTables } from './tables.js';

type Routine = (...numbers: number[]) => number;

/** See assembly/ for what each takes. */
type Routines = Readonly<
  Record<
    | 'reorder'
    | 'gather'
    | 'scatter'
    | 'bitwise'
    | 'nonzero'
    | 'divide'
    | 'cast'
    | 'scaleToF32'
    | 'interpret'
    | 'interpretBlocks'
    | 'parse'
    | 'parsedEnd'
    | 'parseRows'
    | 'toHex'
    | 'fromHex'
    | 'toBase64'
    | 'fromBase64'
    | 'asciiEnd'
    | 'passText',
    Routine
  >
>;

export const VECTOR = 16;
/** Data passes through the module in pieces of this size, which stay in the first-level cache between its copies. */
export const TILE = 16 * 1024;

const ORDER_CODES: Readonly<Record<Order, number>> = { le: 0, be: 1, cdab: 2, badc: 3 };
/** In a shuffle, an index beyond the vector gives a zero byte. */
const NO_BYTE = 0x80;

export function kindCode({ kind, size }: Lane): number {
  if (kind === 'float') return size === 2 ? F16 : size === 4 ? F32 : F64;
  if (kind === 'bfloat') return BF16;
  return kind === 'bool' ? BOOL : kind === 'int' ? INT : UINT;
}

/** A WebAssembly module and its memory. Making one throws where the runtime has no SIMD or forbids compiling. */
export class Machine {
  readonly run: Routines;
  readonly heap: Uint8Array;
  readonly words: Uint32Array;
  readonly #buffer: ArrayBuffer;
  readonly #shuffles = new Map<number, number>();
  #hasTables = false;

  constructor(base64: string) {
    const text = atob(base64);
    const binary = new Uint8Array(text.length);
    for (let index = 0; index < text.length; index++) binary[index] = text.charCodeAt(index);
    const { exports } = new WebAssembly.Instance(new WebAssembly.Module(binary));
    this.run = exports as Routines;
    this.#buffer = (exports.memory as WebAssembly.Memory).buffer;
    this.heap = new Uint8Array(this.#buffer);
    this.words = new Uint32Array(this.#buffer);
  }

  /** The second result of the last routine that has one. */
  get result(): number {
    return this.words[RESULTS / 4];
  }

  /** Call it before a routine that reads or writes decimals. */
  loadTables(): void {
    if (!this.#hasTables) writeTables(this.heap);
    this.#hasTables = true;
  }

  /** Copies part of `source` to an address. */
  put(address: number, source: Uint8Array, start: number, length: number): void {
    this.heap.set(length === source.length ? source : source.subarray(start, start + length), address);
  }

  /** Copies from an address into `target`. */
  take(address: number, target: Uint8Array, start: number, length: number): void {
    target.set(new Uint8Array(this.#buffer, address, length), start);
  }

  /** The memory at an address, as an array of the same kind and length as `model`. */
  viewLike(model: Lanes, address: number): Lanes {
    // By its tag, since a subclass such as Buffer has a constructor of its own.
    const Class = Reflect.get(globalThis, Reflect.get(model, Symbol.toStringTag));
    return new Class(this.#buffer, address, model.length);
  }

  /** The address of a shuffle that moves lanes into little-endian slots of `slot` bytes, above `pad` zero bytes. */
  unpacking(size: number, order: Order, slot: number, pad: number): number {
    const key = shuffleKey(size, order, slot, pad);
    return (
      this.#shuffles.get(key) ??
      this.#addShuffle(key, (index) => {
        const significance = (index % slot) - pad;
        if (significance < 0 || significance >= size) return NO_BYTE;
        return Math.floor(index / slot) * size + bytePlace(significance, size, order);
      })
    );
  }

  /** The address of a shuffle that makes lanes of the low bytes of little-endian slots. */
  packing(size: number, order: Order, slot: number): number {
    const key = -shuffleKey(size, order, slot, 0);
    return (
      this.#shuffles.get(key) ??
      this.#addShuffle(key, (index) => Math.floor(index / size) * slot + bytePlace(index % size, size, order))
    );
  }

  /** There are few enough sizes and orders for every shuffle to stay. */
  #addShuffle(key: number, sourceOf: (index: number) => number): number {
    const address = SHUFFLES + this.#shuffles.size * VECTOR;
    for (let index = 0; index < VECTOR; index++) this.heap[address + index] = sourceOf(index);
    this.#shuffles.set(key, address);
    return address;
  }
}

export function startMachine(base64: string): Machine | undefined {
  try {
    return new Machine(base64);
  } catch {
    // No WebAssembly, no SIMD, or a content security policy against compiling: `kernels.path` says so.
    return undefined;
  }
}

function shuffleKey(size: number, order: Order, slot: number, pad: number): number {
  return (size << 24) | (slot << 16) | (pad << 8) | ORDER_CODES[order];
}
