import { Fault } from '../../bytes/fault.js';
import { spend } from '../../bytes/meters.js';
import { BytelaneError, type Place, quote } from '../../errors.js';
import {
  finished,
  isRow,
  type ListShape,
  type RecordShape,
  type Shape,
  type Steps,
  setField,
} from '../../layout/index.js';
import { typedValue } from '../cells.js';
import type { JsonCells } from '../json/read.js';
import { badText } from '../text-reader.js';
import { type CsvColumn, isJsonCell, mayBeEmpty } from './columns.js';
import { matchColumns } from './header.js';
import { NumberReader } from './numbers.js';
import { type RecordReader, recordReader } from './records.js';
import { type Cell, cellsOf, placeIn, type RawRow } from './rows.js';

const utf8 = new TextEncoder();

type Assemble = (values: readonly unknown[]) => unknown;

/** The rows below one header, as items for the encoder. */
export class Table {
  /** Where the kernel can read its rows. */
  readonly readRecords: RecordReader | undefined;
  readonly #columns: readonly CsvColumn[];
  readonly #delimiter: string;
  readonly #header: readonly Cell[];
  /** For each column, the index of its cell in a row. */
  readonly #positions: readonly (number | undefined)[];
  readonly #numbers: NumberReader;
  readonly #assemble: Assemble;
  /** Whether `""` makes a row of empty cells an item: of empty text, or the NaN that pandas writes so in one column. */
  readonly #takesQuotedBlank: boolean;
  /** Whether a row of empty cells may have been meant as an item. */
  readonly #blankHasValues: boolean;
  /** Whether a row just like the header could be one. */
  readonly #headerIsItem: boolean;

  constructor(item: Shape, columns: readonly CsvColumn[], header: RawRow, delimiter: string) {
    this.#columns = columns;
    this.#delimiter = delimiter;
    this.#header = finished(cellsOf(header, delimiter));
    const names = columns.map(({ name }) => name);
    this.#positions = matchColumns(names, this.#header, header);
    this.#numbers = new NumberReader(delimiter);
    this.readRecords = recordReader(item, this.#positions, this.#header.length, delimiter, this.#numbers);
    this.#assemble = assembler(item, { next: 0 });
    const given = columns.filter((_, index) => this.#positions[index] !== undefined);
    this.#blankHasValues = given.every((column) => mayBeEmpty(column) || column.emptyIsNaN);
    this.#takesQuotedBlank = this.#header.length === 1 ? this.#blankHasValues : given.every(mayBeEmpty);
    this.#headerIsItem = columns.every((column, index) => {
      const title = this.#header[this.#positions[index] ?? -1]?.text.trim();
      if (title === undefined || column.shape.kind === 'bytes' || (column.shape.kind === 'text' && mayBeEmpty(column)))
        return true;
      if (isJsonCell(column.shape)) return /^(?:\d+|true|false)$/.test(title);
      return column.shape.kind === 'number' && typedValue(title, column.shape) !== undefined;
    });
  }

  /** Whether a blank row could be one of values that are all missing, as pandas writes it: `,,`. */
  mayBeItem(blank: RawRow): boolean {
    return this.#blankHasValues && blank.text.includes(this.#delimiter);
  }

