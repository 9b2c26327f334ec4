import { Compressed, damaged, type Expanded } from './buffers.js';

// frame:     flags | block size | content size? | header checksum | blocks | 00 00 00 00 | checksum?
// block:     length (u32le, with the top bit set if it is not compressed) | sequences | checksum?
// sequence:  literals (4 bits), match (4 bits) | more of the first | literals | distance (u16le) | more of the second

const VERSION = 0x40;
const BLOCK_CHECKSUMS = 0x10;
const CONTENT_SIZE = 0x08;
const CONTENT_CHECKSUM = 0x04;
const STORED = 2 ** 31;
const LARGEST_BLOCK = 4 * 2 ** 20;
const SHORTEST_MATCH = 4;

/** Reads an LZ4 frame, from after its magic number. */
export function* readLz4Frame(input: Compressed, output: Expanded): Generator<void> {
  const flags = input.uint(1);
  // The low bits are a reserved one and the use of a dictionary.
  if ((flags & 0xc3) !== VERSION) throw damaged();
  input.skip(flags & CONTENT_SIZE ? 10 : 2);
  for (let length = input.uint(4); length > 0; length = input.uint(4)) {
    if (length % STORED > LARGEST_BLOCK) throw damaged();
    if (length >= STORED) output.copy(input, length - STORED);
    else for (const block = new Compressed(input.take(length)); !readSequences(block, output); ) yield;
    if (flags & BLOCK_CHECKSUMS) input.skip(4);
    if (output.shouldPause(64)) yield;
  }
  if (flags & CONTENT_CHECKSUM) input.skip(4);
}

/** Returns whether the block has ended, which it does after a sequence's literals. */
function readSequences(block: Compressed, output: Expanded): boolean {
  do {
    const token = block.uint(1);
    output.copy(block, lengthFrom(token >> 4, block));
    if (block.left === 0) return true;
    output.repeat(block.uint(2), lengthFrom(token & 15, block) + SHORTEST_MATCH);
  } while (!output.shouldPause(0));
  return false;
}

function lengthFrom(nibble: number, block: Compressed): number {
  let length = nibble;
  for (let more = nibble === 15; more; ) {
    const byte = block.uint(1);
    length += byte;
    more = byte === 255;
  }
  return length;
}
