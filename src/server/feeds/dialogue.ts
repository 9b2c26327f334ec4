import { performance } from 'node:perf_hooks';
import { setTimeout as sleep } from 'node:timers/promises';
import { BytelaneError } from '../../errors.js';
import type { FeedCounters } from '../../jobs/feed-options.js';
import type { Command } from './commands.js';
import type { Poll } from './poll.js';
import type { Line } from './sources/line.js';

/** A command that has not had its turn by then is never written. */
const TURN_MS = 5000;
/** A device that takes nothing for so long is hung up on. */
const WRITE_MS = 5000;
/** The longest that `send` takes. */
export const SEND_MS: number = TURN_MS + WRITE_MS;

export function deviceAway(): BytelaneError {
  return new BytelaneError('BUSY', 'the device is away, so nothing was sent; retry shortly');
}

/** All that is written to one line, in turns. A device that is polled is left to answer before it hears more. */
export class Dialogue {
  /** A poll has had no answer. */
  onTimeout: () => void = () => {};
  readonly #line: Line;
  readonly #poll: Poll | undefined;
  readonly #counters: FeedCounters;
  readonly #ended = new AbortController();
  #lastTurn: Promise<unknown> = Promise.resolve();
  #awaited: { count: number; settle(isAnswered: boolean): void } | undefined;

  constructor(line: Line, poll: Poll | undefined, counters: FeedCounters) {
    this.#line = line;
    this.#poll = poll;
    this.#counters = counters;
    // It fails only when the line does, which the line's reader reports.
    if (poll) this.#pollUntilEnded(poll).catch(() => {});
  }

  /** Any item counts as an answer, as only the protocol knows which request it is for. */
  heard(items: number): void {
    if (!this.#awaited) return;
    this.#awaited.count -= items;
    if (this.#awaited.count <= 0) this.#awaited.settle(true);
  }

  /** Resolves when it is written. */
  send(command: Command): Promise<void> {
    return new Promise((resolve, reject) => {
      let isLate = false;
      const timer = setTimeout(() => {
        isLate = true;
        reject(new BytelaneError('BUSY', 'the device is busy with earlier requests, so nothing was sent'));
      }, TURN_MS);
      this.#inTurn(async () => {
        clearTimeout(timer);
        if (!isLate) await this.#exchange(command, resolve);
      }).catch(reject);
    });
  }

  /** Nothing more is written. */
  end(): void {
    this.#ended.abort();
    this.#awaited?.settle(true);
  }

  async #pollUntilEnded({ every, requests }: Poll): Promise<void> {
    for (let due = performance.now(); ; ) {
      for (const bytes of requests) {
        if (!(await this.#inTurn(() => this.#exchange({ bytes, count: 1 })))) this.onTimeout();
      }
      // Rounds that are overdue are not made up for.
      due = Math.max(due + every, performance.now());
      await sleep(Math.max(0, due - performance.now()), undefined, { signal: this.#ended.signal });
    }
  }

  #inTurn<Result>(work: () => Promise<Result>): Promise<Result> {
    const turn = this.#lastTurn.then(work);
    this.#lastTurn = turn.catch(() => {});
    return turn;
  }

  /** Returns false where answers were awaited in vain. */
  async #exchange({ bytes, count }: Command, onWritten?: () => void): Promise<boolean> {
    if (this.#ended.signal.aborted || !this.#line.open) throw deviceAway();
    const answered = new Promise<boolean>((settle) => {
      this.#awaited = { count, settle };
    });
    await this.#write(bytes);
    this.#counters.sent += count;
    onWritten?.();
    if (!this.#poll) return true;
    // The answer may have come while the process was busy, so the sockets get one more look.
    const awaited = this.#awaited;
    const timer = setTimeout(() => setImmediate(() => awaited?.settle(false)), this.#poll.timeout);
    return answered.finally(() => clearTimeout(timer));
  }

  async #write(bytes: Uint8Array): Promise<void> {
    let timer: NodeJS.Timeout | undefined;
    try {
      await new Promise((resolve, reject) => {
        timer = setTimeout(() => reject(new Error('the device takes no more commands')), WRITE_MS);
        this.#line.driver.write?.(bytes).then(resolve, reject);
      });
    } catch (error) {
      this.#line.end(error as Error);
      throw new BytelaneError('BUSY', 'the device was lost while it was written to: it may have got any part');
    } finally {
      clearTimeout(timer);
    }
  }
}
