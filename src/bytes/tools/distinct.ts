import { toHex } from '../hex.js';

// V8 hashes a string of 16,384 characters or more by its length alone, which would make a set of them quadratic.
const LONGEST_KEY = 4096;
const ENTRY_OVERHEAD = 64;

/** A set of byte strings, by content. */
export class ByteSet {
  /** An estimate of its memory, in bytes. */
  held = 0;
  readonly #keys = new Set<string>();
  readonly #blocks = new Map<string, number>();

  /** Whether it was new. */
  add(bytes: Uint8Array): boolean {
    const before = this.#keys.size;
    if (this.#keys.add(this.#keyOf(bytes)).size === before) return false;
    this.held += 2 * bytes.length + ENTRY_OVERHEAD;
    return true;
  }

  /** A long string's key lists the numbers of its blocks. */
  #keyOf(bytes: Uint8Array): string {
    if (bytes.length <= LONGEST_KEY) return toHex(bytes);
    const numbers: number[] = [];
    for (let at = 0; at < bytes.length; at += LONGEST_KEY) {
      const block = toHex(bytes.subarray(at, at + LONGEST_KEY));
      const number = this.#blocks.get(block) ?? this.#blocks.size;
      this.#blocks.set(block, number);
      numbers.push(number);
    }
    return numbers.join();
  }
}
