import { Compressed, damaged, type Expanded } from './buffers.js';
import { BackwardBits, HuffmanTable, StateTable } from './entropy.js';

// RFC 8878.  frame: flags | window? | dictionary? | content size? | blocks | checksum?
// A compressed block has literals, and then sequences that each say: copy so many literals, then repeat earlier output.

const LARGEST_BLOCK = 128 * 1024;
/** About what building a block's tables costs, in bytes of output. */
const TABLES_COST = 8192;

/** One of the three numbers of a sequence. Its symbol picks a base, and the count of input bits to add to it. */
interface Code {
  readonly maxLog: number;
  readonly predefined: StateTable;
  readonly bits: readonly number[];
  readonly bases: readonly number[];
}

function times(count: number, value: number): number[] {
  return new Array(count).fill(value);
}

function code(maxLog: number, first: number, bits: number[], log: number, shares: number[]): Code {
  const bases = [first];
  for (const [symbol, count] of bits.entries()) bases.push(bases[symbol] + 2 ** count);
  return { maxLog, predefined: new StateTable(log, shares), bits, bases };
}

const LITERALS = code(9, 0, [...times(16, 0), 1, 1, 1, 1, 2, 2, 3, 3, 4, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15, 16], 6, [
  4,
  3,
  ...times(11, 2),
  1,
  1,
  1,
  ...times(9, 2),
  3,
  2,
  ...times(5, 1),
  ...times(4, -1),
]);
const OFFSET = code(8, 1, [...times(32, 0).keys()], 5, [...times(6, 1), 2, 2, 2, ...times(15, 1), ...times(5, -1)]);
const MATCH = code(9, 3, [...times(32, 0), 1, 1, 1, 1, 2, 2, 3, 3, 4, 4, 5, 7, 8, 9, 10, 11, 12, 13, 14, 15, 16], 6, [
  1,
  4,
  3,
  ...times(6, 2),
  ...times(37, 1),
  ...times(7, -1),
]);

/** Reads a Zstandard frame, from after its magic number. */
export function* readZstdFrame(input: Compressed, output: Expanded): Generator<void> {
  const flags = input.uint(1);
  const isOneSegment = flags & 0x20;
  // The window's size does not matter, as all earlier output is at hand.
  if (!isOneSegment) input.skip(1);
  const dictionary = input.uint((1 << (flags & 3)) >> 1);
  if (dictionary !== 0 || flags & 0x08) throw damaged();
  input.skip([isOneSegment ? 1 : 0, 2, 4, 8][flags >> 6]);
  const blocks = new BlockReader();
  for (let header = 0; !(header & 1); ) {
    header = input.uint(3);
    const kind = (header >> 1) & 3;
    const length = header >> 3;
    if (kind === 3 || length > LARGEST_BLOCK) throw damaged();
    if (kind === 0) output.copy(input, length);
    else if (kind === 1) output.fill(input.uint(1), length);
    else blocks.read(new Compressed(input.take(length)), output);
    if (output.shouldPause(kind === 2 ? TABLES_COST : 64)) yield;
  }
  if (flags & 0x04) input.skip(4);
}

/** Reads a frame's compressed blocks, each of which may use the tables and distances of those before it. */
class BlockReader {
  readonly #tables = new Map<Code, StateTable>();
  readonly #recent = [1, 4, 8];
  #huffman: HuffmanTable | undefined;

