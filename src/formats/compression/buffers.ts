import { STEP } from '../../bytes/limits.js';
import { BytelaneError } from '../../errors.js';

// The decompressors are our own because the input comes from the network. Those on npm cannot pause, and on damaged
// input they give zeros or loop for minutes. Here every read and write is checked, so time follows the two lengths.

/** Shorter copies are quicker in a loop than through a call. */
const SHORT = 32;

export function damaged(): BytelaneError {
  return new BytelaneError('BAD_TEXT', 'the compressed data in the input is damaged; write the file again');
}

/** Compressed bytes, read from the front. */
export class Compressed {
  readonly bytes: Uint8Array;
  at = 0;

  constructor(bytes: Uint8Array) {
    this.bytes = bytes;
  }

  get left(): number {
    return this.bytes.length - this.at;
  }

  /** Passes `length` bytes, and returns where they start. */
  skip(length: number): number {
    if (length > this.left) throw damaged();
    this.at += length;
    return this.at - length;
  }

  take(length: number): Uint8Array {
    return this.bytes.subarray(this.skip(length), this.at);
  }

  /** Little-endian. */
  uint(size: number): number {
    const start = this.skip(size);
    let value = 0;
    for (let at = this.at - 1; at >= start; at--) value = value * 256 + this.bytes[at];
    return value;
  }
}

/** Memory of the stated length, filled from the front. */
export class Expanded {
  readonly #bytes: Uint8Array;
  #at = 0;
  #work = 0;

  constructor(bytes: Uint8Array) {
    this.#bytes = bytes;
  }

  get isFull(): boolean {
    return this.#at === this.#bytes.length;
  }

  /** Whether a step's work is done, counting `extra` beside the bytes written. */
  shouldPause(extra: number): boolean {
    this.#work += extra;
    if (this.#work < 4 * STEP) return false;
    this.#work = 0;
    return true;
  }

  copy(from: Compressed, length: number): void {
    const start = from.skip(length);
    const at = this.#claim(length);
    if (length > SHORT) this.#bytes.set(from.bytes.subarray(start, from.at), at);
    else for (let index = 0; index < length; index++) this.#bytes[at + index] = from.bytes[start + index];
  }

  fill(byte: number, length: number): void {
    this.#bytes.fill(byte, this.#claim(length), this.#at);
  }

  /** Repeats earlier bytes. Where `length` exceeds `distance`, the copy runs on into itself. */
  repeat(distance: number, length: number): void {
    if (distance < 1 || distance > this.#at) throw damaged();
    const bytes = this.#bytes;
    const end = this.#at + length;
    let at = this.#claim(length);
    const from = at - distance;
    if (length <= SHORT) for (; at < end; at++) bytes[at] = bytes[at - distance];
    else for (; at < end; at += at - from) bytes.copyWithin(at, from, Math.min(at, from + end - at));
  }

  #claim(length: number): number {
    if (length > this.#bytes.length - this.#at) throw damaged();
    this.#work += length;
    this.#at += length;
    return this.#at - length;
  }
}
