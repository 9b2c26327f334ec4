import { BufferWriter } from '../../bytes/writer.js';
import { passOn } from '../../framing/wire.js';
import type { ItemReader } from '../../jobs/items/reader.js';
import type { Found } from '../../jobs/items/source.js';
import { lengthOf } from '../../layout/index.js';
import type { Format } from './format.js';

/** Checked items, and undefined for each chance to pause. */
export type Reading = Iterable<Found | undefined>;

/** Good items that reach each subscriber together: all of them, with no others in between. */
export interface Publication {
  read(): Reading;
  /** An input from which another replica reads the same items. */
  bytes(): Uint8Array;
}

/** Reads an input that is complete, as a datagram or a body is. */
export function* readWhole(reader: ItemReader, bytes: Uint8Array): Reading {
  yield* reader.push(bytes);
  yield* reader.endMessage();
  yield* reader.end();
}

/** Writes an item as its source sent it: with its header, checksum, stuffing and marker. */
export function writeFrame(writer: BufferWriter, { framing }: Format, found: Found, index: number): void {
  passOn(writer, framing, found.bytes.subarray(...found.frameAt(index)));
}

/** Decoded only while it is delivered, as the values of a long input would take many times its memory. */
export function fromBytes(format: Format, bytes: Uint8Array): Publication {
  return { read: () => readWhole(format.reader(), bytes), bytes: () => bytes };
}

/** What one read from a socket has given. */
export function fromItems(format: Format, founds: readonly Found[]): Publication {
  return {
    read: () => founds,
    bytes(): Uint8Array {
      const writer = new BufferWriter();
      for (const found of founds) {
        for (let index = 0; index < lengthOf(found.batch); index++) writeFrame(writer, format, found, index);
      }
      return writer.bytes();
    },
  };
}
