import type { OutgoingHttpHeaders } from 'node:http';
import { NotBrief } from '../../bytes/meters.js';
import type { Piece } from '../../jobs/run.js';
import { Booking } from '../booking.js';
import { costOf } from '../outbox.js';
import type { RunRequest } from '../thread/messages.js';
import { drive, type ServedRun, type ServedWork, type Sink } from '../turns.js';
import type { Body } from './body.js';
import { collectBody } from './collect.js';
import type { Exchange } from './exchange.js';
import { Delivery } from './streamed.js';

/** The most output that is kept while the job may still fail. */
const HOLD = 8 * 2 ** 20;

function* runOver(run: ServedRun, chunks: readonly Uint8Array[]): ServedWork {
  for (let index = 0; index < chunks.length - 1 && !run.satisfied; index++) {
    yield* run.push(chunks[index]);
    yield undefined;
  }
  yield* run.end(run.satisfied ? undefined : chunks.at(-1));
}

/**
 * Whether the job keeps this chunk as the start of a long item. Such an item is a view of a body that is in one buffer,
 * but from chunks each run would copy it. Other jobs are better off with the chunks, which joining would leave as garbage.
 */
function startsLongItem(run: ServedRun, first: Uint8Array): boolean {
  try {
    run.discardOutput();
    for (const _step of run.push(first)) if (run.stats.items > 0) return false;
    return run.held > first.length / 2;
  } catch {
    // The trial will find the same fault.
    return false;
  } finally {
    run.close();
  }
}

/** Keeps a run's output until it is known to be good. If there is too much, the run goes on only to look for faults. */
class Trial implements Sink {
  readonly full: boolean = false;
  /** Whether all of the output is here. */
  complete = true;
  length = 0;
  readonly run: ServedRun;
  readonly booking: Booking;
  readonly #exchange: Exchange;
  readonly #pieces: Piece[] = [];
  #cost = 0;

  constructor(exchange: Exchange, run: ServedRun) {
    this.#exchange = exchange;
    this.run = run;
    this.booking = new Booking(run, exchange.account, exchange.service.metrics.totals);
  }

  get stopped(): Error | undefined {
    return this.#exchange.stopped;
  }

  async drained(): Promise<void> {}

  take(piece: Piece | undefined): void {
    if (piece) this.#keep(piece);
    this.booking.bookMemory();
  }

  *replay(): Generator<Piece, void, void> {
    for (let piece = this.#pieces.shift(); piece; piece = this.#pieces.shift()) {
      this.#exchange.account.add(-costOf(piece));
      yield piece;
    }
  }

  release(): void {
    if (this.#pieces.length > 0) for (const piece of this.replay()) piece.release();
  }

  #keep(piece: Piece): void {
    const { account } = this.#exchange;
    this.#pieces.push(piece);
    this.length += piece.bytes.length;
    this.#cost += costOf(piece);
    account.add(costOf(piece));
    if (this.#cost <= HOLD && !account.overdrawn) return;
    this.complete = false;
    this.run.discardOutput();
    this.release();
  }
}

/**
 * Gives a whole 200 or an error status. The status cannot be sent before the last byte has proved good, and the output
 * may be many times the input, so a job with a long output runs twice: once for its faults, and once for the client.
 */
export async function answerWhole(body: Body, asked: RunRequest, vet: (chunks: Uint8Array[]) => void): Promise<void> {
  const { exchange } = body;
  const { runs } = exchange.service;
  let trial = new Trial(exchange, runs.start(asked, true));
  let rerun: ServedRun | undefined;
  try {
    if (trial.run.setUp) await drive(trial.run.setUp(), trial);
    const chunks = await collectBody(body, (first) => !trial.run.setUp && startsLongItem(runs.start(asked), first));
    vet(chunks);
    try {
      await drive(runOver(trial.run, chunks), trial);
    } catch (thrown) {
      if (!(thrown instanceof NotBrief)) throw thrown;
      trial.release();
      trial.booking.cancel();
      trial = new Trial(exchange, runs.repeat(asked));
      await drive(runOver(trial.run, chunks), trial);
    }
    const { run, booking, complete } = trial;
    const headers: OutgoingHttpHeaders = { 'content-type': run.contentType };
    if (run.skips) headers['bytelane-skipped'] = run.stats.skipped;
    booking.close();
    if (complete) headers['content-length'] = trial.length;
    else {
      // It cannot be refused half way, so it pays beforehand for what the first run needed.
      exchange.account.add(booking.peak);
      exchange.account.check();
      rerun = run.setUp ? runs.repeat(asked) : runs.start(asked);
    }
    exchange.begin(200, headers);
    await drive(rerun ? runOver(rerun, chunks) : trial.replay(), new Delivery(exchange));
  } finally {
    trial.release();
    trial.booking.close();
    rerun?.close();
  }
  await exchange.finish();
}
