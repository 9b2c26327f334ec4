import { Fault } from '../../bytes/fault.js';
import { BytelaneError, type Place, quote } from '../../errors.js';
import { isNumeric } from '../../layout/leaf-values.js';
import { setField } from '../../layout/rows.js';
import { type Node, namedFields } from '../../layout/tree.js';
import { typedValue } from '../cells.js';
import { parseJson } from '../json/read.js';
import { badText } from '../text-reader.js';
import { type CsvColumn, isJsonCell, mayBeEmpty } from './columns.js';
import { matchColumns } from './header.js';
import { NumberReader } from './numbers.js';
import { type Cell, cellsOf, placeIn, type RawRow } from './rows.js';

type Assemble = (values: readonly unknown[]) => unknown;

/** The rows below one header, as items for the encoder. */
export class Table {
  readonly #columns: readonly CsvColumn[];
  readonly #delimiter: string;
  readonly #header: readonly Cell[];
  /** For each column, the index of its cell in a row. */
  readonly #positions: readonly (number | undefined)[];
  readonly #numbers: NumberReader;
  readonly #assemble: Assemble;
  /** Whether a row of empty cells could be an item. */
  readonly #onlyText: boolean;
  /** Whether a row just like the header could be one. */
  readonly #headerIsItem: boolean;

  constructor(item: Node, columns: readonly CsvColumn[], header: RawRow, delimiter: string) {
    this.#columns = columns;
    this.#delimiter = delimiter;
    this.#header = cellsOf(header, delimiter);
    const names = columns.map(({ name }) => name);
    this.#positions = matchColumns(names, this.#header, header);
    this.#numbers = new NumberReader(delimiter);
    this.#assemble = assembler(item, { next: 0 });
    this.#onlyText = columns.every((column, index) => this.#positions[index] === undefined || mayBeEmpty(column));
    this.#headerIsItem = columns.every((column, index) => {
      const title = this.#header[this.#positions[index] ?? -1]?.text.trim();
      if (title === undefined || mayBeEmpty(column)) return true;
      return isNumeric(column.node) && typedValue(title, column.node) !== undefined;
    });
  }

  /** The row's cells, or undefined for a blank row or the header again. `leads` says that it starts a message. */
  cellsOf(row: RawRow, leads: boolean): Cell[] | undefined {
    const cells = cellsOf(row, this.#delimiter);
    if (cells.every(({ text, quoted }) => text.trim() === '' && !(quoted && this.#onlyText))) return undefined;
    const mayRepeat = leads || !this.#headerIsItem;
    if (mayRepeat && this.#header.every(({ text }, index) => text === cells[index]?.text)) return undefined;
    const extra = cells.find(({ text }, index) => index >= this.#header.length && text.trim() !== '');
    if (!extra) return cells;
    const cure = this.#delimiter === ',' ? ', and for decimal commas start with the line sep=;' : '';
    const what = `the row has more cells than the header's ${this.#header.length}`;
    throw badText(`${what}; quote text that holds the delimiter${cure}`, placeIn(row, extra.start));
  }

  /** What a row lacks is left out of its item, for the encoder to work out or to refuse. */
  itemOf(cells: readonly Cell[], row: RawRow): unknown {
    const values = this.#positions.map((position, index) => {
      if (position === undefined || position >= cells.length) return undefined;
      const column = this.#columns[index];
      try {
        return this.#valueOf(column, cells[position], this.#header[position], row.line);
      } catch (thrown) {
        if (!(thrown instanceof Fault)) throw thrown;
        const place = { ...placeIn(row, cells[position].start), path: column.path || undefined };
        throw new BytelaneError(thrown.code, `line ${place.line}: ${column.name} ${thrown.message}`, place);
      }
    });
    return this.#assemble(values) ?? {};
  }

  /** Of the cell that holds the value at `path`, or else of the row. */
  placeOf(row: RawRow, path: string): Place & { remark?: string } {
    const index = this.#columns.findIndex((column) => isWithin(path, column.path) || isWithin(column.path, path));
    const cell = cellsOf(row, this.#delimiter)[this.#positions[index] ?? -1];
    if (cell) return placeIn(row, cell.start);
    if (index < 0 || this.#positions[index] !== undefined) return { line: row.line };
    const titles = this.#header.slice(0, 12).map(({ text }) => quote(text.trim()));
    return {
      line: row.line,
      remark: `the header has no column ${this.#columns[index].name}, only ${titles.join(', ')}`,
    };
  }

  #valueOf({ node }: CsvColumn, cell: Cell, title: Cell, line: number): unknown {
    if (node.kind === 'text') {
      const text = cell.quoted ? cell.text : trimmedLike(cell.text, title.text);
      return text.startsWith("'") ? text.slice(1) : text;
    }
    const text = cell.text.trim();
    if (text === '' && (node.kind !== 'bytes' || node.size)) return undefined;
    if (isNumeric(node)) return this.#numbers.read(text, node, line);
    return isJsonCell(node) ? jsonIn(text) : text;
  }
}

/** Spaces around bare text are part of it, unless its column's name has them too, as in `id, name`. */
function trimmedLike(text: string, title: string): string {
  const rest = title.startsWith(' ') ? text.trimStart() : text;
  return title.endsWith(' ') ? rest.trimEnd() : rest;
}

function jsonIn(text: string): unknown {
  try {
    return parseJson(text);
  } catch (error) {
    if (!(error instanceof BytelaneError) || error.code !== 'BAD_TEXT') throw error;
    throw new Fault('BAD_VALUE', `must be JSON, such as "[1,2]", but within its cell: ${error.detail}`);
  }
}

function isWithin(path: string, outer: string): boolean {
  return path.startsWith(outer) && (outer === '' || /^(?:$|[.[])/.test(path.slice(outer.length)));
}

/** Puts the values of a node's leaves together. A part that has none of its values is left out. */
function assembler(node: Node, leaves: { next: number }): Assemble {
  const isFixedArray = node.kind === 'array' && node.count.kind === 'fixed';
  if (node.kind !== 'struct' && !isFixedArray) {
    const index = leaves.next++;
    return (values) => values[index];
  }
  const first = leaves.next;
  const names = node.kind === 'struct' && !node.tuple ? namedFields(node).map(({ name }) => name) : undefined;
  const parts = partsOf(node).map((part) => assembler(part, leaves));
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

function partsOf(node: Node): Node[] {
  if (node.kind === 'struct') return namedFields(node).map((field) => field.node);
  return node.kind === 'array' && node.count.kind === 'fixed' ? new Array(node.count.value).fill(node.element) : [];
}
