import { type List, listIn, partAt } from '../../formats/preview.js';
import { rebatched } from '../../jobs/items/selection.js';
import {
  type Batch,
  columnOf,
  elementsOf,
  isBool,
  lengthOf,
  type NumberShape,
  Packed,
  type Shape,
  type Steps,
  type Typed,
} from '../../layout/index.js';
import { columnsOf, labelOf, type TableColumn } from './columns.js';
import type { Decoding, Selection } from './decoding.js';

export interface Line {
  readonly label: string;
  /** The table's column whose colour it takes. */
  readonly colour: number;
  readonly column: TableColumn;
}

/** Records to plot: the rows, or the elements of one row's array. */
export interface Series {
  readonly element: Shape;
  readonly length: number;
  readonly lines: readonly Line[];
  /** The column that may tell when each record was made. */
  readonly clock: TableColumn | undefined;
  /** Where the records are an array's elements: whose array it is. */
  readonly within?: { readonly row: number; readonly column: number };
  /** The records from `from` up to `to`, a few at a time, with undefined for a chance to pause. */
  batches(from: number, to: number): Iterable<Batch | undefined>;
}

export interface Points {
  readonly records: number[];
  /** For each line, with null for what is absent or not finite. */
  readonly values: (number | null)[][];
  /** The clock's values, where it runs forward: seconds since 1970 for a time, and otherwise in its own unit. */
  readonly times: number[] | undefined;
}

const MOST_LINES = 64;
const BUCKETS = 2000;

function isPlottable({ shape }: TableColumn): boolean {
  return shape.kind === 'number' && !isBool(shape) && !shape.names && !shape.time;
}

export function isDuration({ shape }: TableColumn): boolean {
  return /^[mµun]?s$/.test(shape.unit ?? '');
}

function clockOf(columns: readonly TableColumn[]): TableColumn | undefined {
  const numbers = columns.filter(({ shape }) => shape.kind === 'number');
  return numbers.find(({ shape }) => (shape as NumberShape).time) ?? numbers.find(isDuration);
}

/** Where none of the columns holds numbers, there is nothing to plot. */
export function seriesOver(
  element: Shape,
  length: number,
  batches: Series['batches'],
  { prefix = '', firstColour = 0 } = {},
): Series | undefined {
  const columns = columnsOf(element);
  const all = columns.map((column, index) => ({
    label: labelOf(prefix + (prefix && /^\w/.test(column.path) ? '.' : '') + column.path),
    colour: firstColour + index,
    column,
  }));
  const lines = all.filter(({ column }) => isPlottable(column)).slice(0, MOST_LINES);
  return lines.length > 0 ? { element, length, lines, clock: clockOf(columns), batches } : undefined;
}

/** Of all the records in those batches, the ones from `from` up to `to`. It asks for no batch beyond them. */
export function* between(batches: Iterable<Batch | undefined>, from: number, to: number): Generator<Batch | undefined> {
  let passed = 0;
  for (const batch of from < to ? batches : []) {
    const [start, end] = [Math.max(0, from - passed), to - passed];
    passed += batch ? lengthOf(batch) : 0;
    if (!batch || passed <= from) yield undefined;
    else yield batch instanceof Packed ? batch.slice(start, end) : { items: batch.items.slice(start, end) };
    if (passed >= to) return;
  }
}

/** The elements of the array in that column of a row, if they hold numbers. */
function arraySeries(value: Typed, columns: readonly TableColumn[], row: number, column: number): Series | undefined {
  const array = columns[column] && listIn(partAt(value, columns[column].steps));
  if (!array) return undefined;
  const { list } = array;
  const [first] = elementsOf(list);
  // Rows whose length the data gives, as the channels of sound, have a line for each place of the first.
  const element: Shape =
    array.element.kind === 'list' && first ? { ...array.element, length: (first as List).length } : array.element;
  const series = seriesOver(element, list.length, (from, to) => between(rebatched([list], element.node), from, to), {
    prefix: `${columns[column].path}[]`,
    firstColour: column,
  });
  return series && { ...series, within: { row, column } };
}

