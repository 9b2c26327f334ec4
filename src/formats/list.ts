import { BytelaneError, didYouMean, quote } from '../errors.js';
import { type Batch, isBool, type NumberShape, type Shape, typeName } from '../layout/index.js';
import { linesOutput, numberText, typedValue, writeLines } from './cells.js';
import { type Printer, printNumber } from './fast/printer.js';
import { jsonPrinter } from './json/printer.js';
import { badText, CR, isBlank, LF, type Scanner, stringOf, TextReader } from './text-reader.js';
import type { ValueFormat } from './types.js';

const COMMA = 0x2c;
const SEMICOLON = 0x3b;
const NO_BREAK_SPACE = 0xa0;

/** Values read together, and where each began. */
class Found {
  readonly items: unknown[] = [];
  readonly lines: number[] = [];
  readonly columns: number[] = [];
  readonly placeOf = (index: number) => ({ line: this.lines[index], column: this.columns[index] });
}

class ListScanner implements Scanner<Batch> {
  readonly #item: NumberShape;
  readonly #limit: number;
  #found = new Found();
  #word = '';
  #line = 1;
  /** Of the word's first character, or of the next one where there is no word. */
  #column = 1;
  #afterReturn = false;
  /** Commas and semicolons since the last value on this line, or -1 before its first. */
  #separators = -1;

  constructor(item: NumberShape, limit: number) {
    this.#item = item;
    this.#limit = limit;
  }

  get held(): number {
    return this.#word.length;
  }

  scan(text: Uint8Array): Iterable<Batch> {
    return this.#collect(() => this.#split(stringOf(text)));
  }

  finish(): Iterable<Batch> {
    return this.#collect(() => this.#endWord());
  }

  *#collect(read: () => void): Generator<Batch> {
    this.#found = new Found();
    try {
      read();
    } finally {
      if (this.#found.items.length > 0) yield this.#found;
    }
  }

  #split(text: string): void {
    let start = 0;
    for (let at = 0; at < text.length; at++) {
      const code = text.charCodeAt(at);
      if (code !== COMMA && code !== SEMICOLON && code !== NO_BREAK_SPACE && !isBlank(code)) continue;
      this.#extendWord(text.slice(start, at));
      this.#endWord();
      start = at + 1;
      this.#column++;
      if (code === CR || code === LF) {
        if (code === CR || !this.#afterReturn) this.#line++;
        this.#column = 1;
        this.#separators = -1;
      } else if ((code === COMMA || code === SEMICOLON) && this.#separators >= 0) this.#separators++;
      this.#afterReturn = code === CR;
    }
    this.#extendWord(text.slice(start));
  }

  #extendWord(part: string): void {
    this.#word += part;
    if (this.#word.length <= this.#limit) return;
    const detail = `line ${this.#line}: a value is longer than the limit of ${this.#limit} bytes; separate the values`;
    throw new BytelaneError('TOO_LARGE', detail, { line: this.#line, column: this.#column });
  }

  #endWord(): void {
    const word = this.#word;
    if (word === '') return;
    const value =
      word === 'null' && this.#item.nullable && !this.#item.names?.has(word) ? null : typedValue(word, this.#item);
    if (value === undefined || this.#separators > 1) {
      const what = value === undefined ? this.#objection(word) : `a value is missing before ${quote(word)}`;
      throw badText(what, { line: this.#line, column: this.#column });
    }
    this.#found.items.push(value);
    this.#found.lines.push(this.#line);
    this.#found.columns.push(this.#column);
    this.#column += word.length;
    this.#word = '';
    this.#separators = 0;
    this.#afterReturn = false;
  }

  #objection(word: string): string {
    const item = this.#item;
    if (isBool(item)) return `${quote(word)} is not true, false, 1 or 0`;
    if (!item.names) return `${quote(word)} is not a number; write 12, -1.5 or 0x1f, or set from`;
    return `${quote(word)} is neither a number nor a name in the enum${didYouMean(word, [...item.names.keys()])}`;
  }
}

function checkScalar(item: Shape): asserts item is NumberShape {
  if (item.kind === 'number') {
    const odd = [...(item.names?.keys() ?? [])].find((name) => /[\s,;]/.test(name));
    if (odd === undefined) return;
    throw new BytelaneError('BAD_OPTION', `a list would split the name ${quote(odd)}; use csv or json`);
  }
  const advice = 'use a layout such as f32, or csv or json for structs, arrays and text';
  throw new BytelaneError(
    'BAD_OPTION',
    `a list holds single numbers, but the item is ${typeName(item.node)}; ${advice}`,
  );
}

export const list: ValueFormat = {
  contentType: 'text/plain; charset=utf-8',
  isText: true,
  reader(item, { maxMessage }) {
    checkScalar(item);
    return new TextReader(new ListScanner(item, maxMessage));
  },
  writer(item, output) {
    checkScalar(item);
    const fast = linesOutput('list', output, (coder, print) => {
      const number: Printer['number'] = (value) => printNumber(coder, value, { quote: '', name: (name) => name });
      print({ ...jsonPrinter(coder), number });
      coder.say('\n');
    });
    const writeItem = (value: unknown): undefined => void output.writer.text(`${numberText(value, item)}\n`);
    return { fast, write: (batch) => writeLines(batch, item, fast, output, writeItem) };
  },
};
