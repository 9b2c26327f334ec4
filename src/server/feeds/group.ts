import { BytelaneError } from '../../errors.js';
import type { FeedCounters } from '../../jobs/feed-options.js';
import type { Piece } from '../../jobs/run.js';
import { Account } from '../budget.js';
import { costOf } from '../outbox.js';
import type { Service } from '../service.js';
import type { Link, Subscriber } from './subscriber.js';
import type { View } from './view.js';

/** A subscriber that is this far behind must be seen to move. A burst may put one that moves much further behind. */
const PATIENT_BACKLOG = 8 * 2 ** 20;
const PATIENCE_MS = 500;
/** The part of `max-buffered` that a backlog may ever take. */
const LARGEST_SHARE = 1 / 4;

/** The subscribers who asked for the same thing. Their output is written once, and kept once for those behind. */
export class Group {
  readonly view: View;
  readonly subscribers: Set<Subscriber> = new Set();
  readonly #account: Account;
  readonly #counters: FeedCounters;
  readonly #largestBacklog: number;
  #newest: Link = { total: 0 };
  #inMessage = false;
  #booked = 0;

  constructor(view: View, { budget }: Service, counters: FeedCounters) {
    this.view = view;
    this.#account = new Account(budget);
    this.#counters = counters;
    this.#largestBacklog = budget.limit * LARGEST_SHARE;
  }

  /** Sends the view's output to all, with a pause after each piece. */
  *send(output: Iterable<Piece | undefined>): Generator<undefined, void> {
    try {
      for (const piece of output) {
        if (piece) this.#append(piece);
        yield;
        // A view that has been closed must write no more.
        if (this.subscribers.size === 0) return;
      }
    } catch (error) {
      for (const subscriber of this.subscribers) subscriber.fail(error);
    }
  }

  /** The view must have been flushed, so that the subscriber starts with a whole item. */
  start(subscriber: Subscriber): void {
    if (this.subscribers.has(subscriber)) subscriber.startAfter(this.#newest);
  }

  /** Ends the output here for those who have had some of it. Returns whether there are any. */
  endStarted(error: Error): boolean {
    const started = [...this.subscribers].filter((subscriber) => subscriber.following);
    for (const subscriber of started) subscriber.endAfter(this.#newest, error);
    return started.length > 0;
  }

  /** Closes the subscribers that do not keep up, and books the backlog of the others. */
  sweep(): void {
    const isShort = this.#account.overdrawn;
    let longest = 0;
    for (const subscriber of this.subscribers) {
      const backlog = subscriber.backlog(this.#newest);
      if (backlog === 0) continue;
      const isStuck = (isShort || backlog > PATIENT_BACKLOG) && subscriber.blockedFor > PATIENCE_MS;
      const isHopeless = backlog > (isShort ? Math.min(PATIENT_BACKLOG, this.#largestBacklog) : this.#largestBacklog);
      if ((isStuck || isHopeless) && !this.#inMessage) this.#dismiss(subscriber, backlog);
      else longest = Math.max(longest, backlog);
    }
    this.#account.add(longest - this.#booked);
    this.#booked = longest;
  }

  close(): void {
    this.view.close();
    this.#account.close();
  }

  #append(piece: Piece): void {
    const link = { piece, total: this.#newest.total + costOf(piece) };
    this.#newest.next = link;
    this.#newest = link;
    this.#inMessage = !piece.endsMessage;
    for (const subscriber of this.subscribers) subscriber.catchUp();
    this.sweep();
  }

  #dismiss(subscriber: Subscriber, backlog: number): void {
    const advice = 'read faster, or ask for less with pick, where or to=arrow';
    this.#counters.slow++;
    subscriber.fail(new BytelaneError('BUSY', `this subscriber is too slow, and ${backlog} bytes behind; ${advice}`));
  }
}
