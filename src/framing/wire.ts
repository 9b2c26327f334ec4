// For those who need a frame as it was sent, rather than its payload.

import type { BufferWriter } from '../bytes/writer.js';
import { CR, type Framing, paddingAfter } from './framing.js';
import type { Locator } from './stuffing/types.js';

/**
 * The way back from an index of a splitter's `payloads` to the stream offset of that byte, for the frame from
 * `frameStart` to `frameEnd` of `wire`. `origin` is the stream offset of `wire[0]`.
 */
export function offsetsOf(
  { stuffing }: Framing,
  wire: Uint8Array,
  origin: number,
  [frameStart, frameEnd]: readonly number[],
  plainStart: number,
): Locator {
  if (!stuffing) return (index) => origin + index;
  // A field may be placed past the frame's end, where the next bytes may or may not have come.
  const locate = stuffing.locator(
    wire.subarray(0, frameEnd),
    stuffing.opens && wire[frameStart] === stuffing.flag ? frameStart + 1 : frameStart,
  );
  return (index) => origin + locate(index - plainStart);
}

/** Writes a frame that was read, with the padding or the marker that the last one of an input may lack. */
export function passOn(writer: BufferWriter, framing: Framing | undefined, frame: Uint8Array): void {
  writer.bytes(frame);
  if (!framing) return;
  const { marker, align, kind } = framing;
  if (align > 1) writer.zeros(paddingAfter(frame.length, align));
  if (!marker || marker.every((byte, index) => byte === frame[frame.length - marker.length + index])) return;
  // Without a second CR, the line's own would be taken for part of its end.
  if (kind === 'lines' && frame.at(-1) === CR) writer.bytes(Uint8Array.of(CR));
  writer.bytes(marker);
}
