import { type List, listIn, partAt } from '../../formats/preview.js';
import {
  columnOf,
  elementsOf,
  isBool,
  Packed,
  type Shape,
  type Steps,
  shapeOf,
  strideOf,
  type Typed,
} from '../../layout/index.js';
import { type Column, columnsOf, labelOf } from './columns.js';
import type { Decoding, Selection } from './decoding.js';

export interface Line {
  readonly label: string;
  /** The table's column whose colour it takes. */
  readonly colour: number;
  readonly column: Column;
}

/** Records to plot: the items, or the elements of one item's array. */
export interface Series {
  readonly element: Shape;
  readonly length: number;
  readonly lines: readonly Line[];
  /** Where the records are an array's elements: whose array it is. */
  readonly within?: { readonly item: number; readonly column: number };
  /** The records from `from` up to `to`, a few at a time. */
  batches(from: number, to: number): Iterable<Packed | readonly unknown[]>;
}

/** The x values, then each line's y values, with null for what is not finite. */
export type Points = [number[], ...(number | null)[][]];

const MOST_LINES = 16;
const BUCKETS = 2000;
const BATCH_BYTES = 32 * 1024;
const BATCH_RECORDS = 512;

function isPlottable({ shape }: Column): boolean {
  return shape.kind === 'number' && !isBool(shape) && !shape.names && !shape.time;
}

export function linesOf(columns: readonly Column[], prefix = '', firstColour = 0): Line[] {
  const lines = columns.map((column, index) => ({
    label: labelOf(prefix + (prefix && /^\w/.test(column.path) ? '.' : '') + column.path),
    colour: firstColour + index,
    column,
  }));
  return lines.filter(({ column }) => isPlottable(column)).slice(0, MOST_LINES);
}

/** Where earlier elements must be read to get to `from`, those batches are empty. */
function* batchesOf(list: List, from: number, to: number): Generator<Packed | unknown[]> {
  if (list instanceof Packed) {
    const size = Math.ceil(BATCH_BYTES / list.element.minSize);
    for (let at = from; at < to; at += size) yield list.slice(at, Math.min(at + size, to));
    return;
  }
  const batch: unknown[] = [];
  let index = 0;
  for (const element of elementsOf(list)) {
    if (index >= to) break;
    if (index++ >= from) batch.push(element);
    if (index % BATCH_RECORDS === 0) yield batch.splice(0);
  }
  yield batch;
}

/** The elements of the array in that column of an item, if they hold numbers. */
function arraySeries(value: Typed, columns: readonly Column[], item: number, column: number): Series | undefined {
  const array = columns[column] && listIn(partAt(value, columns[column].steps));
  if (!array) return undefined;
  const { element, list } = array;
  const lines = linesOf(columnsOf(element), `${columns[column].path}[]`, column);
  if (lines.length === 0) return undefined;
  return {
    element,
    length: list.length,
    lines,
    within: { item, column },
    batches: (from, to) => batchesOf(list, from, to),
  };
}

export function firstArraySeries(value: Typed, columns: readonly Column[], item: number): Series | undefined {
  for (const column of columns.keys()) {
    const series = arraySeries(value, columns, item, column);
    if (series) return series;
  }
  return undefined;
}

function* itemBatches({ source, items }: Decoding, from: number, to: number): Generator<Packed | unknown[]> {
  const { node, bytes, framing, skip } = source;
  const size = strideOf(node);
  if (size && !framing) return yield* batchesOf(new Packed(node, bytes.subarray(skip), to), from, to);
  const most = size ? Math.min(BATCH_RECORDS, Math.ceil(BATCH_BYTES / size)) : BATCH_RECORDS;
  for (let first = from; first < to; first += most) {
    const length = Math.min(most, to - first);
    if (!size) {
      yield Array.from({ length }, (_, index) => items.valueOf(first + index));
      continue;
    }
    // Side by side, the payloads take the bulk path.
    const payloads = new Uint8Array(length * size);
    for (let index = 0; index < length; index++) {
      const { plain } = items.at(first + index);
      payloads.set(plain.bytes.subarray(plain.start, plain.end), index * size);
    }
    yield new Packed(node, payloads, length);
  }
}

function itemSeries(decoding: Decoding): Series {
  const { source, items, columns } = decoding;
  return {
    element: shapeOf(source.node),
    length: items.count,
    lines: linesOf(columns),
    batches: (from, to) => itemBatches(decoding, from, to),
  };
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

function valuesOf(batch: Packed | readonly unknown[], element: Shape, column: Column): ArrayLike<unknown> {
  if (batch instanceof Packed) return columnOf(batch, column.shape, column.offset as number);
  return batch.map((value) => partAt({ shape: element, value }, column.steps).value ?? Number.NaN);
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
  for (const batch of series.batches(from, to)) {
    for (const [line, { column }] of series.lines.entries()) {
      widen(extremes[line], valuesOf(batch, series.element, column), first, bucketSize);
    }
    first += batch.length;
    yield;
  }
  const kept = Array.from({ length }, (_, index) => index).filter((index) => bucketSize > 1 || index % 2 === 0);
  return [
    kept.map((index) => Math.min(to - 1, from + Math.floor((index * bucketSize) / 2))),
    ...extremes.map((values) => kept.map((index) => (Number.isFinite(values[index]) ? values[index] : null))),
  ];
}
