import type { Account } from './budget.js';
import type { Totals } from './metrics.js';
import type { ServedRun } from './turns.js';

/** Books what a run holds to its client's account, and what it has read to the metrics. */
export class Booking {
  /** The most that the run has held. */
  peak = 0;
  readonly #run: ServedRun;
  readonly #account: Account;
  readonly #totals: Totals;
  #held = 0;
  #items = 0;
  #frames = 0;
  #skipped = 0;

  constructor(run: ServedRun, account: Account, totals: Totals) {
    this.#run = run;
    this.#account = account;
    this.#totals = totals;
  }

  /** Throws BUSY where the run has grown beyond the budget. */
  bookMemory(): void {
    const growth = this.#run.held - this.#held;
    if (growth === 0) return;
    this.#held += growth;
    this.#account.add(growth);
    this.peak = Math.max(this.peak, this.#held);
    if (growth > 0) this.#account.check();
  }

  bookProgress(): void {
    const { items, frames, skipped } = this.#run.stats;
    this.#totals.items += items - this.#items;
    this.#totals.frames += frames - this.#frames;
    this.#totals[this.#run.skips === 'rows' ? 'skippedRows' : 'skippedBytes'] += skipped - this.#skipped;
    this.#items = items;
    this.#frames = frames;
    this.#skipped = skipped;
  }

  /** Closes the run too. Safe more than once. */
  close(): void {
    this.bookProgress();
    this.cancel();
  }

  /** For a run whose work will be done again, and counted then. */
  cancel(): void {
    this.#account.add(-this.#held);
    this.#held = 0;
    this.#run.close();
  }
}
