import { kernels } from '../kernels/index.js';
import { SEXTETS } from '../kernels/plain/ascii.js';
import type { Steps } from '../layout/index.js';
import { inSteps } from './steps.js';
import { badText, blankSize, CR, characterAt, LF, type Scanner, type TextCursor, TextReader } from './text-reader.js';
import type { ByteFormat, ByteWriter, Output } from './types.js';

const PAD = 0x3d;
const CUT_SHORT = 'the base64 stops inside a byte; check that all of it was copied';

class Base64Scanner implements Scanner<Uint8Array> {
  readonly held = 0;
  /** Bits read that do not yet make a byte, and how many they are: 0, 6, 4 or 2. */
  #bits = 0;
  #count = 0;
  /** How many more `=` may come, once one has. Another value may start on the line after the last. */
  #padding: number | undefined;

  *scan(text: Uint8Array, start: TextCursor): Generator<Uint8Array> {
    const bytes = new Uint8Array(Math.ceil((text.length * 3) / 4));
    const { length, at, fault } = this.#decode(text, bytes);
    if (length > 0) yield bytes.subarray(0, length);
    if (fault) throw badText(fault, start.placeOf(text, at));
  }

  finish(end: TextCursor): Uint8Array[] {
    if (this.#count === 6 || this.#bits !== 0) throw badText(CUT_SHORT, end.place);
    return [];
  }

  #decode(text: Uint8Array, bytes: Uint8Array): { length: number; at: number; fault?: string } {
    const done = { consumed: 0, written: 0 };
    let length = 0;
    let at = 0;
    while (at < text.length) {
      if (this.#count === 0 && this.#padding === undefined) {
        done.consumed = at;
        done.written = length;
        kernels.fromBase64(text, bytes, done);
        ({ consumed: at, written: length } = done);
        if (at === text.length) break;
      }
      const sextet = SEXTETS[text[at]];
      if (sextet < 0 || this.#padding !== undefined) {
        const fault = this.#passOther(text, at);
        if (fault) return { length, at, fault };
      } else {
        this.#bits = (this.#bits << 6) | sextet;
        this.#count += 6;
        if (this.#count >= 8) {
          this.#count -= 8;
          bytes[length++] = this.#bits >> this.#count;
          this.#bits &= (1 << this.#count) - 1;
        }
      }
      at += blankSize(text, at) || 1;
    }
    return { length, at };
  }

  /** Takes white space and padding. Returns what is wrong with anything else. */
  #passOther(text: Uint8Array, at: number): string | undefined {
    const byte = text[at];
    if (byte === PAD) {
      if (this.#count === 6 || this.#bits !== 0) return CUT_SHORT;
      this.#padding = (this.#padding ?? this.#count / 2) - 1;
      this.#count = 0;
      return this.#padding < 0 ? 'this "=" pads nothing; remove it' : undefined;
    }
    if (this.#padding === 0 && (byte === LF || byte === CR)) this.#padding = undefined;
    if (blankSize(text, at) > 0) return undefined;
    if (SEXTETS[byte] >= 0) return 'base64 goes on after its "=" padding; put each padded value on a line of its own';
    return `${characterAt(text, at)} is not base64, which has letters, digits, "+" and "/" (or "-" and "_")`;
  }
}

class Base64Writer implements ByteWriter {
  readonly #output: Output;
  /** The bytes of a group of three that is not yet whole. */
  readonly #group = new Uint8Array(3);
  #waiting = 0;

  constructor(output: Output) {
    this.#output = output;
  }

  write(bytes: Uint8Array): Steps {
    return inSteps(bytes, this.#output, (part) => this.#writePart(part));
  }

  end(): void {
    if (this.#waiting === 0) return;
    const text = new Uint8Array(4);
    kernels.toBase64(this.#group.fill(0, this.#waiting), text, 0);
    this.#output.writer.bytes(text.fill(PAD, this.#waiting + 1));
    this.#waiting = 0;
  }

  #writePart(bytes: Uint8Array): void {
    let at = 0;
    while (this.#waiting > 0 && this.#waiting < 3 && at < bytes.length) this.#group[this.#waiting++] = bytes[at++];
    if (this.#waiting === 3) {
      this.#writeGroups(this.#group);
      this.#waiting = 0;
    }
    const end = bytes.length - ((bytes.length - at) % 3);
    this.#writeGroups(bytes.subarray(at, end));
    for (at = end; at < bytes.length; at++) this.#group[this.#waiting++] = bytes[at];
  }

  #writeGroups(bytes: Uint8Array): void {
    const { writer } = this.#output;
    const size = (bytes.length / 3) * 4;
    kernels.toBase64(bytes, writer.reserve(size), writer.position);
    writer.advance(size);
  }
}

export const base64: ByteFormat = {
  contentType: 'text/plain; charset=utf-8',
  isText: true,
  reader: () => new TextReader(new Base64Scanner()),
  writer: (output) => new Base64Writer(output),
};
