import type { Piece } from '../../jobs/run.js';
import { Booking } from '../booking.js';
import type { Service } from '../service.js';
import { drive, type ServedRun, type ServedWork, type Sink } from '../turns.js';
import { type Channel, type Listener, NORMAL_CLOSURE } from './channel.js';

const CLOSED = new Error('the WebSocket has closed');

interface Message {
  readonly bytes: Uint8Array;
  readonly isBinary: boolean;
}

/** A job over a WebSocket. While it works, or waits for the client to read, it reads no further messages. */
export class Session implements Listener, Sink {
  stopped: Error | undefined;
  readonly #channel: Channel;
  readonly #run: ServedRun;
  readonly #booking: Booking;
  #inbox: Message[] = [];
  #working = false;
  /** Set when the input has ended: what to do after the last answer. */
  #close: (() => void) | undefined;

  constructor(service: Service, channel: Channel, run: ServedRun) {
    this.#channel = channel;
    this.#run = run;
    this.#booking = new Booking(run, channel.account, service.metrics.totals);
    // Messages wait meanwhile, and a fault in the layout is told without one.
    if (run.setUp) this.#proceed();
  }

  get full(): boolean {
    return this.#channel.outbox.full;
  }

  drained(): Promise<void> {
    return this.#channel.outbox.drained();
  }

  take(piece: Piece | undefined): void {
    if (piece) this.#channel.outbox.send(piece);
    else this.#booking.bookMemory();
  }

  message(bytes: Uint8Array, isBinary: boolean): void {
    if (this.#close) return;
    this.#inbox.push({ bytes, isBinary });
    this.#channel.account.add(bytes.length);
  }

  burstEnded(): void {
    if (!this.#working) this.#proceed();
  }

  inputEnded(close: () => void): void {
    this.#close ??= close;
    this.burstEnded();
  }

  closed(): void {
    this.stopped = CLOSED;
    this.#inbox = [];
    this.#booking.close();
  }

  #proceed(): void {
    const channel = this.#channel;
    this.#working = true;
    try {
      const pending = drive(this.#answerInbox(), this);
      if (!pending) {
        this.#rest();
        return;
      }
      channel.pause();
      pending.then(() => this.#rest()).catch((error: unknown) => channel.fail(error));
    } catch (error) {
      channel.fail(error);
    }
  }

  #rest(): void {
    this.#working = false;
    if (this.stopped) return;
    this.#booking.bookMemory();
    this.#booking.bookProgress();
    if (this.#close) this.#close();
    else this.#channel.resume();
  }

  *#answerInbox(): ServedWork {
    const run = this.#run;
    if (run.setUp) yield* run.setUp();
    this.#channel.sendsText = run.outputIsText;
    // Messages may still be added while this waits for a turn.
    for (const { bytes, isBinary } of this.#inbox) {
      if (!isBinary && bytes.length === 0) {
        this.#close = (): void => this.#channel.close(NORMAL_CLOSURE);
        yield* run.end();
        break;
      }
      yield* isBinary ? run.push(bytes) : run.pushText(bytes);
      this.#channel.account.add(-bytes.length);
      yield undefined;
    }
    this.#inbox = [];
  }
}
