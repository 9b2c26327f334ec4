import { reported } from '../bytes/fault.js';
import { MAX_MESSAGE } from '../bytes/limits.js';
import type { BufferWriter } from '../bytes/writer.js';
import { BytelaneError, locate } from '../errors.js';
import { FrameEncoder } from '../framing/encoder.js';
import { type Framing, paddingAfter } from '../framing/framing.js';
import { ItemReader } from '../jobs/items/reader.js';
import type { Found } from '../jobs/items/source.js';
import type { Overflow } from '../kernels/types.js';
import {
  filledBy,
  type Located,
  libraryReader,
  libraryWriter,
  type Node,
  Packed,
  Sink,
  type SinkOptions,
  shapeOf,
  unpacked,
  type Write,
} from '../layout/index.js';

// One item at a time, with or without a frame.

function* foundIn(reader: ItemReader, bytes: Uint8Array): Generator<Found | undefined> {
  yield* reader.push(bytes);
  yield* reader.endMessage();
  yield* reader.end();
}

/** The item in the frame at that offset. Nothing is passed over, even where the framing has `resync`. */
export function readFramed(item: Node, framing: Framing, bytes: Uint8Array, offset: number): Located<unknown> {
  const options = {
    maxMessage: MAX_MESSAGE,
    skip: offset,
    count: offset < bytes.length ? 1 : undefined,
    readerOf: libraryReader,
  };
  const reader = new ItemReader(item, { ...framing, resync: false }, options);
  for (const found of foundIn(reader, bytes)) {
    if (!found) continue;
    const { batch, origin } = found;
    const [start, end] = found.frameAt(0);
    const value = batch instanceof Packed ? unpacked(batch.slice(0, 1), shapeOf(item), false)[0] : batch.items[0];
    return { value, end: Math.min(bytes.length, origin + end + paddingAfter(end - start, framing.align)) };
  }
  throw new BytelaneError('TRUNCATED', `there is no frame at offset ${offset} or after it`, { item: 0, offset });
}

/** Up to this size, a loop is quicker than the call of `slice`. */
const SHORT = 64;

function copied(bytes: Uint8Array, length: number): Uint8Array {
  if (length > SHORT) return bytes.slice(0, length);
  const copy = new Uint8Array(length);
  for (let index = 0; index < length; index++) copy[index] = bytes[index];
  return copy;
}

/** Encodes items one by one. An item that fails leaves nothing behind. */
export class ItemPacker {
  readonly #write: Write;
  readonly #frames: FrameEncoder | undefined;
  readonly #options: SinkOptions;
  /** Taken while it is in use, since a getter of the item may encode another. */
  #spare: Sink | undefined;

  constructor(item: Node, framing: Framing | undefined, overflow: Overflow) {
    this.#write = libraryWriter(item);
    this.#frames = framing && new FrameEncoder(framing);
    this.#options = { overflow, filled: this.#frames && filledBy(item, this.#frames.fills) };
  }

  /** The bytes of the item with that number; or, with a writer, nothing, as they go there. */
  pack(value: unknown, index: number, writer?: BufferWriter): Uint8Array | undefined {
    const sink = this.#spare ?? new Sink(this.#options);
    const frames = this.#frames;
    this.#spare = undefined;
    try {
      this.#write(sink, value);
      if (!writer) return frames ? frames.encode(sink.written()) : copied(sink.bytes, sink.at);
      if (frames) frames.write(writer, sink.written());
      else writer.bytes(sink.written());
      return undefined;
    } catch (thrown) {
      throw locate(reported(thrown, `item ${index}`, { item: index }), { item: index });
    } finally {
      sink.clear();
      this.#spare = sink;
    }
  }
}
