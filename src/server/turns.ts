import { performance } from 'node:perf_hooks';
import type { Piece, Run } from '../jobs/run.js';

// In milliseconds. New work starts at once, which is all that a small request needs; longer work queues for turns.
const FIRST_TURN = 1;
export const TURN = 4;

/** As `Work`, but it may also have to wait. */
export type ServedWork = Generator<Piece | undefined | Promise<void>, void, void>;

/** A `Run`, in this thread or another. */
export interface ServedRun extends Omit<Run, 'push' | 'pushText' | 'end' | 'meters'> {
  /** For a run that is not set up at once. The other methods do it too. */
  setUp?(): ServedWork;
  push(chunk: Uint8Array): ServedWork;
  pushText(message: Uint8Array): ServedWork;
  end(lastChunk?: Uint8Array): ServedWork;
}

/** Where the steps of some work go. */
export interface Sink {
  /** Called after every step. It owns the piece, also when it throws. */
  take(piece: Piece | undefined): void;
  /** Whether the work must wait for `drained`. */
  readonly full: boolean;
  drained(): Promise<void>;
  /** Set once nobody wants the output. */
  readonly stopped: Error | undefined;
}

const waiting: (() => void)[] = [];

// One turn for each round of the event loop, however many jobs wait, so that the network is never more than a turn away.
function grantTurn(): void {
  waiting.shift()?.();
  if (waiting.length > 0) setImmediate(grantTurn);
}

/** Resolves when other clients have been served. */
export function nextTurn(): Promise<void> {
  return new Promise((resolve) => {
    if (waiting.push(resolve) === 1) setImmediate(grantTurn);
  });
}

/** Returns whether the work is done, or what it waits for. */
function takeTurn(work: ServedWork, sink: Sink, duration: number): boolean | Promise<void> {
  const deadline = performance.now() + duration;
  do {
    if (sink.stopped) throw sink.stopped;
    if (sink.full) return false;
    const step = work.next();
    if (step.done) return true;
    if (step.value instanceof Promise) return step.value;
    sink.take(step.value);
  } while (performance.now() < deadline);
  return false;
}

async function takeLaterTurns(work: ServedWork, sink: Sink, first: false | Promise<void>): Promise<void> {
  for (let outcome: boolean | Promise<void> = first; outcome !== true; outcome = takeTurn(work, sink, TURN)) {
    if (outcome) await outcome;
    if (sink.full) await sink.drained();
    await nextTurn();
  }
}

/** Takes all steps of the work, sharing the processor. Gives a promise only if it could not finish at once. */
export function drive(work: ServedWork, sink: Sink): Promise<void> | undefined {
  const outcome = takeTurn(work, sink, FIRST_TURN);
  return outcome === true ? undefined : takeLaterTurns(work, sink, outcome);
}

const NO_OUTPUT: Sink = {
  take: (): void => {},
  full: false,
  drained: async (): Promise<void> => {},
  stopped: undefined,
};

/** The same for work that has no output, and that nothing stops. */
export function inTurns(steps: Generator<undefined, void, void>): Promise<void> | undefined {
  return drive(steps, NO_OUTPUT);
}
