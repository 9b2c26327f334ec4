import { BytelaneError } from '../errors.js';

// One meter for work and one for memory. A step of a run is synchronous, so the meters of the run at work can be at
// hand everywhere, and no function has to be given them. Outside a run they only tell when to pause.
//
// A unit of work is about one value on the general path. A loop that spends and forgets to pause does not hold up the
// server: it is refused.

/** The work between two pauses. */
export const STEP_WORK = 16_384;
const BYTES_A_UNIT = 64;
/** One value cannot always be taken in parts, so a pass over its bytes counts as no more than this towards its step. */
const MOST_A_PASS = 4 * STEP_WORK;
/** Keeps the counters small integers. */
const CARRY_AT = 2 ** 29;

export interface Bounds {
  /** The work that may be done without a pause. */
  readonly step: number;
  /** The work that may be done in all, and how much more for each byte of input. */
  readonly free: number;
  readonly eachByte: number;
  /** The bytes that may be held. */
  readonly memory: number;
  readonly isBrief: boolean;
}

const ANY = Number.POSITIVE_INFINITY;
export const UNBOUNDED: Bounds = { step: ANY, free: ANY, eachByte: 0, memory: ANY, isBrief: false };

/** The same with shorter steps, for work that can be begun again elsewhere if it has a long one. */
export function briefly({ free, eachByte, memory }: Bounds, step: number = 8 * STEP_WORK): Bounds {
  return { step, free, eachByte, memory, isBrief: true };
}

/** What ends such work. */
export class NotBrief extends Error {}

/** For one who asks over the network. docs/limits.md lists them. */
export function requestBounds(maxMessage: number): Bounds {
  return { step: 2 ** 19, free: 2 ** 24, eachByte: 64, memory: 4 * Math.max(maxMessage, 64 * 2 ** 20), isBrief: false };
}

function tooLarge(detail: string): BytelaneError {
  return new BytelaneError('TOO_LARGE', `${detail}, or use the command line, which has no such limit`);
}

/** Of the step at hand: its work so far, and the counts at which it should pause and must stop. */
const step = { spent: 0, due: STEP_WORK, ceiling: CARRY_AT, meters: undefined as Meters | undefined };

export class Meters {
  bounds: Bounds;
  /** Units, up to the last step. */
  work = 0;
  longestStep = 0;
  /** Bytes of input, with what compressed ones expand to. */
  admitted = 0;
  held = 0;

  constructor(bounds: Bounds = UNBOUNDED) {
    this.bounds = bounds;
  }

  /** Does one step with these as the meters at hand. Throws TOO_LARGE. */
  step<Result>(work: () => Result): Result {
    const { spent, due, ceiling, meters } = step;
    this.#check();
    step.spent = 0;
    step.due = STEP_WORK;
    step.ceiling = Math.min(this.bounds.step, CARRY_AT) | 0;
    step.meters = this;
    try {
      return work();
    } finally {
      this.work += step.spent;
      this.longestStep = Math.max(this.longestStep, step.spent);
      step.spent = spent;
      step.due = due;
      step.ceiling = ceiling;
      step.meters = meters;
    }
  }

  #check(): void {
    const { free, eachByte, memory } = this.bounds;
    if (this.work > free + eachByte * this.admitted) {
      const limit = `${free} operations and ${eachByte} for each byte of input`;
      throw tooLarge(`a request may take ${limit}; let the layout do less with each byte`);
    }
    if (this.held > memory) throw tooLarge(`a request may hold ${memory} bytes at once; send smaller items`);
  }
}

function overrun(): void {
  const { meters, spent } = step;
  if (meters?.bounds.isBrief) throw new NotBrief();
  if (meters && spent > meters.bounds.step) {
    const what = 'reading a layout, working out an expression or handling one value';
    throw tooLarge(`in a request, ${what} may take ${meters.bounds.step} operations; make it smaller`);
  }
  if (meters) meters.work += spent;
  step.spent = step.due = 0;
}

/** Counts whole units of work. */
export function spend(units: number): void {
  step.spent += units;
  if (step.spent > step.ceiling) overrun();
}

/** Counts one quick pass over so many bytes, before it is made. */
export function spendOnBytes(length: number): void {
  if (length < BYTES_A_UNIT) return;
  const units = Math.floor(length / BYTES_A_UNIT);
  const { meters } = step;
  const now = meters?.bounds.isBrief ? units : Math.min(units, MOST_A_PASS);
  if (meters) meters.work += units - now;
  spend(now | 0);
}

/** True once for each step's worth of work: the caller then pauses. */
export function isPauseDue(): boolean {
  if (step.spent < step.due) return false;
  step.due = step.spent + STEP_WORK;
  return true;
}

/** For those to whom a pause costs something, as it ends a message. It stays true until the run has paused. */
export function isPauseOverdue(): boolean {
  return step.spent > 4 * STEP_WORK && step.meters !== undefined;
}

/** Only differences mean anything. */
export function workSoFar(): number {
  return (step.meters?.work ?? 0) + step.spent;
}

/** Input pays for work. */
export function admit(bytes: number): void {
  if (step.meters) step.meters.admitted += bytes;
}

/** Memory that outlasts a step. It counts for the run that is at work when it first grows. */
export class Holding {
  #bytes = 0;
  #meters: Meters | undefined;

  get bytes(): number {
    return this.#bytes;
  }

  set bytes(bytes: number) {
    if (this.#bytes === 0) this.#meters = step.meters;
    if (this.#meters) this.#meters.held += bytes - this.#bytes;
    this.#bytes = bytes;
  }
}
