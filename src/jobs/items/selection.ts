import { reported } from '../../bytes/fault.js';
import { STEP } from '../../bytes/limits.js';
import { isPauseOverdue } from '../../bytes/meters.js';
import { BytelaneError, didYouMean, type Place, quote } from '../../errors.js';
import type { Choosing } from '../../formats/fast/index.js';
import {
  type Batch,
  compileWhere,
  elementsOf,
  isRow,
  type Kept,
  lengthOf,
  memberNamed,
  type Narrowing,
  type Node,
  narrowTo,
  Packed,
  parseWhere,
  type Shape,
  type Steps,
  selected,
  shapeOf,
  type Unrolling,
  unrollingOf,
} from '../../layout/index.js';
import { LOOSE_WEIGHT, recordsInBatch } from './source.js';
import { Stamp } from './stamp.js';

export interface SelectionOptions {
  readonly branch?: string;
  readonly unroll?: string;
  /** The name of a field that is added for the time of arrival. */
  readonly stamp?: string;
  readonly where?: string;
  readonly limit?: number;
  readonly pick?: string;
  /** An item for which `where` cannot be worked out does not pass, rather than being a fault. */
  readonly goesOn?: boolean;
}

/** Items that have been chosen. */
export interface Selected {
  readonly batch: Batch;
  /** Where each stood in the batch that it was chosen from; undefined where they are its first, or were unrolled. */
  readonly indexes?: readonly number[];
}

export function namesIn(list: string): string[] {
  return list.split(',').map((name) => name.trim());
}

function picked(item: Shape, pick: string): Shape {
  const refuse = (reason: string): never => {
    throw new BytelaneError('BAD_OPTION', `pick ${reason}`);
  };
  if (!isRow(item)) return refuse('needs a layout with named fields; leave it out');
  const names = item.members.map(({ name }) => name);
  const asked = new Set<string>();
  const members = namesIn(pick).map((name) => {
    if (asked.has(name)) refuse(`names ${quote(name)} twice; name it once`);
    asked.add(name);
    const advice = (): string => didYouMean(name, names) || `; it has ${names.slice(0, 12).join(', ')}`;
    return (
      memberNamed(item, name) ?? refuse(`names ${quote(name)}, which is no top-level field of the layout${advice()}`)
    );
  });
  return { ...item, members };
}

function valuesOf(batch: Batch): Iterable<unknown> {
  return batch instanceof Packed ? elementsOf(batch) : batch.items;
}

/** Makes batches of a good size from arrays of any length. Those of `node` stay in bytes. */
export function* rebatched(lists: Iterable<unknown>, node: Node): Generator<Batch | undefined> {
  const most = recordsInBatch(node);
  let pieces: Packed[] = [];
  let items: unknown[] = [];
  let [length, passed] = [0, 0];
  const take = (): Batch => {
    let batch: Batch = pieces[0] ?? { items };
    if (pieces.length > 1) {
      const bytes = new Uint8Array(length * node.minSize);
      let at = 0;
      for (const piece of pieces) {
        bytes.set(piece.bytes, at);
        at += piece.bytes.length;
      }
      batch = new Packed(node, bytes, length);
    }
    [pieces, items, length] = [[], [], 0];
    return batch;
  };
  for (const list of lists) {
    const isPacked = list instanceof Packed && list.element === node;
    if (length > 0 && isPacked !== pieces.length > 0) yield take();
    if (++passed % LOOSE_WEIGHT === 0) yield undefined;
    for (let at = 0; isPacked && at < list.length; at += most) {
      pieces.push(list.slice(at, at + most));
      length += pieces[pieces.length - 1].length;
      if (length >= most) yield take();
    }
    for (const value of isPacked ? [] : elementsOf(list)) {
      length = items.push(value);
      // An element that varies in size may hold arrays of its own.
      if (length * (node.weight + (node.size === null ? 32 : 0)) >= LOOSE_WEIGHT || isPauseOverdue()) yield take();
    }
  }
  if (length > 0) yield take();
}

/** Applies `branch`, `unroll`, `stamp`, `where`, `limit` and `pick`, in that order. */
export class Selection {
  /** Of the items that it gives. */
  readonly shape: Shape;
  /** For a long item without framing: a node that hands on the elements as they come, ready for `where`. */
  readonly streaming: Node | undefined;
  readonly #narrowing: Narrowing | undefined;
  readonly #unrolling: Unrolling | undefined;
  readonly #stamp: Stamp | undefined;
  readonly #keep: ((batch: Batch) => Steps<Kept>) | undefined;
  readonly #options: SelectionOptions;
  readonly #tested: Shape;
  /** How many more items `limit` lets pass. */
  left: number;

