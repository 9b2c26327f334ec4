import { BufferWriter } from '../../bytes/writer.js';
import { passOn } from '../../framing/wire.js';
import type { ItemReader } from '../../jobs/items/reader.js';
import type { Found } from '../../jobs/items/source.js';
import { lengthOf } from '../../layout/index.js';
import type { DeviceFormat } from './format.js';

/** Checked items, and undefined for each chance to pause. */
export type Reading = Iterable<Found | undefined>;

/** Good items that reach each subscriber together: all of them, with no others in between. */
export interface Publication {
  /** Of its arrival, in microseconds since 1970. Another replica's has one only where the feed has a stamp. */
  readonly time: number;
  read(): Reading;
  /** What another replica reads the same items from: their frames, and before them any stamp, as a `u64`. */
  bytes(): Uint8Array;
}

const TIME_SIZE = 8;

/** Reads an input that is complete, as a datagram or a body is. */
export function* readWhole(reader: ItemReader, bytes: Uint8Array): Reading {
  yield* reader.push(bytes);
  yield* reader.endMessage();
  yield* reader.end();
}

/** Writes an item as its source sent it: with its header, checksum, stuffing and marker. */
export function writeFrame(writer: BufferWriter, { framing }: DeviceFormat, found: Found, index: number): void {
  passOn(writer, framing, found.bytes.subarray(...found.frameAt(index)));
}

function withTime({ stamp }: DeviceFormat, time: number, frames: Uint8Array): Uint8Array {
  if (stamp === undefined) return frames;
  const bytes = Buffer.allocUnsafe(TIME_SIZE + frames.length);
  bytes.set(frames, bytes.writeBigUInt64BE(BigInt(time)));
  return bytes;
}

/** Decoded only while it is delivered, as the values of a long input would take many times its memory. */
export function fromFrames(format: DeviceFormat, frames: Uint8Array, time: number): Publication {
  return { time, read: () => readWhole(format.reader(0), frames), bytes: () => withTime(format, time, frames) };
}

/** What another replica's `bytes` gave. */
export function fromReplica(format: DeviceFormat, bytes: Uint8Array): Publication {
  if (format.stamp === undefined) return fromFrames(format, bytes, 0);
  const time = bytes.subarray(0, TIME_SIZE).reduce((high, byte) => 256 * high + byte, 0);
  return fromFrames(format, bytes.subarray(TIME_SIZE), time);
}

/** What one chunk or message has given. */
export function fromItems(format: DeviceFormat, founds: readonly Found[], time: number): Publication {
  return {
    time,
    read: () => founds,
    bytes(): Uint8Array {
      const writer = new BufferWriter();
      for (const found of founds) {
        for (let index = 0; index < lengthOf(found.batch); index++) writeFrame(writer, format, found, index);
      }
      return withTime(format, time, writer.bytes());
    },
  };
}
