import { MAX_MESSAGE, STEP } from '../bytes/limits.js';
import { type Bounds, Holding, Meters, requestBounds, UNBOUNDED } from '../bytes/meters.js';
import { BytelaneError } from '../errors.js';
import type { Limits, Reader } from '../formats/types.js';
import { PieceOutput } from './output.js';
import type { Run, RunContext, RunStats, Work } from './run.js';

/** What a job or tool does between the format of its input and its output. Each yield is a chance to pause. */
export interface Stage<Input> {
  readonly stats?: RunStats;
  readonly held?: number;
  readonly satisfied?: boolean;
  accept(input: Input): Iterable<void>;
  /** After each WebSocket message. */
  endMessage?(): Iterable<void>;
  /** Writes what is complete, as the run is about to wait for input. */
  flush?(): Iterable<void>;
  end(): Iterable<void>;
  /** Writes what came before a fault. Default: `flush`. */
  salvage?(): Iterable<void>;
}

export interface RunSpec<Input> {
  readonly from: { readonly name: string; readonly isText: boolean };
  readonly to: { readonly name: string; readonly isText: boolean; readonly contentType: string };
  readonly skips?: Run['skips'];
  reader(limits: Limits): Reader<Input>;
  stage(output: PieceOutput, limits: Limits): Stage<Input>;
}

const NO_STATS: RunStats = { items: 0, frames: 0, skipped: 0 };

export function limitsOf({ maxMessage = MAX_MESSAGE }: RunContext): Limits {
  return { maxMessage };
}

export function boundsOf(context: RunContext): Bounds {
  return context.isRequest ? requestBounds(limitsOf(context).maxMessage) : UNBOUNDED;
}

class LocalRun<Input> implements Run {
  readonly contentType: string;
  readonly outputIsText: boolean;
  readonly to: string;
  readonly skips: Run['skips'];
  readonly meters: Meters;
  /** The input that the reader and the stage keep. */
  readonly #kept = new Holding();
  readonly #spec: RunSpec<Input>;
  readonly #limits: Limits;
  readonly #output: PieceOutput;
  readonly #stage: Stage<Input>;
  #reader: Reader<Input>;

  constructor(spec: RunSpec<Input>, context: RunContext) {
    this.contentType = spec.to.contentType;
    this.outputIsText = spec.to.isText;
    this.to = spec.to.name;
    this.skips = spec.skips;
    this.#spec = spec;
    this.#limits = limitsOf(context);
    this.#output = new PieceOutput(context.pool, context.messages ?? false);
    this.meters = new Meters(boundsOf(context));
    this.#reader = this.meters.step(() => spec.reader(this.#limits));
    this.#stage = this.meters.step(() => spec.stage(this.#output, this.#limits));
  }

  get satisfied(): boolean {
    return this.#stage.satisfied ?? false;
  }

  get held(): number {
    return this.meters.held;
  }

  get stats(): RunStats {
    const stats = this.#stage.stats ?? NO_STATS;
    const { blankRows } = this.#reader;
    return blankRows ? { ...stats, skipped: blankRows } : stats;
  }

  push(chunk: Uint8Array): Work {
    return this.#drive(this.#message(chunk, false));
  }

  pushText(message: Uint8Array): Work {
    return this.#drive(this.#message(message, true));
  }

  end(lastChunk?: Uint8Array): Work {
    return this.#drive(this.#ending(lastChunk));
  }

  discardOutput(): void {
    this.#output.discards = true;
  }

  close(): void {
    this.#output.clear();
  }

  *#message(chunk: Uint8Array, isText: boolean): Generator<void> {
    const { from } = this.#spec;
    if (isText && !from.isText) {
      const advice = from.name === 'raw' ? 'send a binary message, or set from=hex' : 'send a binary message';
      throw new BytelaneError('BAD_TEXT', `a text message came, but the input is ${from.name}; ${advice}`);
    }
    this.meters.admitted += chunk.length;
    yield* this.#feed(chunk);
    if (isText) {
      const reader = this.#reader;
      if (!reader.endMessage) this.#reader = this.#spec.reader(this.#limits);
      yield* this.#pass(() => reader.endMessage?.() ?? reader.end());
    }
    if (this.#output.messages && this.#stage.endMessage) yield* this.#stage.endMessage();
    if (this.#stage.flush) yield* this.#stage.flush();
  }

  *#ending(lastChunk: Uint8Array | undefined): Generator<void> {
    this.meters.admitted += lastChunk?.length ?? 0;
    if (lastChunk) yield* this.#feed(lastChunk);
    yield* this.#pass(() => this.#reader.end());
    yield* this.#stage.end();
  }

  #feed(chunk: Uint8Array): Iterable<void> {
    // Raw bytes stay in one piece, so that a long frame within them is a view.
    const isWhole = chunk.length <= STEP || this.#spec.from.name === 'raw';
    return isWhole ? this.#pass(() => this.#reader.push(chunk)) : this.#feedInSteps(chunk);
  }

  *#feedInSteps(chunk: Uint8Array): Generator<void> {
    for (let at = 0; at < chunk.length && !this.satisfied; at += STEP) {
      yield* this.#feed(chunk.subarray(at, at + STEP));
      yield;
    }
  }

  /** Stops reading once the stage has all it wants: a fault in the rest must not count. */
  *#pass(read: () => Iterable<Input>): Generator<void> {
    if (this.satisfied) return;
    for (const input of read()) {
      yield* this.#stage.accept(input);
      if (this.satisfied) return;
    }
  }

  *#drive(steps: Iterable<void>): Work {
    try {
      yield* this.#pieces(steps);
    } catch (fault) {
      // What came before a fault is owed, whichever limit it was.
      this.meters.bounds = UNBOUNDED;
      if (fault instanceof BytelaneError)
        yield* this.#pieces((this.#stage.salvage ?? this.#stage.flush)?.call(this.#stage) ?? []);
      throw fault;
    }
  }

  *#pieces(steps: Iterable<void>): Work {
    const output = this.#output;
    const iterator = steps[Symbol.iterator]();
    const step = (): boolean => {
      const { done = false } = iterator.next();
      this.#kept.bytes = this.#reader.held + (this.#stage.held ?? 0);
      return done;
    };
    for (let done = false; !done; ) {
      done = this.meters.step(step);
      if (done) output.cut();
      if (output.discards) output.clear();
      let piece = output.take();
      if (!piece && !done) yield undefined;
      for (; piece; piece = output.take()) yield piece;
    }
  }
}

/** Joins a reader, a stage and an output into what transports drive. */
export function createRun<Input>(spec: RunSpec<Input>, context: RunContext): Run {
  return new LocalRun(spec, context);
}
