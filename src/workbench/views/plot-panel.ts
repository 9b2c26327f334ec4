import { amount, byId, clamp, showText } from '../dom.js';
import { labelOf, stepsOf } from '../model/columns.js';
import type { Decoding, Selection } from '../model/decoding.js';
import { pointsOf, type Series, seriesOf } from '../model/series.js';
import { Slices } from '../slices.js';
import { Plot } from './plot.js';

/** So many rows are plotted while a port is read. */
const LATEST = 1000;

function whyEmpty(decoding: Decoding | undefined): string {
  if (decoding && !decoding.done) return 'Decoding…';
  const hasBranches = decoding?.columns.some(({ shape }) => shape.kind === 'choice');
  return hasBranches ? 'Choose a branch to plot its numbers.' : 'Numeric columns and arrays are plotted here.';
}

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

  /** With `follows`, it shows only the latest rows. */
  show(decoding: Decoding | undefined, selection: Selection, follows = false): void {
    // While a port is read, the last plot stays until the next is ready.
    if (decoding?.isOpen && !decoding.done && decoding === this.#decoding) return;
    const series = decoding?.done ? seriesOf(decoding, selection) : undefined;
    const isSame =
      decoding === this.#decoding && JSON.stringify(series?.within) === JSON.stringify(this.#series?.within);
    if (!series || !this.#series || !isSame || (follows && series.length !== this.#series.length)) {
      this.#decoding = decoding;
      this.#series = series;
      const isCut = follows && series && !series.within && series.length > LATEST;
      this.#draw(...(isCut ? [series.length - LATEST, series.length] : []));
    }
    this.#plot.mark(follows ? undefined : this.#recordOf(selection));
  }

  #recordOf({ row, path }: Selection): number | undefined {
    const within = this.#series?.within;
    if (!within || !this.#decoding) return row;
    const { rows, columns } = this.#decoding;
    const element = stepsOf(path ?? '')[rows.placeOf(within.row).steps.length + columns[within.column].steps.length];
    return typeof element === 'number' ? element : undefined;
  }

  #selectionAt(record: number): Selection | undefined {
    if (!this.#decoding || !this.#series?.length) return undefined;
    const { within, lines, length } = this.#series;
    const index = clamp(record, 0, length - 1);
    return within
      ? this.#decoding.selectCell(within.row, within.column, index)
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
      showText(empty, whyEmpty(decoding));
      return;
    }
    const { within, length, clock } = series;
    const [from, to] = [clamp(first, 0, length), clamp(end, 0, length)];
    const plot = this.#plot;
    const { rows, columns } = decoding;
    const noun = rows.isSelective ? 'row' : 'item';
    function* steps(): Generator<void> {
      const points = yield* pointsOf(series as Series, from, to);
      plot.show(series as Series, points);
      const subject = within ? `${labelOf(columns[within.column].path)} of ${noun} ${within.row}, ` : '';
      const zone = clock?.shape.kind === 'number' && clock.shape.time ? ', in UTC' : '';
      const axis = clock && points.times ? ` by ${labelOf(clock.path)}${zone}` : '';
      note.textContent = subject + amount(to - from, within ? 'element' : noun) + axis;
      showText(empty, undefined);
    }
    void this.#slices.run(steps(), () => decoding.isOpen || showText(note, 'reading…'));
  }
}
