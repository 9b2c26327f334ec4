import type { OutgoingHttpHeaders } from 'node:http';
import type { Piece } from '../../jobs/run.js';
import { Booking } from '../booking.js';
import type { RunRequest } from '../thread/messages.js';
import { drive, type ServedRun, type Sink } from '../turns.js';
import type { Body } from './body.js';
import type { Exchange } from './exchange.js';

/** Sends output as it comes, at the client's pace. */
export class Delivery implements Sink {
  protected readonly exchange: Exchange;

  constructor(exchange: Exchange) {
    this.exchange = exchange;
  }

  get full(): boolean {
    return this.exchange.outbox.full;
  }

  get stopped(): Error | undefined {
    return this.exchange.stopped;
  }

  drained(): Promise<void> {
    return this.exchange.outbox.drained();
  }

  take(piece: Piece | undefined): void {
    if (piece) this.exchange.outbox.send(piece);
  }
}

/** The headers wait for the first output, so that a fault before it still gets its status. */
class LiveDelivery extends Delivery {
  readonly #run: ServedRun;
  readonly #booking: Booking;

  constructor(exchange: Exchange, run: ServedRun, booking: Booking) {
    super(exchange);
    this.#run = run;
    this.#booking = booking;
  }

  begin(): void {
    const { request, response } = this.exchange;
    if (response.headersSent) return;
    const headers: OutgoingHttpHeaders = { 'content-type': this.#run.contentType, 'x-accel-buffering': 'no' };
    if (this.#run.skips && request.raw.httpVersion === '1.1') headers.trailer = 'bytelane-skipped';
    this.exchange.begin(200, headers);
  }

  override take(piece: Piece | undefined): void {
    if (piece) this.begin();
    super.take(piece);
    this.#booking.bookMemory();
  }
}

/** Thrown to stop reading a body of which the job needs no more. */
const SATISFIED = new Error('the job needs no more input');

/** `stream=true`: answers while a body of any length arrives. */
export async function answerStreamed(body: Body, asked: RunRequest): Promise<void> {
  const { exchange } = body;
  const run = exchange.service.runs.start(asked);
  const booking = new Booking(run, exchange.account, exchange.service.metrics.totals);
  const delivery = new LiveDelivery(exchange, run, booking);
  const afterChunk = (): undefined => {
    booking.bookMemory();
    booking.bookProgress();
    exchange.account.check();
    if (run.satisfied) throw SATISFIED;
  };
  try {
    if (run.setUp) await drive(run.setUp(), delivery);
    await body
      .read((chunk) => drive(run.push(chunk), delivery)?.then(afterChunk) ?? afterChunk())
      .catch((error: unknown) => {
        if (error !== SATISFIED) throw error;
      });
    await drive(run.end(), delivery);
    delivery.begin();
    if (run.skips) exchange.response.addTrailers({ 'bytelane-skipped': run.stats.skipped });
  } catch (error) {
    booking.close();
    return exchange.fail(error, run.to === 'ndjson');
  }
  booking.close();
  // The rest of the body may never end, and on a connection that stays open Node discards it.
  if (run.satisfied && (exchange.isHttp2 || exchange.response.shouldKeepAlive)) {
    await exchange.outbox.drained();
    exchange.request.raw.unpipe().resume();
    exchange.response.end();
  } else await exchange.finish();
}
