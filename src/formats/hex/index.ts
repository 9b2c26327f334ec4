import { Gather } from '../../bytes/gather.js';
import { kernels } from '../../kernels/index.js';
import { inSteps } from '../steps.js';
import { isBlank, type Scanner, stringOf, type TextCursor, TextReader } from '../text-reader.js';
import type { ByteFormat, Output } from '../types.js';
import { DeclarationScanner, declarationIn } from './declaration.js';
import { DigitScanner } from './digits.js';
import { beginsDump, DumpScanner } from './dump.js';

/** The form of the text is told from at most this much of it: two lines of the widest dump. */
const LONGEST_HEAD = 4096;
/** Starts that neither an offset nor a declaration has. */
const PLAIN_START = /^(?:[{\\]|(?:0x)?(?:[\da-f]{17}|[\da-f]{1,2}(?:[\s,-]|:\S)))/i;
const TWO_LINES = /^((?:0x)?(?:[\da-f]{4,16}[:\s]|[\da-f]{1,3}:).*)[\r\n]\s*(\S.*)[\r\n]/i;

/** Holds the start of the text until it shows its form, and then hands all of it to the scanner of that form. */
class HexScanner implements Scanner<Uint8Array> {
  readonly #limit: number;
  readonly #head = new Gather();
  #headStart: TextCursor | undefined;
  #form: Scanner<Uint8Array> | undefined;

  constructor(limit: number) {
    this.#limit = limit;
  }

  get held(): number {
    return this.#form?.held ?? this.#head.length;
  }

  scan(text: Uint8Array, start: TextCursor): Iterable<Uint8Array> {
    if (this.#form) return this.#form.scan(text, start);
    const first = this.#headStart ? 0 : text.findIndex((byte) => !isBlank(byte));
    if (first < 0) return [];
    this.#headStart ??= start.copy().pass(text.subarray(0, first));
    this.#head.add(text.subarray(first));
    return this.#begin(this.#headStart, this.#head.length >= LONGEST_HEAD);
  }

  *finish(end: TextCursor): Generator<Uint8Array> {
    if (!this.#form && this.#headStart) yield* this.#begin(this.#headStart, true);
    yield* this.#form?.finish(end) ?? [];
  }

  #begin(start: TextCursor, complete: boolean): Iterable<Uint8Array> {
    this.#form = this.#formOf(stringOf(this.#head.view().subarray(0, LONGEST_HEAD)), start, complete);
    return this.#form?.scan(this.#head.take(), start) ?? [];
  }

  /** What this says of some text, it says of all that starts so: the cuts between chunks cannot change the form. */
  #formOf(head: string, start: TextCursor, complete: boolean): Scanner<Uint8Array> | undefined {
    if (PLAIN_START.test(head)) return new DigitScanner();
    if (!complete && !TWO_LINES.test(head)) return undefined;
    const [first, second] = head.split(/[\r\n]/).filter((line) => line.trim() !== '');
    if (first !== undefined && beginsDump(first.trimEnd(), second)) return new DumpScanner(start, this.#limit);
    const words = TWO_LINES.test(head) ? undefined : declarationIn(head);
    return words === undefined ? new DigitScanner() : new DeclarationScanner(head, words);
  }
}

function writeHex(bytes: Uint8Array, { writer }: Output): void {
  kernels.toHex(bytes, writer.reserve(bytes.length * 2), writer.position);
  writer.advance(bytes.length * 2);
}

export const hex: ByteFormat = {
  contentType: 'text/plain; charset=utf-8',
  isText: true,
  reader: ({ maxMessage }) => new TextReader(new HexScanner(maxMessage)),
  writer: (output) => ({ write: (bytes) => inSteps(bytes, output, (part) => writeHex(part, output)), end: () => {} }),
};
