import { type PathPart, reported } from '../../bytes/fault.js';
import type { Place } from '../../errors.js';
import type { List } from '../../formats/preview.js';
import { rebatched, Selection } from '../../jobs/items/selection.js';
import { type Found, placeIn } from '../../jobs/items/source.js';
import {
  type Batch,
  compileWhere,
  elementsOf,
  type Kept,
  labelsTaken,
  lengthOf,
  type Narrowing,
  narrowTo,
  Packed,
  type Shape,
  type Steps,
  shapeOf,
  type Unrolling,
  unrollingOf,
} from '../../layout/index.js';
import { type Capture, lastWhere } from './items.js';

export interface RowOptions {
  readonly branch?: string;
  readonly unroll?: string;
  readonly where?: string;
}

/** Where the value of a row lies: an item, and with `unroll` the steps to an element within it. */
export interface RowPlace {
  readonly item: number;
  readonly steps: readonly PathPart[];
}

/** Rows that are neighbours in the input: items from `item` on, or elements of its array from `element` on. */
interface Stretch {
  readonly first: number;
  readonly item: number;
  readonly array: readonly PathPart[] | undefined;
  readonly element: number;
}

const MOST_STRETCHES = 2_000_000;

/** The rows that `branch`, `unroll` and `where` make of the items, each with the way back to its bytes. */
export class Rows {
  count = 0;
  /** There are more, which it has no room to note. */
  isCut = false;
  /** Of an item, once its branch is chosen. */
  readonly itemShape: Shape;
  readonly shape: Shape;
  readonly options: RowOptions;
  /** How many items each `branch` would keep. */
  readonly branches = new Map<string, number>();
  readonly #source: Capture;
  readonly #narrowing: Narrowing | undefined;
  readonly #unrolling: Unrolling | undefined;
  readonly #keep: ((batch: Batch) => Steps<Kept>) | undefined;
  readonly #stretches: Stretch[] = [];

  constructor(source: Capture, options: RowOptions) {
    const { branch, unroll, where } = options;
    this.#source = source;
    this.options = options;
    this.#narrowing = branch === undefined ? undefined : narrowTo(shapeOf(source.node), branch);
    this.itemShape = this.#narrowing?.shape ?? shapeOf(source.node);
    this.#unrolling = unroll === undefined ? undefined : unrollingOf(this.itemShape, unroll);
    this.shape = this.#unrolling?.element ?? this.itemShape;
    this.#keep = where === undefined ? undefined : compileWhere(this.shape, where);
  }

  /** Whether the rows are anything but all of the items. */
  get isSelective(): boolean {
    return !!(this.#narrowing ?? this.#unrolling ?? this.#keep);
  }

  /** The job's own selection, which gives the same rows in bulk but not their places. */
  selection(): Selection {
    return new Selection(this.#source.node, this.options, !this.#source.framing);
  }

  /** Throws where `where` cannot be worked out. */
  *add(found: Found): Steps {
    const { batch, first } = found;
    if (!(batch instanceof Packed)) this.#countBranches(batch.items);
    if (!this.#narrowing && !this.#unrolling) {
      return yield* this.#take(batch, first, undefined, 0, (index) => placeIn(found, index));
    }
    const values = batch instanceof Packed ? elementsOf(batch) : batch.items;
    let item = first - 1;
    for (const whole of values) {
      const index = ++item - first;
      const value = this.#narrowing ? this.#narrowing.apply(whole) : whole;
      if (value === undefined) continue;
      if (!this.#unrolling) yield* this.#take({ items: [value] }, item, undefined, 0, () => placeIn(found, index));
      const trail: PathPart[] = [];
      for (const list of this.#unrolling?.listsIn(value, trail) ?? []) yield* this.#addElements(item, [...trail], list);
    }
  }

  /** For an item that has a fault: the elements that `unroll` gives before it. */
  *addPartial(item: number, list: List): Steps {
    yield* this.#addElements(item, this.#unrolling?.steps ?? [], list);
  }

  placeOf(row: number): RowPlace {
    const stretches = this.#stretches;
    const { first, item, array, element } = stretches[lastWhere(stretches.length, (at) => stretches[at].first <= row)];
    return array ? { item, steps: [...array, element + row - first] } : { item: item + row - first, steps: [] };
  }

  /** The first row of this item or a later one. */
  firstOf(item: number): number {
    return 1 + lastWhere(this.count, (row) => this.placeOf(row).item < item);
  }

  /** The row that holds the value at those steps of an item, or -1. */
  rowAt(item: number, steps: readonly PathPart[]): number {
    // Rows lie in the order of their items, and then of the indexes on their way.
    const compare = (row: number): number => {
      const place = this.placeOf(row);
      const at = place.steps.findIndex((step, depth) => step !== steps[depth]);
      return place.item - item || (at < 0 ? 0 : Number(place.steps[at]) - Number(steps[at]));
    };
    const row = lastWhere(this.count, (each) => compare(each) <= 0);
    return row >= 0 && compare(row) === 0 ? row : -1;
  }

  #countBranches(items: readonly unknown[]): void {
    const shape = shapeOf(this.#source.node);
    for (const value of items) {
      let branch = '';
      for (const label of labelsTaken(shape, value)) {
        branch += (branch && ',') + label;
        this.branches.set(branch, (this.branches.get(branch) ?? 0) + 1);
      }
    }
  }

  *#addElements(item: number, array: readonly PathPart[], list: unknown): Steps {
    if (!this.#keep) return this.#note(item, array, 0, (list as List).length);
    let element = 0;
    for (const batch of rebatched([list], this.shape.node)) {
      if (batch) yield* this.#take(batch, item, array, element);
      element += batch ? lengthOf(batch) : 0;
      yield;
    }
  }

  *#take(
    batch: Batch,
    item: number,
    array: Stretch['array'],
    element: number,
    placeOf?: (index: number) => Place,
  ): Steps {
    const kept = this.#keep && (yield* this.#keep(batch));
    if (!kept) this.#note(item, array, element, lengthOf(batch));
    for (const index of kept?.indexes ?? [])
      this.#note(array ? item : item + index, array, element + (array ? index : 0), 1);
    if (!kept?.fault) return;
    const place = placeOf?.(kept.fault.index);
    throw reported(kept.fault.thrown, place ? `item ${place.item}` : 'an element', place);
  }

  #note(item: number, array: Stretch['array'], element: number, length: number): void {
    const last = this.#stretches.at(-1);
    const passed = this.count - (last?.first ?? 0);
    const goesOn =
      last && (array ? last.array === array && last.element + passed === element : last.item + passed === item);
    this.isCut ||= !goesOn && length > 0 && this.#stretches.length === MOST_STRETCHES;
    if (this.isCut || length === 0) return;
    if (!goesOn) this.#stretches.push({ first: this.count, item, array, element });
    this.count += length;
  }
}
