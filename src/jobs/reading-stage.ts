import type { ItemReader } from './items/reader.js';
import type { Selection } from './items/selection.js';
import type { Found } from './items/source.js';
import type { Stage } from './local-run.js';
import type { RunStats } from './run.js';

/** What takes the items that a job reads, until its `selection` is satisfied. */
export interface ItemStage extends Pick<Stage<Found>, 'accept' | 'end' | 'salvage'> {
  readonly selection: Selection;
  /** Of what it keeps. */
  readonly memory?: { readonly held: number };
  flush(): Iterable<void>;
}

/** Reads items from bytes and hands them on, for `decode` and `convert`. */
export class ReadingStage implements Stage<Uint8Array> {
  readonly #reader: ItemReader;
  readonly #next: ItemStage;

  constructor(reader: ItemReader, next: ItemStage) {
    this.#reader = reader;
    this.#next = next;
  }

  get stats(): RunStats {
    return this.#reader.stats;
  }

  get held(): number {
    return this.#reader.held + (this.#next.memory?.held ?? 0);
  }

  get satisfied(): boolean {
    return this.#reader.satisfied || this.#next.selection.satisfied;
  }

  accept(chunk: Uint8Array): Iterable<void> {
    return this.#handOn(this.#reader.push(chunk));
  }

  endMessage(): Iterable<void> {
    return this.#handOn(this.#reader.endMessage());
  }

  flush(): Iterable<void> {
    return this.#next.flush();
  }

  salvage(): Iterable<void> {
    return this.#next.salvage?.() ?? this.#next.flush();
  }

  *end(): Generator<void> {
    if (!this.#next.selection.satisfied) yield* this.#handOn(this.#reader.end());
    yield* this.#next.end();
  }

  *#handOn(batches: Iterable<Found | undefined>): Generator<void> {
    let isFirst = true;
    if (this.#next.selection.satisfied) return;
    for (const found of batches) {
      if (!isFirst || !found) yield;
      isFirst = false;
      if (found) yield* this.#next.accept(found);
      if (this.#next.selection.satisfied) return;
    }
  }
}
