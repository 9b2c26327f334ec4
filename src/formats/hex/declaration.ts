import { counted, quote } from '../../errors.js';
import { badText, type Scanner, stringOf, type TextCursor, type TextPlace } from '../text-reader.js';
import { DigitScanner } from './digits.js';

const COMMENTS = /\/\/.*|\/\*[\s\S]*?\*\/|^[ \t]*#.*/gm;
const BYTE_TYPE = /\b(?:char|s?byte|u?int8(?:_t)?|u8|uchar)\b/i;
/** What `xxd -i` writes after the array. */
const LENGTH_DECLARATION = /^;?\s*(?:(?:[a-z_]+\s+)+\w+_(?:len|size)\s*=\s*(\d+)\s*;)?$/i;
const LONGEST_TAIL = 1024;
const CLOSE = 0x7d;

/** The words before the `{` of an array declaration, such as `unsigned char data[] =`, if `head` starts with one. */
export function declarationIn(head: string): string | undefined {
  const code = head.replace(COMMENTS, (comment) => ' '.repeat(comment.length));
  const words = /^[\w\s[\]=:<>,*().]*(?=\{)/.exec(code)?.[0];
  return words !== undefined && /[=\]]\s*$/.test(words) ? words : undefined;
}

/** An array as C, C# or Java declare it, and as `xxd -i` writes it. The lengths that it states are checked. */
export class DeclarationScanner implements Scanner<Uint8Array> {
  readonly #digits = new DigitScanner(true);
  readonly #words: string;
  /** Bytes that are still to come before the `{`. */
  #preamble: number;
  #count = 0;
  #tail = '';
  #closedAt: TextPlace | undefined;

  /** `head` starts with the declaration `words`, in which comments are blanked. */
  constructor(head: string, words: string) {
    this.#words = words.trim();
    this.#preamble = new TextEncoder().encode(head.slice(0, words.length)).length;
  }

  get held(): number {
    return this.#tail.length;
  }

  *scan(text: Uint8Array, start: TextCursor): Generator<Uint8Array> {
    if (!BYTE_TYPE.test(this.#words)) {
      throw badText(`${quote(this.#words)} is no array of bytes; paste its numbers alone, with from=list`, start.place);
    }
    let at = this.#preamble;
    this.#preamble = 0;
    const cursor = start.copy().pass(text.subarray(0, at));
    while (at < text.length && !this.#closedAt) {
      const part = text.subarray(at, text.indexOf(CLOSE, at) + 1 || text.length);
      for (const bytes of this.#digits.scan(part, cursor)) {
        this.#count += bytes.length;
        yield bytes;
      }
      at += part.length;
      cursor.pass(part);
      if (this.#digits.closed) this.#closedAt = cursor.place;
    }
    this.#tail += stringOf(text.subarray(at));
    if (this.#tail.length > LONGEST_TAIL) throw this.#moreFollows();
  }

  *finish(end: TextCursor): Generator<Uint8Array> {
    yield* this.#digits.finish(end);
    const tail = LENGTH_DECLARATION.exec(this.#tail.replace(COMMENTS, '').trim());
    if (!tail) throw this.#moreFollows();
    const sizes = [...this.#words.matchAll(/\[([^\]]*)\]/g)].map(([, size]) => Number(size));
    const declared = sizes.length > 0 ? sizes.reduce((total, size) => total * size) : 0;
    // An empty or named size states nothing.
    for (const stated of [declared || this.#count, Number(tail[1] ?? this.#count)]) {
      if (stated === this.#count) continue;
      const what = `the array is declared with ${counted(stated, 'byte')}, but lists ${this.#count}`;
      throw badText(`${what}; check that all of it was copied`, this.#closedAt ?? end.place);
    }
  }

  #moreFollows(): Error {
    return badText('more code follows the array; paste one array alone', this.#closedAt as TextPlace);
  }
}
