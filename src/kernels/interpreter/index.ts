import type { Machine } from '../simd/machine.js';
import * as op from './abi.js';
import type { Program } from './program.js';

/** Stores may run this far past a column's limit. */
const COLUMN_MARGIN = 32;
/** What a call costs beyond its instructions. */
const RUN_FUEL = 128;
/** After a block with an unusual value, so many records are run one by one. */
const ROWS_BETWEEN_BLOCKS = 512;
const NO_LIMIT = 2 ** 31 - 1;

let loaded: Program | undefined;
/** Whose input lies in the window. */
let windowOwner = 0;
let owners = 0;

/**
 * A program at work on one stream. All share the module's memory, so take what `run` has written, and `clear` it,
 * before anything else can run.
 */
export class Interpreter {
  /** Of the last `run`: the items that it read and their bytes, and whether it stopped before an unusual one. */
  items = 0;
  consumed = 0;
  gaveWay = false;
  /** And about how many instructions that took. */
  fuel = 0;
  /** The items whose text or cells wait to be taken. */
  kept = 0;
  readonly #machine: Machine;
  readonly program: Program;
  readonly #words: Uint32Array;
  readonly #id = ++owners;
  readonly #columnSize: number;
  #written = 0;
  #spent = 0;
  /** The stream offsets of the window. */
  #windowStart = 0;
  #windowEnd = 0;

  constructor(machine: Machine, program: Program) {
    this.#machine = machine;
    this.program = program;
    this.#words = machine.words;
    this.#columnSize = Math.floor(op.COLUMNS_SIZE / Math.max(1, program.columns.length) / 8) * 8;
  }

  /** A view of the module's memory. */
  get text(): Uint8Array {
    return this.#machine.heap.subarray(op.TEXT_AREA, op.TEXT_AREA + this.#written);
  }

  /** Whether a step's worth has been done since `clear`. */
  get isDue(): boolean {
    return this.#written >= op.ENOUGH_TEXT || this.#spent >= op.CALL_FUEL;
  }

  /** Views of the module's memory. Each may end with cells of an item that was given up. */
  get columns(): Uint8Array[] {
    const { heap } = this.#machine;
    return this.program.columns.map((column, index) =>
      heap.subarray(op.COLUMNS + index * this.#columnSize, this.#words[column >> 2]),
    );
  }

  clear(): void {
    this.kept = this.#written = this.#spent = 0;
  }

  /** Puts a value in one of the program's registers. */
  set(register: number, value: number): void {
    this.#load();
    new DataView(this.#words.buffer).setFloat64(register, value, true);
  }

  /**
   * Reads frames from `start` on, for at most a step's worth. `origin` is the stream offset of `bytes[0]`; with it, a
   * window that is still in the module is not copied again.
   */
  run(bytes: Uint8Array, start: number, end: number, origin?: number, most = NO_LIMIT, mostKept = NO_LIMIT): void {
    const words = this.#words;
    const offset = (origin ?? 0) + start;
    const wanted = Math.min(end - start, op.WINDOW_SIZE / 2);
    const isThere = origin !== undefined && windowOwner === this.#id && offset >= this.#windowStart;
    if (!isThere || offset + wanted > this.#windowEnd) {
      const length = Math.min(end - start, op.WINDOW_SIZE);
      this.#machine.put(op.WINDOW, bytes, start, length);
      windowOwner = origin === undefined ? 0 : this.#id;
      this.#windowStart = offset;
      this.#windowEnd = offset + length;
    }
    this.#load();
    if (this.kept === 0) this.#emptyColumns();
    const [skipped, size] = [offset - this.#windowStart, this.#windowEnd - this.#windowStart];
    const length = Math.min(size, skipped + end - start);
    const keepable = Math.min(mostKept, NO_LIMIT);
    if (this.#runBlocks(skipped, length, Math.min(most, keepable))) return;
    const mostRead = Math.min(most, this.program.blocks ? ROWS_BETWEEN_BLOCKS : NO_LIMIT);
    this.#machine.run.interpret(skipped, length, this.#written, mostRead, keepable);
    this.items = words[op.OUTCOME / 4];
    this.kept += words[op.OUTCOME / 4 + 1];
    this.consumed = words[op.OUTCOME / 4 + 2];
    this.#written = words[op.OUTCOME / 4 + 3];
    this.gaveWay = words[op.OUTCOME / 4 + 4] === op.GAVE_WAY;
    this.fuel = words[op.OUTCOME / 4 + 5];
    this.#spent += RUN_FUEL + this.consumed + this.fuel;
  }

  /** Says whether it wrote any. */
  #runBlocks(start: number, length: number, most: number): boolean {
    if (!this.program.blocks) return false;
    const { stride, steps, width } = this.program.blocks;
    const whole = Math.min(most, Math.floor((length - start) / stride));
    this.items = this.#machine.run.interpretBlocks(start, stride, this.#written, whole, steps, width);
    if (this.items === 0) return false;
    this.kept += this.items;
    this.consumed = this.items * stride;
    this.#written = this.#words[op.OUTCOME / 4 + 3];
    this.gaveWay = false;
    this.fuel = this.items * width;
    return true;
  }

  #load(): void {
    if (loaded === this.program) return;
    this.#machine.loadTables();
    this.#machine.heap.set(this.program.code, op.CODE);
    this.#machine.heap.set(this.program.data, op.DATA);
    loaded = this.program;
  }

  #emptyColumns(): void {
    let start = op.COLUMNS;
    for (const column of this.program.columns) {
      this.#words[column >> 2] = start;
      start += this.#columnSize;
      this.#words[(column >> 2) + 1] = start - COLUMN_MARGIN;
    }
  }
}
