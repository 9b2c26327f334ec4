import type { Place } from '../../errors.js';
import type { FastOutput } from '../../formats/fast/index.js';
import type { Limits, ValueFormat, ValueWriter } from '../../formats/types.js';
import type { Batch, Steps } from '../../layout/index.js';
import type { PieceOutput } from '../output.js';
import type { Selection } from './selection.js';

/** The second half of `decode`: the chosen items into a format. */
export class ItemWriter {
  readonly #selection: Selection;
  readonly #writer: ValueWriter;
  readonly #output: PieceOutput;
  readonly #isText: boolean;
  #hasBegun = false;

  constructor(selection: Selection, format: ValueFormat, output: PieceOutput, limits: Limits) {
    this.#selection = selection;
    this.#writer = format.writer(selection.shape, output, limits);
    this.#output = output;
    this.#isText = format.isText;
  }

  get held(): number {
    return this.#writer.held ?? 0;
  }

  get satisfied(): boolean {
    return this.#selection.satisfied;
  }

  /** For the interpreter, where the format has a way for it. */
  get fast(): FastOutput | undefined {
    const { fast } = this.#writer;
    const take: FastOutput['take'] = (interpreter) => {
      if (this.#output.discards && this.#isText) return;
      this.begin();
      fast?.take(interpreter);
    };
    return fast && { name: fast.name, item: fast.item, take };
  }

  /** Writes what precedes the first item, once. The other methods call it themselves. */
  begin(): void {
    if (!this.#hasBegun) this.#writer.begin?.();
    this.#hasBegun = true;
  }

  *write(batch: Batch, placeOf?: (index: number) => Place, time?: number): Steps {
    for (const chosen of this.#selection.of(batch, placeOf, time)) {
      if (!chosen) yield;
      // Writing text finds no faults, and is most of the work.
      else if (!(this.#output.discards && this.#isText)) {
        this.begin();
        yield* this.#writer.write(chosen.batch);
      }
    }
  }

  flush(): Iterable<void> {
    return this.#writer.flush?.() ?? [];
  }

  end(): Iterable<void> {
    this.begin();
    return this.#writer.end?.() ?? [];
  }
}
