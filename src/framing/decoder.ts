import { asBytes, type ByteSource, checkOptions } from '../bytes/arguments.js';
import { BytelaneError } from '../errors.js';
import { splitterFor } from './kinds/index.js';
import type { FrameSplitter } from './splitter.js';
import { type FramingOptions, linesNeedText, parseFraming } from './syntax.js';

export interface FrameDecoderOptions extends FramingOptions {
  /** Gives each frame memory of its own and keeps no chunk, so that the caller may reuse its chunks. */
  readonly copy?: boolean;
}

/** Cuts a stream into frames, however it arrives in chunks. */
export class FrameDecoder {
  readonly #splitter: FrameSplitter;
  readonly #copy: boolean;
  #fault: BytelaneError | undefined;

  constructor(framing: string, options: FrameDecoderOptions = {}) {
    this.#copy = checkOptions('FrameDecoder', options, ['order', 'maxMessage', 'copy']).copy ?? false;
    const parsed = parseFraming(framing, options);
    if (parsed.lines) throw linesNeedText();
    this.#splitter = splitterFor(parsed, { copy: this.#copy });
  }

  /** The fault that stopped the stream. Every later call throws it. */
  get fault(): BytelaneError | undefined {
    return this.#fault;
  }

  /** Bytes passed over by `resync`. */
  get skipped(): number {
    return this.#splitter.skipped;
  }

  /**
   * The frames that this chunk completes, after strip and trim: views of it, unless they span chunks or have stuffing. Where a fault
   * follows good frames, it returns them and leaves the fault in `fault`.
   */
  push(chunk: ByteSource): Uint8Array[] {
    if (this.#fault) throw this.#fault;
    this.#splitter.push(asBytes(chunk));
    return this.#drain();
  }

  /**
   * Ends the input, after a last chunk if one is given. Returns its frames, and those that only the end reveals
   * (`message`, `resync`, a last line). Throws TRUNCATED inside a frame.
   */
  end(lastChunk?: ByteSource): Uint8Array[] {
    const frames = lastChunk === undefined ? [] : this.push(lastChunk);
    if (this.#fault) throw this.#fault;
    this.#splitter.finish();
    return frames.concat(this.#drain());
  }

  #drain(): Uint8Array[] {
    const splitter = this.#splitter;
    const frames: Uint8Array[] = [];
    // Asking an array for its buffer, as `subarray` does, costs as much as the view itself.
    let window: Uint8Array | undefined;
    let buffer: ArrayBufferLike | undefined;
    let base = 0;
    try {
      while (splitter.next()) {
        if (splitter.payloads !== window || !buffer) {
          window = splitter.payloads;
          buffer = window.buffer;
          base = window.byteOffset;
        }
        const frame = new Uint8Array(buffer, base + splitter.payloadStart, splitter.payloadEnd - splitter.payloadStart);
        frames.push(this.#copy ? frame.slice() : frame);
        if (!this.#copy) splitter.viewRun(frames);
      }
    } catch (error) {
      if (!(error instanceof BytelaneError)) throw error;
      this.#fault = error;
      if (frames.length === 0) throw error;
    }
    return frames;
  }
}
