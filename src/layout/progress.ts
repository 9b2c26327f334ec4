import { Fault, within } from '../bytes/fault.js';
import { Holding, isPauseDue, spend } from '../bytes/meters.js';
import type { Surroundings, Variant } from './expr/evaluate.js';
import type { CheckNode } from './tree.js';
import type { Steps } from './values.js';

/** Returned in place of a value when work stops part-way. Calling again takes it up at the same place. */
export const SUSPENDED: unique symbol = Symbol('suspended');

const MAX_LATE_CHECKS = 1024;

/** A checksum whose range goes on past its own field, and so has to wait. */
export interface LateCheck {
  readonly node: CheckNode;
  /** The offset at which its range ends. */
  readonly end: number;
  /** Throws where the range has not all been passed. */
  settle(): void;
}

/**
 * How far the reading or writing of one item has come. On the way out of a suspension each container pushes its state,
 * and on the way back in it pops it, so an item that arrives in a thousand pieces is still read once.
 */
export abstract class Progress implements Surroundings {
  /** The index of the next byte; within a stream of bits, of the next bit. */
  at = 0;
  /** Alignment counts from here, and so do the places in a reader's saved state. */
  itemStart = 0;
  /** The input offset of the byte at index 0. */
  origin = 0;
  /** Places to a byte: 1, or within a stream of bits, 8. */
  unit = 1;
  /** The values that expressions use. A type that holds itself gives each of its instances a copy. */
  scope: Variant[] = [];
  /** How many such instances are open. */
  depth = 0;
  protected lateChecks: LateCheck[] = [];
  /** The item's memory, which only one that pauses can keep from one step to the next. */
  protected readonly holding: Holding | undefined;
  readonly #pauses: boolean;
  readonly #states: unknown[] = [];

  /** With `pauses`, it suspends now and then, so that others get a turn. */
  constructor(pauses: boolean) {
    this.#pauses = pauses;
    this.holding = pauses ? new Holding() : undefined;
  }

  /** Of the byte at `at`. */
  get offset(): number {
    return this.offsetOf(this.at);
  }

  offsetOf(place: number): number {
    return this.origin + (this.unit === 1 ? place : Math.floor(place / 8));
  }

  abstract remaining(): number | null;

  beginItem(at: number): void {
    this.at = at;
    this.itemStart = at;
    this.unit = 1;
    this.depth = 0;
    if (this.#states.length > 0) this.#states.length = 0;
    if (this.lateChecks.length > 0) this.lateChecks = [];
  }

  /** Called before each field, element or item. Spends `work`, unless it is time to suspend. */
  shouldPause(work = 1): boolean {
    if (this.#pauses && isPauseDue()) return true;
    spend(work);
    return false;
  }

  /** For a long value: takes its next step and suspends with the rest as the state, or else takes them all. */
  advance<Result>(steps: Steps<Result>): Result | typeof SUSPENDED {
    for (;;) {
      const { done, value } = steps.next();
      if (done) return value;
      if (this.#pauses) return this.suspend(steps);
    }
  }

  suspend(state: unknown): typeof SUSPENDED {
    this.#states.push(state);
    return SUSPENDED;
  }

  /** The state that this container suspended with, if it did. */
  resume<State>(): State | undefined {
    return this.#states.length > 0 ? (this.#states.pop() as State) : undefined;
  }

  postpone(check: LateCheck): void {
    if (this.lateChecks.push(check) <= MAX_LATE_CHECKS) return;
    throw new Fault('TOO_LARGE', `is one of over ${MAX_LATE_CHECKS} checksums that wait for later bytes; shorten to`);
  }

  /** At the end of a struct, settles its checks that lie within it. At the end of the item, without `start`, all. */
  settleChecks(start?: CheckNode['start']): void {
    if (this.lateChecks.length === 0) return;
    const waiting = this.lateChecks;
    this.lateChecks = [];
    for (const check of waiting) {
      try {
        if (!start || (check.node.start === start && check.end <= this.offset)) check.settle();
        else this.lateChecks.push(check);
      } catch (thrown) {
        throw within(thrown, check.node.field);
      }
    }
  }

  /** The next index that is a multiple of `align` from the item's start. */
  aligned(align: number): number {
    return align === 1 ? this.at : this.at + ((this.itemStart - this.at) & (align - 1));
  }
}
