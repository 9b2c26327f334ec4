import { STEP } from '../../bytes/limits.js';
import { isPauseDue, spend, spendOnBytes } from '../../bytes/meters.js';
import { BytelaneError } from '../../errors.js';
import type { Steps } from '../../layout/index.js';
import { badText, CR, LF, stringOf, type TextPlace } from '../text-reader.js';

const QUOTE = 0x22;
const SPACE = 0x20;
/** Far more than a spreadsheet has. Each cell costs tens of bytes, however short it is. */
const MAX_CELLS = 1 << 17;
const encoder = new TextEncoder();

/** A row as it was written. The two halves of a CRLF each end one, of which the second is empty. */
export interface RawRow {
  readonly text: string;
  readonly end: string;
  readonly line: number;
}

/** Before a cell's first character, in a bare cell, within quotes, or just after a quote within them. */
type State = 'start' | 'bare' | 'quoted' | 'quote';

/** Finds where rows end. Until it is given a delimiter, it takes no notice of quotes: a title may have a stray one. */
export class RowCutter {
  readonly #limit: number;
  #delimiter: number | undefined;
  #text = '';
  #at = 0;
  #partial = '';
  #state: State = 'start';
  #previous = 0;
  #line = 1;
  #rowLine = 1;

  constructor(limit: number) {
    this.#limit = limit;
  }

  get held(): number {
    return this.#partial.length;
  }

  /** Call `next` until it gives nothing before feeding more. */
  feed(text: string): void {
    this.#text = text;
    this.#at = 0;
  }

  /** Reads `rows` again, which are the last that it gave, and from now on minds quotes. */
  rewind(rows: readonly RawRow[], delimiter: string): void {
    this.feed(rows.map(({ text, end }) => text + end).join('') + this.#text.slice(this.#at));
    this.#delimiter = delimiter.charCodeAt(0);
    this.restartAt(rows[0].line);
  }

  /** Takes note of whole rows, each a line, that were read some other way. */
  pass(rows: number): void {
    this.restartAt(this.#line + rows);
  }

  restartAt(line: number): void {
    this.#line = this.#rowLine = line;
    this.#previous = 0;
  }

  /** With `last`, the end of the text ends a row too. */
  next(last: boolean): RawRow | undefined {
    const start = this.#at;
    const end = this.#findEnd();
    const text = this.#partial + this.#text.slice(start, end);
    const line = this.#rowLine;
    if (text.length > this.#limit) {
      const what = `line ${line}: this row is longer than the limit of ${this.#limit} bytes`;
      throw new BytelaneError('TOO_LARGE', `${what}; look for a quote that is not closed`, { line, column: 1 });
    }
    const ending = this.#text.charAt(end);
    this.#at = end + ending.length;
    if (ending === '' && (!last || text === '')) {
      this.#partial = text;
      return undefined;
    }
    this.#partial = '';
    this.#state = 'start';
    this.#rowLine = this.#line;
    return { text, end: ending, line };
  }

  #findEnd(): number {
    const text = this.#text;
    const delimiter = this.#delimiter;
    let state = this.#state;
    let at = this.#at;
    for (; at < text.length; at++) {
      const code = text.charCodeAt(at);
      if (code === CR || code === LF) {
        if (code === CR || (at === 0 ? this.#previous : text.charCodeAt(at - 1)) !== CR) this.#line++;
        if (state !== 'quoted') break;
      } else if (state === 'quoted') {
        if (code === QUOTE) state = 'quote';
      } else if (code === delimiter) state = 'start';
      else if (code === QUOTE && state !== 'bare' && delimiter !== undefined) state = 'quoted';
      else if (code !== SPACE || state !== 'start') state = 'bare';
    }
    if (at > 0 && at === text.length) this.#previous = text.charCodeAt(at - 1);
    this.#state = state;
    return at;
  }
}

export interface Cell {
  readonly text: string;
  readonly quoted: boolean;
  /** Its index in the row's text. */
  readonly start: number;
}

/** Spaces around a quoted cell are dropped. A quote within a bare cell is an ordinary character. */
export function* cellsOf(row: RawRow, delimiter: string): Steps<Cell[]> {
  const { text } = row;
  const cells: Cell[] = [];
  for (let start = 0, end = 0; start <= text.length; start = end + 1) {
    if (cells.length === MAX_CELLS) {
      throw new BytelaneError('TOO_LARGE', `line ${row.line} has more than ${MAX_CELLS} cells`, placeIn(row, start));
    }
    spend(1);
    if (isPauseDue()) yield;
    const open = afterSpaces(text, start);
    if (text.charCodeAt(open) !== QUOTE) {
      end = text.indexOf(delimiter, start);
      if (end < 0) end = text.length;
      cells.push({ text: text.slice(start, end), quoted: false, start });
      continue;
    }
    let [cell, from] = ['', open + 1];
    let close = text.indexOf('"', from);
    for (; close >= 0 && text.charCodeAt(close + 1) === QUOTE; close = text.indexOf('"', close + 2)) {
      if (close - from < STEP) continue;
      cell += unescaped(text.slice(from, close));
      from = close;
      yield;
    }
    if (close < 0) throw badText('this quote is never closed', placeIn(row, open));
    end = afterSpaces(text, close + 1);
    if (end < text.length && text[end] !== delimiter) {
      throw badText('the cell goes on after its closing quote; write a quote within it as ""', placeIn(row, end));
    }
    cells.push({ text: cell + unescaped(text.slice(from, close)), quoted: true, start });
  }
  return cells;
}

/** Undoes doubled quotes. `replaceAll` takes seconds on a cell with millions of them. */
function unescaped(text: string): string {
  if (!text.includes('"')) return text;
  const bytes = encoder.encode(text);
  spendOnBytes(4 * bytes.length);
  let length = 0;
  for (let at = 0; at < bytes.length; at += bytes[at] === QUOTE ? 2 : 1) bytes[length++] = bytes[at];
  return stringOf(bytes.subarray(0, length));
}

function afterSpaces(text: string, start: number): number {
  let at = start;
  while (text.charCodeAt(at) === SPACE) at++;
  return at;
}

export function placeIn({ text, line }: RawRow, index: number): TextPlace {
  const place = { line, column: 1 };
  for (let at = 0; at < index; at++) {
    const code = text.charCodeAt(at);
    if (code === CR || (code === LF && text.charCodeAt(at - 1) !== CR)) place.line++;
    if (code === CR || code === LF) place.column = 1;
    else if ((code & 0xfc00) !== 0xdc00) place.column++;
  }
  return place;
}
