import { partAt, preview } from '../../formats/preview.js';
import { isLeaf } from '../../layout/index.js';
import { amount, byId, el, showText } from '../dom.js';
import type { TableColumn } from '../model/columns.js';
import { type Decoding, NOWHERE, type Selection } from '../model/decoding.js';
import type { Match } from '../model/search.js';
import { Slices } from '../slices.js';
import { addFinder } from './finder.js';
import { HexView } from './hex-view.js';
import { inspect } from './inspector.js';
import { PlotPanel } from './plot-panel.js';
import { Table } from './table.js';
import { Tree } from './tree.js';

/** Bytes of a first row that are brought into sight. */
const SHOWN_AFTER = 96;

type Pane = 'tree' | 'readings';

function summaryOf(bytes: Uint8Array, decoding: Decoding | undefined): string {
  const size = amount(bytes.length, 'byte');
  if (!decoding) return size;
  const { items, rows, source, done, reached, skipped, fault, isOpen } = decoding;
  return [
    size,
    amount(items.count, 'item') + (fault ? ' before the fault' : ''),
    ...(rows.isSelective ? [(rows.isCut ? 'only the first ' : '') + amount(rows.count, 'row')] : []),
    ...(source.node.size === null || fault ? [] : [`the layout takes ${amount(source.node.size, 'byte')}`]),
    ...(skipped > 0 ? [`${amount(skipped, 'byte')} skipped by resync`] : []),
    ...(done || isOpen ? [] : [`decoding, ${Math.floor((100 * reached) / bytes.length)}%`]),
  ].join(' · ');
}

function emptiness(bytes: Uint8Array, decoding: Decoding | undefined): string | undefined {
  if (!decoding) return 'Choose a guess or a protocol, or type a layout such as u16 or f32le, to see values.';
  const isEmpty = decoding.done && !decoding.fault && decoding.rows.count === 0 && bytes.length > 0;
  if (!isEmpty) return undefined;
  return decoding.items.count > 0 ? 'No item passes.' : 'No whole item.';
}