  read(block: Compressed, output: Expanded): void {
    const literals = new Compressed(this.#readLiterals(block));
    const first = block.uint(1);
    const count = first < 128 ? first : first < 255 ? (first - 128) * 256 + block.uint(1) : block.uint(2) + 0x7f00;
    if (count > 0) this.#readSequences(block, count, literals, output);
    output.copy(literals, literals.left);
  }

  #readLiterals(block: Compressed): Uint8Array {
    const first = block.uint(1);
    const kind = first & 3;
    const form = (first >> 2) & 3;
    if (kind < 2) {
      const length = form & 1 ? (first >> 4) + 16 * block.uint(form === 1 ? 1 : 2) : first >> 3;
      if (length > LARGEST_BLOCK) throw damaged();
      return kind === 0 ? block.take(length) : new Uint8Array(length).fill(block.uint(1));
    }
    const lengths = (first >> 4) + 16 * block.uint([2, 2, 3, 4][form]);
    const range = 2 ** [10, 10, 14, 18][form];
    if (lengths % range > LARGEST_BLOCK) throw damaged();
    const literals = new Uint8Array(lengths % range);
    const coded = new Compressed(block.take(Math.floor(lengths / range)));
    if (kind === 2) this.#huffman = new HuffmanTable(readWeights(coded));
    if (!this.#huffman) throw damaged();
    const streams = form === 0 ? [] : [coded.uint(2), coded.uint(2), coded.uint(2)];
    const share = Math.ceil(literals.length / (streams.length + 1));
    for (let index = 0; index <= streams.length; index++) {
      const source = coded.take(streams[index] ?? coded.left);
      this.#huffman.decode(source, literals.subarray(index * share, (index + 1) * share));
    }
    return literals;
  }

  #readSequences(block: Compressed, count: number, literals: Compressed, output: Expanded): void {
    const modes = block.uint(1);
    const literalTable = this.#readTable(block, LITERALS, modes >> 6);
    const offsetTable = this.#readTable(block, OFFSET, (modes >> 4) & 3);
    const matchTable = this.#readTable(block, MATCH, (modes >> 2) & 3);
    const input = new BackwardBits(block.take(block.left));
    let literalState = input.read(literalTable.log);
    let offsetState = input.read(offsetTable.log);
    let matchState = input.read(matchTable.log);
    for (let left = count, room = LARGEST_BLOCK - literals.left; left > 0; left--) {
      const offset = numberOf(OFFSET, offsetTable.symbols[offsetState], input);
      const match = numberOf(MATCH, matchTable.symbols[matchState], input);
      const literal = numberOf(LITERALS, literalTable.symbols[literalState], input);
      room -= match;
      if (room < 0) throw damaged();
      output.copy(literals, literal);
      output.repeat(this.#distanceOf(offset, literal), match);
      if (left === 1) break;
      literalState = literalTable.next(literalState, input);
      matchState = matchTable.next(matchState, input);
      offsetState = offsetTable.next(offsetState, input);
    }
    if (input.left !== 0) throw damaged();
  }

  /** The modes are: predefined, one symbol throughout, described here, and as in the last block. */
  #readTable(block: Compressed, code: Code, mode: number): StateTable {
    if (mode === 0) this.#tables.set(code, code.predefined);
    if (mode === 1) {
      const symbol = block.uint(1);
      if (symbol >= code.bits.length) throw damaged();
      this.#tables.set(code, new StateTable(0, [...times(symbol, 0), 1]));
    }
    if (mode === 2) this.#tables.set(code, StateTable.read(block, code.maxLog, code.bits.length));
    const table = this.#tables.get(code);
    if (!table) throw damaged();
    return table;
  }

  /** Offsets 1 to 3 name a recent distance: one further down where there are no literals, and last the newest less 1. */
  #distanceOf(offset: number, literal: number): number {
    const recent = this.#recent;
    const rank = offset > 3 ? 3 : offset - (literal === 0 ? 0 : 1);
    const distance = offset > 3 ? offset - 3 : rank === 3 ? recent[0] - 1 : recent[rank];
    if (rank > 1) recent[2] = recent[1];
    if (rank > 0) recent[1] = recent[0];
    recent[0] = distance;
    return distance;
  }
}

function numberOf({ bases, bits }: Code, symbol: number, input: BackwardBits): number {
  return bases[symbol] + input.read(bits[symbol]);
}

/** A Huffman table's weights: 4 bits each, or coded by two states that take turns until the bits run out. */
function readWeights(input: Compressed): number[] {
  const first = input.uint(1);
  if (first > 127) {
    const pairs = input.take((first - 126) >> 1);
    return Array.from({ length: first - 127 }, (_, at) => (pairs[at >> 1] >> (at & 1 ? 0 : 4)) & 15);
  }
  const coded = new Compressed(input.take(first));
  const table = StateTable.read(coded, 6, 13);
  const bits = new BackwardBits(coded.take(coded.left));
  let [state, other] = [bits.read(table.log), bits.read(table.log)];
  const weights: number[] = [];
  do {
    weights.push(table.symbols[state]);
    [state, other] = [other, table.next(state, bits)];
  } while (bits.left >= 0 && weights.length < 256);
  return [...weights, table.symbols[state]];
}
