import { typeName, unitOf } from '../../layout/index.js';
import { clamp, dataAt, el, withAttributes } from '../dom.js';
import { colourClass, labelOf, type TableColumn } from '../model/columns.js';
import { gridMove, VirtualRows } from './virtual-rows.js';

export interface Records {
  readonly columns: readonly TableColumn[];
  readonly count: number;
  /** What the rows' numbers count. Default: `item`. */
  readonly numbering?: string;
  /** Default: its index. */
  numberOf?(row: number): number;
  textOf(item: number, column: TableColumn): string;
}

export interface Cell {
  readonly item: number;
  readonly column: number;
}

const MOST_COLUMNS = 200;
const WIDEST_CELL = 72;
const LONGEST_TYPE = 16;
const NOWHERE: Cell = { item: -1, column: -1 };

function classOf({ shape }: TableColumn, index: number): string {
  return colourClass(index) + (shape.kind === 'number' && !shape.names ? ' number' : '');
}

function rowOf(className: string, index: number, cells: readonly HTMLElement[]): HTMLElement {
  return withAttributes(el('div', `table-row ${className}`, ...cells), { role: 'row', 'aria-rowindex': index });
}

/** Items as rows and their parts as columns. */
export class Table {
  readonly #root: HTMLElement;
  readonly #rows: VirtualRows;
  #records: Records | undefined;
  #selected: Cell = NOWHERE;
  /** In characters. They only grow, so that columns hold still while one scrolls. */
  #widths: number[] = [];

  /** Without `onSelect`, keys scroll it in the browser's own way. */
  constructor(root: HTMLElement, onSelect?: (cell: Cell) => void) {
    this.#root = root;
    this.#rows = new VirtualRows(root, (first, end) => this.#draw(first, end), 2);
    if (!onSelect) return;
    root.addEventListener('mousedown', (event) => {
      const item = dataAt(event, 'item');
      if (item !== undefined) onSelect({ item, column: dataAt(event, 'column') ?? 0 });
    });
    root.addEventListener('keydown', (event) => {
      const move = gridMove(event, this.#rows.visible);
      if (!move || !this.#records?.count) return;
      event.preventDefault();
      const item = clamp(this.#selected.item + move[0], 0, this.#records.count - 1);
      onSelect({ item, column: clamp(this.#selected.column + move[1], 0, this.#columns.length - 1) });
    });
  }

  show(records: Records | undefined, selected: Cell = NOWHERE): void {
    if (records?.columns !== this.#records?.columns) this.#widths = [];
    this.#records = records;
    this.#selected = selected;
    this.#rows.count = records?.count ?? 0;
    this.#root.setAttribute('aria-rowcount', String(this.#rows.count + 1));
  }

  reveal({ item, column }: Cell): void {
    if (item < 0) return;
    this.#rows.reveal(item);
    const [number, ...headers] = this.#root.querySelectorAll<HTMLElement>('[role=columnheader]');
    if (!headers[column]) return;
    const { offsetLeft, offsetWidth } = headers[column];
    const { scrollLeft, clientWidth } = this.#root;
    this.#root.scrollLeft = Math.min(
      offsetLeft - number.offsetWidth,
      Math.max(scrollLeft, offsetLeft + offsetWidth - clientWidth),
    );
  }

  get #columns(): readonly TableColumn[] {
    return this.#records?.columns.slice(0, MOST_COLUMNS) ?? [];
  }

  #draw(first: number, end: number): Node[] {
    this.#root.removeAttribute('aria-activedescendant');
    if (!this.#records) return [];
    const columns = this.#columns;
    const rows = [this.#drawHeader(columns, this.#records.columns.length - columns.length)];
    for (let item = first; item < end; item++) rows.push(this.#drawRow(this.#records, columns, item));
    const tracks = this.#widths.map((width) => `calc(${Math.min(width, WIDEST_CELL)}ch + 22px)`);
    this.#root.style.setProperty('--columns', `${tracks.join(' ')} 1fr`);
    return rows;
  }

  #widen(track: number, text: string): string {
    this.#widths[track] = Math.max(this.#widths[track] ?? 0, text.length);
    return text;
  }

  #drawHeader(columns: readonly TableColumn[], unshown: number): HTMLElement {
    const cells = columns.map((column, index) => {
      const { path, shape } = column;
      const name = el('b', '', this.#widen(index + 1, labelOf(path)));
      const type = typeName(shape.node);
      const note = el(
        'small',
        '',
        this.#widen(index + 1, unitOf(shape) ?? (type.length > LONGEST_TYPE ? type.replace(/[ ({].*/s, '') : type)),
      );
      return withAttributes(el('div', classOf(column, index), name, note), { title: type });
    });
    cells.unshift(el('div', 'index', el('b', '', this.#widen(0, this.#records?.numbering ?? 'item'))));
    if (unshown > 0) cells.push(el('div', 'more', el('small', '', `${unshown} more in the downloads`)));
    return rowOf(
      'table-head',
      1,
      cells.map((cell) => withAttributes(cell, { role: 'columnheader' })),
    );
  }

  #drawRow(records: Records, columns: readonly TableColumn[], item: number): HTMLElement {
    const cells = columns.map((each, column) => {
      const cell = el('div', classOf(each, column), this.#widen(column + 1, records.textOf(item, each)));
      if (item === this.#selected.item && column === this.#selected.column) {
        withAttributes(cell, { id: `${this.#root.id}-cell`, 'aria-selected': true });
        this.#root.setAttribute('aria-activedescendant', cell.id);
      }
      return withAttributes(cell, { role: 'gridcell', 'data-column': column });
    });
    const number = el('div', 'index', this.#widen(0, String(records.numberOf?.(item) ?? item)));
    const row = rowOf(item === this.#selected.item ? 'current' : '', item + 2, [
      withAttributes(number, { role: 'rowheader' }),
      ...cells,
    ]);
    return withAttributes(row, { 'data-item': item });
  }
}
