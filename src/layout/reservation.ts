import { Fault } from '../bytes/fault.js';
import type { IntegerRange } from '../bytes/numbers.js';
import type { Resolvable } from './expr/evaluate.js';
import { solved } from './expr/linear.js';
import type { Key, Linear } from './expr/tree.js';
import { spanOf } from './kinds/measure.js';
import type { NumberShape } from './shape.js';
import type { Sink, Write } from './sink.js';

export function tooManyFor(range: IntegerRange, what: string): Fault {
  return new Fault('OUT_OF_RANGE', `${what}, but ${range.name} counts at most ${range.max}; use a wider count`);
}

function keyIfSuited(shape: NumberShape, value: unknown): Key | undefined {
  try {
    return shape.keyOf(value) ?? undefined;
  } catch (thrown) {
    if (thrown instanceof Fault) return undefined;
    throw thrown;
  }
}

/** A number that is written before it is known: a count, a size or a checksum. */
export class Reservation implements Resolvable {
  isSettled = false;
  readonly #sink: Sink;
  readonly #shape: NumberShape;
  readonly #write: Write;
  readonly #index: number;
  readonly #start: number;
  readonly #end: number;
  readonly #unit: number;
  readonly #canPatch: boolean;
  /** Undefined while there is not even a guess. */
  #key: Key | undefined;
  #wasRead = false;

  /** Writes the last pass's guess, or else what was `given`, or else 0. */
  constructor(sink: Sink, shape: NumberShape, write: Write, given?: unknown) {
    this.#sink = sink;
    this.#shape = shape;
    this.#write = write;
    this.#index = sink.reservations++;
    this.#start = sink.at;
    this.#unit = sink.unit;
    this.#canPatch = !sink.claims && !sink.isAside;
    const guess = sink.guesses[this.#index];
    if (guess === undefined) {
      this.#key = given === undefined ? undefined : keyIfSuited(shape, given);
      sink.guesses[this.#index] = this.#key ?? shape.keyOf(0, 'clamp') ?? 0;
      // In a union, a wrong value would seem to disagree with the other members.
      sink.isStale ||= sink.claims !== undefined;
      if (sink.claims) sink.at = sink.take(spanOf(shape.node)) + shape.node.minSize;
      else write(sink, sink.guesses[this.#index]);
    } else {
      if (shape.range && (guess as number) > shape.range.max) throw tooManyFor(shape.range, `would be ${guess}`);
      this.#key = shape.keyOf(guess) ?? 0;
      write(sink, guess);
    }
    this.#end = sink.at;
  }

  get hasGuess(): boolean {
    return this.#key !== undefined;
  }

  resolve(): Key | null {
    this.#wasRead ||= !this.isSettled;
    if (this.#key !== undefined) return this.#key;
    this.#sink.isStale = true;
    return this.#sink.remaining();
  }

  /** Gives it the value for which a count or size comes to `length`, or else the nearest below. */
  solve(linear: Linear, length: number): void {
    const { range } = this.#shape;
    const value = solved(linear, length, range !== undefined);
    this.settle(range && value < range.min ? range.safeMin : value);
  }

  settle(value: Key): void {
    const sink = this.#sink;
    const written = sink.guesses[this.#index];
    // A value that does not fit is reported by the next pass, which has the field's path.
    const key = keyIfSuited(this.#shape, value);
    this.isSettled = true;
    this.#key = sink.guesses[this.#index] = key ?? value;
    if (key === written) return;
    const isTooLate = this.#wasRead || !this.#canPatch || this.#start < sink.fixedUpTo * this.#unit;
    if (key === undefined || isTooLate || !this.#patch(key)) sink.isStale = true;
  }

  /** Says whether the value took the same room as the one before. */
  #patch(key: Key): boolean {
    const sink = this.#sink;
    const { at, unit, claims } = sink;
    sink.claims = undefined;
    sink.seek(this.#start, this.#unit);
    this.#write(sink, key);
    const fits = sink.at === this.#end;
    sink.claims = claims;
    sink.seek(at, unit);
    return fits;
  }
}
