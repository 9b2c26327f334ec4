import { performance } from 'node:perf_hooks';
import type { Piece } from '../../jobs/run.js';
import type { Outbox } from '../outbox.js';

/** A link in the chain of a group's output. Subscribers hold their place in it, so what all have passed is garbage. */
export interface Link {
  /** The cost of all pieces up to here. */
  readonly total: number;
  next?: Link & { readonly piece: Piece };
}

/** A WebSocket or an HTTP answer. */
export interface Outlet {
  readonly outbox: Outbox;
  /** Tells the reason after what is in the outbox, and closes. */
  fail(error: unknown): void;
}

/** Follows a group's output at the pace of one connection. */
export class Subscriber {
  readonly #outlet: Outlet;
  readonly #leave: () => void;
  /** The last link that it was sent. Undefined before its first item is due, and after it has left. */
  #place: Link | undefined;
  /** The last link that it is to get, and what it is told then. */
  #ending: { readonly link: Link; readonly error: Error } | undefined;
  #inMessage = false;
  #blockedSince: number | undefined;

  constructor(outlet: Outlet, leave: () => void) {
    this.#outlet = outlet;
    this.#leave = leave;
  }

  /** It has started, and has not been given an end. */
  get following(): boolean {
    return this.#place !== undefined && !this.#ending;
  }

  /** Milliseconds for which its connection has taken nothing. */
  get blockedFor(): number {
    return this.#blockedSince === undefined ? 0 : performance.now() - this.#blockedSince;
  }

  backlog(newest: Link): number {
    return newest.total - (this.#place ?? newest).total;
  }

  startAfter(link: Link): void {
    this.#place = link;
  }

  endAfter(link: Link, error: Error): void {
    this.#ending = { link, error };
    this.catchUp();
  }

  /** Sends as much as its connection has room for, and the rest when there is more. */
  catchUp(): void {
    if (this.#blockedSince !== undefined) return;
    const { outbox } = this.#outlet;
    this.#sendWhile(() => !outbox.full);
    if (this.#ending && this.#place === this.#ending.link) this.fail(this.#ending.error);
    if (!this.#place?.next) return;
    this.#blockedSince = performance.now();
    void outbox.drained().then(() => {
      this.#blockedSince = undefined;
      this.catchUp();
    });
  }

  sendBacklog(): void {
    this.#sendWhile(() => true);
  }

  /** Drops its backlog, so that the reason comes soon, but never within an item. */
  fail(error: unknown): void {
    this.#sendWhile(() => this.#inMessage);
    this.#leave();
    this.#outlet.fail(error);
  }

  stop(): void {
    this.#place = undefined;
  }

  #sendWhile(goesOn: () => boolean): void {
    for (let link = this.#place?.next; link && this.#place !== this.#ending?.link && goesOn(); link = link.next) {
      this.#place = link;
      this.#inMessage = !link.piece.endsMessage;
      this.#outlet.outbox.send(link.piece);
    }
  }
}
