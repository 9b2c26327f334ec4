import { isPauseDue } from '../../bytes/meters.js';
import { locate } from '../../errors.js';
import type { Batch, Shape, Steps } from '../../layout/index.js';
import { JsonCells } from '../json/read.js';
import { pausing } from '../steps.js';
import { LF, type Scanner, stringOf, TextReader } from '../text-reader.js';
import type { Reader } from '../types.js';
import { type CsvColumn, csvColumns } from './columns.js';
import { HeaderSearch } from './header.js';
import { type Cell, type RawRow, RowCutter } from './rows.js';
import { Table } from './table.js';

const VALUES_A_BATCH = 16_384;
/** The most text that goes the general way before the kernel gets another try. */
const MAX_PATIENCE = 16_384;

/** Its `finish` ends the last row, and keeps the header for a message that may follow. */
class CsvScanner implements Scanner<Batch> {
  blankRows = 0;
  readonly #item: Shape;
  readonly #columns: readonly CsvColumn[];
  readonly #cutter: RowCutter;
  readonly #limit: number;
  readonly #json = new JsonCells();
  #search: HeaderSearch | undefined;
  #delimiter = ',';
  #table: Table | undefined;
  #startsMessage = false;
  #count = 0;
  #patience = 0;
  /** Blank rows that count only if an item follows, since files often end in some. */
  #trailing = 0;
  #afterReturn = false;
  /** The header, while nothing has followed it, not even a line end. */
  #lone: RawRow | undefined;

  constructor(item: Shape, limit: number) {
    this.#item = item;
    this.#columns = csvColumns(item);
    this.#limit = limit;
    this.#cutter = new RowCutter(limit);
    const names = this.#columns.map(({ name }) => name);
    this.#search = new HeaderSearch(names, limit);
  }

  get held(): number {
    return this.#cutter.held + (this.#search?.held ?? 0);
  }

  /** The kernel reads what it can. After each refusal in a row, more lines go the general way. */
  *scan(text: Uint8Array): Generator<Batch> {
    for (let at = 0; at < text.length; ) {
      const mayRun = this.#cutter.held === 0 && !this.#startsMessage && text.length <= this.#limit;
      const run = mayRun ? this.#table?.readRecords?.(text.subarray(at)) : undefined;
      if (run) {
        at += run.consumed;
        this.#passRows(run.records.length);
        yield run.records;
      }
      this.#patience = run && run.records.length > 8 ? 0 : Math.min(2 * this.#patience + 8, MAX_PATIENCE);
      const end = text.indexOf(LF, at + this.#patience) + 1 || text.length;
      this.#cutter.feed(stringOf(text.subarray(at, end)));
      yield* this.#readRows(false);
      at = end;
    }
  }

  *finish(): Generator<Batch> {
    yield* this.#readRows(true);
    this.#cutter.restartAt(1);
    this.#startsMessage = this.#table !== undefined;
  }

  checkEnd(): void {
    if (this.#lone) this.#table?.checkLoneHeader(this.#lone);
  }

  *#readRows(last: boolean): Generator<Batch> {
    const table = this.#table ?? (yield* pausing(this.#readHeader(last)));
    if (!table) return;
    for (let more = true; more; this.#json.letGo()) more = yield* this.#readBatch(table, last);
  }

  /** Returns whether more rows may be waiting. A short row makes as many values as a full one, so they are counted. */
  *#readBatch(table: Table, last: boolean): Generator<Batch, boolean> {
    const items: unknown[] = [];
    const rows: RawRow[] = [];
    try {
      return yield* pausing(this.#gather(table, last, items, rows));
    } catch (error) {
      throw locate(error, { item: this.#count });
    } finally {
      if (items.length > 0) yield { items, placeOf: (index, path) => table.placeOf(rows[index], path) };
    }
  }

  *#gather(table: Table, last: boolean, items: unknown[], rows: RawRow[]): Steps<boolean> {
    for (let row = this.#cutter.next(last); row; row = this.#cutter.next(last)) {
      const cells = yield* this.#cellsOf(row, table);
      if (!cells) continue;
      items.push(yield* table.itemOf(cells, row, this.#json));
      rows.push(row);
      this.#count++;
      if (items.length * this.#columns.length >= VALUES_A_BATCH) return true;
    }
    return false;
  }

  #passRows(count: number): void {
    this.#cutter.pass(count);
    this.#afterReturn = false;
    this.#count += count;
    this.blankRows += this.#trailing;
    this.#trailing = 0;
  }

  /** Gives nothing for a row that is no item, and counts the blank ones. */
  *#cellsOf(row: RawRow, table: Table): Steps<Cell[] | undefined> {
    const endsCrlf = this.#afterReturn && row.text === '' && row.end === '\n';
    this.#afterReturn = row.end === '\r';
    this.#lone = undefined;
    if (endsCrlf) return undefined;
    const cells = row.text === '' ? 'blank' : yield* table.cellsOf(row, this.#startsMessage);
    if (row.text !== '') this.#startsMessage = false;
    if (cells === 'blank' && table.mayBeItem(row)) this.blankRows++;
    else if (cells === 'blank') this.#trailing++;
    if (typeof cells === 'string') return undefined;
    this.blankRows += this.#trailing;
    this.#trailing = 0;
    return cells;
  }

  *#readHeader(last: boolean): Steps<Table | undefined> {
    while (this.#search) {
      if (isPauseDue()) yield;
      const row = this.#cutter.next(last);
      const header = row ? this.#search.consider(row) : last ? this.#search.conclude() : undefined;
      if (!header && !row) return undefined;
      if (!header) continue;
      this.#cutter.rewind(header.rows, header.delimiter);
      this.#delimiter = header.delimiter;
      this.#search = undefined;
    }
    const row = this.#cutter.next(last);
    this.#table = row && new Table(this.#item, this.#columns, row, this.#delimiter);
    this.#afterReturn = row?.end === '\r';
    this.#lone = row?.end === '' ? row : undefined;
    return this.#table;
  }
}

/** Over WebSocket, each text message is whole rows, below the header of the first. */
export class CsvReader implements Reader<Batch> {
  readonly #scanner: CsvScanner;
  #text: TextReader<Batch>;

  constructor(item: Shape, limit: number) {
    this.#scanner = new CsvScanner(item, limit);
    this.#text = new TextReader(this.#scanner);
  }

  get held(): number {
    return this.#text.held;
  }

  get blankRows(): number {
    return this.#scanner.blankRows;
  }

  push(chunk: Uint8Array): Iterable<Batch> {
    return this.#text.push(chunk);
  }

  *end(): Generator<Batch> {
    yield* this.#text.end();
    this.#scanner.checkEnd();
  }

  *endMessage(): Generator<Batch> {
    yield* this.#text.end();
    this.#text = new TextReader(this.#scanner);
  }
}
