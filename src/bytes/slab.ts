import type { TypedArray, TypedArrayClass } from './scalars.js';

const SLAB_SIZE = 16 * 1024;
const LARGEST_SHARE = SLAB_SIZE / 8;
/** Until this many arrays have been asked for, a slab costs more than it saves. */
const FIRST_SHARE = 32;

/**
 * Fresh memory for many small arrays. With a buffer each, they cost the garbage collector more than decoding them does.
 * No part is ever used twice.
 */
export class Slab {
  #buffer: ArrayBuffer | undefined;
  #used = 0;
  #asked = 0;

  array(Class: TypedArrayClass, count: number): TypedArray {
    const size = count * Class.BYTES_PER_ELEMENT;
    if (size > LARGEST_SHARE || this.#asked++ < FIRST_SHARE) return new Class(count);
    if (!this.#buffer || this.#used + size > SLAB_SIZE) {
      this.#buffer = new ArrayBuffer(SLAB_SIZE);
      this.#used = 0;
    }
    const array = new Class(this.#buffer, this.#used, count);
    // Keeps the next one aligned for any type.
    this.#used += (size + 7) & ~7;
    return array;
  }
}
