import { setImmediate as afterReads } from 'node:timers/promises';
import { BytelaneError } from '../../errors.js';
import type { FeedCounters } from '../../jobs/feed-options.js';
import { lengthOf } from '../../layout/index.js';
import type { Service } from '../service.js';
import { inTurns } from '../turns.js';
import type { Definition } from './definition.js';
import { Group } from './group.js';
import type { Publication } from './publication.js';
import { type Outlet, Subscriber } from './subscriber.js';
import { View, type Wish } from './view.js';

type Task = () => Iterable<undefined>;

/** A subscriber's place in a feed. */
export interface Seat {
  /** Its connection has closed. */
  leave(): void;
  /** Sends all that has been published so far, and then calls `close`. */
  finish(close: () => void): void;
}

/**
 * A feed's subscribers in this process. Publications, arrivals and gaps go through one queue, so each subscriber gets
 * exactly the publications that came after it, and those whole, although a long one is written over many turns.
 */
export class Audience {
  /** At a shutdown, what subscribers wait for before they are closed. */
  lastPublication: Promise<void> = Promise.resolve();
  readonly #definition: Definition;
  readonly #service: Service;
  readonly #counters: FeedCounters;
  readonly #groups = new Map<string, Group>();
  /** The tasks of the next round, and that round's end. */
  #queued: { readonly tasks: Task[]; readonly done: Promise<void> } | undefined;
  #lastRound: Promise<unknown> = Promise.resolve();

  constructor(definition: Definition, service: Service, counters: FeedCounters) {
    this.#definition = definition;
    this.#service = service;
    this.#counters = counters;
  }

  /** Throws BAD_OPTION for a wish that cannot be met. Otherwise `open` makes the connection ready for that view. */
  join(wish: Wish, open: (view: View) => Outlet): Seat {
    const key = JSON.stringify([wish.to, wish.branch, wish.pick, wish.where]);
    const group =
      this.#groups.get(key) ??
      new Group(new View(this.#definition, wish, this.#service.context), this.#service, this.#counters);
    const outlet = open(group.view);
    const subscriber = new Subscriber(outlet, () => leave());
    const leave = (): void => {
      subscriber.stop();
      if (!group.subscribers.delete(subscriber)) return;
      this.#counters.subscribers--;
      if (group.subscribers.size > 0) return;
      this.#groups.delete(key);
      group.close();
    };
    this.#groups.set(key, group);
    group.subscribers.add(subscriber);
    this.#counters.subscribers++;
    for (const piece of group.view.header) outlet.outbox.send(piece);
    this.#afterFlush(() => group.start(subscriber));
    const finish = (close: () => void): void =>
      void this.lastPublication.then(() =>
        this.#afterFlush(() => {
          subscriber.sendBacklog();
          leave();
          close();
        }),
      );
    return { leave, finish };
  }

  /** Resolves when it has been written for every subscriber, whether or not they have read it. */
  deliver(publication: Publication): Promise<void> {
    return this.#enqueue(() => this.#write(publication));
  }

  /** Closes every subscriber who misses items, once it has had those before. */
  gap(reason: string): void {
    this.#afterFlush(() => this.#closeStarted(reason));
  }

  sweep(): void {
    for (const group of this.#groups.values()) group.sweep();
  }

  *#write(publication: Publication): Generator<undefined, void> {
    try {
      for (const found of publication.read()) {
        if (found) {
          this.#counters.items += lengthOf(found.batch);
          for (const group of this.#groups.values()) yield* group.send(group.view.write(found, publication.time));
        }
        yield;
      }
    } catch {
      // Our own items have been read once already. Another replica may have a higher max-message.
      yield* this.#flush();
      this.#closeStarted('another replica sent items that this one cannot read');
    }
  }

  #closeStarted(reason: string): void {
    const error = new BytelaneError('BUSY', `the feed has a gap: ${reason}; subscribe again`);
    const closed = [...this.#groups.values()].filter((group) => group.endStarted(error));
    if (closed.length > 0) this.#counters.gaps++;
  }

  *#flush(): Generator<undefined, void> {
    for (const group of this.#groups.values()) yield* group.send(group.view.flush());
  }

  #afterFlush(action: () => void): void {
    void this.#enqueue(() => this.#flushThen(action));
  }

  *#flushThen(action: () => void): Generator<undefined, void> {
    yield* this.#flush();
    action();
  }

  #enqueue(task: Task): Promise<void> {
    if (!this.#queued) {
      const tasks: Task[] = [];
      // All that one round of the event loop has read leaves in one message.
      const done = this.#lastRound.then(() => afterReads()).then(() => inTurns(this.#round(tasks)));
      this.#queued = { tasks, done };
      this.#lastRound = done;
    }
    this.#queued.tasks.push(task);
    return this.#queued.done;
  }

  *#round(tasks: readonly Task[]): Generator<undefined, void> {
    this.#queued = undefined;
    for (const task of tasks) yield* task();
    yield* this.#flush();
  }
}
