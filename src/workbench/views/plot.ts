import uPlot from 'uplot';
import { el } from '../dom.js';
import { colourClass } from '../model/columns.js';
import type { Line, Points } from '../model/series.js';

export interface PlotEvents {
  /** A drag asks for the records from `from` up to `to`. */
  onZoom(from: number, to: number): void;
  onPick(record: number): void;
}

const FONT = '11px system-ui, sans-serif';
const MOST_DOTS = 60;
/** uPlot's arithmetic on a wider range overflows. */
const LARGEST = 1e300;

function tickText(value: number): string {
  const magnitude = Math.abs(value);
  const isPlain = magnitude === 0 || (magnitude >= 1e-4 && magnitude < 1e10);
  // Ticks are round numbers, so these digits only drop the noise of their arithmetic.
  return isPlain
    ? value.toLocaleString('en', { maximumSignificantDigits: 15 })
    : Number(value.toPrecision(15)).toExponential();
}

/** Counters, clocks and constants would flatten the lines that one wants to see. */
function isDull({ column: { shape } }: Line, values: readonly (number | null)[]): boolean {
  const mayCount = shape.kind === 'number' && !!shape.lane && (shape.type.kind === 'uint' || shape.type.size === 8);
  return values.every((value, index) => value === values[0] || (mayCount && (value ?? 0) >= (values[index - 1] ?? 0)));
}

/** Steps of 1, 2 and 5 times a power of ten. uPlot's own ticks stop short of the range of a float. */
function ticks(least: number, most: number, count: number, smallestStep: number): number[] {
  const rough = Math.max((most - least) / count, smallestStep);
  const power = 10 ** Math.floor(Math.log10(rough));
  const step = power * ([1, 2, 5].find((factor) => factor * power >= rough) ?? 10);
  const first = Math.ceil(least / step);
  const all = Array.from({ length: Math.ceil(count) + 1 }, (_, index) => (first + index) * step + 0);
  return all.filter((tick) => tick <= most);
}

function paddedRange(_: uPlot, least: number | null, most: number | null): [number, number] {
  const [low, high] = [Math.max(least ?? 0, -LARGEST), Math.min(most ?? 1, LARGEST)];
  const margin = Math.max(0.06 * (high - low), high === low ? Math.abs(high) / 10 || 1 : 0, 1 / LARGEST);
  return [low - margin, high + margin];
}

/** Lines over record numbers, with a legend that shows and hides them. */
export class Plot {
  readonly #canvas = el('div', 'plot-canvas');
  readonly #legend = el('div', 'plot-legend');
  readonly #events: PlotEvents | undefined;
  /** By label, as the user has set them. */
  readonly #chosen = new Map<string, boolean>();
  #chart: uPlot | undefined;
  #lines: readonly Line[] = [];
  #boxes: HTMLInputElement[] = [];
  #marked: number | undefined;

  constructor(root: HTMLElement, events?: PlotEvents) {
    this.#events = events;
    root.append(this.#canvas, this.#legend);
    new ResizeObserver(() => this.#chart?.setSize(this.#size)).observe(this.#canvas);
    matchMedia('(prefers-color-scheme: dark)').addEventListener('change', () => this.#chart?.redraw(true, true));
  }

  clear(): void {
    this.#chart?.destroy();
    this.#chart = undefined;
    this.#lines = [];
    this.#legend.replaceChildren();
  }

  show(lines: readonly Line[], points: Points): void {
    const key = (each: readonly Line[]): string => each.map(({ label, colour }) => `${label} ${colour}`).join();
    if (!this.#chart || key(lines) !== key(this.#lines)) this.#build(lines);
    const dull = lines.map((line, index) => isDull(line, points[index + 1]));
    this.#chart?.setData(points);
    for (const [index, { label }] of lines.entries()) {
      const show = this.#chosen.get(label) ?? (!dull[index] || !dull.includes(false));
      if (show !== this.#chart?.series[index + 1].show) this.#chart?.setSeries(index + 1, { show });
      this.#boxes[index].checked = show;
    }
  }

  /** Draws a line at this record. */
  mark(record: number | undefined): void {
    if (record === this.#marked) return;
    this.#marked = record;
    this.#chart?.redraw(false);
  }

  get #size(): { width: number; height: number } {
    return { width: Math.max(120, this.#canvas.clientWidth), height: Math.max(80, this.#canvas.clientHeight) };
  }

  #colour(name: string, element: Element = this.#canvas): () => string {
    return () => getComputedStyle(element).getPropertyValue(name);
  }

  #build(lines: readonly Line[]): void {
    this.clear();
    this.#lines = lines;
    this.#boxes = lines.map(({ label, colour }, index) => {
      const box = Object.assign(el('input'), { type: 'checkbox' });
      box.addEventListener('change', () => {
        this.#chosen.set(label, box.checked);
        this.#chart?.setSeries(index + 1, { show: box.checked });
      });
      this.#legend.append(el('label', colourClass(colour), box, label));
      return box;
    });
    const series = this.#boxes.map((box) => ({
      stroke: this.#colour('--field', box),
      width: 1.5,
      points: {
        show: ({ data }: uPlot): boolean => data[0].length <= MOST_DOTS,
        size: 4,
        fill: this.#colour('--field', box),
      },
    }));
    const chart = new uPlot(
      {
        ...this.#size,
        legend: { show: false },
        pxAlign: false,
        padding: [12, 24, 0, 4],
        scales: {
          x: { time: false, range: (_, least, most) => (most > least ? [least, most] : [least, least + 1]) },
          y: { range: paddedRange },
        },
        axes: [this.#axis('width', 70, 1), this.#axis('height', 36, 0)],
        series: [{}, ...series],
        cursor: { show: this.#events !== undefined, y: false, points: { show: false }, drag: { setScale: false } },
        hooks: { setSelect: [(self): void => this.#zoom(self)], draw: [(self): void => this.#drawMark(self)] },
      },
      undefined,
      this.#canvas,
    );
    chart.over.addEventListener('click', ({ offsetX }) =>
      this.#events?.onPick(Math.round(chart.posToVal(offsetX, 'x'))),
    );
    this.#chart = chart;
  }

  #axis(extent: 'width' | 'height', spacing: number, smallestStep: number): uPlot.Axis {
    return {
      font: FONT,
      stroke: this.#colour('--muted'),
      grid: { stroke: this.#colour('--line'), width: 1 },
      ticks: { show: false },
      size: (_, labels) =>
        extent === 'width' ? 26 : 12 + 6.5 * Math.max(2, ...(labels ?? []).map(({ length }) => length)),
      incrs: [1],
      space: 0,
      splits: (_, __, least, most) => ticks(least, most, this.#size[extent] / spacing, smallestStep),
      values: (_, splits) => splits.map(tickText),
    };
  }

  #zoom(chart: uPlot): void {
    const { left, width } = chart.select;
    if (width < 4) return;
    chart.setSelect({ left: 0, top: 0, width: 0, height: 0 }, false);
    this.#events?.onZoom(Math.floor(chart.posToVal(left, 'x')), Math.ceil(chart.posToVal(left + width, 'x')) + 1);
  }

  #drawMark(chart: uPlot): void {
    if (this.#marked === undefined) return;
    const { ctx, bbox } = chart;
    const x = chart.valToPos(this.#marked, 'x', true);
    if (x < bbox.left || x > bbox.left + bbox.width) return;
    ctx.fillStyle = this.#colour('--muted')();
    ctx.fillRect(Math.round(x), bbox.top, devicePixelRatio, bbox.height);
  }
}
