import { Gather } from '../bytes/gather.js';
import { STEP } from '../bytes/limits.js';
import { BytelaneError } from '../errors.js';
import { inSteps } from './steps.js';
import { badText, blankSize, characterAt, type Scanner, type TextCursor, TextReader } from './text-reader.js';
import type { ByteFormat, Output } from './types.js';

const ZERO = 0x30;

/** Holds the whole input, since the last digit decides how far the first is from a byte's top. */
class BitsScanner implements Scanner<Uint8Array> {
  readonly #whole = new Gather();
  readonly #limit: number;
  /** The digits after the last whole byte. */
  #bits = 0;
  #count = 0;

  constructor(limit: number) {
    this.#limit = limit;
  }

  get held(): number {
    return this.#whole.length;
  }

  scan(text: Uint8Array, start: TextCursor): Uint8Array[] {
    const bytes = new Uint8Array((text.length >> 3) + 1);
    const room = this.#limit - this.#whole.length;
    let length = 0;
    for (let at = 0; at < text.length; at++) {
      const bit = text[at] ^ ZERO;
      if (bit > 1) {
        const blank = blankSize(text, at);
        if (blank === 0) throw badText(`${characterAt(text, at)} is not a bit; write 0 or 1`, start.placeOf(text, at));
        at += blank - 1;
        continue;
      }
      if (length === room) {
        const detail = `bits are read whole, and these make more than the limit of ${this.#limit} bytes; use hex`;
        throw new BytelaneError('TOO_LARGE', detail, start.placeOf(text, at));
      }
      this.#bits = (this.#bits << 1) | bit;
      if (++this.#count === 8) {
        bytes[length++] = this.#bits;
        this.#bits = this.#count = 0;
      }
    }
    this.#whole.add(bytes.subarray(0, length));
    return [];
  }

  *finish(): Generator<Uint8Array> {
    const shift = (8 - this.#count) % 8;
    if (shift > 0) this.#whole.add(Uint8Array.of(this.#bits << shift));
    const whole = this.#whole.take();
    for (let start = 0; start < whole.length; start += STEP) {
      const part = whole.subarray(start, start + STEP);
      yield shift === 0 ? part : part.map((byte, at) => (((whole[start + at - 1] ?? 0) << 8) | byte) >> shift);
    }
  }
}

function writeBits(bytes: Uint8Array, { writer }: Output): void {
  const text = writer.reserve(bytes.length * 8);
  let to = writer.position;
  for (const byte of bytes) for (let bit = 7; bit >= 0; bit--) text[to++] = ZERO | ((byte >> bit) & 1);
  writer.advance(bytes.length * 8);
}

export const bits: ByteFormat = {
  contentType: 'text/plain; charset=utf-8',
  isText: true,
  reader: ({ maxMessage }) => new TextReader(new BitsScanner(maxMessage)),
  writer: (output) => ({ write: (bytes) => inSteps(bytes, output, (part) => writeBits(part, output)), end: () => {} }),
};
