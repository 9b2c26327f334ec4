import type { PathPart } from '../../bytes/fault.js';
import { MAX_MESSAGE, STEP } from '../../bytes/limits.js';
import { BytelaneError } from '../../errors.js';
import { type List, partAt } from '../../formats/preview.js';
import { readOptions } from '../../jobs/declare.js';
import { ItemReader } from '../../jobs/items/reader.js';
import type { Found } from '../../jobs/items/source.js';
import { arrangementOf, layoutOption } from '../../jobs/layout-option.js';
import { JOB_OPTIONS } from '../../jobs/options.js';
import { withLayout } from '../../jobs/protocols.js';
import {
  type Batch,
  elementsOf,
  type ItemMap,
  isLeaf,
  Listing,
  lengthOf,
  Packed,
  type Span,
  type Steps,
  shapeOf,
  type Typed,
} from '../../layout/index.js';
import { columnFinder, columnsOf, pathOf, stepsOf, type TableColumn } from './columns.js';
import { type Capture, foundIn, type Item, ItemIndex, mapOnWire, untilFault } from './items.js';
import { Rows } from './rows.js';
import type { DecodeOptions } from './settings.js';

/** A byte, and what it belongs to. `item`, `row` and `column` are -1 where it belongs to none. */
export interface Selection {
  readonly offset: number;
  readonly item: number;
  readonly row: number;
  readonly column: number;
  /** Of the value that is meant, within its item. */
  readonly path?: string;
  /** Where that is a single value with bytes of its own. */
  readonly span?: Span;
}

export const NOWHERE: Selection = { offset: 0, item: -1, row: -1, column: -1 };

const KEPT_MAPS = 4;

/** The elements of those batches, as one array. */
function joined(batches: readonly Batch[]): List {
  const length = batches.reduce((sum, batch) => sum + lengthOf(batch), 0);
  return new Listing(length, function* from(first): Generator<unknown> {
    let left = first;
    for (const batch of batches) {
      if (left < lengthOf(batch)) yield* elementsOf(batch instanceof Packed ? batch : batch.items, Math.max(0, left));
      left -= lengthOf(batch);
    }
  });
}

/**
 * Some bytes under some options. The reader of the `decode` job goes over them once, so that faults read exactly as they
 * will from the service. Only places are noted, and values are read again when they are shown.
 */
export class Decoding {
  readonly options: DecodeOptions;
  readonly source: Capture;
  readonly items: ItemIndex;
  readonly rows: Rows;
  readonly columns: readonly TableColumn[];
  /** It has read all the bytes that there are so far. */
  done = false;
  /** The input has not ended, so a last item that is not whole is no fault. */
  isOpen = false;
  fault: BytelaneError | undefined;
  readonly #reader: ItemReader;
  readonly #columnAt: (path: string) => number;
  /** Of values that have no column of their own, by their paths without indexes. */
  readonly #colours = new Map<string, number>();
  /** Of long items, by their start, as those are slow to map again at every key press. */
  readonly #longMaps = new Map<number, ItemMap>();
  #read = 0;
  #faultyItem: Item | undefined;
  /** What `unroll` gives of the faulty item. */
  #partial: List | undefined;

  /** Throws BAD_OPTION or BAD_LAYOUT. */
  constructor(bytes: Uint8Array, options: DecodeOptions) {
    const read = withLayout('decode', readOptions('decode', JOB_OPTIONS.decode, options));
    const { item: node, framing, skip = 0, unroll } = arrangementOf(layoutOption(read, {}), read, {});
    // An array that a job unrolls as it streams may be longer than an item may.
    const maxMessage = unroll && !framing ? Math.max(MAX_MESSAGE, bytes.length + 1) : MAX_MESSAGE;
    this.options = options;
    this.source = { bytes, node, framing, skip, maxMessage };
    this.rows = new Rows(this.source, { branch: read.branch, unroll, where: read.where });
    this.#reader = new ItemReader(node, framing, { maxMessage, skip, count: read.count });
    this.items = new ItemIndex(this.source);
    this.columns = columnsOf(this.rows.shape);
    this.#columnAt = columnFinder(this.columns);
  }

  /** Bytes passed over by `resync`. */
  get skipped(): number {
    return this.#reader.stats.skipped;
  }

