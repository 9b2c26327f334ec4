import { partAt, shortened } from '../../formats/preview.js';
import type { Shape } from '../../layout/index.js';
import { columnsOf, type TableColumn } from './columns.js';
import { firstArraySeries, type Series, seriesOver } from './series.js';

const MOST_ITEMS = 1000;
/** Of JSON text. */
const MOST_CHARACTERS = 8 * 2 ** 20;

/** A feed's latest items, as parsed from the service's JSON. */
export class LiveItems {
  readonly columns: readonly TableColumn[];
  /** Items received, of which only the latest are kept. */
  received = 0;
  readonly #shape: Shape;
  #items: unknown[] = [];

  constructor(shape: Shape) {
    this.#shape = shape;
    this.columns = columnsOf(shape);
  }

  /** Takes one message: an array of items. */
  add(message: string): void {
    const batch: unknown[] = JSON.parse(message);
    const most = Math.min(MOST_ITEMS, Math.ceil((MOST_CHARACTERS * batch.length) / message.length));
    this.received += batch.length;
    this.#items = this.#items.concat(batch.slice(-most)).slice(-most);
  }

  /** The items as they are now. Later ones do not change it. */
  snapshot(): Snapshot {
    return new Snapshot(this.#shape, this.columns, this.#items, this.received - this.#items.length);
  }
}

export class Snapshot {
  readonly columns: readonly TableColumn[];
  readonly count: number;
  /** The number of the first item that is kept. */
  readonly first: number;
  readonly #shape: Shape;
  readonly #items: readonly unknown[];

  constructor(shape: Shape, columns: readonly TableColumn[], items: readonly unknown[], first: number) {
    this.#shape = shape;
    this.columns = columns;
    this.#items = items;
    this.count = items.length;
    this.first = first;
  }

  numberOf(row: number): number {
    return this.first + row;
  }

  textOf(item: number, { steps }: TableColumn): string {
    const { shape, value } = partAt({ shape: this.#shape, value: this.#items[item] }, steps);
    if (Object.is(value, -0)) return '-0';
    return shortened(typeof value === 'string' && shape.kind !== 'text' ? value : (JSON.stringify(value) ?? ''));
  }

  /** The numeric columns over time; or where there are none, the latest item's first array of numbers. */
  series(): Series | undefined {
    const { columns, count } = this;
    if (count === 0) return undefined;
    return (
      seriesOver(this.#shape, count, (from, to) => [{ items: this.#items.slice(from, to) }]) ??
      firstArraySeries({ shape: this.#shape, value: this.#items[count - 1] }, columns, this.first + count - 1)
    );
  }
}
