import { BytelaneError } from '../errors.js';
import type { Batch } from '../layout/index.js';
import type { Chunk, Intake } from './intake.js';

/** Turns a stream into items, however it arrives in chunks. It keeps no chunk, so the caller may reuse them. */
export class Decoder<Item> {
  readonly #intake: Intake;
  #fault: BytelaneError | undefined;
  #hasEnded = false;

  /** @internal */
  constructor(intake: Intake) {
    this.#intake = intake;
  }

  /** The fault that stopped the stream. Every later call throws it. */
  get fault(): BytelaneError | undefined {
    return this.#fault;
  }

  /** Bytes passed over by `resync`. */
  get skipped(): number {
    return this.#intake.skipped;
  }

  /** The items that this chunk completes. Where a fault follows good items, it returns them and sets `fault`. */
  push(chunk: Chunk): Item[] {
    this.#checkOpen();
    return this.#drain(this.#intake.push(chunk));
  }

  /** Ends the input, after a last chunk if one is given, and returns the rest. Throws TRUNCATED inside an item. */
  end(lastChunk?: Chunk): Item[] {
    const items = lastChunk === undefined ? [] : this.push(lastChunk);
    this.#checkOpen();
    this.#hasEnded = true;
    const rest = this.#drain(this.#intake.end());
    return items.concat(rest);
  }

  #checkOpen(): void {
    if (this.#fault) throw this.#fault;
    if (this.#hasEnded) throw new BytelaneError('BAD_OPTION', 'this decoder has ended; make another for more input');
  }

  #drain(batches: Iterable<Batch>): Item[] {
    const items: Item[] = [];
    try {
      this.#intake.collect(batches, items);
    } catch (error) {
      if (!(error instanceof BytelaneError)) throw error;
      this.#fault = error;
      if (items.length === 0) throw error;
    }
    return items;
  }
}
