import { BytelaneError } from '../errors.js';

/** A client that holds no more than this may use the reserve, so that large clients cannot shut small ones out. */
const SMALL_CLIENT = 128 * 1024;
const RESERVE = 1 / 16;

/** The memory held for all clients together. */
export class Budget {
  used = 0;
  readonly limit: number;

  constructor(limit: number) {
    this.limit = limit;
  }

  /** The fault for what does not fit. */
  refusal(): BytelaneError {
    const limit = `its limit of ${this.limit} bytes (max-buffered)`;
    return new BytelaneError('BUSY', `the server's buffers are at ${limit}; retry shortly, or send less at a time`);
  }
}

/** One client's part of the budget. Counting is apart from refusing, as an answer under way must not be broken off. */
export class Account {
  readonly #budget: Budget;
  #bytes = 0;
  #closed = false;

  constructor(budget: Budget) {
    this.#budget = budget;
  }

  get overdrawn(): boolean {
    const { used, limit } = this.#budget;
    return used > (this.#bytes > SMALL_CLIENT ? limit * (1 - RESERVE) : limit);
  }

  /** Negative for bytes given back. */
  add(bytes: number): void {
    if (this.#closed) return;
    this.#bytes += bytes;
    this.#budget.used += bytes;
  }

  /** Throws BUSY if this client may not go on holding what it does. */
  check(): void {
    if (this.overdrawn) throw this.#budget.refusal();
  }

  /** Gives back all else, when the work is over but the connection is not. */
  keepOnly(bytes: number): void {
    this.add(bytes - this.#bytes);
  }

  close(): void {
    this.keepOnly(0);
    this.#closed = true;
  }
}
