import { performance } from 'node:perf_hooks';
import type { Piece, Work } from '../jobs/run.js';

// In milliseconds. New work starts at once, which is all that a small request needs; longer work queues for turns.
const FIRST_TURN = 1;
const TURN = 4;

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

/** Returns whether the work is done. */
function takeTurn(work: Work, sink: Sink, duration: number): boolean {
  const deadline = performance.now() + duration;
  do {
    if (sink.stopped) throw sink.stopped;
    if (sink.full) return false;
    const step = work.next();
    if (step.done) return true;
    sink.take(step.value);
  } while (performance.now() < deadline);
  return false;
}

async function takeLaterTurns(work: Work, sink: Sink): Promise<void> {
  do {
    if (sink.full) await sink.drained();
    await nextTurn();
  } while (!takeTurn(work, sink, TURN));
}

/** Takes all steps of the work, sharing the processor. Gives a promise only if it could not finish at once. */
export function drive(work: Work, sink: Sink): Promise<void> | undefined {
  return takeTurn(work, sink, FIRST_TURN) ? undefined : takeLaterTurns(work, sink);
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