  /** The offset up to which the meaning of the bytes is known. */
  get reached(): number {
    if (!this.done || this.#reader.satisfied) return this.items.end;
    return this.fault?.offset ?? (this.isOpen ? this.items.end : this.source.bytes.length);
  }

  /** While `isOpen`, it may be called again once it is done, with the same bytes and more after them. */
  *work(bytes = this.source.bytes, isOpen = false): Steps {
    const fresh = bytes.subarray(this.#read);
    this.source.bytes = bytes;
    this.#read = bytes.length;
    this.isOpen = isOpen;
    if (this.fault) return;
    this.done = false;
    try {
      yield* this.#take(this.#reader.push(fresh));
      if (!isOpen) yield* this.#take(this.#reader.end());
    } catch (error) {
      if (!(error instanceof BytelaneError)) throw error;
      // A fault of `where` lies in a sound item.
      const isOfItem = error.item === this.items.count;
      if (isOfItem) this.#faultyItem = yield* this.items.faultyItem(error.offset ?? 0);
      if (isOfItem) yield* this.#unrollFaulty();
      this.fault = error;
    }
    this.done = true;
  }

  /** The item after the sound ones is the faulty one, whose first values may yet be sound. */
  itemAt(index: number): Item | undefined {
    if (index === this.items.count) return this.#faultyItem;
    return index >= 0 && index < this.items.count ? this.items.at(index) : undefined;
  }

  valueOf(index: number): Typed {
    return { shape: shapeOf(this.source.node), value: this.items.valueOf(index) };
  }

  rowValue(row: number): Typed {
    const { item, steps } = this.rows.placeOf(row);
    if (item < this.items.count) return partAt(this.valueOf(item), steps);
    const [value] = elementsOf(this.#partial, steps.at(-1) as number);
    return { shape: this.rows.shape, value };
  }

  /** The rows from an item on, as the job gives them. */
  *rowBatches(item: number): Generator<Batch | undefined> {
    const selection = this.rows.selection();
    for (const found of foundIn(this.source, { skip: this.itemAt(item)?.start, streaming: selection.streaming })) {
      for (const chosen of found ? selection.of(found.batch) : []) yield chosen?.batch;
      yield undefined;
    }
  }

  /** The item's values that have a byte from `from` up to `to`. */
  *spansWithin(item: Item, from: number, to: number): Generator<Span> {
    // A union's fields go back, so a value beyond the range ends the search only after a good many.
    let beyond = 0;
    for (const span of this.#mapOf(item).spans(from)) {
      if (span.start < to && span.end > from) yield span;
      else if (span.start >= to && ++beyond > 256) return;
    }
  }

  /** That of its column, or else one for each name; -1 for a value that `branch`, `unroll` or `where` leaves out. */
  colourOf(item: number, path: string): number {
    const { column, within } = this.#cellOf(item, stepsOf(path));
    if (column < 0) return -1;
    const name = within.slice(this.columns[column].path.length).replace(/\[\d+\]/g, '');
    if (name === '' || isLeaf(this.columns[column].shape)) return column;
    const key = `${column}${name}`;
    if (!this.#colours.has(key)) this.#colours.set(key, column + this.#colours.size);
    return this.#colours.get(key) as number;
  }

  selectByte(offset: number): Selection {
    const isFaulty = this.#faultyItem !== undefined && offset >= this.#faultyItem.start;
    const item = isFaulty ? this.items.count : this.items.indexAt(offset);
    const place = this.itemAt(item);
    if (!place || offset >= place.end) return { ...NOWHERE, offset };
    const [span] = this.spansWithin(place, offset, offset + 1);
    if (!span) return { ...NOWHERE, offset, item, row: this.rows.rowAt(item, []) };
    const { row, column } = this.#cellOf(item, stepsOf(span.path));
    return { offset, item, row, column, path: span.path, span };
  }

  /** The value at those steps of an item. */
  selectValue(item: number, steps: readonly PathPart[]): Selection {
    const place = this.itemAt(item) as Item;
    // A computed field at the end of an item lies at no byte of it.
    const offset = Math.max(place.start, Math.min(this.#mapOf(place).startOf(steps), place.end - 1));
    const { row, column } = this.#cellOf(item, steps);
    return { offset, item, row, column, path: pathOf(steps) };
  }

  /** With `element`, that element of the array in the cell. */
  selectCell(row: number, column: number, element?: number): Selection {
    const { item, steps } = this.rows.placeOf(row);
    const within = [...(this.columns[column]?.steps ?? []), ...(element === undefined ? [] : [element])];
    return { ...this.selectValue(item, [...steps, ...within]), row, column };
  }

  #cellOf(item: number, steps: readonly PathPart[]): { row: number; column: number; within: string } {
    const { rows } = this;
    const row = rows.rowAt(item, steps);
    const within = pathOf(steps.slice(row < 0 ? 0 : rows.placeOf(row).steps.length));
    return { row, column: row < 0 && rows.isSelective ? -1 : this.#columnAt(within), within };
  }

  *#take(founds: Iterable<Found | undefined>): Steps {
    for (const found of founds) {
      if (found) {
        this.items.add(found);
        yield* this.rows.add(found);
      }
      yield;
    }
  }

  /** A file that is cut off still has rows up to there, as a job unrolls it while it streams. */
  *#unrollFaulty(): Steps {
    const { streaming } = this.rows.selection();
    if (!streaming) return;
    const batches: Batch[] = [];
    for (const found of untilFault(foundIn(this.source, { skip: this.#faultyItem?.start, streaming }))) {
      if (found) batches.push(found.batch);
      yield;
    }
    this.#partial = joined(batches);
    yield* untilFault(this.rows.addPartial(this.items.count, this.#partial));
  }

  #mapOf(item: Item): ItemMap {
    const { start, payloadStart, payloadEnd } = item;
    const map = this.#longMaps.get(start) ?? mapOnWire(this.source.node, item);
    if (payloadEnd - payloadStart <= STEP / 16) return map;
    if (this.#longMaps.size >= KEPT_MAPS && !this.#longMaps.has(start)) this.#longMaps.clear();
    this.#longMaps.set(start, map);
    return map;
  }
}
