import { STEP } from '../../bytes/limits.js';
import { findMarker } from '../../bytes/marker.js';
import { CR, LF } from '../framing.js';
import { FrameSplitter } from '../splitter.js';

/** The index at which `marker` first stands, from `from` on, or -1. From `stop` on, it gives the first at which it may. */
export function indexOfMarker(
  bytes: Uint8Array,
  marker: Uint8Array,
  from: number,
  stop: number = bytes.length,
): number {
  const first = bytes.indexOf(marker[0], from);
  if (first < 0 || first >= stop || marker.length === 1) return first;
  const end = Math.min(bytes.length, stop + marker.length - 1);
  const at = findMarker(bytes, first, end, marker);
  return at + marker.length <= bytes.length ? at : -1;
}

/**
 * Frames that end at a marker: `delimiter:HEX` and `lines`.
 *
 *     ┌───────┬────────┐┌───────────┬────────┐
 *     │ frame │ marker ││ frame     │ marker │
 *     └───────┴────────┘└───────────┴────────┘
 */
export class DelimiterSplitter extends FrameSplitter {
  protected readonly marker = this.framing.marker as Uint8Array;
  /** The most bytes that may come before a marker. */
  protected readonly longest: number =
    this.framing.stuffing?.longest(this.framing.max) ?? this.framing.max + (this.framing.kind === 'lines' ? 1 : 0);
  /** No marker starts within so many bytes from `at`. */
  #searched = 0;
  /** `resync` is passing over a frame that is too long to hold. */
  protected isDropping = false;

  protected step(): boolean {
    return this.isDropping ? this.#drop() : this.stepFrom(this.at);
  }

  /** The last frame may lack its marker. */
  protected override stepAtEnd(): boolean {
    if (!this.isDropping) return this.take(this.at, this.bytes.length, this.bytes.length);
    this.skipTo(this.bytes.length);
    return false;
  }

  protected override moveTo(at: number): void {
    super.moveTo(at);
    this.#searched = 0;
  }

  /** Looks for the end of a frame whose own bytes begin at `start`. */
  protected stepFrom(start: number): boolean {
    const { bytes, at, marker } = this;
    const from = Math.max(start, at + this.#searched);
    // Only a single byte is found at the speed of memory.
    const stop = marker.length > 1 && from + STEP < bytes.length ? from + STEP : bytes.length;
    const end = indexOfMarker(bytes, marker, from, stop);
    if (end >= stop) {
      this.#searched = end - at;
      this.spend(STEP);
      return false;
    }
    const clear = end < 0 ? bytes.length - marker.length + 1 : end;
    if (clear - start > this.longest) {
      this.refuse('large', bytes, at, start);
      this.isDropping = true;
      return false;
    }
    if (end >= 0) return this.take(start, end, end + marker.length);
    this.#searched = Math.max(0, clear - at);
    return this.await(bytes.length - at + 1, true);
  }

  /** The frame's own bytes lie from `start` up to `end`, and its marker ends at `next`. */
  protected take(start: number, end: number, next: number): boolean {
    const { bytes } = this;
    const hasCr = this.framing.kind === 'lines' && end > start && bytes[end - 1] === CR && bytes[end] === LF;
    this.size = end - start - (hasCr ? 1 : 0);
    const flaw = this.flawOf(bytes, start);
    return flaw ? this.refuse(flaw, bytes, start, next) : this.accept(bytes, start, this.size, next);
  }

  #drop(): false {
    const { bytes, at, marker } = this;
    const end = indexOfMarker(bytes, marker, at);
    this.isDropping = end < 0;
    this.skipTo(end < 0 ? Math.max(at, bytes.length - marker.length + 1) : end + marker.length);
    return this.await(this.isDropping ? marker.length : 1, true);
  }
}
