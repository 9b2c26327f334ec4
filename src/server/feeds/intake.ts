import { BytelaneError } from '../../errors.js';
import type { Found } from '../../jobs/items/source.js';
import { lengthOf } from '../../layout/index.js';
import { Account } from '../budget.js';
import type { Client } from '../clients.js';
import { inTurns } from '../turns.js';
import type { Feed } from './feed.js';
import { type LineReader, lineReader } from './line-reader.js';
import type { Reading } from './publication.js';
import { type Arrival, Cut, costOf, type Line, timeOfDay } from './sources/line.js';
import { type Carriage, type FeedSource, reasonOf } from './sources/types.js';

const SHUTTING_DOWN = 'the replica that read a source has shut down';

/** Feeds one line's items in, within the service's limits, and no faster than they can be written. */
export class Intake implements Client {
  /** Whether anything has arrived. */
  hasHeard = false;
  onItems: ((count: number) => void) | undefined;
  readonly #line: Line;
  readonly #feed: Feed;
  readonly #carries: Carriage;
  readonly #isDialled: boolean;
  readonly #reader: LineReader;
  readonly #account: Account;
  /** While the rest of an item is awaited, the time of the last chunk. */
  #waitingSince: number | undefined;

  constructor(line: Line, source: FeedSource, feed: Feed) {
    const { carries } = source;
    this.#isDialled = 'dial' in source;
    this.#line = line;
    this.#feed = feed;
    this.#carries = carries;
    this.#reader = lineReader(carries, feed.definition, feed);
    this.#account = new Account(feed.service.budget);
    line.admit = (arrival): boolean => this.#admit(arrival);
  }

  /** Lasts as long as the line, and gives what broke it. Faults in its data are counted and logged here. */
  async read(): Promise<Error | undefined> {
    const line = this.#line;
    const { service, counters } = this.#feed;
    const { clients } = service;
    const connections = line.driver.socket || this.#isDialled ? 1 : 0;
    clients.watch(this);
    counters.connections += connections;
    try {
      if (line.driver.socket && !clients.admit(line.driver.socket)) throw clients.refusal();
      if (clients.stopping) this.shutDown();
      for await (const arrivals of line.arrivals()) await this.#take(arrivals);
      await this.#publish([[this.#reader.end?.() ?? [], timeOfDay()]]).catch((error: unknown) =>
        this.#feed.fault(error, line.peer),
      );
      return undefined;
    } catch (error) {
      // A device that is switched off or unplugged has done nothing wrong.
      const isLost = error === line.failure && !(error instanceof BytelaneError);
      if (isLost) this.#feed.log.debug({ peer: line.peer, reason: reasonOf(error) }, 'a line broke');
      else this.#feed.fault(error, line.peer);
      line.cut(error as Error);
      return error as Error;
    } finally {
      counters.connections -= connections;
      clients.forget(this);
      this.#account.close();
    }
  }

  /** Gives up an item that has come in part, where the line allows that. Returns whether it did. */
  abandonItem(): boolean {
    if (this.#waitingSince === undefined || !this.#reader.abandon) return false;
    this.#reader.abandon();
    this.#waitingSince = undefined;
    this.#account.keepOnly(this.#line.queued);
    return true;
  }

  check(): void {
    if (this.#waitingSince === undefined || !this.#feed.service.clients.overdue(this.#waitingSince)) return;
    const error = new BytelaneError('TIMEOUT', 'the rest of a frame did not come');
    if (this.abandonItem()) this.#feed.fault(error, this.#line.peer);
    else this.#line.end(error);
  }

  shutDown(): void {
    this.#line.drain(SHUTTING_DOWN);
  }

  cutOff(): void {
    this.#line.cut(new Cut(SHUTTING_DOWN));
  }

  #admit(arrival: Arrival): boolean {
    const { counters, service } = this.#feed;
    this.hasHeard = true;
    counters.bytes += arrival.bytes.length;
    service.metrics.totals.receivedBytes += arrival.bytes.length;
    if (this.#line.driver.throttle || !this.#account.overdrawn) {
      this.#account.add(costOf(arrival));
      return true;
    }
    const reason = 'there was no room for what a device sent (max-buffered)';
    if (this.#carries === 'messages')
      this.#feed.drop(
        [...this.#reader.read(arrival)].flatMap((found) => found ?? []),
        reason,
      );
    else this.#line.end(new BytelaneError('BUSY', reason));
    return false;
  }

  async #take(arrivals: readonly Arrival[]): Promise<void> {
    this.#waitingSince = undefined;
    await this.#publish(arrivals.map((arrival) => [this.#reader.read(arrival), arrival.time]));
    const { held } = this.#reader;
    this.#account.keepOnly(held + this.#line.queued);
    if (held === 0) return;
    this.#account.check();
    this.#waitingSince = this.#feed.service.clients.now;
  }

  /** The items before a fault are good, so they go out before it is thrown. */
  async #publish(readings: readonly (readonly [Reading, time: number])[]): Promise<void> {
    const offers: Promise<void>[] = [];
    try {
      await inTurns(this.#offer(readings, offers));
    } finally {
      await Promise.all(offers);
    }
  }

  *#offer(
    readings: readonly (readonly [Reading, time: number])[],
    offers: Promise<void>[],
  ): Generator<undefined, void> {
    for (const [reading, time] of readings) {
      const founds: Found[] = [];
      try {
        for (const found of reading) {
          if (found) founds.push(found);
          if (found) this.onItems?.(lengthOf(found.batch));
          yield;
        }
      } finally {
        if (founds.length > 0) offers.push(this.#feed.offer(founds, time));
      }
    }
  }
}
