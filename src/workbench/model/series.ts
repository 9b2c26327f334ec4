import { columnOf } from '../../layout/columns.js';
import { isBool } from '../../layout/leaf-values.js';
import { elementsOf } from '../../layout/read.js';
import type { Node } from '../../layout/tree.js';
import { Packed, type Steps } from '../../layout/values.js';
import { type Column, columnsOf, labelOf } from './columns.js';
import type { Decoding, Selection } from './decoding.js';
import { type List, listIn, partOf, type Typed } from './values.js';

export interface Line {
  readonly label: string;
  /** The table's column whose colour it takes. */
  readonly colour: number;
  readonly column: Column;
}

/** Records to plot: the items, or the elements of one item's array. */
export interface Series {
  readonly element: Node;
  readonly length: number;
  readonly lines: readonly Line[];
  /** Where the records are an array's elements: whose array it is. */
  readonly within?: { readonly item: number; readonly column: number };
  /** From record `from` on. Where earlier ones must be read to get there, each is `undefined`. */
  records(from: number): Packed | Iterable<unknown>;
}

/** The x values, then each line's y values, with null for what is not finite. */
export type Points = [number[], ...(number | null)[][]];

const MOST_LINES = 16;
const BUCKETS = 2000;
const BATCH_BYTES = 32 * 1024;
const BATCH_RECORDS = 512;

function isPlottable({ node }: Column): boolean {
  return (node.kind === 'scalar' || node.kind === 'bits') && !isBool(node);
}

export function linesOf(columns: readonly Column[], prefix = '', firstColour = 0): Line[] {
  const lines = columns.map((column, index) => ({
    label: labelOf(prefix + (prefix && /^\w/.test(column.path) ? '.' : '') + column.path),
    colour: firstColour + index,
    column,
  }));
  return lines.filter(({ column }) => isPlottable(column)).slice(0, MOST_LINES);
}

function* skipping(list: List, from: number): Generator<unknown> {
  let index = 0;
  for (const element of elementsOf(list)) yield index++ < from ? undefined : element;
}

/** The elements of the array in that column of an item, if they hold numbers. */
function arraySeries(value: Typed, columns: readonly Column[], item: number, column: number): Series | undefined {
  const array = columns[column] && listIn(partOf(value, columns[column].steps));
  if (!array) return undefined;
  const { element, list } = array;
  const lines = linesOf(columnsOf(element), `${columns[column].path}[]`, column);
  const records = (from: number): Packed | Iterable<unknown> =>
    list instanceof Packed ? list.slice(from, list.length) : skipping(list, from);
  return lines.length > 0 ? { element, length: list.length, lines, within: { item, column }, records } : undefined;
}

export function firstArraySeries(value: Typed, columns: readonly Column[], item: number): Series | undefined {
  for (const column of columns.keys()) {
    const series = arraySeries(value, columns, item, column);
    if (series) return series;
  }
  return undefined;
}

function itemSeries({ source, items, columns }: Decoding): Series {
  const { node, bytes, framing } = source;
  const { count } = items;
  function* values(from: number): Generator<unknown> {
    for (let index = from; index < count; index++) yield items.valueOf(index);
  }
  const records = (from: number): Packed | Iterable<unknown> =>
    node.size && !framing ? new Packed(node, bytes.subarray(source.skip), count).slice(from, count) : values(from);
  return { element: node, length: count, lines: linesOf(columns), records };
}

/** The selected array if it has numbers; else the items' numeric columns; else the first array that has numbers. */
export function seriesOf(decoding: Decoding, selection: Selection): Series | undefined {
  const { items, columns } = decoding;
  if (items.count === 0) return undefined;
  const item = selection.item >= 0 && selection.item < items.count ? selection.item : 0;
  const value = decoding.valueOf(item);
  const overItems = itemSeries(decoding);
  const plain = overItems.lines.length > 0 ? overItems : undefined;
  return (
    arraySeries(value, columns, item, selection.column) ??
    (items.count > 1 ? plain : undefined) ??
    firstArraySeries(value, columns, item) ??
    plain
  );
}

/** Each line's values, a batch of records at a time. */
function* batches(series: Series, from: number, to: number): Generator<ArrayLike<unknown>[]> {
  const { element, lines } = series;
  const records = series.records(from);
  if (records instanceof Packed) {
    const size = Math.ceil(BATCH_BYTES / element.minSize);
    for (let at = 0; at < to - from; at += size) {
      const part = records.slice(at, Math.min(at + size, to - from));
      yield lines.map(({ column }) => columnOf(part, column.node, column.offset as number));
    }
    return;
  }
  let batch: Typed[] = [];
  let left = to - from;
  let read = 0;
  for (const value of records) {
    if (value !== undefined) {
      batch.push({ node: element, value });
      left--;
    }
    if (left > 0 && ++read % BATCH_RECORDS > 0) continue;
    yield lines.map(({ column }) => batch.map((record) => partOf(record, column.steps).value));
    if (left === 0) return;
    batch = [];
  }
}

/** Lowers and raises the two points of each bucket that the values fall in. `first` numbers the first value. */
function widen(extremes: Float64Array, values: ArrayLike<unknown>, first: number, bucketSize: number): void {
  for (let index = 0; index < values.length; ) {
    const bucket = Math.floor((first + index) / bucketSize);
    const end = Math.min(values.length, (bucket + 1) * bucketSize - first);
    let low = extremes[2 * bucket];
    let high = extremes[2 * bucket + 1];
    for (; index < end; index++) {
      const value = Number(values[index]);
      if (!Number.isFinite(value)) continue;
      if (value < low) low = value;
      if (value > high) high = value;
    }
    extremes[2 * bucket] = low;
    extremes[2 * bucket + 1] = high;
  }
}

/** Many records are drawn as the least and greatest of each run of them, so that no spike is lost. */
export function* pointsOf(series: Series, from: number, to: number): Steps<Points> {
  const bucketSize = to - from <= 2 * BUCKETS ? 1 : Math.ceil((to - from) / BUCKETS);
  const length = 2 * Math.ceil((to - from) / bucketSize);
  const extremes = series.lines.map(() =>
    Float64Array.from({ length }, (_, index) => (index % 2 ? -Infinity : Infinity)),
  );
  let first = 0;
  for (const batch of batches(series, from, to)) {
    for (const [line, values] of batch.entries()) widen(extremes[line], values, first, bucketSize);
    first += batch[0].length;
    yield;
  }
  const kept = Array.from({ length }, (_, index) => index).filter((index) => bucketSize > 1 || index % 2 === 0);
  return [
    kept.map((index) => Math.min(to - 1, from + Math.floor((index * bucketSize) / 2))),
    ...extremes.map((values) => kept.map((index) => (Number.isFinite(values[index]) ? values[index] : null))),
  ];
}
