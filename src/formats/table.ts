import { BytelaneError } from '../errors.js';
import {
  type Batch,
  countLeaves,
  elementsOf,
  isRow,
  type Leaf,
  leavesOf,
  Packed,
  type Shape,
  type Steps,
  unitOf,
} from '../layout/index.js';
import { partAt, preview, shortened } from './preview.js';
import type { Output, ValueFormat, ValueWriter } from './types.js';

/** A fixed array of more values than this stays in one column, and an item of more does as a whole. */
const WIDEST_ARRAY = 16;
const MOST_COLUMNS = 1024;
/** So many rows are looked at together, to find the widths of the columns. */
const ROWS_AT_ONCE = 256;

function columnsOf(item: Shape): Pick<Leaf, 'path' | 'steps' | 'shape'>[] {
  const parts = isRow(item) ? item.members.map(({ shape }) => shape) : [item];
  const count = parts.reduce(
    (sum, part) => sum + (part.kind === 'list' ? Math.min(WIDEST_ARRAY, countLeaves(part)) : countLeaves(part)),
    0,
  );
  const leaves = count > MOST_COLUMNS ? [] : leavesOf(item, WIDEST_ARRAY);
  return leaves.length > 0 ? leaves : [{ path: '', steps: [], shape: item }];
}

/** Control characters would act on the terminal. */
function printable(text: string): string {
  return text.replace(/\p{Cc}/gu, (code) => `\\u${code.charCodeAt(0).toString(16).padStart(4, '0')}`);
}

/** Columns only ever widen, so that rows can be written as they come. */
class TableWriter implements ValueWriter {
  readonly #item: Shape;
  readonly #output: Output;
  readonly #columns: ReturnType<typeof columnsOf>;
  readonly #widths: number[];
  /** The names and units, until they are written. */
  #heading: string[][];

  constructor(item: Shape, output: Output) {
    this.#item = item;
    this.#output = output;
    this.#columns = columnsOf(item);
    this.#widths = this.#columns.map(() => 0);
    const names = this.#columns.map(({ path }) => shortened(isRow(item) && path ? path : `value${path}`));
    const units = this.#columns.map(({ shape }) => printable(shortened(unitOf(shape) ?? '')));
    this.#heading = units.some(Boolean) ? [names, units] : [names];
  }

  *write(batch: Batch): Steps {
    const rows: string[][] = [];
    for (const value of batch instanceof Packed ? elementsOf(batch) : batch.items) {
      const cells = this.#columns.map(({ steps }) => printable(preview(partAt({ shape: this.#item, value }, steps))));
      if (rows.push(cells) === ROWS_AT_ONCE || rows.length * cells.length >= 16 * ROWS_AT_ONCE)
        yield this.#put(rows.splice(0));
    }
    this.#put(rows);
  }

  end(): Iterable<void> {
    this.#put([]);
    return [];
  }

  #put(items: readonly string[][]): void {
    const rows = [...this.#heading.splice(0), ...items];
    const widths = this.#widths;
    for (const row of rows) for (const [at, cell] of row.entries()) widths[at] = Math.max(widths[at], cell.length);
    const isNumber = this.#columns.map(({ shape }) => shape.kind === 'number' && !shape.names && !shape.time);
    for (const row of rows) {
      const cells = row.map((cell, at) => (isNumber[at] ? cell.padStart(widths[at]) : cell.padEnd(widths[at])));
      this.#output.writer.text(`${cells.join('  ').trimEnd()}\n`);
    }
    if (this.#output.full) this.#output.cut();
  }
}

/** Aligned columns for people to read. Long values are shortened. */
export const table: ValueFormat = {
  contentType: 'text/plain; charset=utf-8',
  isText: true,
  reader(): never {
    throw new BytelaneError('BAD_OPTION', 'a table is only for people to read; use csv');
  },
  writer: (item, output) => new TableWriter(item, output),
};
