import uPlot from 'uplot';
import { isFractional } from '../../layout/index.js';
import { el } from '../dom.js';
import { colourClass } from '../model/columns.js';
import { lastWhere } from '../model/items.js';
import { isDuration, type Line, type Points, type Series } from '../model/series.js';
import { numberScale, type Scale, TIME_SCALE } from '../model/ticks.js';

export interface PlotEvents {
  /** A drag asks for the records from `from` up to `to`. */
  onZoom(from: number, to: number): void;
  onPick(record: number): void;
}

const FONT = '11px system-ui, sans-serif';
const MOST_DOTS = 60;
/** uPlot's arithmetic on a wider range overflows. */
const LARGEST = 1e300;

/** Counters, clocks and constants would flatten the lines that one wants to see. */
function isDull({ column: { shape } }: Line, values: readonly (number | null)[]): boolean {
  const mayCount = shape.kind === 'number' && !!shape.lane && (shape.type.kind === 'uint' || shape.type.size === 8);
  return values.every((value, index) => value === values[0] || (mayCount && (value ?? 0) >= (values[index - 1] ?? 0)));
}

/** The lines to show at first. They share one axis, so where some have units, only those of one unit. */
function tellingOf(lines: readonly Line[], { values }: Points): readonly Line[] {
  const moving = lines.filter((line, index) => !isDull(line, values[index]));
  const measured = moving.filter(({ column }) => !isDuration(column));
  const units = measured.flatMap(({ column }) => column.shape.unit ?? []);
  const inUnit = (unit: string): Line[] => measured.filter(({ column }) => column.shape.unit === unit);
  const unit = units.find((each) => inUnit(each).length > 1) ?? units[0];
  return [unit ? inUnit(unit) : measured, moving].find(({ length }) => length > 0) ?? lines;
}

function mayBeNaN({ column: { shape } }: Line): boolean {
  return isFractional(shape) && shape.lane !== undefined;
}

function paddedRange(_: uPlot, least: number | null, most: number | null): [number, number] {
  const [low, high] = [Math.max(least ?? 0, -LARGEST), Math.min(most ?? 1, LARGEST)];
  const margin = Math.max(0.06 * (high - low), high === low ? Math.abs(high) / 10 || 1 : 0, 1 / LARGEST);
  return [low - margin, high + margin];
}

function scaleOver(clock: Series['clock']): Scale {
  if (!clock) return numberScale(70, { smallestStep: 1 });
  return clock.shape.kind === 'number' && clock.shape.time ? TIME_SCALE : numberScale(135, { unit: clock.shape.unit });
}

function legendOf({ label, column }: Line): string {
  return column.shape.unit ? `${label} (${column.shape.unit})` : label;
}

/** Lines over time or record numbers, with a legend that shows and hides them. */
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
  #points: Points = { records: [], values: [], times: undefined };
  #across = scaleOver(undefined);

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

  show({ lines, clock }: Series, points: Points): void {
    const key = (each: readonly Line[]): string => each.map((line) => `${legendOf(line)} ${line.colour}`).join();
    this.#points = points;
    this.#across = scaleOver(points.times && clock);
    const isNew = !this.#chart || key(lines) !== key(this.#lines);
    if (isNew) this.#build(lines);
    const telling = tellingOf(lines, points);
    this.#chart?.setData([points.times ?? points.records, ...points.values]);
    for (const [index, { label }] of lines.entries()) {
      const show = this.#chosen.get(label) ?? telling.includes(lines[index]);
      if (show !== this.#chart?.series[index + 1].show) this.#chart?.setSeries(index + 1, { show });
      this.#boxes[index].checked = show;
      // A long legend scrolls, so it starts with the lines that show.
      if (isNew) (this.#boxes[index].parentElement as HTMLElement).style.order = show ? '0' : '1';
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
      this.#legend.append(el('label', colourClass(colour), box, legendOf(lines[index])));
      return box;
    });
    const series = this.#boxes.map((box, index) => ({
      // A null or a NaN breaks the line. An absent value does not, as it may be so in every other record.
      spanGaps: !lines[index].column.shape.nullable && !mayBeNaN(lines[index]),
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
        padding: [12, 34, 0, 4],
        scales: {
          x: { time: false, range: (_, least, most) => (most > least ? [least, most] : [least, least + 1]) },
          y: { range: paddedRange },
        },
        axes: [this.#axis('width', () => this.#across), this.#axis('height', () => numberScale(36))],
        series: [{}, ...series],
        cursor: { show: this.#events !== undefined, y: false, points: { show: false }, drag: { setScale: false } },
        hooks: { setSelect: [(self): void => this.#zoom(self)], draw: [(self): void => this.#drawMark(self)] },
      },
      undefined,
      this.#canvas,
    );
    chart.over.addEventListener('click', ({ offsetX }) =>
      this.#events?.onPick(this.#recordAt(chart, offsetX, Math.round)),
    );
    this.#chart = chart;
  }

  #axis(extent: 'width' | 'height', scale: () => Scale): uPlot.Axis {
    return {
      font: FONT,
      stroke: this.#colour('--muted'),
      grid: { stroke: this.#colour('--line'), width: 1 },
      ticks: { show: false },
      size: (_, labels) =>
        extent === 'width'
          ? labels?.some((label) => label.includes('\n'))
            ? 40
            : 26
          : 12 + 6.5 * Math.max(4, ...(labels ?? []).map(({ length }) => length)),
      incrs: [1],
      space: 0,
      splits: (_, __, least, most) => scale().ticks(least, most, this.#size[extent]),
      values: (_, splits) => scale().labels(splits),
    };
  }

  #recordAt(chart: uPlot, position: number, round: (record: number) => number): number {
    const { records, times } = this.#points;
    const x = chart.posToVal(position, 'x');
    if (!times) return round(x);
    const before = Math.max(
      0,
      lastWhere(times.length - 1, (index) => times[index] <= x),
    );
    const share = (x - times[before]) / (times[before + 1] - times[before] || 1);
    return round(records[before] + share * (records[before + 1] - records[before]));
  }

  #zoom(chart: uPlot): void {
    const { left, width } = chart.select;
    if (width < 4) return;
    chart.setSelect({ left: 0, top: 0, width: 0, height: 0 }, false);
    this.#events?.onZoom(this.#recordAt(chart, left, Math.floor), this.#recordAt(chart, left + width, Math.ceil) + 1);
  }

  #drawMark(chart: uPlot): void {
    if (this.#marked === undefined) return;
    const { ctx, bbox } = chart;
    const [marked, { records, times }] = [this.#marked, this.#points];
    if (marked < records[0] || marked > (records.at(-1) ?? -1)) return;
    const x = chart.valToPos(times?.[lastWhere(records.length, (at) => records[at] <= marked)] ?? marked, 'x', true);
    if (x < bbox.left || x > bbox.left + bbox.width) return;
    ctx.fillStyle = this.#colour('--muted')();
    ctx.fillRect(Math.round(x), bbox.top, devicePixelRatio, bbox.height);
  }
}
