import { Numeral } from '../../bytes/fault.js';
import { Gather } from '../../bytes/gather.js';
import { spendOnBytes } from '../../bytes/meters.js';
import { readText } from '../../bytes/text.js';
import { BytelaneError, quote } from '../../errors.js';
import { badText, CR, LF, TextCursor, type TextPlace } from '../text-reader.js';

/** Punctuation, a string, any other value, or the end of the text so far. */
export type Token = '[' | ']' | '{' | '}' | ',' | ':' | 'string' | 'atom' | 'more';

/** A place in the text. Its line and column are worked out only if an error needs them. */
export interface Mark {
  readonly start: TextCursor;
  readonly text: Uint8Array;
  readonly at: number;
}

/** The widest integer has 1,234 digits, and the exact decimal of a double 1,077. */
const LONGEST_ATOM = 4 * 2 ** 20;
const QUOTE = 0x22;
const BACKSLASH = 0x5c;
const NUMBER = /^-?(?:0|[1-9]\d*)(?:\.\d+)?(?:[eE][+-]?\d+)?$/;
const WORDS = new Map<string, unknown>([
  ['true', true],
  ['false', false],
  ['null', null],
  // Not JSON, but what Python's json module writes.
  ['NaN', Number.NaN],
  ['Infinity', Number.POSITIVE_INFINITY],
  ['-Infinity', Number.NEGATIVE_INFINITY],
]);
const PUNCTUATION: readonly (Token | undefined)[] = Array.from({ length: 256 }, (_, byte) =>
  '[]{},:'.includes(String.fromCharCode(byte)) ? (String.fromCharCode(byte) as Token) : undefined,
);
const ENDS_ATOM = Uint8Array.from(PUNCTUATION, (token, byte) => (token || byte <= 0x20 || byte === QUOTE ? 1 : 0));
const bits = new DataView(new ArrayBuffer(8));

function isSpace(byte: number): boolean {
  return byte === 0x20 || byte === 0x09;
}

function isLineEnd(byte: number): boolean {
  return byte === LF || byte === CR;
}

export function placeOf({ start, text, at }: Mark): TextPlace {
  return start.placeOf(text, at);
}

/** A plain number where every type would read it as it reads the text; otherwise the text is kept. */
function numberOf(text: string): number | Numeral {
  const value = Number(text);
  if (Number.isInteger(value)) return text.length <= 15 && !/[.eE]/.test(text) ? value : new Numeral(text);
  bits.setFloat64(0, value, true);
  // Only a double whose low bits are all zero can lie halfway between two narrower floats.
  return (bits.getUint32(0, true) & 0x0fff_ffff) !== 0 ? value : new Numeral(text);
}

/** Cuts JSON into tokens, from pieces of text that may end anywhere. */
export class Tokens {
  text: Uint8Array = new Uint8Array(0);
  at = 0;
  /** Of the last string or atom. */
  value: unknown;
  readonly #longest: number;
  readonly #partial = new Gather();
  #start = new TextCursor();
  #tokenAt = 0;
  #partialMark: Mark | undefined;
  #isLast = false;
  #inString = false;
  #escaped = false;
  #needsParsing = false;

  constructor(longest: number) {
    this.#longest = longest;
  }

  get held(): number {
    return this.#partial.length;
  }

  /** Where the last token starts. */
  get mark(): Mark {
    return this.#partialMark ?? { start: this.#start, text: this.text, at: this.#tokenAt };
  }

  load(text: Uint8Array, start: TextCursor, isLast: boolean): void {
    this.text = text;
    this.at = 0;
    this.#start = start.copy();
    this.#isLast = isLast;
  }

  next(): Token {
    if (this.#partial.length > 0) return this.#finishValue(0);
    this.#partialMark = undefined;
    const { text } = this;
    let { at } = this;
    while (isSpace(text[at]) || isLineEnd(text[at])) at++;
    this.#tokenAt = at;
    this.at = Math.min(at + 1, text.length);
    if (at === text.length) return 'more';
    const punctuation = PUNCTUATION[text[at]];
    if (punctuation) return punctuation;
    this.#inString = text[at] === QUOTE;
    this.#needsParsing = false;
    return this.#finishValue(at);
  }

  /** Moves past the end of the line, if only spaces come before it. */
  passLineEnd(): boolean {
    if (this.#partial.length > 0) return false;
    while (isSpace(this.text[this.at])) this.at++;
    const start = this.at;
    while (isLineEnd(this.text[this.at])) this.at++;
    return this.at > start;
  }

  fault(what: string): BytelaneError {
    return badText(what, placeOf(this.mark));
  }

  #finishValue(start: number): Token {
    const { text } = this;
    const found = this.#inString ? this.#passString() : this.#passAtom();
    const longest = this.#inString ? this.#longest : Math.min(this.#longest, LONGEST_ATOM);
    if (this.#partial.length + this.at - start > longest) {
      const detail = `a JSON value is longer than ${longest} bytes; use smaller items`;
      throw new BytelaneError('TOO_LARGE', detail, placeOf(this.mark));
    }
    if (!found && this.#inString && this.#isLast) throw this.fault('this string has no closing quote; add it');
    if (found && this.#partial.length === 0) return this.#read(text, start, this.at);
    this.#partialMark = this.mark;
    this.#partial.add(text.subarray(start, this.at));
    if (!found && !this.#isLast) return 'more';
    spendOnBytes(this.#partial.length);
    const whole = this.#partial.take();
    return this.#read(whole, 0, whole.length);
  }

  #passAtom(): boolean {
    while (this.at < this.text.length && !ENDS_ATOM[this.text[this.at]]) this.at++;
    return this.at < this.text.length;
  }

  #passString(): boolean {
    const { text } = this;
    for (let at = this.at; at < text.length; at++) {
      const byte = text[at];
      if (this.#escaped) this.#escaped = false;
      else if (byte === BACKSLASH) this.#escaped = this.#needsParsing = true;
      else if (byte === QUOTE || byte < 0x20) {
        this.at = at + 1;
        this.#needsParsing ||= byte !== QUOTE;
        return true;
      }
    }
    this.at = text.length;
    return false;
  }

  #read(bytes: Uint8Array, start: number, end: number): Token {
    if (this.#inString && !this.#needsParsing) {
      this.value = readText(bytes, start + 1, end - 1, 'utf8');
      return 'string';
    }
    const text = readText(bytes, start, end, 'utf8') as string;
    if (this.#inString) {
      try {
        this.value = JSON.parse(text);
      } catch {
        throw this.fault(
          'this string has a bad escape, a raw control character or no closing quote; write a line end as \\n',
        );
      }
      return 'string';
    }
    this.value = NUMBER.test(text) ? numberOf(text) : WORDS.get(text);
    if (this.value !== undefined) return 'atom';
    throw this.notJson(text);
  }

  notJson(text: string): BytelaneError {
    const advice = /^[+-]?(?:nan|inf|0x)/i.test(text)
      ? 'put it in double quotes'
      : 'write a number, or text in double quotes';
    return this.fault(`${quote(text)} is not JSON; ${advice}`);
  }
}
