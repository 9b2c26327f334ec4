import type { ItemReader } from './items/reader.js';
import type { Found } from './items/source.js';
import type { Stage } from './pipeline.js';
import type { RunStats } from './run.js';

/** What takes the items that a job reads. */
export interface ItemTaker {
  readonly held?: number;
  /** It wants no more items. */
  readonly satisfied?: boolean;
  take(found: Found): Iterable<void>;
  flush(): Iterable<void>;
  end(): Iterable<void>;
  salvage?(): Iterable<void>;
}

/** Reads items from bytes and hands them on, for `decode` and `convert`. */
export class ReadingStage implements Stage<Uint8Array> {
  readonly #reader: ItemReader;
  readonly #taker: ItemTaker;

  constructor(reader: ItemReader, taker: ItemTaker) {
    this.#reader = reader;
    this.#taker = taker;
  }

  get stats(): RunStats {
    return this.#reader.stats;
  }

  get held(): number {
    return this.#reader.held + (this.#taker.held ?? 0);
  }

  get satisfied(): boolean {
    return this.#reader.satisfied || this.#taker.satisfied === true;
  }

  accept(chunk: Uint8Array): Iterable<void> {
    return this.#handOn(this.#reader.push(chunk));
  }

  endMessage(): Iterable<void> {
    return this.#handOn(this.#reader.endMessage());
  }

  flush(): Iterable<void> {
    return this.#taker.flush();
  }

  salvage(): Iterable<void> {
    return this.#taker.salvage?.() ?? this.#taker.flush();
  }

  *end(): Generator<void> {
    if (!this.#taker.satisfied) yield* this.#handOn(this.#reader.end());
    yield* this.#taker.end();
  }

  *#handOn(batches: Iterable<Found | undefined>): Generator<void> {
    let isFirst = true;
    if (this.#taker.satisfied) return;
    for (const found of batches) {
      if (!isFirst || !found) yield;
      isFirst = false;
      if (found) yield* this.#taker.take(found);
      if (this.#taker.satisfied) return;
    }
  }
}
