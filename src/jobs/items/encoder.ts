import { Fault, reported } from '../../bytes/fault.js';
import { locate, type Place } from '../../errors.js';
import {
  checkUnframed,
  filledBy,
  type Node,
  type Packed,
  Sink,
  type SinkOptions,
  type Steps,
  SUSPENDED,
  type Write,
  writerOf,
} from '../../layout/index.js';
import type { ByteOutput } from '../byte-output.js';

/** Values to encode, and how to say where one of them came from. */
export interface Values {
  readonly values: Iterable<unknown>;
  /** Applied to each value first. */
  readonly map?: (value: unknown) => unknown;
  placeOf(index: number, fault: Fault | undefined): Place & { item: number; remark?: string };
}

function placed(thrown: unknown, index: number, placeOf: Values['placeOf']): unknown {
  const place = placeOf(index, thrown instanceof Fault ? thrown : undefined);
  if (place.remark && thrown instanceof Fault) thrown.message += `; ${place.remark}`;
  return locate(reported(thrown, `item ${place.item}`, place), place);
}

/** Writes items, for `encode` and `convert`. An item that fails leaves nothing in the output. */
export class ItemEncoder {
  readonly #write: Write;
  readonly #sink: Sink;
  readonly #output: ByteOutput;

  constructor(item: Node, output: ByteOutput, options: SinkOptions) {
    if (!output.isFramed) checkUnframed(item);
    this.#write = writerOf(item);
    this.#sink = new Sink({
      ...options,
      pauses: true,
      filled: output.isFramed ? filledBy(item, output.fills) : undefined,
    });
    this.#output = output;
  }

  *encode({ values, map, placeOf }: Values): Steps {
    const sink = this.#sink;
    let index = 0;
    for (const given of values) {
      try {
        const value = map ? map(given) : given;
        while (this.#write(sink, value) === SUSPENDED) yield;
        this.#output.putItem(sink.written());
      } catch (thrown) {
        throw placed(thrown, index, placeOf);
      }
      sink.clear();
      if (this.#output.full) yield* this.#output.send();
      else if (sink.shouldPause()) yield;
      index++;
    }
  }

  /** For items that are bytes of the right layout already. */
  *copy({ bytes, length, element }: Packed, placeOf: Values['placeOf']): Steps {
    const output = this.#output;
    const size = output.isFramed ? element.minSize : bytes.length;
    for (let index = 0; index < (output.isFramed ? length : 1); index++) {
      try {
        output.putItem(bytes.subarray(index * size, (index + 1) * size));
      } catch (thrown) {
        throw placed(thrown, index, placeOf);
      }
      if (output.full) yield* output.send();
    }
  }
}
