import { STEP } from '../bytes/limits.js';
import { BufferWriter } from '../bytes/writer.js';
import { BytelaneError } from '../errors.js';
import { raw } from '../formats/raw.js';
import type { ByteFormat, ByteWriter } from '../formats/types.js';
import { type Fills, FrameEncoder } from '../framing/encoder.js';
import { type Framing, LF } from '../framing/framing.js';
import type { Steps } from '../layout/index.js';
import type { PieceOutput } from './output.js';

const LINE_END = Uint8Array.of(LF);

/** The last half of `encode` and `convert`: the bytes of items, framed and in their format. */
export class ByteOutput {
  /** What the framing writes over. */
  readonly fills: Fills;
  readonly #output: PieceOutput;
  readonly #format: ByteWriter;
  readonly #isRaw: boolean;
  readonly #encoder: FrameEncoder | undefined;
  readonly #isMessageEach: boolean;
  /** Each item ends a line of text. */
  readonly #isLineEach: boolean;
  /** Where bytes wait to be written as text. */
  readonly #unwritten = new BufferWriter();

  constructor(output: PieceOutput, format: ByteFormat, framing: Framing | undefined) {
    this.#output = output;
    this.#format = format.writer(output);
    this.#isRaw = format === raw;
    this.#encoder = framing && new FrameEncoder(framing);
    this.#isMessageEach = framing?.kind === 'message' && output.messages;
    this.#isLineEach = framing?.lines === true && format.isText;
    this.fills = this.#encoder?.fills ?? { ranges: [], tail: 0 };
  }

  get isFramed(): boolean {
    return this.#encoder !== undefined;
  }

  /** Where to put finished bytes. Follow with `send`. */
  get writer(): BufferWriter {
    return this.#isRaw ? this.#output.writer : this.#unwritten;
  }

  /** Whether `send` is due. */
  get full(): boolean {
    return this.#isMessageEach || this.#isLineEach || this.writer.length >= STEP;
  }

  /** Writes nothing if the item does not suit the framing. */
  putItem(bytes: Uint8Array): void {
    if (this.#encoder) this.#encoder.write(this.writer, bytes);
    else this.writer.bytes(bytes);
    if (this.#isLineEach && this.writer.length === 0) {
      throw new BytelaneError(
        'BAD_VALUE',
        'an item of no bytes would be a blank line, which is no message; drop lines=true',
      );
    }
  }

  /** For a job that only changes the format of its bytes. `isOwn` says that they are no view of the caller's input. */
  *pass(bytes: Uint8Array, isOwn: boolean): Steps {
    const isAdopted = this.#isRaw && isOwn && bytes.length >= STEP / 4;
    if (isAdopted) this.#output.adopt(bytes);
    else yield* this.#format.write(bytes);
    if (isAdopted || this.#output.full) yield* this.send();
  }

  /** Passes on what has been put, and pauses. */
  *send(): Steps {
    yield* this.flush();
    if (this.#isMessageEach || this.#isLineEach) this.#format.end();
    if (this.#isLineEach) this.#output.writer.bytes(LINE_END);
    if (this.#isLineEach && !this.#isMessageEach && !this.#output.full) return;
    this.#output.cut(this.#isMessageEach);
    yield;
  }

  *flush(): Steps {
    if (this.#unwritten.length === 0) return;
    const bytes = this.#unwritten.bytes();
    this.#unwritten.release();
    yield* this.#format.write(bytes);
  }

  *end(): Steps {
    yield* this.flush();
    this.#format.end();
  }
}