  /** For a file of one line with no line end. Throws where that is a header with its rows run into it. */
  checkLoneHeader(row: RawRow): void {
    const matched = new Set(this.#positions);
    const others = this.#header.filter((_, position) => !matched.has(position)).map(({ text }) => text.trim());
    const missing = this.#columns.find((_, index) => this.#positions[index] === undefined)?.name;
    const fused = others.find((text) => missing && text.toLowerCase().startsWith(missing.toLowerCase()));
    const stray = fused ?? others.find((text) => /^[+-]?\.?\d/.test(text));
    if (stray === undefined) return;
    const what = `the CSV is one line, with ${quote(stray)}${missing ? ` but no column ${missing}` : ''} in its header`;
    const advice = 'if its line ends were lost, send it with curl --data-binary, not -d';
    throw new BytelaneError('BAD_VALUE', `line ${row.line}: ${what}; ${advice}`, { line: row.line });
  }

  /** The row's cells, unless it is blank or the header again. `leads` says that it starts a message. */
  *cellsOf(row: RawRow, leads: boolean): Steps<Cell[] | 'blank' | 'header'> {
    const cells = yield* cellsOf(row, this.#delimiter);
    if (cells.every(({ text, quoted }) => text.trim() === '' && !(quoted && this.#takesQuotedBlank))) return 'blank';
    const mayRepeat = leads || !this.#headerIsItem;
    if (mayRepeat && this.#header.every(({ text }, index) => text === cells[index]?.text)) return 'header';
    const extra = cells.find(({ text }, index) => index >= this.#header.length && text.trim() !== '');
    if (!extra) return cells;
    const cure = this.#delimiter === ',' ? ', and for decimal commas start with the line sep=;' : '';
    const what = `the row has more cells than the header's ${this.#header.length}`;
    throw badText(`${what}; quote text that holds the delimiter${cure}`, placeIn(row, extra.start));
  }

  /** What a row lacks is left out of its item, for the encoder to work out or to refuse. */
  *itemOf(cells: readonly Cell[], row: RawRow, json: JsonCells): Steps<unknown> {
    const values: unknown[] = new Array(this.#positions.length);
    spend(values.length);
    for (let index = 0; index < values.length; index++) {
      const position = this.#positions[index];
      if (position === undefined || position >= cells.length) continue;
      const column = this.#columns[index];
      try {
        const value = this.#valueOf(column, cells[position], this.#header[position], row.line);
        values[index] = typeof value === 'string' && isJsonCell(column.shape) ? yield* jsonIn(value, json) : value;
      } catch (thrown) {
        if (!(thrown instanceof Fault)) throw thrown;
        const place = { ...placeIn(row, cells[position].start), path: column.path || undefined };
        throw new BytelaneError(thrown.code, `line ${place.line}: ${column.name} ${thrown.message}`, place);
      }
    }
    const item = this.#assemble(values);
    return item === undefined ? {} : item;
  }

  /** Of the cell that holds the value at `path`, or else of the row. */
  placeOf(row: RawRow, path: string): Place & { remark?: string } {
    const index = this.#columns.findIndex((column) => isWithin(path, column.path) || isWithin(column.path, path));
    const cell = finished(cellsOf(row, this.#delimiter))[this.#positions[index] ?? -1];
    if (cell) return placeIn(row, cell.start);
    if (index < 0 || this.#positions[index] !== undefined) return { line: row.line };
    const titles = this.#header.slice(0, 12).map(({ text }) => quote(text.trim()));
    return {
      line: row.line,
      remark: `the header has no column ${this.#columns[index].name}, only ${titles.join(', ')}`,
    };
  }

  #valueOf({ shape, emptyIsNaN, isSpare }: CsvColumn, cell: Cell, title: Cell, line: number): unknown {
    const isString = (shape.kind === 'text' && !shape.isUuid) || shape.kind === 'bytes';
    const text = cell.text.trim();
    if (text === '' && shape.nullable && !(isString && cell.quoted)) return isSpare ? undefined : null;
    if (isString && shape.kind === 'text')
      return unguarded(cell.quoted ? cell.text : trimmedLike(cell.text, title.text));
    if (text === '' && emptyIsNaN) return Number.NaN;
    if (text === '' && (shape.kind !== 'bytes' || shape.length)) return undefined;
    if (shape.kind !== 'number') return text;
    return shape.names?.has(unguarded(cell.text)) ? unguarded(cell.text) : this.#numbers.read(text, shape, line);
  }
}

/** Without the quote that keeps a spreadsheet from running it. */
function unguarded(text: string): string {
  return text.startsWith("'") ? text.slice(1) : text;
}

/** Spaces around bare text are part of it, unless its column's name has them too, as in `id, name`. */
function trimmedLike(text: string, title: string): string {
  const rest = title.startsWith(' ') ? text.trimStart() : text;
  return title.endsWith(' ') ? rest.trimEnd() : rest;
}

function* jsonIn(text: string, json: JsonCells): Steps<unknown> {
  try {
    return yield* json.read(utf8.encode(text));
  } catch (error) {
    if (!(error instanceof BytelaneError) || error.code !== 'BAD_TEXT') throw error;
    throw new Fault('BAD_VALUE', `must be JSON, such as "[1,2]", but within its cell: ${error.detail}`);
  }
}

function isWithin(path: string, outer: string): boolean {
  return path.startsWith(outer) && (outer === '' || /^(?:$|[.[])/.test(path.slice(outer.length)));
}

/** Puts the values of a shape's leaves together. A part that has none of its values is left out. */
function assembler(shape: Shape, leaves: { next: number }): Assemble {
  if (shape.kind !== 'record' && (shape.kind !== 'list' || shape.length === null)) {
    const index = leaves.next++;
    return (values) => values[index];
  }
  const first = leaves.next;
  const names = isRow(shape) ? shape.members.map(({ name }) => name) : undefined;
  const parts = partsOf(shape).map((part) => assembler(part, leaves));
  const end = leaves.next;
  return (values) => {
    let given = first;
    while (given < end && values[given] === undefined) given++;
    if (given === end && end > first) return undefined;
    if (!names) return parts.map((part) => part(values));
    const row = {};
    for (let index = 0; index < parts.length; index++) {
      const value = parts[index](values);
      if (value !== undefined) setField(row, names[index], value);
    }
    return row;
  };
}

function partsOf(shape: RecordShape | ListShape): Shape[] {
  return shape.kind === 'record'
    ? shape.members.map((member) => member.shape)
    : new Array(shape.length as number).fill(shape.element);
}
