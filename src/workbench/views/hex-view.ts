import { toHex } from '../../bytes/hex.js';
import { clamp, dataAt, el } from '../dom.js';
import { type Decoding, NOWHERE, type Selection } from '../model/decoding.js';
import { paint } from '../model/paint.js';
import { gridMove, ROW_HEIGHT, VirtualRows } from './virtual-rows.js';

/** The pixels that a row of so many bytes takes. */
const ROW_WIDTHS = [
  [32, 1130],
  [16, 586],
] as const;
const NARROWEST = 8;
/** A little over a character's width, to tell how many rows a fault's message needs. */
const CHARACTER_WIDTH = 8.5;

function characterOf(byte: number): string {
  return byte >= 0x20 && byte < 0x7f ? String.fromCharCode(byte) : '·';
}

/** The bytes in hex and as ASCII, coloured by what they mean. */
export class HexView {
  readonly #root: HTMLElement;
  readonly #rows: VirtualRows;
  #bytes: Uint8Array = new Uint8Array(0);
  #decoding: Decoding | undefined;
  #selection: Selection = NOWHERE;
  /** How many bytes from the cursor on were found by a search. */
  #found = 0;
  #width: number | undefined;
  #perRow: number = NARROWEST;

  constructor(root: HTMLElement, onSelect: (offset: number) => void) {
    this.#root = root;
    this.#rows = new VirtualRows(root, (first, end) => this.#draw(first, end));
    new ResizeObserver(() => this.#fit()).observe(root);
    root.addEventListener('mousedown', (event) => {
      const offset = dataAt(event, 'offset');
      if (offset !== undefined) onSelect(offset);
    });
    root.addEventListener('keydown', (event) => {
      const move = gridMove(event, this.#rows.visible);
      if (!move || this.#bytes.length === 0) return;
      event.preventDefault();
      const [rows, columns] = move;
      const { offset } = this.#selection;
      const column = offset % this.#perRow;
      const across = Number.isFinite(columns) ? columns : clamp(columns, -column, this.#perRow - 1 - column);
      onSelect(clamp(offset + rows * this.#perRow + across, 0, this.#bytes.length - 1));
    });
  }

  show(bytes: Uint8Array, decoding: Decoding | undefined, selection: Selection, found = 0): void {
    this.#found = found;
    this.#bytes = bytes;
    this.#decoding = decoding;
    this.#selection = selection;
    this.#fit();
  }

  /** The bytes in a row. Without it, as many as fit. */
  setWidth(width: number | undefined): void {
    this.#width = width;
    this.#fit();
  }

  reveal(offset: number): void {
    const line = Math.floor(offset / this.#perRow);
    if (line >= this.#faultLine) this.#rows.reveal(line + this.#noteRows);
    if (line <= this.#faultLine) this.#rows.reveal(line);
  }

  /** Where the input ends too soon, the fault may lie just past its last byte. */
  get #faultOffset(): number {
    const fault = this.#decoding?.fault;
    return fault ? Math.min(fault.offset ?? Infinity, this.#bytes.length) : -1;
  }

  get #faultLine(): number {
    return Math.floor(this.#faultOffset / this.#perRow);
  }

  /** The fault's message takes rows of its own below its byte, so that it hides nothing. */
  get #noteRows(): number {
    const fault = this.#decoding?.fault;
    if (!fault) return 0;
    const perLine = Math.max(16, this.#root.clientWidth / CHARACTER_WIDTH - 8);
    return 1 + Math.ceil((fault.code.length + 1 + fault.detail.length) / perLine);
  }

  /** The line of bytes that is in this row, or else just above it. */
  #lineAt(row: number): number {
    return row <= this.#faultLine ? row : Math.max(this.#faultLine, row - this.#noteRows);
  }

  get #length(): number {
    return Math.max(this.#bytes.length, this.#faultOffset + 1);
  }

  #fit(): void {
    const top = this.#rows.first * this.#perRow;
    const perRow = this.#width ?? ROW_WIDTHS.find(([, width]) => width <= this.#root.clientWidth)?.[0] ?? NARROWEST;
    const changed = perRow !== this.#perRow;
    this.#perRow = perRow;
    this.#rows.count = Math.ceil(this.#length / perRow) + this.#noteRows;
    if (changed) this.#rows.scrollTo(Math.floor(top / perRow));
  }

  #draw(first: number, end: number): Node[] {
    if (first >= end) return [];
    const [top, bottom] = [this.#lineAt(first), this.#lineAt(end - 1)];
    const from = top * this.#perRow;
    const to = clamp((bottom + 1) * this.#perRow, from, this.#bytes.length);
    const roles = this.#decoding ? paint(this.#decoding, from, to, this.#selection) : [];
    const rows: HTMLElement[] = [];
    for (let line = top; line <= bottom; line++) {
      rows.push(this.#drawRow(line * this.#perRow, (at) => roles[at - from] ?? ''));
      if (line === this.#faultLine) rows.push(this.#drawNote());
    }
    // The view may start part of the way through the message.
    if (top === this.#faultLine) rows[0].style.marginTop = `${(top - first) * ROW_HEIGHT}px`;
    return rows;
  }

  #drawRow(start: number, roleOf: (offset: number) => string): HTMLElement {
    const digits = el('span', 'digits');
    const characters = el('span', 'characters');
    for (let at = start; at < Math.min(start + this.#perRow, this.#length); at++) {
      const isPresent = at < this.#bytes.length;
      const past = at - this.#selection.offset;
      const state =
        (past === 0 ? ' cursor' : '') +
        (past >= 0 && past < this.#found ? ' found' : '') +
        (at === this.#faultOffset ? ' fault' : '');
      const pair = el('span', roleOf(at) + state, isPresent ? toHex(this.#bytes.subarray(at, at + 1)) : '··');
      const character = el('span', roleOf(at) + state, isPresent ? characterOf(this.#bytes[at]) : '');
      pair.dataset.offset = character.dataset.offset = String(at);
      digits.append(pair);
      characters.append(character);
    }
    digits.style.setProperty('--cells', String(this.#perRow));
    return el('div', 'hex-row', el('span', 'offset', start.toString(16).padStart(8, '0')), digits, characters);
  }

  #drawNote(): HTMLElement {
    const fault = this.#decoding?.fault;
    const note = el('div', 'fault-note', el('p', '', el('b', '', `${fault?.code}`), ` ${fault?.detail}`));
    note.style.height = `${this.#noteRows * ROW_HEIGHT}px`;
    note.style.setProperty('--cell', String(this.#faultOffset % this.#perRow));
    return note;
  }
}
