import { type Checksum, checksumOf, type Sum } from '../bytes/checksums/index.js';

const STRIDE = 32;

/**
 * Checksums of ranges of one stream, whose starts never go back. Noise can hold a false frame at every byte, each
 * declaring the longest length. So where ranges overlap, the running state is noted every few bytes, and a range
 * leaps from its first note to its last: a byte is read a few times at most, however many ranges hold it.
 */
export class RangeChecksums {
  readonly #checksum: Checksum;
  /** The stream offset at which the furthest range ended. */
  #reach = Number.NEGATIVE_INFINITY;
  /** The running state at `#notesOrigin`, and after each stride from there. */
  #notes: Sum[] = [];
  #notesOrigin = 0;

  constructor(checksum: Checksum) {
    this.#checksum = checksum;
  }

  /** `origin` is the stream offset of `bytes[0]`. */
  of(bytes: Uint8Array, origin: number, start: number, end: number): Sum {
    const checksum = this.#checksum;
    const overlaps = origin + start < this.#reach;
    this.#reach = Math.max(this.#reach, origin + end);
    if (!overlaps || end - start < 2 * STRIDE) return checksumOf(checksum, bytes, start, end);

    const first = this.#firstNoteFrom(origin + start);
    const notes = this.#notes;
    const base = this.#notesOrigin - origin;
    const last = Math.floor((end - base) / STRIDE);
    for (let index = notes.length - 1; index < last; index++) {
      notes.push(checksum.update(notes[index], bytes, base + index * STRIDE, base + (index + 1) * STRIDE));
    }
    const head = checksum.update(checksum.initial, bytes, start, base + first * STRIDE);
    const middle = checksum.leap(head, notes[first], notes[last], (last - first) * STRIDE);
    return checksum.value(checksum.update(middle, bytes, base + last * STRIDE, end));
  }

  /** Forgets earlier notes once they are the greater part, and starts afresh where none is left. */
  #firstNoteFrom(offset: number): number {
    const first = Math.ceil((offset - this.#notesOrigin) / STRIDE);
    if (first >= this.#notes.length) {
      this.#notes = [this.#checksum.initial];
      this.#notesOrigin = offset;
      return 0;
    }
    if (2 * first <= this.#notes.length) return Math.max(first, 0);
    this.#notes = this.#notes.slice(first);
    this.#notesOrigin += first * STRIDE;
    return 0;
  }
}
