import type { Key } from './references.js';
import type { Field } from './tree.js';

/** Returned in place of a value when work stops part-way. Calling again takes it up at the same place. */
export const SUSPENDED: unique symbol = Symbol('suspended');

/** Values handled between pauses. */
const FUEL = 16_384;

/**
 * How far the reading or writing of one item has come. On the way out of a suspension each container pushes its state,
 * and on the way back in it pops it, so an item that arrives in a thousand pieces is still read once.
 */
export class Progress {
  /** The index of the next byte. */
  at = 0;
  /** Alignment counts from here. */
  itemStart = 0;
  /** The values of fields that counts and switches refer to. */
  keys: Map<Field, Key> = new Map();
  readonly #fuel: number;
  #left: number;
  readonly #states: unknown[] = [];

  /** With `pauses`, long arrays suspend now and then, so that others get a turn. */
  constructor(pauses: boolean) {
    this.#fuel = pauses ? FUEL : Number.POSITIVE_INFINITY;
    this.#left = this.#fuel;
  }

  beginItem(at: number): void {
    this.at = at;
    this.itemStart = at;
    if (this.#states.length > 0) this.#states.length = 0;
  }

  /** Called before each array element or item, with its weight. */
  shouldPause(weight: number): boolean {
    const isSpent = this.#left <= 0;
    this.#left = isSpent ? this.#fuel : this.#left - weight;
    return isSpent;
  }

  suspend(state: unknown): typeof SUSPENDED {
    this.#states.push(state);
    return SUSPENDED;
  }

  /** The state that this container suspended with, if it did. */
  resume<State>(): State | undefined {
    return this.#states.length > 0 ? (this.#states.pop() as State) : undefined;
  }

  /** The next index that is a multiple of `align` from the item's start. */
  aligned(align: number): number {
    return align === 1 ? this.at : this.at + ((this.itemStart - this.at) & (align - 1));
  }
}
