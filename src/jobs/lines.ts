import { BytelaneError } from '../errors.js';
import { isBlank } from '../formats/text-reader.js';
import type { Limits, Reader } from '../formats/types.js';
import { type Framing, LF } from '../framing/framing.js';
import { linesNeedText } from '../framing/syntax.js';
import type { RunSpec, Stage } from './local-run.js';

const LINE_END: Uint8Array = new Uint8Array(0);

/** Reads each line that is not blank as a text of its own, and follows its bytes with `LINE_END`. */
class LineReader implements Reader<Uint8Array> {
  readonly #open: () => Reader<Uint8Array>;
  #reader: Reader<Uint8Array> | undefined;
  #isBlank = true;
  #linesBefore = 0;

  constructor(open: () => Reader<Uint8Array>) {
    this.#open = open;
  }

  get held(): number {
    return this.#reader?.held ?? 0;
  }

  *push(chunk: Uint8Array): Generator<Uint8Array> {
    for (let at = 0; at < chunk.length; ) {
      const found = chunk.indexOf(LF, at);
      const part = chunk.subarray(at, found < 0 ? chunk.length : found);
      this.#isBlank &&= part.every(isBlank);
      if (part.length > 0) yield* this.#placed((reader) => reader.push(part));
      if (found < 0) return;
      yield* this.end();
      this.#linesBefore++;
      at = found + 1;
    }
  }

  *end(): Generator<Uint8Array> {
    if (!this.#isBlank) {
      yield* this.#placed((reader) => reader.end());
      yield LINE_END;
    }
    this.#reader = undefined;
    this.#isBlank = true;
  }

  endMessage(): Iterable<Uint8Array> {
    return this.end();
  }

  /** A line's own reader takes it for the first. */
  *#placed(read: (reader: Reader<Uint8Array>) => Iterable<Uint8Array>): Generator<Uint8Array> {
    this.#reader ??= this.#open();
    try {
      yield* read(this.#reader);
    } catch (error) {
      if (!(error instanceof BytelaneError) || error.line === undefined) throw error;
      const line = error.line + this.#linesBefore;
      throw new BytelaneError(error.code, error.detail.replace(/(?<=\bline )\d+/, String(line)), { ...error, line });
    }
  }
}

/** Under the framing `message,lines=true`, makes each line of the input's text a message. */
export function withLines(spec: RunSpec<Uint8Array>, framing: Framing | undefined): RunSpec<Uint8Array> {
  if (!framing?.lines) return spec;
  if (!spec.from.isText) throw linesNeedText();
  let lines: LineReader;
  return {
    ...spec,
    reader(limits: Limits): LineReader {
      lines = new LineReader(() => spec.reader(limits));
      return lines;
    },
    stage(output, limits): Stage<Uint8Array> {
      const stage = spec.stage(output, limits);
      const accept = (bytes: Uint8Array): Iterable<void> =>
        bytes === LINE_END ? (stage.endMessage?.() ?? []) : stage.accept(bytes);
      return {
        stats: stage.stats,
        get held(): number | undefined {
          return stage.held;
        },
        get satisfied(): boolean | undefined {
          return stage.satisfied;
        },
        accept,
        // A binary WebSocket message ends its last line too.
        *endMessage(): Generator<void> {
          for (const bytes of lines.end()) yield* accept(bytes);
        },
        flush: stage.flush?.bind(stage),
        salvage: stage.salvage?.bind(stage),
        end: () => stage.end(),
      };
    },
  };
}
