import { asBytes, type ByteSource, checkOptions } from '../bytes/arguments.js';
import { BYTE_FORMATS } from '../formats/bytes.js';
import type { OptionsOf } from '../jobs/declare.js';
import { readOptions } from '../jobs/declare.js';
import { ItemReader } from '../jobs/items/reader.js';
import { Selection } from '../jobs/items/selection.js';
import { placeIn } from '../jobs/items/source.js';
import { arrangementOf } from '../jobs/layout-option.js';
import { withLines } from '../jobs/lines.js';
import { createRun, type RunSpec } from '../jobs/local-run.js';
import { READING_OPTIONS } from '../jobs/options.js';
import { ReadingStage } from '../jobs/reading-stage.js';
import type { Run, Work } from '../jobs/run.js';
import type { Order } from '../kernels/types.js';
import {
  type Batch,
  type Columns,
  fromJob,
  libraryReader,
  type Node,
  Packed,
  type RecordShape,
  type Shape,
  tableOfBatch,
  tableShapeOf,
  unpacked,
} from '../layout/index.js';

const DECLARATIONS = {
  ...READING_OPTIONS,
  maxMessage: { type: 'integer', description: 'The longest frame or item, in bytes (default: 64 MiB)' },
} as const;

export type ReadingOptions = OptionsOf<typeof DECLARATIONS>;

export const READING_NAMES = Object.keys(DECLARATIONS) as (keyof ReadingOptions)[];

/** Bytes, or text where `from` says that they are spelled. */
export type Chunk = ByteSource | string;

/** A parsed layout, with the order that it was given. */
export interface Subject {
  readonly item: Node;
  readonly order: Order | undefined;
}

const utf8 = new TextEncoder();

/** The `decode` job up to its format: chunks go in, and batches of the chosen items come out. */
export class Intake {
  /** Of the items that it gives. */
  readonly shape: Shape;
  readonly #run: Run;
  readonly #isText: boolean;
  readonly #isMessages: boolean;
  readonly #copy: boolean;
  readonly #ready: Batch[] = [];
  #table: RecordShape | undefined;

  /** `owner` is for errors. With `copy`, it keeps and gives nothing of the caller's memory. */
  constructor(owner: string, { item, order }: Subject, given: ReadingOptions, copy: boolean) {
    const options = readOptions(owner, DECLARATIONS, checkOptions(owner, given, READING_NAMES));
    const { from = 'raw', count, branch, where, limit, pick, maxMessage } = options;
    const { framing, skip, unroll } = arrangementOf(item, { ...options, order }, { maxMessage });
    const selection = new Selection(item, { branch, unroll, where, limit, pick }, !framing);
    const { shape, streaming } = selection;
    // These look into a job's values. Without them, items are read as the library's at once.
    const isSelecting = [branch, unroll, where, pick].some((option) => option !== undefined);
    const readerOf = isSelecting ? undefined : libraryReader;
    const ready = this.#ready;
    const spec: RunSpec<Uint8Array> = {
      from: { name: from, isText: BYTE_FORMATS[from].isText },
      to: { name: 'values', isText: false, contentType: '' },
      reader: (limits) => BYTE_FORMATS[from].reader(limits),
      stage: (_, limits) =>
        new ReadingStage(
          new ItemReader(item, framing, { ...limits, skip, count, endsLines: true, streaming, readerOf }),
          {
            selection,
            *accept(found): Generator<void> {
              for (const chosen of selection.of(found.batch, (index) => placeIn(found, index))) {
                const batch = chosen?.batch;
                if (!batch) continue;
                const isReady = batch instanceof Packed || !isSelecting;
                ready.push(isReady ? batch : { items: batch.items.map((value) => fromJob(shape, value)) });
                yield;
              }
            },
            flush: () => [],
            end: () => [],
          },
        ),
    };
    this.shape = shape;
    this.#isText = spec.from.isText;
    this.#isMessages = framing?.kind === 'message' && !framing.lines;
    this.#copy = copy;
    this.#run = createRun(withLines(spec, framing), { maxMessage, messages: this.#isMessages });
  }

  /** Whether `count` or `limit` has been reached. */
  get satisfied(): boolean {
    return this.#run.satisfied;
  }

  get skipped(): number {
    return this.#run.stats.skipped;
  }

  /** Works only as far as its batches are taken. The batches before a fault come first. */
  push(chunk: Chunk): Generator<Batch> {
    const isString = this.#isText && typeof chunk === 'string';
    const given = isString ? utf8.encode(chunk) : asBytes(chunk as ByteSource);
    const bytes = this.#copy && !isString ? given.slice() : given;
    return this.#batches(this.#isText && this.#isMessages ? this.#run.pushText(bytes) : this.#run.push(bytes));
  }

  end(): Generator<Batch> {
    return this.#batches(this.#run.end());
  }

  itemsOf(batch: Batch): ArrayLike<unknown> {
    return batch instanceof Packed ? unpacked(batch, this.shape, false) : batch.items;
  }

  columnsOf(batch: Batch): Columns {
    this.#table ??= tableShapeOf(this.shape);
    return tableOfBatch(batch, this.shape, this.#table, false);
  }

  /** All the items of a whole input. */
  all(input: Chunk): unknown[] {
    const items: unknown[] = [];
    this.collect(this.push(input), items);
    this.collect(this.end(), items);
    return items;
  }

  collect(batches: Iterable<Batch>, into: unknown[]): void {
    for (const batch of batches) {
      const items = this.itemsOf(batch);
      for (let index = 0; index < items.length; index++) into.push(items[index]);
    }
  }

  *#batches(work: Work): Generator<Batch> {
    // The stage pauses after each batch.
    for (const _ of work) if (this.#ready.length > 0) yield this.#ready.pop() as Batch;
  }
}