export function firstArraySeries(value: Typed, columns: readonly TableColumn[], row: number): Series | undefined {
  for (const column of columns.keys()) {
    const series = arraySeries(value, columns, row, column);
    if (series) return series;
  }
  return undefined;
}

/** The selected array if it has numbers; else the rows' numeric columns; else the first array that has numbers. */
export function seriesOf(decoding: Decoding, selection: Selection): Series | undefined {
  const { rows, columns } = decoding;
  if (rows.count === 0) return undefined;
  const row = Math.max(0, selection.row);
  const value = decoding.rowValue(row);
  const plain = seriesOver(rows.shape, rows.count, (from, to) => {
    const { item } = rows.placeOf(from);
    const first = rows.firstOf(item);
    return between(decoding.rowBatches(item), from - first, to - first);
  });
  return (
    arraySeries(value, columns, row, selection.column) ??
    (rows.count > 1 ? plain : undefined) ??
    firstArraySeries(value, columns, row) ??
    plain
  );
}

function valuesOf(batch: Batch, element: Shape, { shape, steps, offset }: TableColumn): ArrayLike<unknown> {
  if (batch instanceof Packed) return columnOf(batch, shape, offset as number);
  return batch.items.map((whole) => {
    const { value } = partAt({ shape: element, value: whole }, steps);
    if (value === undefined || value === null) return Number.NaN;
    return shape.kind === 'number' && shape.time ? shape.keyOf(value) : value;
  });
}

/** Lowers and raises the two points of each bucket that the values fall in. `first` numbers the first value. */
function widen(extremes: Float64Array, values: ArrayLike<unknown>, first: number, bucketSize: number): void {
  for (let index = 0; index < values.length; ) {
    const bucket = Math.floor((first + index) / bucketSize);
    const end = Math.min(values.length, (bucket + 1) * bucketSize - first);
    let low = extremes[2 * bucket];
    let high = extremes[2 * bucket + 1];
    for (; index < end; index++) {
      const value = Number(values[index] ?? Number.NaN);
      if (!Number.isFinite(value)) continue;
      if (value < low) low = value;
      if (value > high) high = value;
    }
    extremes[2 * bucket] = low;
    extremes[2 * bucket + 1] = high;
  }
}

function timesOf({ shape }: TableColumn, counts: readonly (number | null)[]): number[] | undefined {
  const runsForward = counts.every((count, index) => count !== null && count >= (counts[index - 1] ?? count));
  if (!runsForward || counts.at(-1) === counts[0]) return undefined;
  const { decimals, epochDay } = (shape as NumberShape).time ?? { decimals: 0, epochDay: 0 };
  return (counts as number[]).map((count) => count / 10 ** decimals + 86_400 * epochDay);
}

/** Many records are drawn as the least and greatest of each run of them, so that no spike is lost. */
export function* pointsOf(series: Series, from: number, to: number): Steps<Points> {
  const { lines, clock, element } = series;
  const columns = [...lines.map(({ column }) => column), ...(clock ? [clock] : [])];
  const bucketSize = to - from <= 2 * BUCKETS ? 1 : Math.ceil((to - from) / BUCKETS);
  const length = 2 * Math.ceil((to - from) / bucketSize);
  const extremes = columns.map(() => Float64Array.from({ length }, (_, index) => (index % 2 ? -Infinity : Infinity)));
  let first = 0;
  for (const batch of from < to ? series.batches(from, to) : []) {
    if (batch) {
      for (const [at, column] of columns.entries())
        widen(extremes[at], valuesOf(batch, element, column), first, bucketSize);
      first += lengthOf(batch);
    }
    yield;
  }
  const kept = Array.from({ length }, (_, index) => index).filter((index) => bucketSize > 1 || index % 2 === 0);
  const values = extremes.map((each) => kept.map((index) => (Number.isFinite(each[index]) ? each[index] : null)));
  return {
    records: kept.map((index) => Math.min(to - 1, from + Math.floor((index * bucketSize) / 2))),
    values: values.slice(0, lines.length),
    times: clock && timesOf(clock, values[lines.length]),
  };
}
