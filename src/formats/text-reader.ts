import { BytelaneError, locate, quote } from '../errors.js';
import { kernels } from '../kernels/index.js';
import type { TextPosition } from '../kernels/types.js';
import { Utf8Transcoder } from './encoding.js';
import type { Reader } from './types.js';

export const LF = 0x0a;
export const CR = 0x0d;

export interface TextPlace {
  readonly line: number;
  readonly column: number;
}

/** A place in UTF-8 text that comes in pieces. */
export class TextCursor {
  readonly #position: TextPosition;

  constructor(position: TextPosition = { line: 1, column: 1, afterReturn: false }) {
    this.#position = position;
  }

  get place(): TextPlace {
    return { line: this.#position.line, column: this.#position.column };
  }

  pass(text: Uint8Array): this {
    kernels.passText(text, this.#position);
    return this;
  }

  copy(): TextCursor {
    return new TextCursor({ ...this.#position });
  }

  /** The place of `text[at]`, where `text` starts at the cursor. */
  placeOf(text: Uint8Array, at: number): TextPlace {
    return this.copy().pass(text.subarray(0, at)).place;
  }
}

/** The part of a text reader that knows its format. It is given UTF-8, in pieces of whole characters. */
export interface Scanner<Piece> {
  /** `start` is where `text` begins, and moves on after the call. */
  scan(text: Uint8Array, start: TextCursor): Iterable<Piece>;
  finish(end: TextCursor): Iterable<Piece>;
  readonly held: number;
}

/** Reads text in any allowed encoding with a scanner. A fault that names no place lies where the text has got to. */
export class TextReader<Piece> implements Reader<Piece> {
  readonly #transcoder = new Utf8Transcoder();
  readonly #cursor = new TextCursor();
  readonly #scanner: Scanner<Piece>;

  constructor(scanner: Scanner<Piece>) {
    this.#scanner = scanner;
  }

  get held(): number {
    return this.#transcoder.held + this.#scanner.held;
  }

  push(chunk: Uint8Array): Iterable<Piece> {
    return this.#read(this.#transcoder.push(chunk), false);
  }

  end(): Iterable<Piece> {
    return this.#read(this.#transcoder.end(), true);
  }

  *#read(texts: Iterable<Uint8Array>, last: boolean): Generator<Piece> {
    try {
      for (const text of texts) {
        yield* this.#scanner.scan(text, this.#cursor);
        this.#cursor.pass(text);
      }
      if (last) yield* this.#scanner.finish(this.#cursor);
    } catch (error) {
      throw error instanceof BytelaneError && error.line === undefined ? locate(error, this.#cursor.place) : error;
    }
  }
}

const decoder = new TextDecoder('utf-8', { ignoreBOM: true });

export function stringOf(text: Uint8Array): string {
  return decoder.decode(text);
}

/** The character that starts at `text[at]`, quoted for a message. */
export function characterAt(text: Uint8Array, at: number): string {
  const [character] = stringOf(text.subarray(at, at + 4));
  return quote(character);
}

export function isBlank(byte: number): boolean {
  return byte === 0x20 || (byte >= 0x09 && byte <= CR);
}

/** The size of the white space at `text[at]`, or 0. Text copied from a web page has no-break spaces. */
export function blankSize(text: Uint8Array, at: number): number {
  if (text[at] === 0xc2 && text[at + 1] === 0xa0) return 2;
  return isBlank(text[at]) ? 1 : 0;
}

/** A BAD_TEXT fault whose detail names its line too, for those who see only the detail. */
export function badText(what: string, place: { readonly line: number; readonly column?: number }): BytelaneError {
  return new BytelaneError('BAD_TEXT', `line ${place.line}: ${what}`, place);
}
