import { amount, byId, clamp, showText } from '../dom.js';
import { labelOf, stepsOf } from '../model/columns.js';
import type { Decoding, Selection } from '../model/decoding.js';
import { pointsOf, type Series, seriesOf } from '../model/series.js';
import { Slices } from '../slices.js';
import { Plot } from './plot.js';

/** Chooses what to plot of a decoding, and reads those numbers in the background. */
export class PlotPanel {
  readonly #plot: Plot;
  readonly #slices = new Slices();
  readonly #whole = byId('plot-whole');
  #decoding: Decoding | undefined;
  #series: Series | undefined;

  constructor(onSelect: (selection: Selection) => void) {
    this.#plot = new Plot(byId('plot'), {
      onZoom: (from, to) => this.#draw(from, to),
      onPick: (record) => {
        const selection = this.#selectionAt(record);
        if (selection) onSelect(selection);
      },
    });
    this.#whole.addEventListener('click', () => this.#draw());
  }

  show(decoding: Decoding | undefined, selection: Selection): void {
    const series = decoding?.done ? seriesOf(decoding, selection) : undefined;
    const isSame =
      decoding === this.#decoding && JSON.stringify(series?.within) === JSON.stringify(this.#series?.within);
    if (!series || !this.#series || !isSame) {
      this.#decoding = decoding;
      this.#series = series;
      this.#draw();
    }
    const within = series?.within;
    const element =
      within && selection.span && stepsOf(selection.span.path)[decoding?.columns[within.column].steps.length ?? 0];
    this.#plot.mark(within ? (typeof element === 'number' ? element : undefined) : selection.item);
  }

  #selectionAt(record: number): Selection | undefined {
    if (!this.#decoding || !this.#series?.length) return undefined;
    const { within, lines, length } = this.#series;
    const index = clamp(record, 0, length - 1);
    return within
      ? this.#decoding.selectElement(within.item, within.column, index)
      : this.#decoding.selectCell(index, lines[0].colour);
  }

  #draw(first = 0, end = Infinity): void {
    const series = this.#series;
    const decoding = this.#decoding;
    const empty = byId('plot-empty');
    const note = byId('plot-note');
    this.#whole.hidden = end === Infinity;
    if (!series || !decoding) {
      this.#slices.stop();
      this.#plot.clear();
      note.textContent = '';
      showText(empty, decoding && !decoding.done ? 'Decoding…' : 'Numeric columns and arrays are plotted here.');
      return;
    }
    const { within, length, lines } = series;
    const [from, to] = [clamp(first, 0, length), clamp(end, 0, length)];
    const plot = this.#plot;
    function* steps(): Generator<void> {
      plot.show(lines, yield* pointsOf(series as Series, from, to));
      const subject = within ? `${labelOf(decoding?.columns[within.column].path ?? '')} of item ${within.item}, ` : '';
      note.textContent = subject + amount(to - from, within ? 'element' : 'item');
      showText(empty, undefined);
    }
    void this.#slices.run(steps(), () => showText(note, 'reading…'));
  }
}
