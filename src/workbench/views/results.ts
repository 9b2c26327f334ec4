import { partAt, preview } from '../../formats/preview.js';
import { amount, byId, el, showText } from '../dom.js';
import type { Column } from '../model/columns.js';
import type { Decoding, Selection } from '../model/decoding.js';
import { Slices } from '../slices.js';
import { HexView } from './hex-view.js';
import { inspect } from './inspector.js';
import { PlotPanel } from './plot-panel.js';
import { Table } from './table.js';

function summaryOf(bytes: Uint8Array, decoding: Decoding | undefined): string {
  const size = amount(bytes.length, 'byte');
  if (!decoding) return size;
  const { items, source, done, reached, skipped, fault } = decoding;
  return [
    size,
    amount(items.count, 'item') + (fault ? ' before the fault' : ''),
    ...(source.node.size === null || fault ? [] : [`the layout takes ${amount(source.node.size, 'byte')}`]),
    ...(skipped > 0 ? [`${amount(skipped, 'byte')} skipped by resync`] : []),
    ...(done ? [] : [`decoding, ${Math.floor((100 * reached) / bytes.length)}%`]),
  ].join(' · ');
}

/** The hex view, the table, the inspector and the plot, which share one selection. */
export class Results {
  readonly #hex = new HexView(byId('hex-view'), (offset) => this.#selectByte(offset));
  readonly #table = new Table(byId('values'), ({ item, column }) => {
    if (this.#decoding) this.#select(this.#decoding.selectCell(item, column));
  });
  readonly #plot = new PlotPanel((selection) => this.#select(selection));
  readonly #slices = new Slices();
  #bytes: Uint8Array = new Uint8Array(0);
  #decoding: Decoding | undefined;
  #isNew = true;
  #selection: Selection = { offset: 0, item: -1, column: -1 };

  constructor() {
    byId('fault').addEventListener('click', () => {
      this.#selectByte(this.#decoding?.fault?.offset ?? this.#bytes.length);
      byId('hex-view').focus();
    });
    const target = byId<HTMLInputElement>('go-to');
    target.addEventListener('input', () => target.setCustomValidity(''));
    target.addEventListener('keydown', ({ key }) => key === 'Enter' && this.#goTo(target));
  }

  get decoding(): Decoding | undefined {
    return this.#decoding;
  }

  /** Without a decoding, it shows the bare bytes. */
  async show(bytes: Uint8Array, decoding: Decoding | undefined): Promise<void> {
    this.#bytes = bytes;
    this.#decoding = decoding;
    const advance = (): void => {
      this.#selection = this.#selectionAt(this.#selection.offset);
      this.#draw();
    };
    if (!(await this.#slices.run(decoding?.work() ?? [], advance))) return;
    advance();
    const faultAt = decoding?.fault?.offset;
    if (this.#isNew && faultAt !== undefined && this.#selection.offset === 0) this.#hex.reveal(faultAt);
    this.#isNew = false;
  }

  /** For new input: back to its first byte, or to its fault once that is known. */
  rewind(): void {
    this.#isNew = true;
    this.#selection = { offset: 0, item: -1, column: -1 };
    this.#hex.reveal(0);
    this.#table.reveal({ item: 0, column: 0 });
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
    return this.#decoding?.selectByte(offset) ?? { offset, item: -1, column: -1 };
  }

  #selectByte(offset: number): void {
    this.#select(this.#selectionAt(offset));
    this.#hex.reveal(offset);
  }

  #select(selection: Selection): void {
    this.#selection = selection;
    this.#draw();
    this.#hex.reveal(selection.offset);
    this.#table.reveal(selection);
  }

  #draw(): void {
    const bytes = this.#bytes;
    const decoding = this.#decoding;
    const selection = this.#selection;
    const records = decoding && {
      columns: decoding.columns,
      count: decoding.items.count,
      textOf: (item: number, { steps }: Column): string => preview(partAt(decoding.valueOf(item), steps)),
    };
    this.#hex.show(bytes, decoding, selection);
    this.#table.show(records, selection);
    this.#plot.show(decoding, selection);
    inspect(bytes, decoding, selection);
    byId('summary').textContent = summaryOf(bytes, decoding);
    byId('results').ariaBusy = String(decoding?.done === false);
    showText(
      byId('hex-empty'),
      bytes.length === 0 && !decoding?.fault ? 'Drop a file on the page, or paste hex.' : undefined,
    );
    showText(byId('values-empty'), decoding ? undefined : 'Type a layout, such as u16 or f32le, to see values.');
    const fault = decoding?.fault;
    byId('fault').hidden = !fault;
    byId('fault').title = fault ? `${fault.detail}\nGo to it` : '';
    byId('fault').replaceChildren(...(fault ? [el('b', '', fault.code), ` ${fault.detail}`] : []));
  }
}