/** The hex view, the table, the tree, the inspector and the plot, which share one selection. */
export class Results {
  readonly #hex = new HexView(byId('hex-view'), (offset) => this.#selectByte(offset));
  readonly #table = new Table(byId('values'), ({ item, column }) => {
    if (this.#decoding) this.#select(this.#decoding.selectCell(item, column));
  });
  readonly #tree = new Tree(byId('tree'), (item, steps) => {
    if (this.#decoding) this.#select(this.#decoding.selectValue(item, steps));
  });
  readonly #plot = new PlotPanel((selection) => this.#select(selection));
  readonly #slices = new Slices();
  #bytes: Uint8Array = new Uint8Array(0);
  #decoding: Decoding | undefined;
  /** Nothing has been selected in this input yet. While a port is read, the latest row then is. */
  #isNew = true;
  #isOpen = false;
  #selection = NOWHERE;
  #match: Match | undefined;
  /** As the user has chosen. Until then, nested items show their tree. */
  #pane: Pane | undefined;
  #working: Promise<unknown> = Promise.resolve();

  constructor() {
    byId('fault').addEventListener('click', () => {
      this.#selectByte(this.#decoding?.fault?.offset ?? this.#bytes.length);
      byId('hex-view').focus();
    });
    const target = byId<HTMLInputElement>('go-to');
    target.addEventListener('input', () => target.setCustomValidity(''));
    target.addEventListener('keydown', ({ key }) => key === 'Enter' && this.#goTo(target));
    for (const pane of ['tree', 'readings'] as const) {
      byId(`${pane}-tab`).addEventListener('click', () => {
        this.#pane = pane;
        this.#draw();
      });
    }
    byId('follow').addEventListener('click', () => {
      this.#isNew = true;
      this.#arrive();
    });
    addFinder(() => ({ bytes: this.#bytes, decoding: this.#decoding, selection: this.#selection }), {
      onBytes: (match) => this.#select(this.#selectionAt(match.offset), match),
      onValue: (selection) => this.#select(selection),
    });
  }

  get decoding(): Decoding | undefined {
    return this.#decoding;
  }

  /** Without a decoding, it shows the bare bytes. `isOpen` says that more bytes may follow. */
  async show(bytes: Uint8Array, decoding: Decoding | undefined, isOpen = false): Promise<void> {
    if (decoding !== this.#decoding) this.#selection = { ...NOWHERE, offset: this.#selection.offset };
    this.#bytes = bytes;
    this.#decoding = decoding;
    this.#isOpen = isOpen;
    const working = this.#slices.run(decoding?.work(bytes, isOpen) ?? [], () => this.#advance());
    this.#working = working;
    if (await working) this.#arrive();
  }

  /** For the same bytes with more after them. */
  async extend(bytes: Uint8Array): Promise<void> {
    const working = this.#working;
    await working;
    if (working === this.#working && this.#isOpen) await this.show(bytes, this.#decoding, true);
  }

  setWidth(text = ''): void {
    const box = byId<HTMLInputElement>('width');
    this.#hex.setWidth(text !== '' && box.validity.valid ? Number(text) : undefined);
  }

  /** For new input: back to its first byte, or to its fault once that is known. */
  rewind(): void {
    this.#isNew = true;
    this.#selection = NOWHERE;
    this.#match = undefined;
    this.#hex.reveal(0);
    this.#table.reveal({ item: 0, column: 0 });
  }

  #advance(): void {
    if (this.#selection.item < 0) this.#selection = this.#selectionAt(this.#selection.offset);
    this.#draw();
  }

  /** Once all is read, new input shows its fault, or its first row, or for a port its latest. */
  #arrive(): void {
    const decoding = this.#decoding;
    const count = decoding?.rows.count ?? 0;
    const isAimed = this.#isNew && decoding && count > 0 && (this.#isOpen || decoding.rows.isSelective);
    if (isAimed) this.#selection = decoding.selectCell(this.#isOpen ? count - 1 : 0, 0);
    this.#advance();
    if (!this.#isNew) return;
    if (isAimed && !this.#isOpen) this.#hex.reveal(this.#selection.offset + SHOWN_AFTER);
    this.#hex.reveal(decoding?.fault?.offset ?? (this.#isOpen ? this.#bytes.length - 1 : this.#selection.offset));
    if (isAimed) this.#table.reveal({ item: this.#selection.row, column: -1 });
    this.#isNew = this.#isOpen;
  }

  #goTo(target: HTMLInputElement): void {
    const offset = Number(target.value.replace(/[,_]/g, '') || Number.NaN);
    if (Number.isInteger(offset) && offset >= 0 && offset < this.#bytes.length) {
      this.#selectByte(offset);
      byId('hex-view').focus();
    } else {
      target.setCustomValidity(`Give an offset below ${this.#bytes.length}, in decimal or as 0x hex.`);
      target.reportValidity();
    }
  }

  #selectionAt(wanted: number): Selection {
    const offset = Math.max(0, Math.min(wanted, this.#bytes.length - 1));
    return this.#decoding?.selectByte(offset) ?? { ...NOWHERE, offset };
  }

  #selectByte(offset: number): void {
    this.#select(this.#selectionAt(offset));
    this.#hex.reveal(offset);
  }

  #select(selection: Selection, match?: Match): void {
    this.#isNew = false;
    this.#selection = selection;
    this.#match = match;
    this.#draw();
    this.#hex.reveal(selection.offset);
    this.#table.reveal({ item: selection.row, column: selection.column });
  }

  #drawPane(): void {
    const decoding = this.#decoding;
    const isNested = decoding?.columns.some(({ shape }) => !isLeaf(shape)) || decoding?.rows.isSelective;
    const shown = this.#pane ?? (isNested || (decoding?.columns.length ?? 0) > 8 ? 'tree' : 'readings');
    for (const pane of ['tree', 'readings'] as const) byId(`${pane}-tab`).ariaPressed = String(pane === shown);
    byId('tree').hidden = shown !== 'tree';
    byId('readings-pane').hidden = shown === 'tree';
    const isEmpty = shown === 'tree' && !this.#tree.show(decoding, this.#selection);
    showText(byId('tree-empty'), isEmpty ? 'Select a byte of a sound item to see its tree.' : undefined);
  }

  #draw(): void {
    const bytes = this.#bytes;
    const decoding = this.#decoding;
    const selection = this.#selection;
    const records = decoding && {
      columns: decoding.columns,
      count: decoding.rows.count,
      ...(decoding.rows.isSelective && {
        numbering: decoding.rows.options.unroll ? 'row' : 'item',
        numberOf: (row: number): number => (decoding.rows.options.unroll ? row : decoding.rows.placeOf(row).item),
      }),
      textOf: (row: number, { steps }: TableColumn): string => preview(partAt(decoding.rowValue(row), steps)),
    };
    this.#hex.show(bytes, decoding, selection, this.#match?.bytes.length);
    this.#table.show(records, { item: selection.row, column: selection.column });
    this.#plot.show(decoding, selection, this.#isOpen && this.#isNew);
    this.#drawPane();
    inspect(bytes, decoding, selection, this.#match?.type);
    byId('follow').hidden = !this.#isOpen || this.#isNew;
    byId('summary').textContent = summaryOf(bytes, decoding);
    byId('results').ariaBusy = String(decoding?.done === false);
    showText(
      byId('hex-empty'),
      bytes.length === 0 && !decoding?.fault
        ? this.#isOpen
          ? 'Waiting for the port…'
          : 'Drop a file on the page, or paste hex.'
        : undefined,
    );
    showText(byId('values-empty'), emptiness(bytes, decoding));
    const fault = decoding?.fault;
    byId('fault').hidden = !fault;
    byId('fault').title = fault ? `${fault.detail}\nGo to it` : '';
    byId('fault').replaceChildren(...(fault ? [el('b', '', fault.code), ` ${fault.detail}`] : []));
  }
}
