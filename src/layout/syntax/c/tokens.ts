import type { Meter } from './meter.js';
import { refuse } from './refusal.js';

export interface SourceFile {
  readonly text: string;
  /** An included file has all three: its name as written, where it was found, and the line that first named it. */
  readonly name?: string;
  readonly path?: string;
  readonly includedAt?: Token;
}

export interface Token {
  /** `quoted` text keeps its quotes; a `mark` is an operator, a bracket or any other character. */
  readonly kind: 'name' | 'number' | 'quoted' | 'mark' | 'end';
  readonly text: string;
  readonly file: SourceFile;
  readonly offset: number;
  /** What stands before it. A comment or a backslash can join two lines into one. */
  readonly gap: 'none' | 'space' | 'line';
}

const SPACE = /[^\S\r\n]|\u200b/;
const LETTER = /[\p{L}\p{M}\p{N}]/uy;
const SPLICE = /\\[ \t]*(?:\r\n?|\n)/y;
const LINE_END = /[\r\n]/g;
const LONG_MARK = /\.\.\.|<<|>>|[<>=!]=|&&|\|\||\+\+|--|->|=>|::|##/y;
/** The raw strings of C++ and of C#, which may span lines and hold quotes. */
const RAW_OPENER = /(?:u8|[uUL])?R"([^\s()\\]{0,16})\(|(""")(?=\r?\n)|(@\$?")/y;

function isDigit(code: number): boolean {
  return code >= 0x30 && code <= 0x39;
}

/** An ASCII letter or digit, `_` or `$`. */
function isPlain(code: number): boolean {
  return isDigit(code) || ((code | 0x20) >= 0x61 && (code | 0x20) <= 0x7a) || code === 0x5f || code === 0x24;
}

/** Cuts C, C++ or C# into tokens, in linear time. */
export class Scanner {
  readonly #file: SourceFile;
  readonly #text: string;
  #at = 0;
  /** For each kind of quote, up to where none is closed. */
  readonly #unclosed: Record<string, number> = { '"': 0, "'": 0 };

  constructor(file: SourceFile) {
    this.#file = file;
    this.#text = file.text;
  }

  /** After the last token, those of the kind `end`. */
  next(): Token {
    const gap = this.#passGap();
    const offset = this.#at;
    const kind = this.#passToken();
    const text = this.#text.slice(offset, this.#at);
    const isSpliced = kind !== 'mark' && text.includes('\\');
    return { kind, text: isSpliced ? text.replace(/\\(?:\r\n?|\n)/g, '') : text, file: this.#file, offset, gap };
  }

  /** The end of what `pattern` matches at `at`, or 0. */
  #match(pattern: RegExp, at: number): number {
    pattern.lastIndex = at;
    return pattern.test(this.#text) ? pattern.lastIndex : 0;
  }

  #endOf(closer: string, from: number, what: string): number {
    const found = this.#text.indexOf(closer, from);
    if (found >= 0) return found + closer.length;
    const opener: Token = { kind: 'mark', text: '', file: this.#file, offset: this.#at, gap: 'none' };
    return refuse(opener, `this ${what} never ends; close it with ${closer}`);
  }

  #passGap(): Token['gap'] {
    const text = this.#text;
    let gap: Token['gap'] = this.#at === 0 ? 'line' : 'none';
    for (;;) {
      const at = this.#at;
      const letter = text[at];
      if (letter === '\\' && this.#match(SPLICE, at)) {
        this.#at = SPLICE.lastIndex;
        continue;
      }
      if (letter === '/' && text[at + 1] === '*') this.#at = this.#endOf('*/', at + 2, 'comment');
      else if (letter === '/' && text[at + 1] === '/') this.#passLineComment();
      else if (letter === ' ' || letter === '\n' || letter === '\r') this.#at++;
      else if ((letter < ' ' || letter > '~') && SPACE.test(letter)) this.#at++;
      else return at < text.length ? gap : 'line';
      gap = gap === 'line' || letter === '\n' || letter === '\r' ? 'line' : 'space';
    }
  }

  /** A backslash at its end makes the next line part of it. */
  #passLineComment(): void {
    const text = this.#text;
    for (;;) {
      const end = (this.#match(LINE_END, this.#at) || text.length + 1) - 1;
      let last = end - 1;
      while (text[last] === ' ' || text[last] === '\t') last--;
      const goesOn = text[last] === '\\' && this.#match(SPLICE, last);
      this.#at = goesOn || end;
      if (!goesOn) return;
    }
  }

  #passToken(): Token['kind'] {
    const text = this.#text;
    const start = this.#at;
    if (start >= text.length) return 'end';
    const code = text.charCodeAt(start);
    if (this.#passRawString() || this.#passQuoted()) return 'quoted';
    const isNumber = isDigit(code) || (text[start] === '.' && isDigit(text.charCodeAt(start + 1)));
    this.#passWord(isNumber);
    if (this.#at > start) return isNumber ? 'number' : 'name';
    this.#at = this.#match(LONG_MARK, start) || start + String.fromCodePoint(text.codePointAt(start) ?? 0).length;
    return 'mark';
  }

  /** Beside letters and digits, a number may hold a point, a digit separator and the sign of an exponent. */
  #continuesNumber(start: number, at: number): boolean {
    const text = this.#text;
    if (text[at] === '.' || (text[at] === "'" && isPlain(text.charCodeAt(at + 1)))) return true;
    const isSign = text[at] === '+' || text[at] === '-';
    return isSign && /\d[eE]/.test(text.slice(at - 2, at)) && text[start + 1].toLowerCase() !== 'x';
  }

  #passWord(isNumber: boolean): void {
    const text = this.#text;
    const start = this.#at;
    let at = start;
    while (at < text.length) {
      const code = text.charCodeAt(at);
      if (isPlain(code) || (isNumber && this.#continuesNumber(start, at))) at++;
      else if (code > 0x7f && this.#match(LETTER, at)) at = LETTER.lastIndex;
      else if (code === 0x5c && this.#match(SPLICE, at) && isPlain(text.charCodeAt(SPLICE.lastIndex)))
        at = SPLICE.lastIndex;
      else break;
    }
    this.#at = at;
  }

  #passRawString(): boolean {
    if (!'RuUL"@'.includes(this.#text[this.#at])) return false;
    RAW_OPENER.lastIndex = this.#at;
    const [opener, delimiter, triple, verbatim] = RAW_OPENER.exec(this.#text) ?? [];
    if (!opener) return false;
    this.#at = this.#endOf(verbatim ? '"' : (triple ?? `)${delimiter}"`), this.#at + opener.length, 'string');
    while (verbatim && this.#text[this.#at] === '"') this.#at = this.#endOf('"', this.#at + 1, 'string');
    return true;
  }

  /** A quote that its line does not close is a mark, as in `#warning don't`. */
  #passQuoted(): boolean {
    const text = this.#text;
    const quote = text[this.#at];
    if ((quote !== '"' && quote !== "'") || this.#at < this.#unclosed[quote]) return false;
    let at = this.#at + 1;
    while (at < text.length && text[at] !== quote && text[at] !== '\n' && text[at] !== '\r') {
      at = text[at] === '\\' ? this.#match(SPLICE, at) || at + 2 : at + 1;
    }
    if (text[at] === quote) this.#at = at + 1;
    else this.#unclosed[quote] = at;
    return text[at] === quote;
  }
}

/** The tokens of a file, the last of which is of the kind `end`. */
export function tokenize(file: SourceFile, meter: Meter): Token[] {
  const scanner = new Scanner(file);
  const tokens: Token[] = [];
  for (;;) {
    const token = scanner.next();
    meter.admit(token);
    tokens.push(token);
    if (token.kind === 'end') return tokens;
  }
}

/** A token that stands where `place` does. */
export function tokenAt(place: Token, kind: Token['kind'], text: string, gap: Token['gap'] = place.gap): Token {
  return { kind, text, file: place.file, offset: place.offset, gap };
}

/** The tokens as one line of text. */
export function spell(tokens: readonly Token[]): string {
  return tokens.map(({ text, gap }, index) => (index > 0 && gap !== 'none' ? ` ${text}` : text)).join('');
}

export function wordsOf(text: string): ReadonlySet<string> {
  return new Set(text.trim().split(/\s+/));
}
