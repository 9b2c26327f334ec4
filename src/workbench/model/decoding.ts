import { STEP } from '../../bytes/limits.js';
import { BytelaneError } from '../../errors.js';
import { readOptions } from '../../jobs/declare.js';
import { formatOf, layoutOption } from '../../jobs/layout-option.js';
import { JOB_OPTIONS } from '../../jobs/options.js';
import { withLayout } from '../../jobs/protocols.js';
import type { Run } from '../../jobs/run.js';
import { startJob } from '../../jobs/start.js';
import { type ItemMap, type Span, type Steps, shapeOf, type Typed } from '../../layout/index.js';
import { type Column, columnFinder, columnsOf } from './columns.js';
import { type Item, ItemIndex, mapOnWire, type Source } from './items.js';
import type { DecodeOptions } from './settings.js';

/** A byte, and what it belongs to. `item` and `column` are -1 where it belongs to none. */
export interface Selection {
  readonly offset: number;
  readonly item: number;
  readonly column: number;
  /** The one value that is meant, where that is not the whole of the column. */
  readonly span?: Span;
}

const KEPT_MAPS = 4;

/**
 * Some bytes under some options. The `decode` job itself judges them, so that faults read exactly as they will from
 * the service; the index follows it, and values are read only when they are shown.
 */
export class Decoding {
  readonly options: DecodeOptions;
  readonly source: Source;
  readonly items: ItemIndex;
  readonly columns: readonly Column[];
  readonly columnAt: (path: string) => number;
  done = false;
  fault: BytelaneError | undefined;
  readonly #run: Run;
  /** Of long items, by their start, as those are slow to map again at every key press. */
  readonly #longMaps = new Map<number, ItemMap>();
  #faultyItem: Item | undefined;

  /** Throws BAD_OPTION or BAD_LAYOUT. */
  constructor(bytes: Uint8Array, options: DecodeOptions) {
    this.options = options;
    this.#run = startJob('decode', options);
    const read = withLayout('decode', readOptions('decode', JOB_OPTIONS.decode, options));
    const { item: node, framing, skip = 0 } = formatOf(layoutOption(read, {}), read, {});
    this.source = { bytes, node, framing, skip };
    this.items = new ItemIndex(this.source);
    this.columns = columnsOf(shapeOf(node));
    this.columnAt = columnFinder(this.columns);
  }

  /** Bytes passed over by `resync`. */
  get skipped(): number {
    return this.#run.stats.skipped;
  }

  /** The offset up to which the meaning of the bytes is known. */
  get reached(): number {
    if (this.done) return this.fault?.offset ?? this.source.bytes.length;
    return this.items.count > 0 ? this.items.at(this.items.count - 1).end : 0;
  }

  *work(): Steps {
    const run = this.#run;
    let fault: BytelaneError | undefined;
    run.discardOutput();
    try {
      for (const _ of run.end(this.source.bytes)) {
        yield* this.items.extend(run.stats.items);
        yield;
      }
    } catch (error) {
      if (!(error instanceof BytelaneError)) throw error;
      fault = error;
    } finally {
      run.close();
    }
    yield* this.items.extend(fault?.item ?? run.stats.items);
    if (fault) this.#faultyItem = yield* this.items.faultyItem(fault.offset ?? 0);
    this.fault = fault;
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

  /** The item's values that have a byte from `from` up to `to`. */
  *spansWithin(item: Item, from: number, to: number): Generator<Span> {
    // A union's fields go back, so a value beyond the range ends the search only after a good many.
    let beyond = 0;
    for (const span of this.#mapOf(item).spans(from)) {
      if (span.start < to && span.end > from) yield span;
      else if (span.start >= to && ++beyond > 256) return;
    }
  }

  selectByte(offset: number): Selection {
    const isFaulty = this.#faultyItem !== undefined && offset >= this.#faultyItem.start;
    const index = isFaulty ? this.items.count : this.items.indexAt(offset);
    const item = this.itemAt(index);
    if (!item || offset >= item.end) return { offset, item: -1, column: -1 };
    const [span] = this.spansWithin(item, offset, offset + 1);
    return { offset, item: index, column: span ? this.columnAt(span.path) : -1, span };
  }

  selectCell(item: number, column: number): Selection {
    return { offset: this.#mapOf(this.items.at(item)).startOf(this.columns[column]?.steps ?? []), item, column };
  }

  /** An element of the array in that cell. */
  selectElement(item: number, column: number, index: number): Selection {
    return this.selectByte(this.#mapOf(this.items.at(item)).startOf([...this.columns[column].steps, index]));
  }

  #mapOf(item: Item): ItemMap {
    const { start, payloadStart, payloadEnd } = item;
    const map = this.#longMaps.get(start) ?? mapOnWire(this.source.node, item);
    if (payloadEnd - payloadStart <= STEP) return map;
    if (this.#longMaps.size >= KEPT_MAPS && !this.#longMaps.has(start)) this.#longMaps.clear();
    this.#longMaps.set(start, map);
    return map;
  }
}
