import type { BufferWriter } from '../bytes/writer.js';
import type { Batch, Shape, Steps } from '../layout/index.js';
import type { FastOutput } from './fast/printer.js';

/**
 * Reads a format from chunks that may be cut anywhere, and are at most one step long. It yields all that comes
 * before a fault, and then throws it. What it yields is never pooled and never written to again.
 */
export interface Reader<Piece> {
  push(chunk: Uint8Array): Iterable<Piece>;
  end(): Iterable<Piece>;
  /**
   * Called after a WebSocket text message, by a reader that carries something over to the next one. Without it, the
   * reader is ended and a new one made.
   */
  endMessage?(): Iterable<Piece>;
  /** Bytes kept until more input comes. */
  readonly held: number;
  /** Blank rows passed over so far, by a reader that reports them. */
  readonly blankRows?: number;
}

/** From a reader of values that has worked for a step and found no item's end. */
export const PAUSE: Batch = { items: [] };

/** Where a job's output collects until a transport takes it. */
export interface Output {
  /** Another writer after every `cut` and every `yield`. */
  readonly writer: BufferWriter;
  /** A step's worth is waiting, or has been worked: `cut` if between items, and `yield`. */
  readonly full: boolean;
  /** Whether the transport has messages, as WebSocket does. */
  readonly messages: boolean;
  /** Ends a message here. The job also does so whenever it has used up its input. */
  cut(): void;
}

export interface ByteWriter {
  write(bytes: Uint8Array): Steps;
  /** Also called before a fault is reported, so that the bytes before it arrive whole. */
  end(): void;
}

export interface ValueWriter {
  /** Lets the interpreter write items in place of `write`. */
  readonly fast?: FastOutput;
  /** Writes what precedes the first item, such as a header row or a schema. */
  begin?(): void;
  write(batch: Batch): Steps;
  /** Writes what is complete but was held back to be written together, as the job is about to wait for input. */
  flush?(): Iterable<void>;
  end?(): Iterable<void>;
  /** Bytes kept until the end. */
  readonly held?: number;
}

interface Format {
  readonly contentType: string;
  readonly isText: boolean;
}

export interface Limits {
  /** The most that may be held for one item, or for a whole input that cannot be streamed. */
  readonly maxMessage: number;
}

export interface ByteFormat extends Format {
  reader(limits: Limits): Reader<Uint8Array>;
  writer(output: Output): ByteWriter;
}

/** Both functions throw BAD_OPTION for a layout that the format cannot hold. */
export interface ValueFormat extends Format {
  /** A Packed batch from it has `item.node` as its element. */
  reader(item: Shape, limits: Limits): Reader<Batch>;
  /** A Packed batch given to it has `item.node` as its element. */
  writer(item: Shape, output: Output, limits: Limits): ValueWriter;
}
