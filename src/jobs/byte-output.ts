import { STEP } from '../bytes/limits.js';
import { BufferWriter } from '../bytes/writer.js';
import { raw } from '../formats/raw.js';
import type { ByteSpelling, ByteWriter } from '../formats/types.js';
import { type Fills, FrameEncoder } from '../framing/encoder.js';
import type { Framing } from '../framing/syntax.js';
import type { Steps } from '../layout/values.js';
import type { PieceOutput } from './output.js';

/** The last half of `encode` and `convert`: the bytes of items, framed and spelled. */
export class ByteOutput {
  /** What the framing writes over. */
  readonly fills: Fills;
  readonly #output: PieceOutput;
  readonly #spelling: ByteWriter;
  readonly #isRaw: boolean;
  readonly #encoder: FrameEncoder | undefined;
  readonly #isMessageEach: boolean;
  /** Where bytes wait to be spelled as text. */
  readonly #unspelled = new BufferWriter();

  constructor(output: PieceOutput, spelling: ByteSpelling, framing: Framing | undefined) {
    this.#output = output;
    this.#spelling = spelling.writer(output);
    this.#isRaw = spelling === raw;
    this.#encoder = framing && new FrameEncoder(framing);
    this.#isMessageEach = framing?.kind === 'message' && output.messages;
    this.fills = this.#encoder?.fills ?? { ranges: [], tail: 0 };
  }

  get isFramed(): boolean {
    return this.#encoder !== undefined;
  }

  /** Where to put finished bytes. Follow with `send`. */
  get writer(): BufferWriter {
    return this.#isRaw ? this.#output.writer : this.#unspelled;
  }

  /** Whether `send` is due. */
  get full(): boolean {
    return this.#isMessageEach || this.writer.length >= STEP;
  }

  /** Writes nothing if the item does not suit the framing. */
  putItem(bytes: Uint8Array): void {
    if (this.#encoder) this.#encoder.write(this.writer, bytes);
    else this.writer.bytes(bytes);
  }

  /** Passes on what has been put, and pauses. */
  *send(): Steps {
    yield* this.flush();
    if (this.#isMessageEach) this.#spelling.end();
    this.#output.cut(this.#isMessageEach);
    yield;
  }

  *flush(): Steps {
    if (this.#unspelled.length === 0) return;
    const bytes = this.#unspelled.bytes();
    this.#unspelled.release();
    yield* this.#spelling.write(bytes);
  }

  *end(): Steps {
    yield* this.flush();
    this.#spelling.end();
  }
}
