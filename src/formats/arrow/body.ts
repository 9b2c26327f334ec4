import { viewOf } from '../../kernels/lanes.js';
import { type Codec, decompress } from '../compression/index.js';
import { badArrow, damagedBatch, type FlatTable } from './flatbuffer.js';

// A compressed buffer:  its length when expanded (i64le; -1 if it was left as it is) | LZ4 or Zstandard frames

const CODECS: readonly Codec[] = ['lz4', 'zstd'];

/** Hands out a record batch's buffers in order. Compressed ones are all zeros until `expand` has run. */
export class BatchBody {
  /** Its bytes, and those that its buffers expand to. */
  size: number;
  readonly #bytes: Uint8Array;
  readonly #regions: number[];
  readonly #codec: Codec | undefined;
  readonly #reserve: (bytes: number) => void;
  readonly #expansions: Iterable<void>[] = [];

  /** `reserve` is called before memory is taken for a compressed buffer, and throws where that is too much. */
  constructor(header: FlatTable, bytes: Uint8Array, reserve: (bytes: number) => void) {
    const compression = header.table(3);
    this.#codec = compression && CODECS[compression.integer(0, 1)];
    if (compression && (!this.#codec || compression.integer(1, 1) !== 0)) {
      throw badArrow('its compression is neither LZ4 nor Zstandard; write it with one of those, or none');
    }
    this.size = bytes.length;
    this.#bytes = bytes;
    this.#regions = header.longs(2, 2).reverse();
    this.#reserve = reserve;
  }

  /** The next buffer, which must have at least `least` bytes. */
  next(least: number): Uint8Array {
    const stored = this.#nextStored();
    const buffer = this.#codec && stored.length > 0 ? this.#expanded(this.#codec, stored) : stored;
    if (buffer.length < least) throw damagedBatch();
    return buffer;
  }

  skip(count: number): void {
    for (let left = count; left > 0; left--) this.#nextStored();
  }

  *expand(): Generator<void> {
    for (const [index, steps] of this.#expansions.splice(0).entries()) {
      if (index > 0) yield;
      yield* steps;
    }
  }

  #nextStored(): Uint8Array {
    const offset = this.#regions.pop() ?? -1;
    const length = this.#regions.pop() ?? -1;
    if (offset < 0 || length < 0 || offset + length > this.#bytes.length) throw damagedBatch();
    return this.#bytes.subarray(offset, offset + length);
  }

  #expanded(codec: Codec, stored: Uint8Array): Uint8Array {
    const length = stored.length < 8 ? -2 : Number(viewOf(stored).getBigInt64(0, true));
    if (length < -1) throw damagedBatch();
    if (length === -1) return stored.subarray(8);
    // The stored bytes count too, since many buffers could claim the same ones.
    this.#reserve(Math.max(length, stored.length));
    this.size += length;
    const buffer = new Uint8Array(length);
    this.#expansions.push(decompress(codec, stored.subarray(8), buffer));
    return buffer;
  }
}
