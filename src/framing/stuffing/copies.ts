import { STEP } from '../../bytes/limits.js';
import type { StreamWindow } from '../window.js';

const EMPTY: Uint8Array = new Uint8Array(0);

/**
 * Stuffing is undone in place, but not in the caller's chunk. One copy of a step's worth of the wire serves all the
 * frames in it, which are claimed in order, each once.
 */
export class WireCopy {
  bytes: Uint8Array = EMPTY;
  /** The stream offset of `bytes[0]`. */
  #origin = 0;

  /** Makes sure that `bytes` holds this part of the window, and returns where it starts. */
  claim(window: StreamWindow, start: number, end: number): number {
    const { bytes, origin } = window;
    if (origin + end > this.#origin + this.bytes.length) {
      this.bytes = new Uint8Array(bytes.subarray(start, Math.max(end, start + STEP)));
      this.#origin = origin + start;
    }
    return this.indexOf(window, start);
  }

  /** Where an index of the window lies in `bytes`. */
  indexOf({ origin }: StreamWindow, index: number): number {
    return origin + index - this.#origin;
  }
}