  /** Throws BAD_OPTION. With `mayStream`, the caller reads with `streaming` where there is one. */
  constructor(item: Node, { branch, unroll, stamp, where, limit, pick, goesOn }: SelectionOptions, mayStream = false) {
    this.#narrowing = branch === undefined ? undefined : narrowTo(shapeOf(item), branch);
    const narrowed = this.#narrowing?.shape ?? shapeOf(item);
    this.#unrolling = unroll === undefined ? undefined : unrollingOf(narrowed, unroll);
    const isLong = mayStream && (item.size === null || item.size > STEP);
    this.streaming = isLong ? this.#unrolling?.streaming(item, this.#narrowing?.taken ?? new Map()) : undefined;
    const unrolled = this.#unrolling?.element ?? narrowed;
    this.#stamp = stamp === undefined ? undefined : new Stamp(unrolled, stamp);
    const tested = this.#stamp?.shape ?? unrolled;
    this.#options = { branch, unroll, where, pick };
    this.#tested = tested;
    this.shape = pick === undefined ? tested : picked(tested, pick);
    this.#keep = where === undefined ? undefined : compileWhere(tested, where, goesOn);
    this.left = limit ?? Number.POSITIVE_INFINITY;
  }

  /** Whether `limit` has been reached. */
  get satisfied(): boolean {
    return this.left === 0;
  }

  /** For the interpreter, which reads whole items or else the elements of `streaming`. Undefined where it cannot choose. */
  choosing(isStreaming: boolean): Choosing | undefined {
    if (this.#stamp || (this.#unrolling && !isStreaming)) return undefined;
    const { branch, unroll, where, pick } = this.#options;
    return {
      name: (branch ?? unroll ?? where ?? pick) === undefined ? '' : JSON.stringify(this.#options),
      taken: isStreaming ? undefined : this.#narrowing?.taken,
      where: where === undefined ? undefined : () => parseWhere(this.#tested, where),
      picks: pick === undefined ? undefined : namesIn(pick),
    };
  }

  /** Gives undefined for a chance to pause. `placeOf` says where the item with an index in `batch` lies. */
  *of(batch: Batch, placeOf?: (index: number) => Place, time = 0): Generator<Selected | undefined> {
    const unrolling = this.#unrolling;
    const narrowed = this.streaming ? { batch } : this.#narrowed(batch);
    if (!unrolling) return yield* this.#passing(narrowed, time, placeOf);
    const all = narrowed.batch;
    const listsIn = function* (): Generator<unknown> {
      for (const value of valuesOf(all)) yield* unrolling.listsIn(value);
    };
    const lists = this.streaming ? [all instanceof Packed ? all : all.items] : listsIn();
    for (const elements of rebatched(lists, unrolling.element.node)) {
      if (this.satisfied) return;
      if (elements) yield* this.#passing({ batch: elements }, time);
      yield undefined;
    }
  }

  #narrowed(batch: Batch): Selected {
    if (!this.#narrowing || batch instanceof Packed) return { batch };
    const [items, indexes]: [unknown[], number[]] = [[], []];
    for (const [index, whole] of batch.items.entries()) {
      const value = this.#narrowing.apply(whole);
      if (value !== undefined) items[indexes.push(index) - 1] = value;
    }
    return { batch: { items }, indexes };
  }

  *#passing(
    { batch: given, indexes }: Selected,
    time: number,
    placeOf?: (index: number) => Place,
  ): Generator<Selected | undefined> {
    const batch = this.#stamp?.put(given, time) ?? given;
    const kept = this.#keep && (yield* this.#keep(batch) as Generator<undefined, Kept>);
    const count = Math.min(kept ? kept.indexes.length : lengthOf(batch), this.left);
    const passing = kept?.indexes.slice(0, count) ?? (count < lengthOf(batch) ? [...Array(count).keys()] : undefined);
    this.left -= count;
    if (count > 0 && !passing) yield { batch, indexes };
    else if (count > 0 && passing)
      yield { batch: selected(batch, passing), indexes: indexes ? passing.map((at) => indexes[at]) : passing };
    if (!kept?.fault || this.satisfied) return;
    const place = placeOf?.(indexes?.[kept.fault.index] ?? kept.fault.index);
    throw reported(kept.fault.thrown, place ? `item ${place.item}` : 'an element', place);
  }
}
