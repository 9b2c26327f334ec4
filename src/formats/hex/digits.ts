import { kernels } from '../../kernels/index.js';
import { NIBBLES } from '../../kernels/plain/ascii.js';
import { badText, blankSize, CR, characterAt, LF, type Scanner, type TextCursor } from '../text-reader.js';

const NONE = -1;

/** Where the last character left the scanner, outside the digits. */
type State = 'plain' | 'backslash' | 'slash' | 'lineComment' | 'blockComment' | 'blockStar';

/** Pairs of digits with separators, `0x` and `\x` prefixes, and the braces and comments of a C array. */
export class DigitScanner implements Scanner<Uint8Array> {
  readonly held = 0;
  #state: State = 'plain';
  #bytes: Uint8Array = new Uint8Array(0);
  #length = 0;
  /** The first digit of a byte. */
  #high = NONE;
  /** The run of digits so far: how many whole bytes it has made, and whether a prefix began it. */
  #run = 0;
  #prefixed = false;
  #depth = 0;
  /** Within braces: whether numbers have prefixes. A C compiler reads one without as decimal. */
  #prefixedInBraces: boolean | undefined;
  #closed = false;
  #fault: string | undefined;
  /** How many columns before the character that revealed the fault it lies. */
  #faultBack = 0;

  /** With `declared`, the braces belong to a declaration, and so are certainly source code. */
  constructor(declared = false) {
    this.#prefixedInBraces = declared || undefined;
  }

  /** Whether the outermost braces have just closed. */
  get closed(): boolean {
    return this.#closed;
  }

  *scan(text: Uint8Array, start: TextCursor): Generator<Uint8Array> {
    this.#bytes = new Uint8Array((text.length >> 1) + 1);
    this.#length = 0;
    yield* this.#result(text, this.#decode(text), start);
  }

  *finish(end: TextCursor): Generator<Uint8Array> {
    this.#bytes = new Uint8Array(1);
    this.#length = 0;
    this.#endRun();
    if (this.#state !== 'plain' && this.#state !== 'lineComment') this.#fail('the hex ends inside a prefix or comment');
    if (this.#depth > 0) this.#fail('a "{" is never closed; check that all of the array was copied');
    yield* this.#result(new Uint8Array(0), 0, end);
  }

  *#result(text: Uint8Array, at: number, start: TextCursor): Generator<Uint8Array> {
    if (this.#length > 0) yield this.#bytes.subarray(0, this.#length);
    if (this.#fault === undefined) return;
    const { line, column } = start.placeOf(text, at);
    throw badText(this.#fault, { line, column: column - this.#faultBack });
  }

  /** Returns where it stopped: at the end, or at a fault. */
  #decode(text: Uint8Array): number {
    const done = { consumed: 0, written: 0 };
    let at = 0;
    while (at < text.length) {
      if (this.#state === 'plain' && this.#high === NONE && this.#depth === 0) {
        done.consumed = at;
        done.written = this.#length;
        kernels.fromHex(text, this.#bytes, done);
        at = done.consumed;
        this.#run += done.written - this.#length;
        this.#length = done.written;
        if (at === text.length) break;
      }
      if (this.#state === 'plain') this.#takePlain(text, at);
      else this.#takeMarkup(text[at]);
      if (this.#fault !== undefined) break;
      at += blankSize(text, at) || 1;
    }
    return at;
  }

  #takePlain(text: Uint8Array, at: number): void {
    const byte = text[at];
    const nibble = NIBBLES[byte];
    if (nibble >= 0 && this.#high === NONE) this.#high = nibble;
    else if (nibble >= 0) this.#emit((this.#high << 4) | nibble);
    else if ((byte | 0x20) === 0x78 && this.#high === 0 && (this.#run > 0 || !this.#prefixed)) this.#startPrefixed();
    else if (blankSize(text, at) > 0) this.#endRun();
    else if (',:-\\/{};'.includes(String.fromCharCode(byte))) this.#takePunctuation(String.fromCharCode(byte));
    else this.#fail(`${characterAt(text, at)} is not a hex digit; write each byte as two of 0-9 and a-f`);
  }

  #takePunctuation(character: string): void {
    const startsNumber = this.#run === 0 && this.#high === NONE;
    this.#endRun();
    if (character === '\\') this.#state = 'backslash';
    else if (character === '/') this.#state = 'slash';
    else if (character === '{') this.#depth++;
    else if (character === '}' && this.#depth === 0) this.#fail('this "}" closes nothing; remove it');
    else if (character === '}') this.#closed = --this.#depth === 0;
    else if (character === ';' && !this.#closed) this.#fail('";" does not separate hex bytes; use a space or a comma');
    else if (character === '-' && startsNumber && this.#depth > 0 && this.#prefixedInBraces !== false) {
      this.#fail('a byte in braces cannot be negative; write it from 0x00 to 0xff');
    }
  }

  #takeMarkup(byte: number): void {
    const character = String.fromCharCode(byte);
    switch (this.#state) {
      case 'backslash':
        if (character === 'x' || character === 'X') this.#startPrefixed();
        else this.#fail('a backslash must begin a byte such as \\x4a', 1);
        break;
      case 'slash':
        if (character === '/' || character === '*') this.#state = character === '/' ? 'lineComment' : 'blockComment';
        else this.#fail('"/" does not separate hex bytes; use a space or a comma', 1);
        break;
      case 'lineComment':
        if (byte === LF || byte === CR) this.#state = 'plain';
        break;
      default:
        if (this.#state === 'blockStar' && character === '/') this.#state = 'plain';
        else this.#state = character === '*' ? 'blockStar' : 'blockComment';
    }
  }

  #startPrefixed(): void {
    this.#state = 'plain';
    this.#high = NONE;
    this.#run = 0;
    this.#prefixed = true;
  }

  #emit(byte: number): void {
    this.#high = NONE;
    this.#closed = false;
    if (this.#depth > 0) {
      this.#prefixedInBraces ??= this.#prefixed;
      if (this.#prefixedInBraces !== this.#prefixed) {
        this.#fail('in an array, a number without 0x is decimal; write every byte with 0x, or use from=list', 1);
        return;
      }
    }
    this.#bytes[this.#length++] = byte;
    this.#run++;
  }

  #endRun(): void {
    const mayBeSingle = this.#run === 0 && (this.#prefixed || (this.#depth > 0 && this.#prefixedInBraces));
    if (this.#high !== NONE && mayBeSingle) this.#emit(this.#high);
    else if (this.#high !== NONE) this.#fail('this hex digit has no partner; write each byte as two digits', 1);
    else if (this.#prefixed && this.#run === 0) this.#fail('this prefix has no digits after it', 2);
    this.#run = 0;
    this.#prefixed = false;
  }

  #fail(fault: string, back = 0): void {
    if (this.#fault !== undefined) return;
    this.#fault = fault;
    this.#faultBack = back;
  }
}
